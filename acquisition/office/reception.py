"""The office's side of a sync. Every `station` here has been through `authenticate`."""

import re
import threading
from collections import defaultdict

from acquisition.base.errors import NotFoundError, UntrustedError
from acquisition.certificates.entries import ISSUED, RETURNED
from acquisition.log.chain import Chain
from acquisition.log.records.certificates import Issue
from acquisition.log.signatures import is_signed
from acquisition.office.enrolment import note_contact
from acquisition.station import Station
from acquisition.sync.files import files_issued_for, files_of
from acquisition.sync.pieces import Pieces
from acquisition.sync.progress import mark_of
from acquisition.sync.protocol import Mark, News, PieceWanted, Positions, request_statement
from acquisition.sync.returns import returns_for
from acquisition.sync.segment import unpack


class Reception:
    """Remembers only how far it has read the logs, so a restored office knows what it lacks on starting."""

    def __init__(self, office: Station) -> None:
        self._office = office
        self._pieces = Pieces(office.data_dir, office.blobs)
        self._lock = threading.Lock()
        self._read_seq: defaultdict[str, int] = defaultdict(int)
        self._lacking: defaultdict[str, set[str]] = defaultdict(set)
        self._issued: defaultdict[str, set[str]] = defaultdict(set)

    def key_of(self, station: str) -> str:
        member = self._office.archive.member(station)
        return self._office.archive.require_trusted(station, member.public_key if member else "").public_key

    def authenticate(self, station: str, signature: str, target: str, body: bytes) -> None:
        statement = request_statement(self._office.key.public_key, station, target, body)
        if not is_signed(self.key_of(station), signature, statement):
            raise UntrustedError(
                "station",
                "did not sign this request for this office; enrol it again",
                "该请求并非此站点为本办公室签署，请重新注册",
            )

    def positions(self, station: str, marks: list[Mark]) -> Positions:
        archive, chains = self._office.archive, self._chains(station)
        return Positions(
            heads={chain.station_id: mark_of(chain, chain.head_seq) for chain in chains},
            held=[any(_holds(chain, mark) for chain in chains) for mark in marks],
            fork_open=len(chains) > 1
            and any(fork.station == station and not fork.accepted for fork in archive.forks()),
        )

    def take_segment(self, station: str, data: bytes) -> Positions:
        segment = unpack(data)
        if segment.header.station != station:
            raise UntrustedError("segment", "belongs to another station's log", "属于另一站点的记录")
        self._office.archive.receive(segment)
        return self.positions(station, [(segment.end_seq, segment.header.end_hash)])

    def news(self, station: str, after: Mark, limit: int) -> News:
        log = self._office.log
        reached_seq = log.head_seq
        # A mark that this log does not hold was made before the office was restored.
        returns = returns_for(log, self._office.key, station, after[0] if _holds(log, after) else 0)
        if more := len(returns) > limit:
            returns = returns[:limit]
            reached_seq = returns[-1].columns[1]
        note_contact(self._office, station)
        return News(
            returns=returns,
            reached=mark_of(log, reached_seq),
            more=more,
            utc_us=self._office.clock.time_to_give_us(),
            wanted_files={each: self._pieces.received_bytes(station, each) for each in self._wanted(station)},
        )

    def take_piece(self, station: str, sha256: str, offset: int, size_bytes: int, piece: bytes) -> int:
        # It may have come from a clone meanwhile.
        if sha256 not in self._lacking[station] and sha256 not in self._wanted(station):
            if any(chain.last(subject=sha256) for chain in self._chains(station)):
                return size_bytes
            raise UntrustedError(
                "sha256", "is no file that this station's log brings", "不是该站点记录中待传的文件"
            )
        return self._pieces.add(station, sha256, offset, size_bytes, piece)

    def give_piece(self, station: str, wanted: PieceWanted) -> tuple[bytes, int]:
        """With the whole file's size."""
        log, blobs = self._office.log, self._office.blobs
        with self._lock:
            for entry in log.entries(self._read_seq[log.station_id], kind=ISSUED):
                issue = Issue.of(entry)
                self._issued[issue.station].update(issue.files.values())
                self._read_seq[log.station_id] = entry.seq
        if wanted.sha256 not in self._issued[station] or not blobs.holds(wanted.sha256):
            raise NotFoundError("sha256", "is no document of this station's jobs", "不是该站点作业的文档")
        size_bytes = blobs.attachment(wanted.sha256).size_bytes
        return self._pieces.read(wanted.sha256, wanted.offset, wanted.length), size_bytes

    def _chains(self, station: str) -> list[Chain]:
        return [
            self._office.log.held(each.chain, each.seq) for each in self._office.archive.positions(station)
        ]

    def _wanted(self, station: str) -> set[str]:
        with self._lock:
            named = set(self._lacking[station])
            for chain in self._chains(station):
                read_seq = self._read_seq[chain.station_id]
                named |= files_of(chain, read_seq)
                if chain.entries(read_seq, kind=RETURNED, limit=1):
                    named |= files_issued_for(chain, station)
                self._read_seq[chain.station_id] = chain.head_seq
            self._lacking[station] = {
                each
                for each in named
                if re.fullmatch("[0-9a-f]{64}", each) and not self._office.blobs.holds(each)
            }
            return self._lacking[station]


def _holds(chain: Chain, mark: Mark) -> bool:
    return mark_of(chain, mark[0]) == mark
