"""An engine that draws fuel through a supply line and sends part of it back, hotter."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

RAMP_S = 90.0


@dataclass(frozen=True)
class _Ramp:
    """A half cosine from one flow to another, which then holds."""

    start_s: float
    start_m3: float
    from_m3_h: float
    to_m3_h: float

    def flow_m3_h(self, time_s: float) -> float:
        ramped_s = min(time_s - self.start_s, RAMP_S)
        remaining = (1 + math.cos(math.pi * ramped_s / RAMP_S)) / 2
        return self.to_m3_h + (self.from_m3_h - self.to_m3_h) * remaining

    def volume_m3(self, time_s: float) -> float:
        since_s = time_s - self.start_s
        ramped_s = min(since_s, RAMP_S)
        remaining_s = (ramped_s + RAMP_S / math.pi * math.sin(math.pi * ramped_s / RAMP_S)) / 2
        return self.start_m3 + (self.to_m3_h * since_s + (self.from_m3_h - self.to_m3_h) * remaining_s) / 3600


class FuelLine:
    """A pipe at a steady temperature. Its volumes are at that temperature, except `reduced_m3`."""

    def __init__(self, elapsed_s: Callable[[], float], temperature_c: float, expansion_per_c: float) -> None:
        self.temperature_c = temperature_c
        self._elapsed_s = elapsed_s
        self._to_0_c = 1 - expansion_per_c * temperature_c  # JJF(津) 135 formula (1)
        self._ramp = _Ramp(elapsed_s(), 0.0, 0.0, 0.0)
        # Keeps a reader from pairing an earlier time with a later ramp.
        self._lock = threading.Lock()

    def ramp_to(self, reduced_m3_h: float) -> None:
        with self._lock:
            now_s, ramp = self._elapsed_s(), self._ramp
            self._ramp = _Ramp(now_s, ramp.volume_m3(now_s), ramp.flow_m3_h(now_s), reduced_m3_h)

    def flow_m3_h(self) -> float:
        with self._lock:
            return self._ramp.flow_m3_h(self._elapsed_s()) / self._to_0_c

    def reduced_m3(self) -> float:
        """All that has passed, as its volume at 0 °C."""
        with self._lock:
            return self._ramp.volume_m3(self._elapsed_s())

    def volume_m3(self) -> float:
        return self.reduced_m3() / self._to_0_c


class Engine:
    FULL_LOAD_M3_H = 1.2
    EXPANSION_PER_C = 0.0008

    def __init__(self, elapsed_s: Callable[[], float]) -> None:
        self.supply_line = FuelLine(elapsed_s, 38.0, self.EXPANSION_PER_C)
        self.return_line = FuelLine(elapsed_s, 52.0, self.EXPANSION_PER_C)
        # Ramped on its own: a difference of the lines, read at two instants, would jitter.
        self._burnt = FuelLine(elapsed_s, 0.0, self.EXPANSION_PER_C)

    def set_load(self, percent: float) -> None:
        if not 0 <= percent <= 100:
            raise ValueError(f"load must be 0 to 100 %, got {percent}")
        burnt_m3_h = self.FULL_LOAD_M3_H * percent / 100
        returned_m3_h = 0.2 + 0.5 * burnt_m3_h if percent else 0.0
        self._burnt.ramp_to(burnt_m3_h)
        self.supply_line.ramp_to(burnt_m3_h + returned_m3_h)
        self.return_line.ramp_to(returned_m3_h)

    def is_flowing(self) -> bool:
        return any(line.flow_m3_h() for line in (self._burnt, self.supply_line, self.return_line))

    def consumed_m3(self) -> float:
        """Supply less return since the start, at 0 °C."""
        return self._burnt.reduced_m3()


@dataclass(frozen=True)
class ShipFuelMeter:
    """The meter under test: a counter that is off by a fixed share of its reading."""

    consumed_m3: Callable[[], float]
    bias_percent: float
    resolution_m3: float

    def total_m3(self) -> float:
        counts = math.floor(self.consumed_m3() * (1 + self.bias_percent / 100) / self.resolution_m3)
        return round(counts * self.resolution_m3, 9)
