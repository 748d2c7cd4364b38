"""Eletechsup PTA9B01 one-channel Pt100 module."""

import random
from collections.abc import Callable

from hil_sim.devices.pt100 import resistance_ohm
from hil_sim.devices.specimens import Specimen
from hil_sim.faults.values import FallibleDevice
from hil_sim.wire.modbus import words

_BAUD_CODE_9600 = 3


class Pta9b01(FallibleDevice):
    """What the board sends for an open probe is not known; this one goes to full scale."""

    value_faults = ("below_zero_wraps", "open_probe", "old_value")

    def __init__(
        self, temperature_c: Callable[[], float], *, seed: int = 0, unit: int = 1, noise_c: float = 0.05
    ) -> None:
        super().__init__(unit, "rtu")
        self._temperature_c = temperature_c
        self._random = random.Random(seed)
        self._noise_c = noise_c

    def measure(self) -> list[int]:
        temperature_c = self._random.gauss(self._temperature_c(), self._noise_c)
        return [
            *words(
                "h", 0x7FFF if self.value_fault == "open_probe" else round(10 * self._shown_c(temperature_c))
            ),
            round(10 * resistance_ohm(temperature_c)),
            self.unit,
            _BAUD_CODE_9600,
            0,  # temperature correction
            0,  # resistance correction
            0,  # unprompted reports are off
        ]


def _specimen(scale: Callable[[], float]) -> Specimen:
    def temperature_c() -> float:
        return round(40 * scale(), 1)

    return Specimen(Pta9b01(temperature_c, noise_c=0), lambda: {"temperature_c": temperature_c()})


SPECIMENS = {"pta9b01": _specimen}
