"""The plan that a procedure walks: it asks for each step, and gets back what was entered, if anything."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import ValidationError

from acquisition.base.clock import Instant
from acquisition.base.inputs import Input
from acquisition.jobs.checklist import Checklist
from acquisition.jobs.record import JobRecord, rows_of
from acquisition.jobs.steps import Confirmation, Need, Prompt, Row, Shot, Step, Table, Wait, reading_form
from acquisition.jobs.waits import left_s, wait_finding
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, ReadingTaken, is_good
from acquisition.log.records.worksheet import StepSkipped
from acquisition.readings.audit import Audit, Role, Use, hardest
from acquisition.readings.measurements import LengthReading
from acquisition.readings.readings import indicated_values
from acquisition.readings.repeats import DEFAULT_TOLERANCE_MM, LENGTH, Repeats
from acquisition.readings.voids import VOID
from calc.messages import Finding, Severity, Text

T = TypeVar("T")
FormT = TypeVar("FormT", bound=Input)


class Filled(NamedTuple, Generic[FormT]):
    data: FormT
    entry: Entry


class Taken(NamedTuple):
    value: float
    entry: Entry


class Walked(NamedTuple):
    """One tank's share of a walk, which serves again until something in that tank changes."""

    version: object
    tracks: list["Track"]
    uses: list[Use]
    outcome: Any


class Plan:
    """One walk through a job. `polled` is the roles whose instruments are being polled right now.

    `wanted` are keys that somebody asks for, so that their rows are walked even if nothing leads to them.
    """

    def __init__(
        self,
        record: JobRecord,
        roles: Mapping[str, Role],
        audit: Audit,
        head_seq: int,
        now: Instant,
        polled: Mapping[str, str],
        wanted: Iterable[str] = (),
        walked: dict[str, Walked] | None = None,
    ) -> None:
        self.record = record
        self.header = record.header
        self.seq = record.last_seq
        self.roles = roles
        self.audit = audit
        self.head_seq = head_seq
        self.now = now
        self.polled = polled
        # The numbers of those rows, by table.
        self.wanted: dict[str, set[int]] = {}
        for table, number in (row for key in wanted for row in rows_of(key)):
            self.wanted.setdefault(table, set()).add(number)
        # The name of each tank, by its key.
        self.parts: dict[str, Text] = {}
        # The same for tanks whose own entry is void, and whose readings wait to be restored.
        self.set_aside: dict[str, Text] = {}
        # Some step is counting down, so this walk is soon out of date.
        self.is_waiting = False
        self._walked = {} if walked is None else walked
        self._tracks: list[Track] = []

    def track(self, group: Text | None = None, after: "Track | None" = None) -> "Track":
        """Steps to be offered in order. Tracks run side by side, unless one comes `after` another."""
        track = Track(self, group, blocked=after is not None and after.blocked)
        self._tracks.append(track)
        return track

    def part(self, key: str, name: Text, given: object, walk: Callable[[], T]) -> T:
        """Walks one tank, unless nothing under its key has changed, nor what it is `given` from outside.

        What `walk` makes is handed out again, so nobody may change it afterwards.
        """
        self.parts[key] = name
        version = self.record.version(key), given
        is_wanted = any(table.startswith(f"{key}.") for table in self.wanted)
        walked = self._walked.get(key)
        if walked is None or walked.version != version or is_wanted:
            first_track, first_use = len(self._tracks), len(self.audit.uses)
            outcome = walk()
            walked = Walked(
                version, self._tracks[first_track:], hardest(self.audit.uses[first_use:]), outcome
            )
            del self._tracks[first_track:], self.audit.uses[first_use:]
            steps = [step for track in walked.tracks for step in track.steps]
            for step in steps:
                step.part = key
            if not is_wanted and not any(step.wait_s for step in steps):
                self._walked[key] = walked
        self._tracks += walked.tracks
        self.audit.uses += walked.uses
        found: T = walked.outcome
        return found

    def step(self, key: str) -> Step | None:
        return next((track.by_key[key] for track in self._tracks if key in track.by_key), None)

    @property
    def tables(self) -> dict[str, Table]:
        return {table.key: table for track in self._tracks for table in track.tables}

    @property
    def findings(self) -> list[Finding]:
        return [
            finding.about(track.group) if track.group else finding
            for track in self._tracks
            for finding in track.findings
        ]

    @property
    def steps(self) -> list[Step]:
        return [step for track in self._tracks for step in track.steps]

    @property
    def open_steps(self) -> list[Step]:
        """What the guidance offers now, most pressing first."""
        tracks = sorted(self._tracks, key=lambda track: track.rank)
        steps = [step for track in tracks for step in track.steps if step.due]
        return sorted(steps, key=lambda step: step.optional)

    @property
    def complete(self) -> bool:
        return not any(track.blocked for track in self._tracks)


