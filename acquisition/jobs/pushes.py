"""A value sent by an instrument's own key goes to the measurement or step that is waiting for it."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from pydantic import BaseModel, Field

from acquisition.jobs.jobs import Jobs
from acquisition.jobs.steps import Step
from acquisition.log.entry import SERVICE, Entry
from acquisition.log.store import Log
from acquisition.readings.measurements import LengthReading, Measurements
from acquisition.readings.readings import Readings
from calc.messages import InputError
from firmware_bridge.base.sample import Sample

# A page renews its focus every 5 s. One that has not for this long is closed, or asleep in a pocket.
_AWAKE_NS = 15 * 10**9
_MOST_TABLETS = 50

_logger = logging.getLogger(__name__)


class KeyState(BaseModel):
    pushed_seq: int = Field(description="The last entry that an instrument's key made for this tablet, or 0")
    key_in_doubt: bool = Field(description="A value was not entered, since another tablet waits for it too")


@dataclass
class _Aim:
    """The step that one tablet shows. If it `follows`, values go on from there as the guidance does."""

    job_id: str
    shown_key: str
    seen_ns: int
    follows: bool
    pushed_seq: int = 0
    in_doubt: bool = False


class Pushes:
    """A value goes to the tablet that waits for its instrument; with none, to whatever was last worked on.

    Of several tablets, the one that had the instrument's last value keeps it. A value that has no sure place
    is kept as a plain reading.
    """

    def __init__(self, log: Log, readings: Readings, measurements: Measurements, jobs: Jobs) -> None:
        self._readings, self._measurements, self._jobs, self._clock = readings, measurements, jobs, log.clock
        # By tablet, the one last heard from last.
        self._aims: dict[str, _Aim] = {}
        self._tablet_by_instrument: dict[str, str] = {}
        self._last_worked_on: str | None = None
        self._lock = threading.Lock()
        # Not the link's thread: a step being entered holds its job while it waits for that very link.
        self._courier = ThreadPoolExecutor(1, "pushes")
        log.subscribe(self._follow)

    def aim(self, job_id: str, step: str, tablet: str = "", claim: bool = False) -> KeyState:
        """With `claim`, this tablet takes the step's instrument from any other."""
        self._jobs.get(job_id)
        with self._lock:
            aim, now_ns = self._aims.pop(tablet, None), self._clock.now().monotonic_ns
            if aim is None or (aim.job_id, aim.shown_key) != (job_id, step):
                # A program that names no tablet need not say where it has got to.
                aim = _Aim(job_id, step, now_ns, follows=not tablet, pushed_seq=aim.pushed_seq if aim else 0)
                self._last_worked_on = job_id
            aim.seen_ns, self._aims[tablet] = now_ns, aim
            if len(self._aims) > _MOST_TABLETS:
                del self._aims[next(iter(self._aims))]
            if claim and (awaited := self._awaited(aim)):
                self._tablet_by_instrument[awaited[0]], aim.in_doubt = tablet, False
            return KeyState(pushed_seq=aim.pushed_seq, key_in_doubt=aim.in_doubt)

    def take(self, instrument: str, sample: Sample) -> None:
        self._courier.submit(self._deliver, self._last_worked_on, instrument, sample)

    def close(self) -> None:
        self._courier.shutdown()

    def _follow(self, entries: list[Entry]) -> None:
        self._last_worked_on = next(
            (each.job for each in reversed(entries) if each.job), self._last_worked_on
        )

    def _deliver(self, owner: str | None, instrument: str, sample: Sample) -> None:
        try:
            with self._lock:
                if self._to_measurement(owner, instrument, sample) or self._to_job(owner, instrument, sample):
                    return
        except InputError:
            pass  # It is finished, or wants something else.
        except Exception:
            _logger.exception("A value from %s could not be entered", instrument)
        self._readings.store_poll(instrument, sample)

    def _to_measurement(self, owner: str | None, instrument: str, sample: Sample) -> bool:
        if owner is None or not self._measurements.exists(owner):
            return False
        self._measurements.add_reading(owner, LengthReading(instrument=instrument), SERVICE, sample)
        return True

    def _to_job(self, owner: str | None, instrument: str, sample: Sample) -> Entry | None:
        holder, now_ns = self._tablet_by_instrument.get(instrument), self._clock.now().monotonic_ns
        awake = {name for name, aim in self._aims.items() if name and now_ns - aim.seen_ns < _AWAKE_NS}
        # A silent tablet counts only within the job last worked on, and only if it was the last in use.
        silent = [name for name, aim in self._aims.items() if aim.job_id == owner and name not in awake]
        present = awake | ({holder} & {*silent}) | {*([] if awake else silent[-1:])}
        waiting = {
            name: awaited[1]
            for name, aim in self._aims.items()
            if name in present and (awaited := self._awaited(aim)) and awaited[0] == instrument
        }
        if not waiting:
            is_shown = any(self._aims[name].job_id == owner for name in self._aims if name in present)
            return None if is_shown or owner is None else self._jobs.push(owner, None, instrument, sample)
        if holder not in waiting and len(waiting) > 1:
            for name in waiting:
                self._aims[name].in_doubt = True
            return None
        tablet = holder if holder in waiting else next(iter(waiting))
        aim, step = self._aims[tablet], waiting[tablet]
        entry = self._jobs.push(aim.job_id, step.key, instrument, sample)
        if entry:
            aim.pushed_seq, aim.follows = entry.seq, step.due or not tablet
            self._tablet_by_instrument[instrument] = tablet
            for name in waiting:
                self._aims[name].in_doubt = False
        return entry

    def _awaited(self, aim: _Aim) -> tuple[str, Step] | None:
        """The instrument that a tablet waits for, and the step."""
        job = self._jobs.get(aim.job_id)
        walk = job.walk(aim.shown_key)
        step = walk.due_step(aim.shown_key) if aim.follows else walk.plan.step(aim.shown_key)
        instrument = job.instrument_for(step) if step and step.state == "open" else None
        return (instrument, step) if instrument and step else None
