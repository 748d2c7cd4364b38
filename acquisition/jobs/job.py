"""One job in memory: its record brought up to date from the log, walked, and computed."""

import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

from acquisition.base.errors import NotFoundError
from acquisition.base.inputs import Input, parse
from acquisition.instruments.instruments import Instruments
from acquisition.instruments.register import Register
from acquisition.job_files.model import JobFile, report
from acquisition.jobs.plan import Plan
from acquisition.jobs.procedure import Outcome, Part, Procedure, Resources
from acquisition.jobs.record import OPENED, JobRecord
from acquisition.jobs.steps import Step, StepView
from acquisition.jobs.views import JobSummary, JobView
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import JobHeader
from acquisition.readings.audit import Audit, Use
from acquisition.readings.voids import Voids
from calc.messages import Finding, InputError, Text

_UNFINISHED = Finding("unfinished", "", "error", "The measurements are not finished", "测量尚未完成")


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


class Computed(NamedTuple):
    """A part's job file and result, or, when its values cannot be computed from, the reason."""

    fields: dict[str, Any]
    file: JobFile | None
    result: dict[str, Any] | None
    findings: list[Finding]


class Walk(NamedTuple):
    plan: Plan
    outcome: Outcome
    findings: list[Finding]

    @property
    def next_step(self) -> Step | None:
        return next((step for step in self.plan.open_steps if not step.optional), None)

    @property
    def last_step(self) -> Step | None:
        standing = {step.standing[-1].seq: step for step in self.plan.steps if step.standing}
        return standing[max(standing)] if standing else None

    def due_step(self, shown_key: str | None) -> Step | None:
        """The step that a tablet shows while it is open; otherwise the next one of the tank or run
        in hand.
        """
        last, steps = self.last_step, self.plan.open_steps
        shown = (step for step in steps if step.key == shown_key)
        near = (step for step in steps if last and step.group == last.group and not step.optional)
        return next(shown, None) or next(near, self.next_step)

    @property
    def complete(self) -> bool:
        return self.next_step is None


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
        self.record = JobRecord(opened)
        # Held from checking a step to storing it. Viewing needs only the fold lock, so a slow
        # instrument never holds up a second tablet.
        self.write_lock = threading.Lock()
        self._fold_lock = threading.RLock()
        self.log, self.register, self.voids, self.resources = log, register, voids, resources
        self._wired = wired
        self._procedure_type = resources.procedure_for(self.record.kind)
        self._procedure: Procedure[Any] | None = None
        self._computed: dict[int, Computed] = {}

    def catch_up(self) -> int:
        """Brings the record up to the log's head, and gives that entry's number."""
        with self._fold_lock:
            head_seq = self.log.head_seq
            for entry in self.log.entries(self.record.last_seq, head_seq + 1, job=self.record.id):
                self.record.apply(entry)
            return head_seq

    def walk(self) -> Walk:
        with self._fold_lock, self.record.in_its_zone():
            # One cut through the log serves the whole walk, so no sample can be newer than the steps.
            head_seq = self.catch_up()
            header, roles = self.record.header, self._procedure_type.roles
            settings = parse_settings(self._procedure_type, header.settings)
            if self._procedure is None or self._procedure.settings != settings:
                self._procedure = self._procedure_type(settings, self.log, self.voids, self.resources)
            audit = Audit(roles, self.register, header.maker_mpe_percent)
            polled = (
                {status.name for status in self._wired.status() if status.poll_hz} if self._wired else set()
            )
            polled_roles = {role: name for role, name in header.instruments.items() if name in polled}
            plan = Plan(self.record, roles, audit, head_seq, self.log.clock.now(), polled_roles)
            outcome = self._procedure.walk(plan)
            if not Walk(plan, outcome, []).complete:
                self._audit_unused(plan)
            return Walk(plan, outcome, [*plan.findings, *audit.findings()])

    def view(self) -> JobView:
        with self._fold_lock:
            walk = self.walk()
            findings, results = list(walk.findings), []
            for number, part in enumerate(walk.outcome.parts):
                computed = self._compute(number, part)
                own = [*computed.findings, *part.findings]
                name = part.fields.get("name")
                findings += [finding.about(Text(name, name)) if name else finding for finding in own]
                if computed.result is not None:
                    every = [*computed.findings, *_recorded(walk, part)]
                    results.append({**computed.result, "findings": every, "passed": _passes(every)})
            header = self.record.header
            return JobView(
                **dict(summarise(self.record.opened, header)),
                seq=self.record.last_seq,
                status="complete" if walk.complete else "in_progress",
                passed=_passes(findings) if walk.complete else None,
                settings=header.settings,
                instruments=header.instruments,
                last_step=self.step_view(last) if (last := walk.last_step) else None,
                next_step=self.step_view(walk.next_step) if walk.next_step else None,
                open_steps=[self.step_view(step) for step in walk.plan.open_steps],
                live=walk.outcome.live.model_dump() if walk.outcome.live else None,
                results=results,
                findings=findings,
            )

    def files(self) -> list[JobFile]:
        """Each part that has a result, as a job file that gives the same figures and findings."""
        with self._fold_lock:
            walk = self.walk()
            return [
                file.model_copy(update={"recorded_findings": _recorded(walk, part)})
                for number, part in enumerate(walk.outcome.parts)
                if (file := self._compute(number, part).file) is not None
            ]

    def instrument_for(self, step: Step) -> str | None:
        return self.record.header.instruments.get(step.role or "")

    def step_view(self, step: Step) -> StepView:
        instrument = self.instrument_for(step)
        return step.view(instrument, wired=self._wired is not None and instrument in self._wired.names)

    def _audit_unused(self, plan: Plan) -> None:
        """An expired certificate should show before the first reading, not after the last."""
        used = {(use.role, use.instrument) for use in plan.audit.uses}
        for role, name in self.record.header.instruments.items():
            if (role, name) not in used:
                certificate = self.register.in_force(name)
                plan.audit.uses.append(
                    Use(role, name, certificate.seq if certificate else None, plan.now.local_date)
                )

    def _compute(self, number: int, part: Part) -> Computed:
        header = self.record.header
        fields = {
            "kind": self.record.kind,
            "name": header.name,
            "details": header.details,
            "simulated": self.record.opened.simulated,
            **part.fields,
        }
        known = self._computed.get(number)
        if known is None or known.fields != fields:
            try:
                file = parse(part.model, fields)
                result = report(file)
                known = Computed(fields, file, result, [Finding(**finding) for finding in result["findings"]])
            except InputError as refusal:
                # The readings are stored and must stay; the technician voids the one at fault.
                clause = self._procedure_type.regulation
                known = Computed(fields, None, None, [Finding("no-result", clause, "error", *refusal.detail)])
            self._computed[number] = known
        return known


def _recorded(walk: Walk, part: Part) -> list[Finding]:
    return [*part.findings, *walk.findings, *([] if part.finished else [_UNFINISHED])]


def _passes(findings: list[Finding]) -> bool:
    return all(finding.severity != "error" for finding in findings)
