"""A gauge of no particular make that prints one number when asked."""

from collections.abc import Callable

from hil_sim.devices.specimens import Specimen
from hil_sim.wire.text_lines import LineDevice


class NumberPrinter(LineDevice):
    def __init__(
        self, value: Callable[[], float], *, request: str = "THK?", layout: str = "THK {:8.3f} mm"
    ) -> None:
        self._value = value
        self._request = request
        self._layout = layout

    def answer(self, command: str) -> list[str]:
        return [self._layout.format(self._value())] if command == self._request else []


_SETTINGS = {"request": "THK?", "pattern": "THK {value:3} {unit}", "quantity": "thickness_mm"}


def _specimen(scale: Callable[[], float]) -> Specimen:
    def thickness_mm() -> float:
        return round(12 * scale(), 3)

    return Specimen(NumberPrinter(thickness_mm), lambda: {"thickness_mm": thickness_mm()}, _SETTINGS)


SPECIMENS = {"line": _specimen}
