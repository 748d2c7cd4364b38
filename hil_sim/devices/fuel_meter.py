"""A generic fuel meter under test, with a Modbus output."""

from collections.abc import Callable

from hil_sim.modbus import Framing, ModbusDevice, words


class WiredFuelMeter(ModbusDevice):
    """Sends its dial's total in m³ at address 0, as f64 ABCD. A counter has no noise, so no seed."""

    def __init__(self, total_m3: Callable[[], float], *, unit: int = 1, framing: Framing = "rtu") -> None:
        super().__init__(unit, framing)
        self._total_m3 = total_m3

    def registers(self) -> list[int]:
        return words("d", self._total_m3())
