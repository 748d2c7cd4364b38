"""A job as a fold over its log entries."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta, timezone

from acquisition.base.clock import STATION_ZONE
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import JobAmended, JobHeader, JobOpened, StepAnswered
from acquisition.log.records.readings import EntryVoided, is_good
from acquisition.log.records.record import step_of
from acquisition.readings.voids import VOID

OPENED = JobOpened.KIND
AMENDED = JobAmended.KIND
STEP = StepAnswered.KIND


class JobRecord:
    """Everything entered for one job, grouped by step. It knows no regulation."""

    def __init__(self, opened: Entry) -> None:
        self.id = opened.job or ""
        self.kind = opened.subject
        self.opened = opened
        self.last_seq = opened.seq
        self.header: JobHeader = JobOpened.of(opened)
        self._by_step: defaultdict[str, list[Entry]] = defaultdict(list)
        self._voided: set[int] = set()
        # Prefix, then number: the entries under it, and whether each holds a value.
        self._numbered: defaultdict[str, dict[int, dict[int, bool]]] = defaultdict(dict)

    def apply(self, entry: Entry) -> None:
        if entry.kind == AMENDED:
            self.header = JobAmended.of(entry)
        elif step := step_of(entry):
            self._by_step[step].append(entry)
            if entry.kind == VOID:
                self._voided.add(EntryVoided.of(entry).seq)
            else:
                self._index(step, entry)
        self.last_seq = entry.seq

    @contextmanager
    def in_its_zone(self) -> Iterator[None]:
        """Days are those of the place where the job was opened, wherever it is read."""
        before = STATION_ZONE.set(timezone(timedelta(seconds=JobOpened.of(self.opened).utc_offset_s)))
        try:
            yield
        finally:
            STATION_ZONE.reset(before)

    def history(self, step: str) -> list[Entry]:
        """Every entry of a step, voided ones and their voids included."""
        return self._by_step.get(step, [])

    def standing(self, step: str) -> list[Entry]:
        return [entry for entry in self.history(step) if entry.kind != VOID and entry.seq not in self._voided]

    def last_void(self, step: str) -> Entry | None:
        return next((entry for entry in reversed(self.history(step)) if entry.kind == VOID), None)

    def count(self, prefix: str) -> int:
        """The highest n for which anything was ever entered under `prefix.n`."""
        return max(self._numbered.get(prefix, ()), default=0)

    def count_standing(self, prefix: str) -> int:
        """The highest n under which something has not been voided."""
        numbered = self._numbered.get(prefix, {})
        return max((number for number, seqs in numbered.items() if seqs.keys() - self._voided), default=0)

    def begun(self, prefix: str) -> set[int]:
        """Each n under which a value stands. A failed read alone begins nothing."""
        return {
            number
            for number, seqs in self._numbered.get(prefix, {}).items()
            if any(good and seq not in self._voided for seq, good in seqs.items())
        }

    def first_seq(self, numbered_key: str) -> float:
        """The first value ever entered under a key such as `point.3`; infinity if there is none."""
        prefix, _, number = numbered_key.rpartition(".")
        seqs = self._numbered.get(prefix, {}).get(int(number), {})
        return min((seq for seq, good in seqs.items() if good), default=math.inf)

    def _index(self, step: str, entry: Entry) -> None:
        parts = step.split(".")
        for at, part in enumerate(parts):
            if part.isdigit():
                self._numbered[".".join(parts[:at])].setdefault(int(part), {})[entry.seq] = is_good(entry)
