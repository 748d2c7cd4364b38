"""A job as a fold over its log entries."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from datetime import timedelta, timezone
from typing import Any, NamedTuple, TypeVar

from acquisition.base.clock import STATION_ZONE
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import JobAmended, JobHeader, JobOpened, StepAnswered
from acquisition.log.records.readings import READING, EntryVoided, ReadingTaken, is_good
from acquisition.log.records.record import step_of, written_by_newer
from acquisition.log.records.worksheet import (
    DoubtConfirmed,
    EntriesRedated,
    EntryCorrected,
    LayoutCopied,
    RowsOrdered,
    StepSkipped,
)
from acquisition.readings.voids import VOID, without_undone
from acquisition.timekeeping.comparing import is_same_setting, shifted
from calc.messages import Text

OPENED = JobOpened.KIND
AMENDED = JobAmended.KIND
STEP = StepAnswered.KIND
_OF_STEPS = {READING, STEP, VOID} | {
    each.KIND
    for each in (DoubtConfirmed, EntriesRedated, EntryCorrected, StepSkipped, RowsOrdered, LayoutCopied)
}
_NUMBER = re.compile("[0-9]{1,18}")

T = TypeVar("T")


class Expected(NamedTuple):
    values: dict[str, Any]
    source: Text


def part_of(key: str) -> str:
    """The tank or run that a key lies in, such as `tank.3`."""
    return ".".join(key.split(".")[:2])


def is_within(key: str, outer: str) -> bool:
    """Whether a key is `outer` or lies under it. Everything lies under the empty key."""
    return not outer or key == outer or key.startswith(f"{outer}.")


class JobRecord:
    """Everything entered for one job, grouped by step. It knows no regulation.

    `mend` brings a reading into line with a register that was corrected since.
    """

    def __init__(self, opened: Entry, mend: Callable[[Entry], Entry] = lambda entry: entry) -> None:
        self.id = opened.job or ""
        self.kind = opened.subject
        self.opened = opened
        self.last_seq = opened.seq
        self.header: JobHeader = JobOpened.of(opened)
        # As stored, by number and in order.
        self.entries: dict[int, Entry] = {}
        # The register entries that corrections cite.
        self.corrected_certificates: set[int] = set()
        # As stored, parted wherever the clock was moved or the PC restarted. Re-datings are left out.
        self.by_setting: list[list[Entry]] = [[opened]]
        # Those that stand.
        self.redatings: list[Entry] = []
        self._mend = mend
        self._by_step: defaultdict[str, list[Entry]] = defaultdict(list)
        # By the number of what is void.
        self._voids: dict[int, Entry] = {}
        # Prefix, then number: the entries under it, and whether each holds a value.
        self._numbered: defaultdict[str, dict[int, dict[int, bool]]] = defaultdict(dict)
        # Prefix, then number: the entries that keep a row in the worksheet while it has no value.
        self._holders: defaultdict[str, dict[int, set[int]]] = defaultdict(dict)
        self._expected: defaultdict[str, list[Entry]] = defaultdict(list)
        self._transcribed: list[Entry] = []
        self._versions: dict[str, int] = {}
        self._derived: defaultdict[str, dict[Hashable, Any]] = defaultdict(dict)

    def copy(self) -> "JobRecord":
        record = JobRecord(self.opened, self._mend)
        for entry in self.entries.values():
            record.apply(entry)
        return record

    def apply(self, entry: Entry) -> None:
        # Passing over it could show a value that it had corrected.
        if entry.kind not in _OF_STEPS and step_of(entry) is not None:
            raise written_by_newer(entry)
        self.entries[entry.seq], self.last_seq = entry, entry.seq
        if entry.kind == AMENDED:
            self.header = JobAmended.of(entry)
        elif (step := step_of(entry)) is not None:
            self._by_step[step].append(entry)
            self._versions[part_of(step)] = entry.seq
            self._note(step, entry)
            self._derived.pop(step, None)
        if self._is_about_dates(entry):
            self.redatings = self._acts("", EntriesRedated.KIND)
            self.forget_derived()
        elif is_same_setting(self.by_setting[-1][-1].at, entry.at):
            self.by_setting[-1].append(entry)
        else:
            self.by_setting.append([entry])

    def redating_of(self, entry: Entry) -> Entry | None:
        for act in self.redatings[::-1]:
            redated = EntriesRedated.of(act)
            if redated.first_seq <= entry.seq <= redated.last_seq:
                return act
        return None

    def dated(self, entry: Entry) -> Entry:
        """An entry as stored, but with its true time."""
        act = self.redating_of(entry)
        if act is None and entry.kind == EntriesRedated.KIND:
            # The act itself may have been made before the clock was put right.
            moved = self.entries.get(EntriesRedated.of(entry).last_seq, self.opened)
            act = entry if entry in self.redatings and is_same_setting(moved.at, entry.at) else None
        return entry._replace(at=shifted(entry.at, EntriesRedated.of(act).shift_s)) if act else entry

    def forget_derived(self) -> None:
        self._derived.clear()

    def derived(self, step: str, what: Hashable, make: Callable[[], T]) -> T:
        """Keeps what follows from one step's entries until they change."""
        known = self._derived[step]
        if what not in known:
            known[what] = make()
        found: T = known[what]
        return found

    def version(self, part: str) -> tuple[int, int]:
        """Changes with whatever is entered under a key such as `tank.3`."""
        return self._versions.get(part, 0), self._versions.get("", 0)

    @contextmanager
    def in_its_zone(self) -> Iterator[None]:
        """Days are those of the place where the job was opened, wherever it is read."""
        before = STATION_ZONE.set(timezone(timedelta(seconds=JobOpened.of(self.opened).utc_offset_s)))
        try:
            yield
        finally:
            STATION_ZONE.reset(before)

    def stored(self, step: str) -> list[Entry]:
        """Every entry that names a step, as it was stored."""
        return self._by_step.get(step, [])

    def history(self, step: str) -> list[Entry]:
        """A step's readings and answers as corrected and re-dated, voided ones and their voids included."""
        return self.derived(step, "history", lambda: self._history(step)) if step in self._by_step else []

    def standing(self, step: str) -> list[Entry]:
        return [entry for entry in self.history(step) if entry.kind != VOID and entry.seq not in self._voids]

    def standing_within(self, key: str) -> list[Entry]:
        """Entries of any kind but voids, as stored, for a key and all under it."""
        found = (
            entry for step in list(self._by_step) if is_within(step, key) for entry in self._by_step[step]
        )
        standing = (entry for entry in found if entry.kind != VOID and entry.seq not in self._voids)
        return sorted(standing, key=lambda entry: entry.seq)

    def void_of(self, seq: int) -> Entry | None:
        return self._voids.get(seq)

    def last_void(self, step: str) -> Entry | None:
        return next((entry for entry in reversed(self.history(step)) if entry.kind == VOID), None)

    def correction(self, entry: Entry) -> Entry | None:
        """The last correction of an entry, if one stands."""
        corrections = reversed(self._acts(step_of(entry) or "", EntryCorrected.KIND))
        return next((self.dated(each) for each in corrections if entry.seq in _corrected_seqs(each)), None)

    def skip(self, key: str) -> Entry | None:
        return next(reversed(self._acts(key, StepSkipped.KIND)), None)

    def confirmation(self, key: str, value: float) -> Entry | None:
        """What vouches for a doubted value, while it is that value."""
        made = reversed(self._acts(key, DoubtConfirmed.KIND))
        return next((each for each in made if DoubtConfirmed.of(each).value == value), None)

    def order(self, table: str) -> list[int]:
        orders = self._acts(table, RowsOrdered.KIND)
        return RowsOrdered.of(orders[-1]).order if orders else []

    def expected(self, step: str) -> Expected | None:
        for entry in reversed(self._expected.get(step, ())):
            if entry.seq not in self._voids:
                copy = LayoutCopied.of(entry)
                return Expected(copy.expected[step], Text(copy.from_en, copy.from_zh))
        return None

    def transcribed(self) -> list[Entry]:
        return [entry for entry in self._transcribed if entry.seq not in self._voids]

    def count(self, prefix: str) -> int:
        """The highest n for which anything was ever entered under `prefix.n`."""
        return max(self._numbered.get(prefix, ()), default=0)

    def count_standing(self, prefix: str) -> int:
        """The highest n under which something has not been voided."""
        numbered = self._numbered.get(prefix, {})
        standing = (n for n, seqs in numbered.items() if any(seq not in self._voids for seq in seqs))
        return max(standing, default=0)

    def begun(self, prefix: str) -> set[int]:
        """Each n under which a value stands. A failed read alone begins nothing."""
        return {
            number
            for number, seqs in self._numbered.get(prefix, {}).items()
            if any(good and seq not in self._voids for seq, good in seqs.items())
        }

    def held(self, prefix: str) -> set[int]:
        """Each n that is planned, skipped or to be remeasured, and so is there even with no value."""
        return {
            number
            for number, seqs in self._holders.get(prefix, {}).items()
            if any(seq not in self._voids for seq in seqs)
        }

    def highest_before(self, prefix: str, seq: int) -> int:
        """The highest n that had been entered or planned before an entry; 0 if none had."""
        rows = (*self._numbered.get(prefix, {}).items(), *self._holders.get(prefix, {}).items())
        return max((number for number, seqs in rows if min(seqs) < seq), default=0)

    def first_seq(self, numbered_key: str) -> float:
        """The first value ever entered under a key such as `point.3`; infinity if there is none."""
        prefix, _, number = numbered_key.rpartition(".")
        seqs = self._numbered.get(prefix, {}).get(int(number), {})
        return min((seq for seq, good in seqs.items() if good), default=math.inf)

    def _acts(self, key: str, kind: str) -> list[Entry]:
        return [each for each in self.stored(key) if each.kind == kind and each.seq not in self._voids]

    def _history(self, step: str) -> list[Entry]:
        values = {entry.seq: entry for entry in self.stored(step) if entry.kind in (READING, STEP)}
        for correction in self._acts(step, EntryCorrected.KIND):
            for each in EntryCorrected.of(correction).replacements:
                values[each.seq] = each.applied_to(values[each.seq])
        return [
            self.dated(self._mend(values[entry.seq]) if entry.seq in values else entry)
            for entry in without_undone(self.stored(step))
            if entry.seq in values or (entry.kind == VOID and EntryVoided.of(entry).seq in values)
        ]

    def _is_about_dates(self, entry: Entry) -> bool:
        target = self.entries.get(EntryVoided.of(entry).seq) if entry.kind == VOID else entry
        return target is not None and target.kind == EntriesRedated.KIND

    def _note(self, step: str, entry: Entry) -> None:
        if entry.kind in (READING, STEP):
            for prefix, number in rows_of(step):
                self._numbered[prefix].setdefault(number, {})[entry.seq] = is_good(entry)
            if source_of(entry) == "transcribed":
                self._transcribed.append(entry)
        elif entry.kind == VOID:
            self._note_void(step, entry)
        elif entry.kind == EntryCorrected.KIND:
            meant = (
                each.applied_to(self.entries[each.seq]) for each in EntryCorrected.of(entry).replacements
            )
            cited = (ReadingTaken.of(each).certificate for each in meant if each.kind == READING)
            self.corrected_certificates.update(filter(None, cited))
        elif entry.kind == RowsOrdered.KIND:
            for number in RowsOrdered.of(entry).planned:
                self._hold(f"{step}.{number}", entry)
        elif entry.kind not in (DoubtConfirmed.KIND, EntriesRedated.KIND):
            self._hold(step, entry)
            if entry.kind == LayoutCopied.KIND:
                for key in LayoutCopied.of(entry).expected:
                    self._expected[key].append(entry)

    def _note_void(self, step: str, entry: Entry) -> None:
        void = EntryVoided.of(entry)
        self._voids[void.seq] = entry
        target = self.entries.get(void.seq)
        if target and target.kind == VOID:
            self._voids.pop(EntryVoided.of(target).seq, None)
        if void.remeasure:
            self._hold(step, entry)

    def _hold(self, key: str, entry: Entry) -> None:
        for prefix, number in rows_of(key):
            self._holders[prefix].setdefault(number, set()).add(entry.seq)


def source_of(entry: Entry) -> str | None:
    """`transcribed` or `copied`, for a value that was not entered on the spot."""
    return (ReadingTaken if entry.kind == READING else StepAnswered).of(entry).source


def rows_of(key: str) -> Iterator[tuple[str, int]]:
    """The table and number of each row that a key lies in."""
    parts = key.split(".")
    return ((".".join(parts[:at]), int(part)) for at, part in enumerate(parts) if _NUMBER.fullmatch(part))


def _corrected_seqs(correction: Entry) -> set[int]:
    return {each.seq for each in EntryCorrected.of(correction).replacements}
