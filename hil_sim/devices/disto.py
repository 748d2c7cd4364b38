"""Leica DISTO in online mode."""

from collections.abc import Callable

from hil_sim.devices.specimens import rangefinder_specimen
from hil_sim.wire.text_lines import LineDevice


class Disto(LineDevice):
    """`distance_mm` gives None for no target. With `needs_online_mode` it measures only after EXT."""

    def __init__(
        self,
        distance_mm: Callable[[], float | None],
        *,
        serial_number: int = 1640054,
        needs_online_mode: bool = False,
    ) -> None:
        self._distance_mm = distance_mm
        self._serial_number = serial_number
        self._needs_online_mode = needs_online_mode
        self.online = False

    def answer(self, command: str) -> list[str]:
        allowed = self.online or not self._needs_online_mode
        match command:
            case "EXT" | "STD":
                self.online = command == "EXT"
                return ["?"]
            case "a" | "b" | "c" | "o" | "p":
                return ["?"]
            case "cfm":
                return []
            case "g" | "G" if allowed:
                return [self.shot()]
            case "N02N" if allowed:
                return [f"12....+{self._serial_number:08d} "]
            case _:
                return ["@E203"]

    def shot(self) -> str:
        distance_mm = self._distance_mm()
        if distance_mm is None or distance_mm < 250:
            return "@E255"
        return f"31..06+{round(10 * distance_mm):08d} "


SPECIMENS = {"disto": rangefinder_specimen(Disto, decimals=1)}
