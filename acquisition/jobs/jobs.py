"""Opening jobs, amending them, and finding them again."""

import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Any
from weakref import WeakValueDictionary

from acquisition.base.errors import ConflictError
from acquisition.instruments.register import Register
from acquisition.jobs.job import Job, opening_of, parse_settings, summarise
from acquisition.jobs.life import LIFE_KINDS, Life, life_of
from acquisition.jobs.procedure import Procedure, Resources
from acquisition.jobs.record import AMENDED, OPENED
from acquisition.jobs.views import Amendment, JobSummary, NewJob, StartingPoint
from acquisition.jobs.worksheets import Worksheets
from acquisition.log.entry import Author, Entry
from acquisition.log.records.jobs import (
    JobAmended,
    JobArchived,
    JobCancelled,
    JobHeader,
    JobOpened,
    JobRestored,
    header_of,
)
from acquisition.log.store import Log
from acquisition.readings.readings import Readings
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
        self.worksheets = Worksheets(log, readings, voids, self._active)
        # Finds a job in the other stations' logs that an office holds.
        self.held: Callable[[str], Job | None] = lambda job_id: None
        # Refuses a job that is issued, and holds off its issue meanwhile.
        self.while_unissued: Callable[[str], AbstractContextManager[None]] = lambda job_id: nullcontext()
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
            self.life(job).require_active()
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

    def life(self, job: Job) -> Life:
        return life_of(self._log, job.log.station_id, job.record.id)

    def cancel(self, job_id: str, reason: str, author: Author) -> Entry:
        job = self._own(job_id)
        with job.write_lock, self.while_unissued(job_id):
            return self._put_away(job, JobCancelled(reason=reason), author)

    def archive(self, job_id: str, author: Author) -> Entry:
        job = self._own(job_id)
        with job.write_lock:
            return self._put_away(job, JobArchived(), author)

    def restore(self, job_id: str, author: Author) -> Entry:
        """Stores nothing for a job that is in use, and gives the entry that made it so."""
        job = self._own(job_id)
        with job.write_lock:
            if self.life(job).state == "active":
                return self._log.last(kind=LIFE_KINDS, subject=job_id) or job.record.opened
            return self._log.append(JobRestored().draft(job_id), author)

    def _put_away(self, job: Job, act: JobCancelled | JobArchived, author: Author) -> Entry:
        last = self._log.last(kind=LIFE_KINDS, subject=job.record.id)
        if last and last.kind == act.KIND and type(act).of(last) == act:
            return last
        self.life(job).require_active()
        return self._log.append(act.draft(job.record.id), author)

    def enter(self, job_id: str, key: str, body: Mapping[str, Any], author: Author) -> Entry:
        return self.worksheets.enter(job_id, key, body, author)

    def push(self, job_id: str, shown_key: str | None, instrument: str, sample: Sample) -> Entry | None:
        return self.worksheets.push(job_id, shown_key, instrument, sample)

    def void(self, target: Entry, reason: str, author: Author) -> Entry:
        return self.worksheets.void(target, reason, author)

    def get(self, job_id: str) -> Job:
        """To read. It may be another station's."""
        return (job_id not in self._loaded and self.held(job_id)) or self._own(job_id)

    def _active(self, job_id: str) -> Job:
        job = self._own(job_id)
        self.life(job).require_active()
        return job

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
