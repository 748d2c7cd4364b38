"""Fluke 1504 reference thermometer."""

import random
from collections.abc import Callable

from hil_sim.devices.specimens import Specimen
from hil_sim.wire.text_lines import LineDevice


class Fluke1504(LineDevice):
    """Reads in °C. With `echo` (full duplex) each command comes back ahead of its reply."""

    def __init__(
        self, temperature_c: Callable[[], float], *, seed: int = 0, noise_c: float = 0.003, echo: bool = True
    ) -> None:
        self._temperature_c = temperature_c
        self._random = random.Random(seed)
        self._noise_c = noise_c
        self._echo = echo

    def answer(self, command: str) -> list[str]:
        lines = [command] if self._echo else []
        match command.strip().upper():
            case "T":
                lines.append(f"t: {self._measure_c():8.3f} C")
            case "FETC?" | "FETCH?":
                lines.append(f"{self._measure_c():.3f}")
            case "*VER":
                lines.append("ver.1504,1.00")
            case "*IDN?":
                lines.append("FLUKE,1504,SIMULATED,1.00")
        return lines

    def _measure_c(self) -> float:
        return self._random.gauss(self._temperature_c(), self._noise_c)


def _specimen(scale: Callable[[], float]) -> Specimen:
    def temperature_c() -> float:
        return round(20 * scale(), 3)

    return Specimen(Fluke1504(temperature_c, noise_c=0), lambda: {"temperature_c": temperature_c()})


SPECIMENS = {"fluke1504": _specimen}
