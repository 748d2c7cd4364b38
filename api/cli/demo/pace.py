"""How simulated time passes while a job waits."""

import threading
from collections.abc import Callable
from typing import Protocol

from hil_sim.clock import WorldClock

_RAMP_AND_SETTLE_S = 100


class Pace(Protocol):
    clock: WorldClock
    poll_hz: float
    max_gap_s: float

    def wait(self, world_s: float) -> None:
        """Lets some of this time pass, and returns soon."""

    def ramp(self, change: Callable[[], None]) -> None:
        """Changes the engine's load and sees the ramp out. Only then does a late sample change a volume."""


class FreeRunning:
    """For scripts: the world runs fast all the time, and the service's own polling samples it."""

    _POLL_HZ = 15
    _RAMP_SPEED = 100
    _MAX_GAP_REAL_S = 2

    def __init__(self, speed: int) -> None:
        self.clock = WorldClock(speed)
        self.poll_hz: float = min(speed, self._POLL_HZ)
        # The wire runs in real time, so on the fast clock its pauses are long ones.
        self.max_gap_s: float = max(30, self._MAX_GAP_REAL_S * speed)

    def wait(self, world_s: float) -> None:
        self.clock.sleep(min(world_s, self.clock.speed / 2))

    def ramp(self, change: Callable[[], None]) -> None:
        with self.clock.slowed_to(self._RAMP_SPEED):
            self.clock.sleep(self._RAMP_SPEED / self._POLL_HZ)
            change()
            self.clock.sleep(_RAMP_AND_SETTLE_S)


class Skipping:
    """For people: the world keeps real time, and skips through waits with a sample after each skip.

    However slow the user or the PC, a run has no gaps, and an idle demo logs next to nothing.
    """

    _SKIP_S = 30
    _RAMP_SKIP_S = 5

    def __init__(self, speed: int) -> None:
        self.clock = WorldClock()
        self.poll_hz = 0.1
        self.max_gap_s = 300.0
        self.sample: Callable[[], None] = lambda: None
        self._speed = speed
        self._lock = threading.Lock()

    def wait(self, world_s: float) -> None:
        skip_s = min(world_s, self._SKIP_S)
        with self._lock:
            self._skip(skip_s)
        self.clock.sleep(min(skip_s / self._speed, 0.5))

    def ramp(self, change: Callable[[], None]) -> None:
        with self._lock:
            self.sample()
            change()
            for _ in range(_RAMP_AND_SETTLE_S // self._RAMP_SKIP_S):
                self._skip(self._RAMP_SKIP_S)

    def _skip(self, world_s: float) -> None:
        self.clock.skip(world_s)
        self.sample()
