"""A value sent by an instrument's own key goes to the measurement or step that is waiting for it."""

import logging
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from acquisition.jobs.jobs import Jobs
from acquisition.log.entry import SERVICE, Entry
from acquisition.log.store import Log
from acquisition.readings.measurements import LengthReading, Measurements
from acquisition.readings.readings import Readings
from calc.messages import InputError
from firmware_bridge.base.sample import Sample

_logger = logging.getLogger(__name__)


class _Target(NamedTuple):
    """A job or a measurement, and the step that a tablet shows, if one has said."""

    owner: str
    step: str | None = None


class Pushes:
    """The target is whatever was last worked on. A value that it cannot take is kept as a plain reading."""

    def __init__(self, log: Log, readings: Readings, measurements: Measurements, jobs: Jobs) -> None:
        self._readings, self._measurements, self._jobs = readings, measurements, jobs
        self._target: _Target | None = None
        # Not the link's thread: a step being entered holds its job while it waits for that very link.
        self._courier = ThreadPoolExecutor(1, "pushes")
        log.subscribe(self._follow)

    def aim(self, job_id: str, step: str) -> None:
        self._jobs.get(job_id)
        self._target = _Target(job_id, step)

    def take(self, instrument: str, sample: Sample) -> None:
        self._courier.submit(self._deliver, self._target, instrument, sample)

    def close(self) -> None:
        self._courier.shutdown()

    def _follow(self, entries: list[Entry]) -> None:
        for entry in entries:
            if entry.job and (self._target is None or self._target.owner != entry.job):
                self._target = _Target(entry.job)

    def _deliver(self, target: _Target | None, instrument: str, sample: Sample) -> None:
        try:
            if target and self._measurements.exists(target.owner):
                self._measurements.add_reading(
                    target.owner, LengthReading(instrument=instrument), SERVICE, sample
                )
                return
            if target and self._jobs.push(target.owner, target.step, instrument, sample):
                return
        except InputError:
            pass  # It is finished, or wants something else.
        except Exception:
            _logger.exception("A value from %s could not be entered", instrument)
        self._readings.store_poll(instrument, sample)
