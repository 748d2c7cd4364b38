"""Opening jobs, amending them, and finding them again."""

import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import islice
from typing import Any
from weakref import WeakValueDictionary

from acquisition.base.errors import ConflictError
from acquisition.instruments.register import Register
from acquisition.jobs.dating import true_opening
from acquisition.jobs.job import Job, opening_of, parse_settings, summarise
from acquisition.jobs.life import LIFE_KINDS, Life, life_of
from acquisition.jobs.procedure import Procedure, Resources
from acquisition.jobs.record import AMENDED, OPENED, STEP
from acquisition.jobs.settings import lapsed, require_restated, reworded_details, same
from acquisition.jobs.views import Amendment, JobSummary, NewJob, StartingPoint
from acquisition.jobs.worksheets import Worksheets
from acquisition.log.entry import Author, Draft, Entry
from acquisition.log.records.jobs import (
    CarriedOver,
    JobAmended,
    JobArchived,
    JobCancelled,
    JobHeader,
    JobOpened,
    JobRestored,
    header_of,
)
from acquisition.log.records.readings import READING
from acquisition.log.records.worksheet import EntriesRedated
from acquisition.log.store import Log
from acquisition.readings.readings import Readings
from acquisition.readings.voids import Voids
from acquisition.timekeeping.comparing import WRONG_CLOCK
from acquisition.timekeeping.history import ClockHistory
from calc.messages import InputError
from calc.verdicts.verdict import Verdict
from firmware_bridge.base.sample import Sample

