"""The plan that a procedure walks: it asks for each step, and gets back what was entered, if anything."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import ValidationError

from acquisition.base.clock import Instant
from acquisition.base.inputs import Input
from acquisition.jobs.checklist import Checklist
from acquisition.jobs.record import JobRecord
from acquisition.jobs.steps import Confirmation, Prompt, Shot, Step, Wait, reading_form
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, ReadingTaken, is_good
from acquisition.readings.audit import Audit, Role, Use
from acquisition.readings.measurements import LengthReading
from acquisition.readings.readings import indicated_values
from acquisition.readings.repeats import DEFAULT_TOLERANCE_MM, LENGTH, Repeats
from acquisition.readings.voids import VOID
from calc.messages import Finding, Text

FormT = TypeVar("FormT", bound=Input)


class Filled(NamedTuple, Generic[FormT]):
    data: FormT
    entry: Entry


class Taken(NamedTuple):
    value: float
    entry: Entry


class Plan:
    """One walk through a job. `polled` is the roles whose instruments are being polled right now."""

    def __init__(
        self,
        record: JobRecord,
        roles: Mapping[str, Role],
        audit: Audit,
        head_seq: int,
        now: Instant,
        polled: Mapping[str, str],
    ) -> None:
        self.record = record
        self.roles = roles
        self.audit = audit
        self.head_seq = head_seq
        self.now = now
        self.polled = polled
        self._tracks: list[Track] = []

    def track(self, group: Text | None = None, after: "Track | None" = None) -> "Track":
        """Steps to be done in order. Tracks run side by side, unless one comes `after` another."""
        track = Track(self, group, blocked=after is not None and after.blocked)
        self._tracks.append(track)
        return track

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
        """What may be entered now, most pressing first."""
        tracks = sorted(self._tracks, key=lambda track: track.rank)
        steps = [step for track in tracks for step in track.steps if step.state == "open"]
        return sorted(steps, key=lambda step: step.optional)


class Track:
    """Only the first missing step is open. Later ones keep their values, so a void reopens just itself."""

    def __init__(self, plan: Plan, group: Text | None, blocked: bool) -> None:
        self.group = group
        self.blocked = blocked
        self.rank: tuple[float, ...] = ()
        self.steps: list[Step] = []
        self.findings: list[Finding] = []
        self.record = plan.record
        self._plan = plan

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
        filled = next(filter(None, (_filled(form, entry) for entry in reversed(entries))), None)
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
                self.report(finding)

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
    ) -> Taken | None:
        """A length through the repeat check: the mean of the pair that agreed."""
        history = [each for each in self.record.history(key) if _fits_reading(each, [LENGTH])]
        repeats = Repeats(history, tolerance_mm)
        step = Step(key, "length", prompt, LengthReading, role=role, repeats=repeats)
        value_mm = repeats.value_mm
        if repeats.accepted:
            step.entries, step.value = repeats.accepted, {"value_mm": value_mm}
        elif history and not is_good(history[-1]):
            step.failed_reading = history[-1]
        step.standing = self._standing_readings(key, [LENGTH])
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
        if not step.entries and len(step.standing) < len(self.record.standing(step.key)):
            self.report(_no_longer_fits(step.prompt))
        step.group = self.group
        self.steps.append(step)
        if step.entries:
            step.state = "done"
            if wait:
                self._judge_wait(wait, step.entries[0].at)
            if step.role:
                quantity = self._plan.roles[step.role].quantity
                self._plan.audit.uses += [Use.of(step.role, quantity, entry) for entry in step.entries]
        elif not self.blocked:
            step.state = "open"
            self.blocked = not step.optional
            if wait:
                step.wait_s = max(0.0, wait.duration_s - _best_guess_s(wait.since, self._plan.now))

    def _judge_wait(self, wait: Wait, went_ahead: Instant) -> None:
        waited_s = _best_guess_s(wait.since, went_ahead)
        if waited_s < wait.duration_s:
            shown_s = int(waited_s)
            message = f"{wait.name.en} lasted {shown_s} s; at least {wait.duration_s:g} s is required"
            message_zh = f"{wait.name.zh}为 {shown_s} s，应不少于 {wait.duration_s:g} s"
            self.report(Finding("wait-too-short", wait.clause, "error", message, message_zh))
        elif went_ahead.seconds_since(wait.since) is None:
            message = f"{wait.name.en} spans a restart of the PC, so it was timed by the calendar clock"
            message_zh = f"{wait.name.zh}期间电脑曾重启，只能按日历时钟计时"
            self.report(Finding("wait-across-restart", wait.clause, "info", message, message_zh))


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


def _best_guess_s(earlier: Instant, later: Instant) -> float:
    elapsed_s = later.seconds_since(earlier)
    return max(0.0, (later.utc_us - earlier.utc_us) / 1e6 if elapsed_s is None else elapsed_s)
