"""Writing to the worksheets of a station's jobs."""

from collections.abc import Callable, Mapping
from typing import Any

from acquisition.base.errors import ConflictError
from acquisition.jobs.actions import Action, Undo
from acquisition.jobs.cells import ToRead, draft_for
from acquisition.jobs.edits import drafts_of
from acquisition.jobs.job import Job
from acquisition.jobs.record import OPENED
from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.store import Log
from acquisition.readings.readings import Readings
from acquisition.readings.voids import Voids
from firmware_bridge.base.sample import Sample


class Worksheets:
    def __init__(self, log: Log, readings: Readings, voids: Voids, own: Callable[[str], Job]) -> None:
        self._log, self._readings, self._voids, self._own = log, readings, voids, own

    def enter(self, job_id: str, key: str, body: Mapping[str, Any], author: Author) -> Entry:
        job = self._own(job_id)
        with job.write_lock:
            walk, step = job.find(key)
            wanted = draft_for(job, walk, step, body, self._readings)
            if not isinstance(wanted, ToRead):
                return self._log.append(wanted, author)
        # A slow instrument must not hold up the other tablets on this job.
        sample = self._readings.instruments.read(wanted.instrument)
        try:
            with job.write_lock:
                draft_for(self._own(job_id), *job.find(step.key), body, self._readings)
                return self._take(wanted, sample, author)
        except ConflictError:
            self._readings.store_poll(wanted.instrument, sample)
            raise

    def push(self, job_id: str, shown_key: str | None, instrument: str, sample: Sample) -> Entry | None:
        """Enters a value that came unasked, if the step that is due is that instrument's."""
        job = self._own(job_id)
        with job.write_lock:
            walk = job.walk(shown_key or "")
            step = walk.due_step(shown_key)
            if step is None or step.role is None or job.instrument_for(step) != instrument:
                return None
            notes = {name: value for name, value in step.suggested.items() if step.takes == "shot"}
            wanted = draft_for(job, walk, step, notes, self._readings)
            return self._take(wanted, sample, SERVICE) if isinstance(wanted, ToRead) else None

    def change(self, job_id: str, action: Action, author: Author, find_job: Callable[[str], Job]) -> Entry:
        """Stores all that an action entails, or nothing. Gives the last entry."""
        job = self._own(job_id)
        with job.write_lock:
            return self._voids.store(drafts_of(job, action, self._readings, find_job), author)

    def void(self, target: Entry, reason: str, author: Author) -> Entry:
        """Voids under the job's lock where the entry has a job, so that no step slips in between."""
        if (job_id := self._job_of(target)) is None:
            return self._voids.add(target.seq, reason, author)
        with self._own(job_id).write_lock:
            return self._voids.add(target.seq, reason, author)

    def restore(self, target: Entry, reason: str, author: Author) -> Entry:
        """Undoes an entry's void, and with it whatever else the same action voided."""
        if (job_id := self._job_of(target)) is None:
            return self._voids.undo(target.seq, reason, author)
        undo = Undo(action="undo", seq=self._voids.standing(target.seq).seq, reason=reason)
        return self.change(job_id, undo, author, self._own)

    def _job_of(self, entry: Entry) -> str | None:
        return entry.job if entry.job and self._log.last(kind=OPENED, job=entry.job) else None

    def _take(self, wanted: ToRead, sample: Sample, author: Author) -> Entry:
        return self._readings.take(wanted.instrument, author, wanted.quantity, wanted.purpose, sample)