class Track:
    """Any step can be entered unless it has a need. The first one missing is due, and sets `blocked`."""

    def __init__(self, plan: Plan, group: Text | None, blocked: bool) -> None:
        self.group = group
        self.blocked = blocked
        self.rank: tuple[float, ...] = ()
        self.steps: list[Step] = []
        self.by_key: dict[str, Step] = {}
        self.tables: list[Table] = []
        self.findings: list[Finding] = []
        self.record = plan.record
        self.wanted = plan.wanted
        self._plan = plan
        self._rows: tuple[Row, ...] = ()
        self._label: Text | None = None
        self._need: Need | None = None
        self._past: Text | None = None

    def table(self, key: str, model: Table) -> Table:
        self.tables.append(replace(model, key=key, order=[]))
        return self.tables[-1]

    @contextmanager
    def row(
        self, row: Row, if_skipped: Severity | None = None, *, leads: bool = True, on_offer: bool = True
    ) -> Iterator[None]:
        """The steps walked within are one row. If it `leads`, its label heads their titles and findings."""
        outer, was_blocked = (self._rows, self._label), self.blocked
        first_step, first_finding = len(self.steps), len(self.findings)
        self._rows += (row,)
        if leads:
            self._label = (
                Text(*map(" · ".join, zip(self._label, row.label, strict=True))) if self._label else row.label
            )
        yield
        self._rows, self._label = outer
        if row.skip and if_skipped:
            self.report(_skipped(row.skip, row.table.clause, if_skipped))
        if row.spare:
            self.blocked = was_blocked
            for at, step in enumerate(self.steps[first_step:]):
                step.optional, step.due = True, step.due and on_offer and at == 0
        found = (each if each.cell else each.at(row.key) for each in self.findings[first_finding:])
        self.findings[first_finding:] = [each.about(row.label) if leads else each for each in found]

    @contextmanager
    def only(self, need: Need | None = None, *, past: Text | None = None) -> Iterator[None]:
        """The steps within cannot be done while there is a `need`, nor by an instrument once `past`."""
        outer = self._need, self._past
        self._need, self._past = self._need or need, self._past or past
        yield
        self._need, self._past = outer

    def is_skipped(self, key: str) -> bool:
        return key in self.by_key and self.by_key[key].state == "skipped"

    def report(self, finding: Finding) -> None:
        self.findings.append(finding)

    def take_findings(self) -> list[Finding]:
        """Takes them out of the job's own, to go with one part or with a run that no longer counts."""
        taken, self.findings = self.findings, []
        return taken

    def form(
        self,
        key: str,
        prompt: Prompt,
        form: type[FormT],
        *,
        wait: Wait | None = None,
        optional: bool = False,
        suggested: dict[str, Any] | None = None,
        check: Callable[[FormT], None] | None = None,
    ) -> Filled[FormT] | None:
        step = Step(key, "form", prompt, form, optional=optional, suggested=suggested or {}, check=check)
        entries = self.record.standing(key)
        fitting = filter(None, (_filled(form, entry) for entry in reversed(entries)))
        filled = self.record.derived(key, form, lambda: next(fitting, None)) if entries else None
        if filled:
            step.entries, step.value = (filled.entry,), StepAnswered.of(filled.entry).data
            step.standing = step.entries
        self._place(step, wait)
        return filled

    def confirm(
        self, key: str, prompt: Prompt, *, wait: Wait | None = None, optional: bool = False
    ) -> Entry | None:
        filled = self.form(key, prompt, Confirmation, wait=wait, optional=optional)
        return filled.entry if filled else None

    def checklist(self, key: str, checklist: Checklist) -> None:
        if filled := self.form(key, checklist.prompt, checklist.form):
            for finding in checklist.findings(filled.data):
                self.report(finding.at(key))

    def reading(
        self, key: str, prompt: Prompt, role: str, *, wait: Wait | None = None, suggested: float | None = None
    ) -> Taken | None:
        """One value, wired or typed. A bad reading stays on record and leaves the step open."""
        quantity = self._plan.roles[role].quantity
        step = Step(key, "reading", prompt, reading_form(quantity), role=role)
        if suggested is not None:
            step.suggested = {quantity: suggested}
        good = self._place_reading(step, self._plan.roles[role], wait)
        return Taken(ReadingTaken.of(good).values[quantity], good) if good else None

    def shot(
        self,
        key: str,
        prompt: Prompt,
        role: str,
        form: type[Shot] = Shot,
        *,
        stamp: dict[str, Any],
        optional: bool = False,
        suggested: dict[str, Any] | None = None,
        check: Callable[[Any], None] | None = None,
    ) -> Entry | None:
        """Two angles and a distance. The form's other fields and the stamp are the entry's `notes`."""
        step = Step(key, "shot", prompt, form, role=role, optional=optional, check=check, stamp=stamp)
        step.suggested = suggested or {}
        return self._place_reading(step, self._plan.roles[role], None)

    def length(
        self,
        key: str,
        prompt: Prompt,
        role: str,
        *,
        wait: Wait | None = None,
        tolerance_mm: float = DEFAULT_TOLERANCE_MM,
        takes_mean: bool = False,
    ) -> Taken | None:
        """A length through the repeat check: the mean of the pair that agreed.

        If it `takes_mean`, that mean may be transcribed from a record that holds the pair.
        """

        def fold() -> tuple[Repeats, list[Entry], Entry | None]:
            history = [each for each in self.record.history(key) if _fits_reading(each, [LENGTH])]
            failed = history[-1] if history and not is_good(history[-1]) else None
            return Repeats(history, tolerance_mm), self._standing_readings(key, [LENGTH]), failed

        repeats, standing, failed = self.record.derived(key, tolerance_mm, fold)
        step = Step(key, "length", prompt, LengthReading, role=role, repeats=repeats, takes_mean=takes_mean)
        step.standing, value_mm = standing, repeats.value_mm
        if value_mm is None:
            step.failed_reading = failed
        else:
            step.entries, step.value = repeats.current, {"value_mm": value_mm}
        self._place(step, wait)
        return None if value_mm is None else Taken(value_mm, step.entries[-1])

    def last_indicated(self, quantity: str) -> float | None:
        """What was last read for a quantity on this track, before any correction."""
        read = (step.entries[-1] for step in reversed(self.steps) if step.role and step.entries)
        return next((values[quantity] for values in map(indicated_values, read) if quantity in values), None)

    def _place_reading(self, step: Step, role: Role, wait: Wait | None) -> Entry | None:
        quantities = (role.quantity, *role.companions)
        entries = step.standing = self._standing_readings(step.key, quantities)
        good = next(filter(is_good, entries), None)
        if good:
            taken = ReadingTaken.of(good)
            step.entries = (good,)
            step.value = {name: taken.values[name] for name in quantities} | taken.notes
        elif entries:
            step.failed_reading = entries[-1]
        self._place(step, wait)
        return good

    def _standing_readings(self, key: str, quantities: Sequence[str]) -> list[Entry]:
        return [entry for entry in self.record.standing(key) if _fits_reading(entry, quantities)]

    def _place(self, step: Step, wait: Wait | None) -> None:
        record, prompt = self.record, step.prompt
        step.group, step.rows, step.column, step.past = self.group, self._rows, prompt.title, self._past
        step.expected = record.expected(step.key)
        if self._label:
            step.prompt = prompt.about(self._label)
        self.steps.append(step)
        self.by_key[step.key] = step
        if step.entries:
            self._place_done(step, wait)
            return
        if len(step.standing) < len(record.standing(step.key)):
            self.report(_no_longer_fits(prompt).at(step.key))
        step.need = self._need
        step.skip = next((row.skip for row in self._rows if row.skip), None)
        if step.skip is None and (skip := record.skip(step.key)):
            step.skip = skip
            self.report(
                _skipped(skip, prompt.clause, prompt.if_skipped or "error").about(prompt.title).at(step.key)
            )
        if step.skip:
            step.state = "skipped"
            return
        step.state = "later" if step.need else "open"
        step.due = not (self.blocked or step.need)
        self.blocked = self.blocked or not step.optional
        if wait:
            step.wait_s = left_s(wait, self._plan.now)
            self._plan.is_waiting |= step.wait_s > 0

    def _place_done(self, step: Step, wait: Wait | None) -> None:
        step.state = "done"
        if wait and (finding := wait_finding(wait, step.entries[0].at)):
            self.report(finding.at(step.key))

        def fold() -> tuple[bool, list[Use]]:
            role = step.role
            uses = (
                [Use.of(role, self._plan.roles[role].quantity, each) for each in step.entries] if role else []
            )
            return any(map(self.record.correction, step.entries)), uses

        step.corrected, uses = self.record.derived(step.key, (step.role, step.entries[-1].seq), fold)
        self._plan.audit.uses += uses


def _filled(form: type[FormT], entry: Entry) -> Filled[FormT] | None:
    """None for an answer to another form, as when a setting has changed what the step asks."""
    if entry.kind == StepAnswered.KIND:
        with suppress(ValidationError):
            return Filled(form.model_validate(StepAnswered.of(entry).data), entry)
    return None


def _fits_reading(entry: Entry, quantities: Sequence[str]) -> bool:
    """A void and a failed read hold no value, so they fit any."""
    if entry.kind != READING:
        return entry.kind == VOID
    taken = ReadingTaken.of(entry)
    return taken.cause is not None or all(quantity in taken.values for quantity in quantities)


def _no_longer_fits(prompt: Prompt) -> Finding:
    return Finding(
        "answer-no-longer-fits",
        prompt.clause,
        "warning",
        "the job has changed since this was answered, and the answer no longer fits; enter it again",
        "作业已有更改，原先填写的内容不再适用，请重新填写",
    ).about(prompt.title)


def _skipped(skip: Entry, clause: str, severity: Severity) -> Finding:
    reason = StepSkipped.of(skip).reason
    return Finding("skipped", clause, severity, f"not done, because: {reason}", f"未进行，原因：{reason}")
