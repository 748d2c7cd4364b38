"""One sync, from the station's side: entries up, signatures down, then files both ways."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.base.keys import StationKey
from acquisition.certificates.certificates import BRANCHED
from acquisition.certificates.entries import RETURNED
from acquisition.log.blobs import Blobs
from acquisition.log.records.sync import StationBranched
from acquisition.log.signatures import BRANCH_MARK
from acquisition.log.store import Log
from acquisition.sync.client import OfficeClient
from acquisition.sync.connection import LinkError
from acquisition.sync.files import files_issued_for
from acquisition.sync.pieces import Pieces
from acquisition.sync.progress import Progress, mark_of
from acquisition.sync.protocol import MAX_MARKS, MAX_PIECE_BYTES, MAX_RETURNS, Positions
from acquisition.sync.returns import keep_returns
from acquisition.sync.segment import SEGMENT_ENTRIES, pack
from calc.messages import InputError

Stage = Literal["entries", "upload", "download"]
# Hears how many entries, or bytes of one file, are done out of how many.
Watcher = Callable[[Stage, int, int], object]

_SLOW_S = 5


class Pace:
    """The share of the largest segment or piece that the link is trusted with."""

    def __init__(self) -> None:
        self.share = 1 / 4
        self.successes = 0

    def of(self, largest: int) -> int:
        return max(1, round(largest * self.share))

    @contextmanager
    def shrinking(self) -> Iterator[None]:
        try:
            yield
        except LinkError:
            self._scale(1 / 4)
            raise

    @contextmanager
    def trying(self) -> Iterator[None]:
        started_s = time.monotonic()
        with self.shrinking():
            yield
        self.successes += 1
        self._scale(1 / 2 if time.monotonic() - started_s > _SLOW_S else 1.5)

    def _scale(self, factor: float) -> None:
        self.share = min(1, max(1 / 1024, self.share * factor))


class Exchange:
    """Lives from one sync to the next, with what it has learnt of the link and the files."""

    def __init__(self, data_dir: Path, log: Log, key: StationKey, blobs: Blobs, progress: Progress) -> None:
        self._log, self._key, self._blobs, self._progress = log, key, blobs, progress
        self._pieces = Pieces(data_dir, blobs)
        self._verified: set[str] = set()
        self._documents: tuple[int, set[str]] = (0, set())
        self.pace = Pace()
        # Is told the office's time, and tells whether it logged anything.
        self.on_time: Callable[[int | None], bool] = lambda utc_us: False
        self.largest_segment_entries = SEGMENT_ENTRIES

    def run(self, office: OfficeClient, watch: Watcher) -> None:
        progress = self._progress
        self._send_entries(office, self._find_place(office), watch)
        # Any entry would fork a log that is behind, and a newer backup may yet be found.
        if progress.standing == "behind":
            return
        more = True
        while more:
            with self.pace.shrinking():
                news = office.news(progress.heard, self.pace.of(MAX_RETURNS))
            noted = self.on_time(news.utc_us)
            kept = keep_returns(self._log, office.link.public_key, news.returns)
            progress.heard, progress.heard_at = news.reached, self._head()
            progress.wanted_files = set(filter(self._blobs.holds, news.wanted_files))
            progress.files_asked_seq, more = progress.acknowledged[0], news.more
            if kept or noted:
                self.pace.successes += 1
                self._send_entries(office, self._find_place(office), watch)
        # Documents are small and awaited, so they do not queue behind a scan.
        faults = []
        moves = [(self._download, sha256, 0) for sha256 in sorted(self.documents_awaited())]
        moves += [
            (self._upload, each, news.wanted_files[each])
            for each in sorted(progress.wanted_files, key=self._size)
        ]
        for move, sha256, offset in moves:
            try:
                move(office, sha256, offset, watch)
            except LinkError:
                raise
            except InputError as fault:
                # One bad file must not hold up the others.
                self._verified.discard(sha256)
                faults.append(fault)
        if faults:
            raise faults[0]

    def documents_awaited(self) -> set[str]:
        read_seq, awaited = self._documents
        if (last := self._log.last(kind=RETURNED)) and last.seq > read_seq:
            read_seq, awaited = last.seq, files_issued_for(self._log, self._log.station_id)
        awaited = {sha256 for sha256 in awaited if not self._blobs.holds(sha256)}
        self._documents = read_seq, awaited
        return awaited

    def _find_place(self, office: OfficeClient) -> int:
        """The last entry that any of the office's branches shares with this log."""
        head = self._head()
        positions = office.positions([head])
        if positions.held[0]:
            shared_seq = head[0]
        elif chain := self._own_chain(positions):
            shared_seq = positions.heads[chain][0]
        else:
            shared_seq = self._search(office, head[0]) if positions.heads else 0
        self._note(positions, shared_seq)
        return shared_seq

    def _search(self, office: OfficeClient, unshared_seq: int) -> int:
        shared_seq = 0
        while unshared_seq - shared_seq > 1:
            step = -((shared_seq - unshared_seq) // (MAX_MARKS + 1))
            seqs = range(shared_seq + step, unshared_seq, step)
            answers = office.positions([mark_of(self._log, seq) for seq in seqs]).held
            held = dict(zip(seqs, answers, strict=True))
            shared_seq = max((seq for seq in seqs if held[seq]), default=shared_seq)
            unshared_seq = min((seq for seq in seqs if seq > shared_seq), default=unshared_seq)
        return shared_seq

    def _send_entries(self, office: OfficeClient, shared_seq: int, watch: Watcher) -> None:
        # Readings that come meanwhile wait for the next sync, or the files would never have their turn.
        first_seq, goal_seq = shared_seq, self._log.head_seq
        while shared_seq < goal_seq:
            watch("entries", shared_seq - first_seq, goal_seq - first_seq)
            limit = min(self.pace.of(SEGMENT_ENTRIES), self.largest_segment_entries)
            packed = pack(self._log, self._key, shared_seq, limit)
            with self.pace.trying():
                positions = office.send_segment(packed.data)
            if positions.held != [True]:
                raise ConflictError(
                    "",
                    "The office did not keep what was sent; run tankside check there.",
                    "办公室未保存所发送的记录，请在办公室运行 tankside check。",
                )
            shared_seq = packed.end_seq
            if self._note(positions, shared_seq):
                goal_seq = self._log.head_seq
            watch("entries", min(shared_seq, goal_seq) - first_seq, goal_seq - first_seq)

    def _note(self, positions: Positions, shared_seq: int) -> bool:
        """Tells whether it has just logged that this is a second branch."""
        progress, chain = self._progress, self._own_chain(positions)
        progress.acknowledged = mark_of(self._log, shared_seq)
        if positions.heads and chain is None:
            progress.standing = "behind" if shared_seq == self._log.head_seq else "forked"
            return False
        second = chain is not None and BRANCH_MARK in chain
        progress.standing = "forked" if positions.fork_open else "branch" if second else "normal"
        told = self._log.last(kind=BRANCHED)
        if chain is None or not second or (told and told.subject == chain):
            return False
        self._log.append(StationBranched().draft(chain))
        return True

    def _own_chain(self, positions: Positions) -> str | None:
        """The office's chain that this log continues.

        No branch continues another, so there is at most one.
        """
        heads = positions.heads.items()
        return next((chain for chain, head in heads if mark_of(self._log, head[0]) == head), None)

    def _upload(self, office: OfficeClient, sha256: str, offset: int, watch: Watcher, /) -> None:
        file = self._blobs.attachment(sha256)
        if sha256 not in self._verified:
            file.verify()
            self._verified.add(sha256)
        # With all bytes there, an empty piece asks the office to finish what a restart cut short.
        while sha256 in self._progress.wanted_files:
            piece = self._pieces.read(sha256, offset, self.pace.of(MAX_PIECE_BYTES))
            with self.pace.trying():
                offset = office.upload(sha256, offset, file.size_bytes, piece)
            watch("upload", offset, file.size_bytes)
            if offset >= file.size_bytes:
                self._progress.wanted_files = self._progress.wanted_files - {sha256}

    def _download(self, office: OfficeClient, sha256: str, _: int, watch: Watcher, /) -> None:
        sender = office.link.office
        offset = self._pieces.received_bytes(sender, sha256)
        # A restored office may have lost it. It then stays on the list of what waits.
        with suppress(NotFoundError):
            while not self._blobs.holds(sha256):
                with self.pace.trying():
                    piece, size_bytes = office.download(sha256, offset, self.pace.of(MAX_PIECE_BYTES))
                offset = self._pieces.add(sender, sha256, offset, size_bytes, piece)
                watch("download", offset, size_bytes)

    def _size(self, sha256: str) -> int:
        return self._blobs.attachment(sha256).size_bytes

    def _head(self) -> tuple[int, str]:
        return mark_of(self._log, self._log.head_seq)
