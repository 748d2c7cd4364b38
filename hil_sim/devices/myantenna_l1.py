"""MyAntenna L1 laser rangefinder, switched to Modbus."""

from collections.abc import Callable

from hil_sim.devices.specimens import rangefinder_specimen
from hil_sim.wire.modbus import ModbusDevice, words

# Only the top bit is known; the code under it is invented.
_FAULT = 0x800000FF


class MyAntennaL1(ModbusDevice):
    """`distance_mm` gives None for no target."""

    def __init__(self, distance_mm: Callable[[], float | None], *, unit: int = 1) -> None:
        super().__init__(unit, "rtu")
        self._distance_mm = distance_mm

    def registers(self) -> list[int]:
        distance_mm = self._distance_mm()
        return [0] * 0x0F + words("I", _FAULT if distance_mm is None else round(distance_mm))


SPECIMENS = {"myantenna_l1": rangefinder_specimen(MyAntennaL1, decimals=0)}
