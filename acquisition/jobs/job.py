"""One job in memory: its record brought up to date from the log, walked, and computed."""

import copy
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.base.inputs import Input, parse
from acquisition.instruments.instruments import Instruments
from acquisition.instruments.register import Register
from acquisition.job_files.confirmations import ConfirmedValue
from acquisition.job_files.model import JobFile, concluded, plain_findings
from acquisition.jobs.dating import clock_findings
from acquisition.jobs.plan import Plan, Walked
from acquisition.jobs.procedure import Outcome, Part, Procedure, Resources
from acquisition.jobs.record import OPENED, JobRecord, is_within, part_of
from acquisition.jobs.results import Computed, Results
from acquisition.jobs.steps import Step, StepView
from acquisition.jobs.views import JobSummary, JobView
from acquisition.log.chain import Chain
from acquisition.log.entry import Draft, Entry
from acquisition.log.records.jobs import JobHeader
from acquisition.log.records.readings import READING, ReadingTaken
from acquisition.log.records.worksheet import DoubtConfirmed, as_if_stored
from acquisition.readings.audit import Audit, Use
from acquisition.readings.voids import Voids
from acquisition.timekeeping.history import ClockHistory
from calc.messages import Finding, InputError, Text
from calc.verdicts.verdict import UNFINISHED, Verdict, confirmed, judged, verdict_of, worst

# Entries that are only tried are numbered from here, beyond any that a log will hold.
TRIED_SEQ = 2**60

_ONLY_UNFINISHED = plain_findings(judged([UNFINISHED]))
_TRANSCRIBED = Finding(
    "transcribed",
    "",
    "info",
    "Some values were transcribed from another record; keep that record with this one",
    "部分数据转录自其他记录，请将该记录与本记录一并保存",
)
_MEANS_TRANSCRIBED = Finding(
    "means-transcribed",
    "",
    "warning",
    "Some lengths were transcribed as means, so only the original record shows their repeat check",
    "部分长度按平均值转录，其复测情况仅见于原记录",
)


def no_such_step() -> ConflictError:
    return ConflictError(
        "key",
        "This job has no such step now; add its tank first, or reload if the job was changed",
        "本作业当前没有这一步；请先添加所在液舱，如作业已有更改请刷新",
    )


def opening_of(log: Chain, job_id: str) -> Entry:
    entries = log.entries(job=job_id, limit=1)
    if not entries or entries[0].kind != OPENED:
        raise NotFoundError("id", f"there is no job {job_id!r}", f"没有编号为“{job_id}”的作业")
    return entries[0]


def summarise(opened: Entry, header: JobHeader) -> JobSummary:
    return JobSummary(
        id=opened.job or "",
        kind=opened.subject,
        name=header.name,
        opened=opened.at.iso,
        opened_seq=opened.seq,
        simulated=opened.simulated,
        details=header.details,
    )


def parse_settings(procedure: type[Procedure[Any]], settings: Mapping[str, Any]) -> Input:
    try:
        return parse(procedure.settings_form, settings)
    except InputError as refusal:
        raise InputError(f"settings.{refusal.field}", *Text.of(refusal)) from None