# A scanned tank takes some 20 MB.
_JOBS_KEPT_IN_MEMORY = 4
_RECENT_JOBS = 200
_NOTHING = StartingPoint(job=None, settings={}, instruments={})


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
        return self._log.append(self.opening(new), author)

    def opening(self, new: NewJob, *, carry_over: bool = True) -> Draft:
        """Checked, with a fresh id as its `job`, and not stored."""
        procedure = self._resources.procedure_for(new.kind)
        by_name = {role: role for role in procedure.roles if self._readings.is_known(role)}
        last = self._starting_point_of(new, procedure) if carry_over else _NOTHING
        source = self._log.last(kind=(OPENED, AMENDED), job=last.job) if last.job else None
        reworded = reworded_details(header_of(source).details if source else {}, new.details)
        gone = lapsed(procedure.settings_form, last.settings, new.settings, reworded=reworded)
        require_restated(procedure.settings_form, gone)
        settings = {name: value for name, value in last.settings.items() if name not in gone}
        roles = self._ambient_sensors(procedure) | by_name | last.instruments | new.instruments
        header = self._header(procedure, new.name, settings | new.settings, roles, new.details, {})
        opened = JobOpened(**dict(header), utc_offset_s=self._log.clock.now().utc_offset_s)
        carried = [name for name, value in settings.items() if value is not None and name not in new.settings]
        carried_roles = [role for role in last.instruments if role not in new.instruments]
        if last.job and (carried or carried_roles):
            record = CarriedOver(
                job=last.job, name=last.name or "", settings=carried, instruments=carried_roles
            )
            opened = opened.model_copy(update={"carried_over": record})
        return opened.draft(new.kind, secrets.token_hex(8))

    def starting_point(self, kind: str, type_name: object) -> StartingPoint:
        """The settings and instruments of the last job on the same type of thing. Never its readings."""
        return next(self._starting_points(kind, type_name), _NOTHING)

    def carried_over(self, job: Job) -> StartingPoint:
        """What the job took from an earlier one, and no amendment has changed or stated again since."""
        opened = JobOpened.of(job.record.opened)
        if (source := opened.carried_over) is None:
            return _NOTHING
        form = self._resources.procedure_for(job.record.kind).settings_form
        settings = {name: opened.settings[name] for name in source.settings}
        roles = {role: opened.instruments[role] for role in source.instruments}
        for header in map(JobAmended.of, job.log.entries(kind=AMENDED, job=job.record.id)):
            changes = {name: new for name, new in header.settings.items() if new != opened.settings.get(name)}
            gone = {*changes, *lapsed(form, opened.settings, changes, settings)}
            settings = {name: value for name, value in settings.items() if name not in gone}
            roles = {role: name for role, name in roles.items() if header.instruments.get(role) == name}
        return StartingPoint(job=source.job, name=source.name, settings=settings, instruments=roles)

    def amend(self, job_id: str, change: Amendment, author: Author) -> Entry:
        """Stores nothing if nothing changes, and gives the entry whose header stands."""
        job = self._own(job_id)
        with job.write_lock:
            if draft := self.amendment(job_id, change):
                return self._log.append(draft, author)
            return self._log.last(kind=AMENDED, job=job_id) or job.record.opened

    def amendment(self, job_id: str, change: Amendment) -> Draft | None:
        """Checked and not stored; None if nothing changes. Whoever stores it holds the job's write lock."""
        job = self._active(job_id)
        # Not a walk: settings that today's form refuses are mended here.
        job.catch_up()
        old, procedure = job.record.header, self._resources.procedure_for(job.record.kind)
        form = procedure.settings_form
        reworded = reworded_details(old.details, change.details)
        gone = lapsed(form, old.settings, change.settings, self.carried_over(job).settings, reworded)
        require_restated(form, gone)
        kept = {
            name: value for name, value in old.settings.items() if name in form.model_fields.keys() - gone
        }
        details = {key: text for key, text in change.details.items() if text.strip() or key in old.details}
        header = self._header(
            procedure,
            change.name or old.name,
            kept | change.settings,
            old.instruments | change.instruments,
            old.details | details,
            old.maker_mpe_percent,
        )
        if _meaning(procedure, header) == _meaning(procedure, old):
            return None
        return JobAmended(**dict(header)).draft(job.record.kind, job_id)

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
                job = self._loaded[job_id] = self._load(job_id)
            if job in self._recent:
                self._recent.remove(job)
            self._recent.append(job)
            return job

    def search(self, text: str = "", limit: int | None = None) -> list[JobSummary]:
        return list(islice(self.matching(text), limit))

    def matching(self, text: str) -> Iterator[JobSummary]:
        """Jobs whose name or details contain the text, newest first."""
        wanted, redated = text.casefold(), {act.job for act in self._log.entries(kind=EntriesRedated.KIND)}
        for opened, header in self._headers():
            if any(wanted in words.casefold() for words in (header.name, *header.details.values())):
                yield summarise(true_opening(self._log, opened) if opened.job in redated else opened, header)

    def to_redate(self, clock: ClockHistory) -> Iterator[JobSummary]:
        """The recent jobs that a wrong clock makes invalid.

        Only those that began or ended under one are walked.
        """
        for summary in self.search(limit=_RECENT_JOBS):
            ends = self._log.get(summary.opened_seq), self._log.last(kind=(READING, STEP), job=summary.id)
            if any(clock.misdating(entry, entry) for entry in ends if entry):
                job = self._loaded.get(summary.id) or self._load(summary.id)
                with suppress(InputError):
                    is_misdated = any(each.code == WRONG_CLOCK for each in job.walk().findings)
                    if is_misdated and self.life(job).state != "cancelled":
                        yield summary

    def is_complete(self, job_id: str) -> bool:
        """Walks the job, but pushes none that is being worked on out of memory."""
        return self._glanced_at(job_id).walk().complete

    def verdict(self, job_id: str) -> Verdict:
        return self._glanced_at(job_id).view().verdict

    def _glanced_at(self, job_id: str) -> Job:
        return self._loaded.get(job_id) or self.held(job_id) or self._load(job_id)

    def _load(self, job_id: str) -> Job:
        opened, wired = opening_of(self._log, job_id), self._readings.instruments
        return Job(opened, self._log, self._register, wired, self._voids, self._resources)

    def _headers(self, kind: str | None = None) -> Iterator[tuple[Entry, JobHeader]]:
        """Going back through the log, a job's last header comes before its opening."""
        headers: dict[str | None, JobHeader] = {}
        for entry in self._log.newest_first((OPENED, AMENDED)):
            if kind not in (None, entry.subject):
                continue
            headers.setdefault(entry.job, header_of(entry))
            if entry.kind == OPENED:
                yield entry, headers.pop(entry.job)

    def _starting_points(self, kind: str, type_name: object) -> Iterator[StartingPoint]:
        procedure = self._resources.procedure_for(kind)
        if not (procedure.type_setting and isinstance(type_name, str)):
            return
        for opened, header in self._headers(kind):
            if (
                same(header.settings.get(procedure.type_setting), type_name)
                and life_of(self._log, self._log.station_id, opened.job or "").state != "cancelled"
            ):
                yield StartingPoint(
                    job=opened.job, name=header.name, settings=header.settings, instruments=header.instruments
                )

    def _starting_point_of(self, new: NewJob, procedure: type[Procedure[Any]]) -> StartingPoint:
        for each in self._starting_points(new.kind, new.settings.get(procedure.type_setting or "")):
            if new.start_from in (None, each.job):
                return each
        if new.start_from:
            raise ConflictError(
                "start_from",
                "the job to take over from is cancelled, or is not of this type; look at the settings again",
                "要沿用的作业已取消或不是同一型号，请重新核对设置",
            )
        return _NOTHING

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
        cast: Mapping[str, str | None],
        details: Mapping[str, str],
        maker_mpe_percent: Mapping[str, float],
    ) -> JobHeader:
        checked = parse_settings(procedure, settings)
        wired = self._readings.instruments
        instruments = {role: instrument for role, instrument in cast.items() if instrument}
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
            instruments=instruments,
            details=dict(details),
            maker_mpe_percent=ratings,
        )


def _meaning(procedure: type[Procedure[Any]], header: JobHeader) -> tuple[object, ...]:
    """What a user could tell apart. Blank details, defaults spelt out and makers' ratings are not that."""
    settings = header.settings
    with suppress(InputError):
        settings = parse_settings(procedure, settings).model_dump(mode="json")
    details = {key: text for key, text in header.details.items() if text.strip()}
    return header.name, settings, header.instruments, details
