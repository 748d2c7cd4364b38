"""The simulated world's time, which may run faster than the wire's."""

import math
import time


class WorldClock:
    """Counts `speed` world seconds for each real second since it was made."""

    def __init__(self, speed: float = 1.0) -> None:
        if not 0 < speed < math.inf:
            raise ValueError(f"speed must be positive and finite, got {speed}")
        self.speed = speed
        self._started_s = time.perf_counter()

    def elapsed_s(self) -> float:
        return (time.perf_counter() - self._started_s) * self.speed

    def sleep(self, world_s: float) -> None:
        time.sleep(world_s / self.speed)