class Walk(NamedTuple):
    plan: Plan
    outcome: Outcome
    findings: list[Finding]

    @property
    def next_step(self) -> Step | None:
        return next((step for step in self.plan.open_steps if not step.optional), None)

    @property
    def last_step(self) -> Step | None:
        return _last_of(self.plan.steps)

    def next_near(self, last: Step | None) -> Step | None:
        """The next step of the tank or run in hand, or else the job's."""
        steps = [step for step in self.plan.open_steps if not step.optional]
        return next(
            (step for step in steps if last and step.group == last.group), steps[0] if steps else None
        )

    def due_step(self, shown_key: str | None) -> Step | None:
        """The step that a tablet shows while it is open; otherwise the next one near it."""
        shown = self.plan.step(shown_key or "")
        return shown if shown and shown.state == "open" else self.next_near(shown or self.last_step)

    @property
    def complete(self) -> bool:
        return self.plan.complete

    def findings_for(self, part_key: str) -> list[Finding]:
        """Without those of any other tank, which stay here while it has no result."""
        others = self.plan.parts.keys() - {part_key}
        return [each for each in self.findings if part_of(each.cell) not in others]

    def first_step(self, key: str) -> Step | None:
        """The step with this key, or where work on the row or tank with this key goes on."""
        if step := self.plan.step(key):
            return step
        within = [step for step in self.plan.steps if key and is_within(step.key, key)]
        missing = (step for step in within if step.state == "open" and not step.optional)
        return next(missing, within[0] if within else None)


