"""Dimetix DLS and D-series laser rangefinders."""

import random
import re
from collections.abc import Callable
from functools import partial

from hil_sim.devices.specimens import rangefinder_specimen
from hil_sim.wire.text_lines import LineDevice

_BAD_COMMAND, _DOES_NOT_FIT, _WEAK_ECHO = 203, 233, 255


class Dimetix(LineDevice):
    """`distance_mm` gives None when the beam finds no target."""

    def __init__(
        self,
        distance_mm: Callable[[], float | None],
        *,
        seed: int = 0,
        device_id: int = 0,
        noise_mm: float = 0.2,
    ) -> None:
        self._distance_mm = distance_mm
        self._random = random.Random(seed)
        self._device_id = device_id
        self._noise_mm = noise_mm

    def answer(self, command: str) -> list[str]:
        match = re.fullmatch(rf"s{self._device_id}(\D.*)", command)
        return [f"g{self._device_id}{self._result(match[1])}"] if match else []

    def _result(self, command: str) -> str:
        match command:
            case "g" | "ug":
                return self._shot(command)
            case "t":
                return "t+00000231"
            case "sn":
                return "sn+20417753"
            case "m+0":
                return "m+08000000"
            case "o" | "c" | "p":
                return "?"
            case _:
                return f"@E{_BAD_COMMAND}"

    def _shot(self, command: str) -> str:
        distance_mm = self._distance_mm()
        if distance_mm is None:
            return f"@E{_WEAK_ECHO}"
        tenths = round(10 * self._random.gauss(distance_mm, self._noise_mm))
        return f"{command}+{tenths:08d}" if 0 <= tenths < 10**8 else f"@E{_DOES_NOT_FIT}"


SPECIMENS = {"dimetix": rangefinder_specimen(partial(Dimetix, noise_mm=0), decimals=1)}
