"""The repeat check (JJG 702 7.3.5 d, 7.4.3.1 d): two readings that agree give their mean."""

from collections.abc import Iterable
from functools import cached_property
from typing import Literal

from pydantic import BaseModel

from acquisition.log.entry import Entry
from acquisition.log.records.readings import EntryVoided, ReadingTaken, is_good
from acquisition.readings.readings import Reading, indicated_values
from acquisition.readings.voids import VOID, without_undone
from calc.corrections import corrected
from calc.repeat import difference_mm, mean_mm, within_tolerance

LENGTH = "distance_mm"
DEFAULT_TOLERANCE_MM = 1.0

Status = Literal["open", "awaiting_repeat", "accepted", "remeasure"]


class Pair(BaseModel):
    seqs: tuple[int, int]
    values_mm: tuple[float, float]
    difference_mm: float
    passed: bool


class RepeatState(BaseModel):
    """`first_mm` is the reading that awaits its repeat. Failed pairs stay in `pairs`."""

    status: Status
    value_mm: float | None
    first_mm: float | None
    tolerance_mm: float
    pairs: list[Pair]
    readings: list[Reading]


class Repeats:
    """A fold over one length's readings and voids, in the order they happened.

    Pairs are never re-formed afterwards, so voiding half of a failed pair cannot spare a fresh pair.
    `current` is what a correction applies to: the accepted pair, or else the latest attempt.
    """

    def __init__(self, entries: Iterable[Entry], tolerance_mm: float) -> None:
        self.accepted: tuple[Entry, Entry] | None = None
        self._tolerance_mm = tolerance_mm
        self._first: Entry | None = None
        # After a void, the reading left over may be as wrong as its mate, or the next may be the slip. Each
        # gives way to a reading that disagrees with it, instead of failing that one too.
        self._doubted = 0
        self._failed: tuple[Entry, ...] = ()
        self._pairs: list[Pair] = []
        self._readings: list[Entry] = []
        self._void_reasons: dict[int, str] = {}
        for entry in without_undone(list(entries)):
            if entry.kind == VOID:
                self._void(EntryVoided.of(entry))
            else:
                self._add(entry)

    @property
    def current(self) -> tuple[Entry, ...]:
        attempt = self.accepted or ((self._first,) if self._first else self._failed)
        return tuple({each.seq: each for each in attempt if each.seq not in self._void_reasons}.values())

    @property
    def difference_mm(self) -> float | None:
        """Of the accepted pair. A transcribed mean has none."""
        return self._pairs[-1].difference_mm if self.accepted and len(self.current) == 2 else None

    @cached_property
    def value_mm(self) -> float | None:
        return mean_mm(*map(_length_mm, self.accepted)) if self.accepted else None

    @property
    def pair_mm(self) -> tuple[float, float] | None:
        """The accepted pair as a job file takes it: as far apart as read, about the corrected mean."""
        if self.accepted is None or self.value_mm is None:
            return None
        first_mm, second_mm = _comparable_mm(*self.accepted)
        shift_mm = corrected(self.value_mm, -mean_mm(first_mm, second_mm))
        return corrected(first_mm, shift_mm), corrected(second_mm, shift_mm)

    @property
    def status(self) -> Status:
        if self.accepted:
            return "accepted"
        if self._first:
            return "awaiting_repeat"
        return "remeasure" if len(self._readings) > len(self._void_reasons) else "open"

    def state(self) -> RepeatState:
        return RepeatState(
            status=self.status,
            value_mm=self.value_mm,
            first_mm=_length_mm(self._first) if self._first else None,
            tolerance_mm=self._tolerance_mm,
            pairs=self._pairs,
            readings=[Reading.of(entry, self._void_reasons.get(entry.seq)) for entry in self._readings],
        )

    def _add(self, entry: Entry) -> None:
        self._readings.append(entry)
        if not is_good(entry):
            return
        doubted, self._doubted = self._doubted, 0
        if ReadingTaken.of(entry).is_mean:
            self.accepted, self._first = (entry, entry), None
            return
        if self._first is None:
            self._first = entry
            return
        first, self._first = self._first, None
        compared_mm = _comparable_mm(first, entry)
        passed = within_tolerance(*compared_mm, self._tolerance_mm)
        if doubted and not passed:
            self._first, self._doubted = entry, doubted - 1
            return
        self._pairs.append(
            Pair(
                seqs=(first.seq, entry.seq),
                values_mm=(_length_mm(first), _length_mm(entry)),
                difference_mm=difference_mm(*compared_mm),
                passed=passed,
            )
        )
        self.accepted, self._failed = ((first, entry), ()) if passed else (None, (first, entry))

    def _void(self, void: EntryVoided) -> None:
        self._void_reasons[void.seq] = void.reason
        if self._first and self._first.seq == void.seq:
            self._first = None
        elif self.accepted and void.seq in (entry.seq for entry in self.accepted):
            self._first = next((entry for entry in self.accepted if entry.seq != void.seq), None)
            self.accepted, self._doubted = None, 2 * void.doubts_mate
            if self._first:
                self._pairs.pop()


def _length_mm(entry: Entry) -> float:
    return ReadingTaken.of(entry).values[LENGTH]


def _comparable_mm(first: Entry, second: Entry) -> tuple[float, float]:
    """Readings taken the same way are compared as read: a sloping correction must not fail exactly 1 mm."""

    def manner(entry: Entry) -> object:
        reading = ReadingTaken.of(entry)
        return entry.subject, reading.certificate, set(reading.corrections)

    if manner(first) == manner(second):
        return indicated_values(first)[LENGTH], indicated_values(second)[LENGTH]
    return _length_mm(first), _length_mm(second)