class Job:
    def __init__(
        self,
        opened: Entry,
        log: Chain,
        register: Register,
        wired: Instruments | None,
        voids: Voids,
        resources: Resources,
    ) -> None:
        self.record = JobRecord(opened, register.as_corrected)
        # Held from checking a step to storing it. Viewing needs only the fold lock.
        self.write_lock = threading.Lock()
        self._fold_lock = threading.RLock()
        self.log, self.register, self.voids, self.resources = log, register, voids, resources
        self.procedure_type = resources.procedure_for(self.record.kind)
        self.clock = ClockHistory(log)
        self._wired = wired
        self._procedure: Procedure[Any] | None = None
        self._results = Results(self.procedure_type.regulation)
        self._walked: dict[str, Walked] = {}
        # What every remembered walk rests on.
        self._ground: tuple[JobHeader, int] | None = None
        self._trial_head_seq: int | None = None
        # The last walk, by what it rested on. Trials share it, since their walks reorder the same tracks.
        self._latest: dict[object, Walk] = {}

    def catch_up(self) -> int:
        """Brings the record up to the log's head, and gives that entry's number."""
        with self._fold_lock:
            if self._trial_head_seq is not None:
                return self._trial_head_seq
            head_seq = self.log.head_seq
            for entry in self.log.entries(self.record.last_seq, head_seq + 1, job=self.record.id):
                self.record.apply(entry)
            return head_seq

    def trial(self) -> "Job":
        """A copy that follows the log no further, to `try_out` entries on."""
        with self._fold_lock:
            head_seq, trial = self.catch_up(), copy.copy(self)
            trial.record, trial._trial_head_seq = self.record.copy(), head_seq
            trial._results, trial._walked = self._results.copy(), dict(self._walked)
            return trial

    def try_out(self, drafts: Sequence[Draft]) -> None:
        assert self._trial_head_seq is not None, "only a trial takes entries that are not stored"
        for draft in drafts:
            seq = max(TRIED_SEQ, self.record.last_seq + 1)
            self.record.apply(
                as_if_stored(draft, self.record.opened._replace(seq=seq, at=self.log.clock.now()))
            )

    def walk(self, *wanted: str) -> Walk:
        with self._fold_lock, self.record.in_its_zone():
            # One cut through the log serves the whole walk, so no sample can be newer than the steps.
            head_seq = self.catch_up()
            header, roles = self.record.header, self.procedure_type.roles
            procedure = self._procedure_for(header)
            audit = Audit(roles, self.register, header.maker_mpe_percent)
            polled = (
                {status.name for status in self._wired.status() if status.poll_hz} if self._wired else set()
            )
            polled_roles = {role: name for role, name in header.instruments.items() if name in polled}
            now = self.log.clock.now()
            given = (
                self.record,
                self.record.last_seq,
                self.register.count,
                self.clock.version,
                now.local_date,
                *polled_roles,
                wanted,
            )
            if given in self._latest:
                return self._latest[given]
            plan = Plan(self.record, roles, audit, head_seq, now, polled_roles, wanted, self._walked)
            outcome = procedure.walk(plan)
            if not plan.complete:
                self._audit_unused(plan)
            found = [*clock_findings(plan, self.clock), *plan.findings, *audit.findings(dates=False)]
            walk = Walk(plan, outcome, [*found, *self._transcription_findings()])
            self._latest.clear()
            # A procedure that walks in parts has said that nothing but entries and waits can change it.
            if plan.parts and not plan.is_waiting:
                self._latest[given] = walk
            return walk

    def resolved(self, key: str) -> str:
        """`new` in place of a row's or a tank's number stands for the next, whoever else is adding one."""
        table_key, new, rest = f"{key}.".partition(".new.")
        table = self.walk().plan.tables.get(table_key) if new else None
        return f"{table_key}.{table.next_number}.{rest}".rstrip(".") if table else key

    def find(self, key: str) -> tuple[Walk, Step]:
        key, walk = self.resolved(key), self.walk()
        if walk.plan.step(key) is None:
            walk = self.walk(key)
        if (step := walk.plan.step(key)) is None:
            raise no_such_step()
        return walk, step

    def findings(self, walk: Walk, part_key: str | None = None) -> list[Finding]:
        """The job's. With a tank's key, no other tank is computed, and their findings are left out."""
        findings = judged(self._settled(walk.findings), walk.complete)
        for number, part in enumerate(walk.outcome.parts):
            if part_key is None or part.key in ("", part_key):
                own = self._settled(
                    [*self._results.of(walk.plan, number, part).findings, *self._walked_findings(walk, part)]
                )
                name = part.fields.get("name")
                findings += [
                    each.about(Text(name, name)) if name else each for each in judged(own, part.finished)
                ]
        return sorted(findings, key=lambda finding: finding.bearing != "doubt")

    def computed(self, walk: Walk) -> list[tuple[Part, Computed]]:
        parts = enumerate(walk.outcome.parts)
        return [(part, self._results.of(walk.plan, number, part)) for number, part in parts]

    def view(self, part_key: str | None = None) -> JobView:
        """With a tank's key, the other tanks come in brief: their main figures and their next step."""
        walk = self.walk()
        plan, findings, results = walk.plan, self.findings(walk), []
        verdicts: list[Verdict] = [] if walk.complete else ["invalid"]
        for part, computed in self.computed(walk):
            every = judged([*self._settled(computed.findings), *self._recorded(walk, part)])
            verdicts.append(verdict_of(every))
            if computed.result is not None:
                result = concluded(computed.result, every)
                if part_key is not None and part.key not in ("", part_key):
                    result = _in_brief(result) | {"findings": [] if part.finished else _ONLY_UNFINISHED}
                results.append(result)
        # A tank may have a verdict and no result, and so may a whole job.
        computed_keys = {part.key for part in walk.outcome.parts}
        for key in {*(plan.parts or [""])} - computed_keys:
            verdicts.append(verdict_of(judged(self._settled(walk.findings_for(key)))))
        steps, last = plan.open_steps, walk.last_step
        live = walk.outcome.live(part_key) if callable(walk.outcome.live) else walk.outcome.live
        if part_key is not None:
            firsts = {step.part: step for step in reversed(steps) if not step.optional}
            steps = [step for step in steps if step.part in ("", part_key) or firsts.get(step.part) is step]
            last = _last_of([step for step in plan.steps if step.part in ("", part_key)])
        return JobView(
            **dict(summarise(self.record.dated(self.record.opened), plan.header)),
            seq=plan.seq,
            status="complete" if walk.complete else "in_progress",
            verdict=worst(verdicts),
            passed=worst(verdicts) == "passed" if walk.complete else None,
            settings=plan.header.settings,
            instruments=plan.header.instruments,
            last_step=self.step_view(last) if last else None,
            next_step=self.step_view(following) if (following := walk.next_step) else None,
            open_steps=[self.step_view(step) for step in steps],
            live=live.model_dump() if live else None,
            results=results,
            findings=findings,
        )

    def files(self) -> list[JobFile]:
        """Each part that has a result, as a job file that gives the same figures and findings."""
        walk = self.walk()
        return [
            computed.file.model_copy(
                update={
                    "recorded_findings": self._recorded(walk, part),
                    "confirmations": list(
                        self._confirmations(
                            [*computed.findings, *self._walked_findings(walk, part), *walk.findings]
                        )
                    ),
                }
            )
            for part, computed in self.computed(walk)
            if computed.file is not None
        ]

    def instrument_for(self, step: Step) -> str | None:
        return self.record.header.instruments.get(step.role or "")

    def step_view(self, step: Step) -> StepView:
        instrument = self.instrument_for(step)
        return step.view(instrument, wired=self._wired is not None and instrument in self._wired.names)

    def _settled(self, findings: Sequence[Finding]) -> list[Finding]:
        """Each open doubt that somebody has vouched for becomes a confirmed one."""

        def now(finding: Finding) -> Finding:
            doubt = finding.doubt if finding.bearing == "doubt" else None
            entry = self.record.confirmation(finding.cell, doubt.value) if doubt else None
            return confirmed(finding, DoubtConfirmed.of(entry).reason) if entry else finding

        return list(map(now, findings))

    def _confirmations(self, findings: Sequence[Finding]) -> Iterator[ConfirmedValue]:
        for each in self._settled(findings):
            doubt = each.doubt
            if doubt and doubt.reason and (entry := self.record.confirmation(each.cell, doubt.value)):
                with self.record.in_its_zone():
                    day = entry.at.local_date
                yield ConfirmedValue(
                    place=doubt.place,
                    value=doubt.value,
                    reason=doubt.reason,
                    confirmed_by=entry.author.operator or None,
                    confirmed_on=day,
                )

    def _walked_findings(self, walk: Walk, part: Part) -> list[Finding]:
        """A part's own that its job file cannot show."""
        parts = walk.outcome.parts
        number = next(at for at, each in enumerate(parts) if each is part)
        return [
            *part.findings,
            *self._results.compared(walk.plan, parts, number, self.procedure_type.mirrored),
        ]

    def _recorded(self, walk: Walk, part: Part) -> list[Finding]:
        return self._settled(
            [
                *self._walked_findings(walk, part),
                *walk.findings_for(part.key),
                *([] if part.finished else [UNFINISHED]),
            ]
        )

    def _procedure_for(self, header: JobHeader) -> Procedure[Any]:
        ground = header, self.register.count
        if self._procedure is None or ground != self._ground:
            settings = parse_settings(self.procedure_type, header.settings)
            if self._procedure is None or self._procedure.settings != settings:
                self._procedure = self.procedure_type(settings, self.log, self.voids, self.resources)
            self._ground, self._walked = ground, {}
            self.record.forget_derived()
        return self._procedure

    def _audit_unused(self, plan: Plan) -> None:
        """An expired certificate should show before the first reading, not after the last."""
        used = {(use.role, use.instrument) for use in plan.audit.uses}
        for role, name in self.record.header.instruments.items():
            if (role, name) not in used:
                certificate = self.register.in_force(name)
                plan.audit.uses.append(
                    Use(role, name, certificate.seq if certificate else None, plan.now.local_date)
                )

    def _transcription_findings(self) -> list[Finding]:
        entries = self.record.transcribed()
        has_means = any(entry.kind == READING and ReadingTaken.of(entry).is_mean for entry in entries)
        return [_TRANSCRIBED, _MEANS_TRANSCRIBED][: bool(entries) + has_means]


def _last_of(steps: Sequence[Step]) -> Step | None:
    return max(
        (step for step in steps if step.standing), key=lambda step: step.standing[-1].seq, default=None
    )


def _in_brief(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: [] if isinstance(value, list) else value for name, value in values.items()}
