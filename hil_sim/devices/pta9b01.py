"""Eletechsup PTA9B01 one-channel Pt100 module."""

import random
from collections.abc import Callable

from hil_sim.devices.pt100 import resistance_ohm
from hil_sim.modbus import ModbusDevice, words

_BAUD_CODE_9600 = 3


class Pta9b01(ModbusDevice):
    def __init__(
        self, temperature_c: Callable[[], float], *, seed: int = 0, unit: int = 1, noise_c: float = 0.05
    ) -> None:
        super().__init__(unit, "rtu")
        self._temperature_c = temperature_c
        self._random = random.Random(seed)
        self._noise_c = noise_c

    def registers(self) -> list[int]:
        temperature_c = self._random.gauss(self._temperature_c(), self._noise_c)
        return [
            *words("h", round(10 * temperature_c)),
            round(10 * resistance_ohm(temperature_c)),
            self.unit,
            _BAUD_CODE_9600,
            0,  # temperature correction
            0,  # resistance correction
            0,  # unprompted reports are off
        ]
