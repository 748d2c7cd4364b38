"""Opening jobs, finding them again, and entering their steps."""

import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any
from weakref import WeakValueDictionary

from acquisition.base.errors import ConflictError
from acquisition.base.inputs import parse
from acquisition.instruments.register import Register
from acquisition.jobs.job import Job, Walk, opening_of, parse_settings, summarise
from acquisition.jobs.procedure import Procedure, Resources
from acquisition.jobs.record import AMENDED, OPENED
from acquisition.jobs.steps import Step
from acquisition.jobs.views import Amendment, JobSummary, NewJob, StartingPoint
from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.records.jobs import JobAmended, JobHeader, JobOpened, StepAnswered, header_of
from acquisition.log.store import Log
from acquisition.readings.audit import Role
from acquisition.readings.measurements import nothing_to_read
from acquisition.readings.readings import Purpose, Readings
from acquisition.readings.voids import Voids
from calc.messages import InputError
from firmware_bridge.base.sample import Sample

# A scanned tank takes some 20 MB.
_JOBS_KEPT_IN_MEMORY = 4


class Jobs:
    def __init__(
        self, log: Log, register: Register, readings: Readings, voids: Voids, resources: Resources
    ) -> None:
        self._log, self._register, self._readings, self._voids = log, register, readings, voids
        self._resources = resources
        # Finds a job in the other stations' logs that an office holds.
        self.held: Callable[[str], Job | None] = lambda job_id: None
        self._lock = threading.Lock()
        # A job in use is always the same object, so that its write lock means something.
        self._loaded: WeakValueDictionary[str, Job] = WeakValueDictionary()
        self._recent: deque[Job] = deque(maxlen=_JOBS_KEPT_IN_MEMORY)

    def open(self, new: NewJob, author: Author) -> Entry:
        procedure = self._resources.procedure_for(new.kind)
        by_name = {role: role for role in procedure.roles if self._readings.is_known(role)}
        by_name = self._ambient_sensors(procedure) | by_name
        last = self.starting_point(new.kind, new.settings.get(procedure.type_setting or ""))
        settings, instruments = last.settings | new.settings, by_name | last.instruments | new.instruments
        header = self._header(procedure, new.name, settings, instruments, new.details, {})
        opened = JobOpened(**dict(header), utc_offset_s=self._log.clock.now().utc_offset_s)
        return self._log.append(opened.draft(new.kind, secrets.token_hex(8)), author)

    def starting_point(self, kind: str, type_name: object) -> StartingPoint:
        """The settings and instruments of the last job on the same type of thing. Never its readings."""
        setting = self._resources.procedure_for(kind).type_setting
        if setting and isinstance(type_name, str):
            for opened in reversed(self._log.entries(kind=OPENED, subject=kind)):
                header = header_of(self._log.last(kind=AMENDED, job=opened.job) or opened)
                if str(header.settings[setting]).casefold() == type_name.strip().casefold():
                    return StartingPoint(
                        job=opened.job, settings=header.settings, instruments=header.instruments
                    )
        return StartingPoint(job=None, settings={}, instruments={})

    def amend(self, job_id: str, change: Amendment, author: Author) -> Entry:
        job = self._own(job_id)
        with job.write_lock:
            # Not a walk: settings that today's form refuses are mended here.
            job.catch_up()
            old, procedure = job.record.header, self._resources.procedure_for(job.record.kind)
            fields = procedure.settings_form.model_fields
            header = self._header(
                procedure,
                change.name or old.name,
                {field: value for field, value in old.settings.items() if field in fields} | change.settings,
                {role: name for role, name in (old.instruments | change.instruments).items() if name},
                old.details | change.details,
                old.maker_mpe_percent,
            )
            return self._log.append(JobAmended(**dict(header)).draft(job.record.kind, job_id), author)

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

    def get(self, job_id: str) -> Job:
        """To read. It may be another station's."""
        return (job_id not in self._loaded and self.held(job_id)) or self._own(job_id)

    def _own(self, job_id: str) -> Job:
        if job_id not in self._loaded and self.held(job_id):
            raise ConflictError(
                "id",
                "this job was measured at another station; change it there",
                "该作业属于另一站点，请在该站点修改",
            )
        with self._lock:
            job = self._loaded.get(job_id)
            if job is None:
                job = Job(
                    opening_of(self._log, job_id),
                    self._log,
                    self._register,
                    self._readings.instruments,
                    self._voids,
                    self._resources,
                )
                self._loaded[job_id] = job
            if job in self._recent:
                self._recent.remove(job)
            self._recent.append(job)
            return job

    def search(self, text: str = "", limit: int | None = None) -> list[JobSummary]:
        """Jobs whose name or details contain the text, newest first."""
        wanted = text.casefold()
        found = (
            job
            for job in self._summaries()
            if any(wanted in words.casefold() for words in (job.name, *job.details.values()))
        )
        return list(islice(found, limit))

    def _summaries(self) -> Iterator[JobSummary]:
        """Going back through the log, a job's last header comes before its opening."""
        headers: dict[str | None, JobHeader] = {}
        for entry in self._log.newest_first((OPENED, AMENDED)):
            headers.setdefault(entry.job, header_of(entry))
            if entry.kind == OPENED:
                yield summarise(entry, headers.pop(entry.job))

    def _ambient_sensors(self, procedure: type[Procedure[Any]]) -> dict[str, str]:
        """What senses humidity hangs in the air, so its temperature is the ambient one too."""
        wired = self._readings.instruments
        sensors = [name for name in wired.names if "humidity_percent" in wired.quantities(name)]
        return {
            name: sensors[0]
            for name, role in procedure.roles.items()
            if len(sensors) == 1
            and name.startswith("ambient_")
            and role.quantity in wired.quantities(sensors[0])
        }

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

    def _header(
        self,
        procedure: type[Procedure[Any]],
        name: str,
        settings: Mapping[str, Any],
        instruments: Mapping[str, str],
        details: Mapping[str, str],
        maker_mpe_percent: Mapping[str, float],
    ) -> JobHeader:
        checked = parse_settings(procedure, settings)
        wired = self._readings.instruments
        ratings = dict(maker_mpe_percent)
        for role, instrument in instruments.items():
            field = f"instruments.{role}"
            if role not in procedure.roles:
                roles = ", ".join(procedure.roles)
                raise InputError(field, f"is not a role; use {roles}", f"不是本作业的器具用途，可用：{roles}")
            if instrument in wired.names:
                played = procedure.roles[role]
                self._readings.require_quantities(instrument, (played.quantity, *played.companions), field)
                if rating := wired.rating(instrument):
                    ratings[instrument] = rating
        procedure.check_instruments(instruments)
        return JobHeader(
            name=name,
            settings=checked.model_dump(mode="json"),
            instruments=dict(instruments),
            details=dict(details),
            maker_mpe_percent=ratings,
        )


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
