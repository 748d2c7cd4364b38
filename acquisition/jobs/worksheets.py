"""Writing to the worksheets of a station's jobs."""

from collections.abc import Callable, Mapping
from typing import Any

from acquisition.base.errors import ConflictError
from acquisition.base.inputs import parse
from acquisition.jobs.job import Job, Walk
from acquisition.jobs.record import OPENED
from acquisition.jobs.steps import Step
from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.store import Log
from acquisition.readings.audit import Role
from acquisition.readings.measurements import nothing_to_read
from acquisition.readings.readings import Purpose, Readings
from acquisition.readings.voids import Voids
from firmware_bridge.base.sample import Sample


class Worksheets:
    def __init__(self, log: Log, readings: Readings, voids: Voids, own: Callable[[str], Job]) -> None:
        self._log, self._readings, self._voids, self._own = log, readings, voids, own

    def enter(self, job_id: str, key: str, body: Mapping[str, Any], author: Author) -> Entry:
        job = self._own(job_id)
        with job.write_lock:
            walk = job.walk()
            step = _open_step(walk, key)
            form = parse(step.form, body)
            if step.check:
                step.check(form)
            data = form.model_dump(mode="json")
            if step.role is None:
                answer = StepAnswered(step=key, data=data, polled=dict(walk.plan.polled))
                return self._log.append(answer.draft(job=job_id), author)
            return self._read(job, step, walk.plan.roles[step.role], data, author)

    def push(self, job_id: str, shown_key: str | None, instrument: str, sample: Sample) -> Entry | None:
        """Enters a value that came unasked, if the step that is due is that instrument's."""
        job = self._own(job_id)
        with job.write_lock:
            walk = job.walk()
            step = walk.due_step(shown_key)
            if step is None or step.role is None or job.instrument_for(step) != instrument:
                return None
            form = parse(step.form, step.suggested)
            if step.check:
                step.check(form)
            return self._read(
                job, step, walk.plan.roles[step.role], form.model_dump(mode="json"), SERVICE, sample
            )

    def void(self, target: Entry, reason: str, author: Author) -> Entry:
        """Voids under the job's lock where the entry has a job, so that no step slips in between."""
        if target.job is None or self._log.last(kind=OPENED, job=target.job) is None:
            return self._voids.add(target.seq, reason, author)
        with self._own(target.job).write_lock:
            return self._voids.add(target.seq, reason, author)

    def _read(
        self,
        job: Job,
        step: Step,
        role: Role,
        data: dict[str, Any],
        author: Author,
        pushed: Sample | None = None,
    ) -> Entry:
        field = "value_mm" if step.takes == "length" else role.quantity
        value, named, sags = data.pop(field), data.pop("instrument"), data.pop("unsupported_tape", False)
        companions = {name: data.pop(name) for name in role.companions}
        purpose = Purpose(job.record.id, step.key, data | step.stamp)
        usual, wired = job.instrument_for(step), self._readings.instruments.names
        if named:
            self._readings.require_known(named)
        if value is None or pushed:
            source = named or usual
            if source is None or source not in wired:
                raise nothing_to_read(field)
            self._readings.require_quantities(source, role.companions)
            return self._readings.take(source, author, role.quantity, purpose, pushed)
        # A value typed in place of a wired instrument came from another one, with other corrections.
        instrument = named or (None if usual in wired else usual)
        return self._readings.type_in(role.quantity, value, instrument, author, purpose, sags, companions)


def _open_step(walk: Walk, key: str) -> Step:
    step = next((step for step in walk.plan.steps if step.key == key), None)
    if step is not None and step.state == "open":
        return step
    if step is not None and step.state == "done":
        seq = step.entries[-1].seq
        raise ConflictError(
            "step",
            f"{key} is already done; to change it, void entry {seq} first",
            f"步骤 {key} 已完成；如需更改，请先作废第 {seq} 条记录",
        )
    keys = ", ".join(step.key for step in walk.plan.open_steps)
    raise ConflictError(
        "step",
        f"{key} is out of order; open now: {keys or 'nothing, the job is complete'}",
        f"步骤 {key} 顺序不对；当前可进行：{keys or '无，作业已完成'}",
    )
