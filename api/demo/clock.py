"""The log's clock in a demo: the simulated world's time, which marks all it stamps as simulated."""

import time
import uuid

from acquisition.base.clock import Instant
from hil_sim.world.clock import WorldClock


class DemoClock:
    simulated = True

    def __init__(self, world: WorldClock) -> None:
        self._world = world
        self._started_us = time.time_ns() // 1000
        self._boot_id = uuid.uuid4().hex[:16]

    def now(self) -> Instant:
        elapsed_ns = round(self._world.elapsed_s() * 1e9)
        return Instant(self._started_us + elapsed_ns // 1000, elapsed_ns, self._boot_id)
