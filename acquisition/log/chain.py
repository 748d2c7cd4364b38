"""One station's entries up to some point, to be read: a log as it once stood, or another station's."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any

from acquisition.base.clock import Clock
from acquisition.base.errors import ConflictError
from acquisition.log.entry import SERVICE, Author, Draft, Entry
from acquisition.log.reader import Names, Reader
from acquisition.log.receipt import Receipt
from acquisition.log.rows import HASH_BEFORE_FIRST, Row
from acquisition.log.signatures import station_of

_ROWS_PER_QUERY = 2000
_NEWEST_PER_QUERY = 100


class Chain:
    def __init__(self, reader: Reader, station_id: str, head_seq: int, clock: Clock, simulated: bool) -> None:
        self.station_id, self.clock, self.simulated = station_id, clock, simulated
        self._reader, self._head_seq = reader, head_seq
        # If set, gathers every entry that is read.
        self.seen: dict[int, Entry] | None = None

    @property
    def head_seq(self) -> int:
        return self._head_seq

    def as_of(self, seq: int) -> "Chain":
        return Chain(self._reader, self.station_id, min(seq, self.head_seq), self.clock, self.simulated)

    def submit(self, drafts: Sequence[Draft], author: Author = SERVICE) -> Receipt:
        raise ConflictError(
            "", "This is a copy of a log; make changes at its station", "这是记录库的副本，请在其所属站点修改"
        )

    def append(self, draft: Draft, author: Author = SERVICE) -> Entry:
        return self.submit([draft], author).result()[0]

    def entries(
        self,
        after: int = 0,
        before: int | None = None,
        kind: Names = None,
        subject: Names = None,
        job: str | None = None,
        limit: int | None = None,
    ) -> list[Entry]:
        """The first `limit` matches with after < seq < before, in order."""
        return self._select(after, self._end(before), kind=kind, subject=subject, job=job, limit=limit)

    def last(
        self, kind: Names = None, subject: Names = None, job: str | None = None, before: int | None = None
    ) -> Entry | None:
        found = self._select(
            0, self._end(before), kind=kind, subject=subject, job=job, limit=1, newest_first=True
        )
        return found[0] if found else None

    def newest_first(self, kind: Names) -> Iterator[Entry]:
        """Read a page at a time, so that a caller who stops early does not pay for the older ones."""
        before = self._end(None)
        while page := self._select(0, before, kind=kind, limit=_NEWEST_PER_QUERY, newest_first=True):
            yield from page
            before = page[-1].seq

    def get(self, seq: int) -> Entry | None:
        found = self.entries(max(seq - 1, 0), seq + 1)
        return found[0] if found else None

    def by_request_key(self, key: str) -> Entry | None:
        found = self._select(0, self._end(None), request_key=key, limit=1)
        return found[0] if found else None

    def rows(self, after: int, limit: int) -> list[Row]:
        """As stored, which is what the hashes cover."""
        return self._reader.rows(self.station_id, after, self._end(None), limit)

    def hash_at(self, seq: int) -> bytes | None:
        """None beyond the head."""
        if seq == 0:
            return HASH_BEFORE_FIRST
        return next((row[-1] for row in self.rows(seq - 1, 1)), None)

    def linked_rows(self, seqs: Sequence[int]) -> Iterator[tuple[bytes, Row]]:
        """Rows by rising number, each with the hash before it, so that it can be checked alone."""
        page: dict[int, Row] = {}
        for at, seq in enumerate(seqs):
            if seq not in page:
                reach = seqs[bisect_right(seqs, seq + _ROWS_PER_QUERY, at) - 1] - seq + 2
                page = {row[1]: row for row in self.rows(max(seq - 2, 0), reach)}
            yield (
                (page[seq - 1][-1] if seq > 1 else HASH_BEFORE_FIRST),
                (station_of(self.station_id), *page[seq][1:]),
            )

    def _select(self, after: int, before: int, **wanted: Any) -> list[Entry]:
        found = self._reader.select(self.station_id, after, before, **wanted)
        if self.seen is not None:
            self.seen.update((entry.seq, entry) for entry in found)
        return found

    def _end(self, before: int | None) -> int:
        end = self.head_seq + 1
        return end if before is None else min(before, end)
