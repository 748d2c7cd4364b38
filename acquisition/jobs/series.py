"""As many of something as the site needs: sections, points, marks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from acquisition.jobs.plan import Track
from acquisition.jobs.steps import Prompt, Row, Table
from acquisition.log.records.worksheet import StepSkipped
from acquisition.readings.voids import VOID
from calc.messages import Severity, Text

# A row further on than this is a slip in its key, and every row before it would become due.
_MOST_ROWS_AHEAD = 100


class Item(NamedTuple):
    """`late`: it was added after the series had been ended, so it may belong anywhere in the order.

    `placed`: the crew has said where it belongs. `position` counts from 1.
    """

    key: str
    number: int
    late: bool
    placed: bool = False
    position: int = 0


class Series:
    """Walk each item's steps under its `key`. The next item is due until `KEY.done` is confirmed.

    After that, and with no `done` prompt, one more is always on offer. An item whose entries are all void
    drops out and is on offer again. `label` holds {n}, and leads the item's titles and findings.
    """

    def __init__(
        self,
        track: Track,
        key: str,
        label: Text,
        done: Prompt | None = None,
        *,
        at_least: int = 1,
        frozen: bool = False,
        table: Table | None = None,
    ) -> None:
        record = track.record
        self.ended = done is None or bool(record.standing(f"{key}.done"))
        self.table = track.table(key, table or Table(Text(*(words.format(n="…") for words in label))))
        self._track, self._key, self._label = track, key, label
        self._done, self._at_least, self._frozen = done, at_least, frozen
        self._begun, self._placed = record.begun(key), record.order(key)
        self._kept = self._begun | record.held(key)
        self._removed = {number for number in self._kept - self._begun if self._is_removed(number)}
        self._position, self._wanted = 0, track.wanted.get(key, set())
        last = max((*self._kept, *self._placed), default=0)
        # A voided item keeps its place in the order, so its key must not pass to one added later.
        while done and self.ended and self._was_in_order(last + 1):
            last += 1
        unplaced = sorted({*range(max(self._placed, default=0) + 1, last + 1), *self._kept} - {*self._placed})
        self.table.order, self.table.next_number = [*self._placed, *unplaced], last + 1

    def __iter__(self) -> Iterator[Item]:
        yield from self.items()
        enough = len(self._kept - self._removed) >= self._at_least
        if self._done and (self.ended or not self._frozen):
            self.table.done_key = f"{self._key}.done"
            self._track.confirm(self.table.done_key, self._done, optional=True)
            self._track.steps[-1].due &= enough
        yield from self.next_item(due=not (self.ended and enough))

    def items(self, voided_drop_out: bool = True) -> Iterator[Item]:
        """Those that are there. One that was passed over is due, so that no gap goes unnoticed."""
        for number in [each for each in self.table.order if each not in self._removed]:
            dropped = voided_drop_out and number not in self._kept and self._had_value(number)
            if number in self._kept or not self._frozen or number in self._wanted:
                yield from self._walk(number, spare=dropped)

    def next_item(self, due: bool, on_offer: bool = True) -> Iterator[Item]:
        first = self.table.next_number
        if not self._frozen:
            yield from self._walk(first, spare=self._track.blocked or not due, on_offer=on_offer)
            for number in sorted(each for each in self._wanted if first < each <= first + _MOST_ROWS_AHEAD):
                yield from self._walk(number, spare=True, on_offer=False)

    def arrange(self, numbers: Sequence[int]) -> None:
        """Shows these rows in this order, where measuring has found it."""
        ordered, moved = iter(numbers), set(numbers)
        self.table.order = [next(ordered) if each in moved else each for each in self.table.order]

    def _walk(self, number: int, spare: bool, on_offer: bool = True) -> Iterator[Item]:
        key, self._position = f"{self._key}.{number}", self._position + 1
        shown = self._position if self.table.numbers_by_position else number
        label = Text(*(words.format(n=shown) for words in self._label))
        skip = None if number in self._begun else self._track.record.skip(key)
        row = Row(self.table, key, label, spare, skip)
        with self._track.row(row, self._if_skipped(number) if skip else None, on_offer=on_offer):
            yield Item(key, number, self._is_late(number), number in self._placed, self._position)

    def _if_skipped(self, number: int) -> Severity:
        there = [each for each in self.table.order if each not in self._removed]
        is_end = self.table.needs_its_ends and number in (there[0], there[-1])
        return "error" if is_end else self.table.if_skipped or "error"

    def _is_removed(self, number: int) -> bool:
        skip = self._track.record.skip(f"{self._key}.{number}")
        return skip is not None and StepSkipped.of(skip).removed

    def _had_value(self, number: int) -> bool:
        return math.isfinite(self._track.record.first_seq(f"{self._key}.{number}"))

    def _was_in_order(self, number: int) -> bool:
        return self._had_value(number) and not self._is_late(number)

    def _is_late(self, number: int) -> bool:
        record = self._track.record
        ends = record.history(f"{self._key}.done")
        first_seq = record.first_seq(f"{self._key}.{number}") if ends else 0
        before = [entry for entry in ends if entry.seq < first_seq]
        if not before or before[-1].kind == VOID:
            return False
        # What fills a gap is not late, nor is anything in a series that was ended before it began.
        ended_seq = before[-1].seq
        then = record.highest_before(self._key, ended_seq)
        return number > then > 0
