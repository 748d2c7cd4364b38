"""The simulated world's time, which may run faster than the wire's."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class WorldClock:
    """Counts `speed` world seconds for each real second since it was made."""

    def __init__(self, speed: float = 1.0) -> None:
        if not 0 < speed < math.inf:
            raise ValueError(f"speed must be positive and finite, got {speed}")
        self.speed = speed
        self._lock = threading.Lock()
        self._changed_real_s, self._changed_world_s = time.perf_counter(), 0.0
        self._halt_s = math.inf

    def elapsed_s(self) -> float:
        with self._lock:
            return self._world_s(time.perf_counter())

    def sleep(self, world_s: float) -> None:
        time.sleep(world_s / self.speed)

    def skip(self, world_s: float) -> None:
        """Moves the world on at once."""
        if not 0 <= world_s < math.inf:
            raise ValueError(f"a skip must be forward and finite, got {world_s} s")
        with self._lock:
            self._changed_world_s += world_s

    def halt_after(self, world_s: float) -> None:
        """The world goes on this much longer, then stands still until the next call. Infinity frees it."""
        with self._lock:
            self._count_from_now()
            self._halt_s = self._changed_world_s + world_s

    @contextmanager
    def slowed_to(self, speed: float) -> Iterator[None]:
        """For moments when the world changes fast, so that the wire's real delays stay short in it."""
        usual = self.speed
        self._set_speed(min(speed, usual))
        try:
            yield
        finally:
            self._set_speed(usual)

    def _set_speed(self, speed: float) -> None:
        with self._lock:
            self._count_from_now()
            self.speed = speed

    def _count_from_now(self) -> None:
        now_s = time.perf_counter()
        self._changed_real_s, self._changed_world_s = now_s, self._world_s(now_s)

    def _world_s(self, real_s: float) -> float:
        return min(self._changed_world_s + (real_s - self._changed_real_s) * self.speed, self._halt_s)
