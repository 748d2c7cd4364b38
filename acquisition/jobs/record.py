"""A job as a fold over its log entries."""

from collections import defaultdict
from typing import Any

from acquisition.log.entry import Entry
from acquisition.voids import VOID

OPENED = "job.opened"
AMENDED = "job.amended"
STEP = "job.step"


class JobRecord:
    """Everything entered for one job, grouped by step. It knows no regulation."""

    def __init__(self, opened: Entry) -> None:
        self.id = opened.job or ""
        self.kind = opened.subject
        self.opened = opened
        self.last_seq = opened.seq
        # Name, details, settings, instruments by role, and their makers' ratings.
        self.header: dict[str, Any] = opened.payload
        self._by_step: defaultdict[str, list[Entry]] = defaultdict(list)
        self._voided: set[int] = set()

    def apply(self, entry: Entry) -> None:
        self.last_seq = entry.seq
        if entry.kind == AMENDED:
            self.header = entry.payload
        elif "step" in entry.payload:
            self._by_step[entry.payload["step"]].append(entry)
            if entry.kind == VOID:
                self._voided.add(entry.payload["seq"])

    def history(self, step: str) -> list[Entry]:
        """Every entry of a step, voided ones and their voids included."""
        return self._by_step.get(step, [])

    def standing(self, step: str) -> list[Entry]:
        return [entry for entry in self.history(step) if entry.kind != VOID and entry.seq not in self._voided]

    def last_void(self, step: str) -> Entry | None:
        return next((entry for entry in reversed(self.history(step)) if entry.kind == VOID), None)

    def count(self, prefix: str) -> int:
        """The highest n for which anything was ever entered under `prefix.n`."""
        return max((number for number, _ in self._numbered(prefix)), default=0)

    def count_standing(self, prefix: str) -> int:
        """The highest n under which something has not been voided."""
        return max((number for number, step in self._numbered(prefix) if self.standing(step)), default=0)

    def _numbered(self, prefix: str) -> list[tuple[int, str]]:
        lead = f"{prefix}."
        parts = (
            (step[len(lead) :].partition(".")[0], step) for step in self._by_step if step.startswith(lead)
        )
        return [(int(number), step) for number, step in parts if number.isdigit()]
