"""Eletechsup PTA8C04 and PTA8D08 Pt100 modules, of four and eight channels."""

from collections.abc import Callable, Sequence
from functools import partial

from hil_sim.devices.pt100 import resistance_ohm
from hil_sim.devices.specimens import Specimen
from hil_sim.faults.values import FallibleDevice, table
from hil_sim.wire.modbus import words

_EMPTY_PTA8D08_INPUT_C = 97.7


class Pta8(FallibleDevice):
    """Faults strike every channel. An open PTA8C04 input is not documented; here it goes to full scale."""

    value_faults = ("below_zero_wraps", "open_probe", "ohms_for_celsius", "old_value")

    def __init__(self, temperatures_c: Sequence[Callable[[], float]], *, unit: int = 1) -> None:
        super().__init__(unit)
        self._temperatures_c = temperatures_c

    def measure(self) -> list[int]:
        sensed_c = [temperature_c() for temperature_c in self._temperatures_c]
        if self.value_fault == "open_probe":
            sensed_c = [_EMPTY_PTA8D08_INPUT_C if len(sensed_c) == 8 else 3276.7] * len(sensed_c)
        ohms = [round(10 * resistance_ohm(each)) for each in sensed_c]
        tenths = [words("h", round(10 * self._shown_c(each)))[0] for each in sensed_c]
        return table({0: ohms if self.value_fault == "ohms_for_celsius" else tenths, 32: ohms})


def _specimen(channels: int, scale: Callable[[], float]) -> Specimen:
    def temperature_c() -> float:
        return round(40 * scale(), 1)

    board = Pta8([temperature_c, *[lambda: 15.0] * (channels - 1)])
    return Specimen(board, lambda: {"temperature_c": temperature_c()})


SPECIMENS = {"pta8c04": partial(_specimen, 4), "pta8d08": partial(_specimen, 8)}
