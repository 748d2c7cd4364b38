"""A generic fuel meter under test, with a Modbus output."""

from collections.abc import Callable

from hil_sim.faults.values import FLOW_METER_FAULTS, FallibleDevice
from hil_sim.wire.modbus import Framing, words


class WiredFuelMeter(FallibleDevice):
    """Sends its dial's total in m³ at address 0, as f64 ABCD. A counter has no noise, so no seed."""

    value_faults = FLOW_METER_FAULTS

    def __init__(self, total_m3: Callable[[], float], *, unit: int = 1, framing: Framing = "rtu") -> None:
        super().__init__(unit, framing)
        self._total_m3 = total_m3

    def measure(self) -> list[int]:
        return words("d", self._shown(self._shown_total(self._total_m3())))
