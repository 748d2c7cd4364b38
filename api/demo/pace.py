"""How simulated time passes while a job waits."""

import math
import threading
import time
from collections.abc import Callable
from typing import Protocol

from acquisition.log.records.readings import READING
from acquisition.station import Station
from hil_sim.world.clock import WorldClock

_RAMP_AND_SETTLE_S = 100


class Pace(Protocol):
    clock: WorldClock
    poll_hz: float
    max_gap_s: float
    # Set once the service is up.
    station: Station

    def wait(self, world_s: float) -> None:
        """Lets some of this time pass, and returns soon."""

    def ramp(self, change: Callable[[], None]) -> None:
        """Changes the engine's load and sees the ramp out. Only then does a late sample change a volume."""


class FreeRunning:
    """For scripts: the world runs fast all the time, and the service's own polling samples it."""

    _POLL_HZ = 15
    _RAMP_SPEED = 100
    _RAMP_LEAD_S = 10
    _MAX_GAP_REAL_S = 2

    station: Station

    def __init__(self, speed: int) -> None:
        self.clock = WorldClock(speed)
        self.poll_hz: float = min(speed, self._POLL_HZ)
        # The wire runs in real time, so on the fast clock its pauses are long ones.
        self.max_gap_s: float = max(30, self._MAX_GAP_REAL_S * speed)

    def wait(self, world_s: float) -> None:
        self.clock.sleep(min(world_s, self.clock.speed / 2))

    def ramp(self, change: Callable[[], None]) -> None:
        with self.clock.slowed_to(self._RAMP_SPEED):
            try:
                self._await_polls()
                change()
                settled_s = self.clock.elapsed_s() + _RAMP_AND_SETTLE_S
                while self.clock.elapsed_s() < settled_s:
                    self._await_polls()
            finally:
                self.clock.halt_after(math.inf)

    def _await_polls(self) -> None:
        """If the PC stalls, the world waits for the next samples."""
        self.clock.halt_after(self._RAMP_LEAD_S)
        log, deadline = self.station.log, time.monotonic() + self._MAX_GAP_REAL_S
        since_ns, names = log.clock.now().monotonic_ns, _polled(self.station)
        while time.monotonic() < deadline:
            time.sleep(0.005)
            latest = (log.last(kind=READING, subject=name) for name in names)
            if all(entry and entry.at.monotonic_ns > since_ns for entry in latest):
                return


class Skipping:
    """For people: the world keeps real time, and skips through waits with a sample after each skip.

    However slow the user or the PC, a run has no gaps, and an idle demo logs next to nothing.
    """

    _SKIP_S = 30
    _RAMP_SKIP_S = 5

    station: Station

    def __init__(self, speed: int) -> None:
        self.clock = WorldClock()
        self.poll_hz = 0.1
        self.max_gap_s = 300.0
        self._speed = speed
        self._lock = threading.Lock()

    def wait(self, world_s: float) -> None:
        skip_s = min(world_s, self._SKIP_S)
        with self._lock:
            self._skip(skip_s)
        self.clock.sleep(min(skip_s / self._speed, 0.5))

    def ramp(self, change: Callable[[], None]) -> None:
        with self._lock:
            self._sample()
            change()
            for _ in range(_RAMP_AND_SETTLE_S // self._RAMP_SKIP_S):
                self._skip(self._RAMP_SKIP_S)

    def _skip(self, world_s: float) -> None:
        self.clock.skip(world_s)
        self._sample()

    def _sample(self) -> None:
        for name in _polled(self.station):
            self.station.readings.store_poll(name, self.station.instruments.read(name))


def _polled(station: Station) -> list[str]:
    return [status.name for status in station.instruments.status() if status.poll_hz]
