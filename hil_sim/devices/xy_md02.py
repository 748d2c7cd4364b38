"""XY-MD02 ambient temperature and humidity sensor."""

from collections.abc import Callable
from functools import partial

from hil_sim.devices.specimens import Specimen
from hil_sim.faults.values import FallibleDevice, table
from hil_sim.wire.modbus import words


class XyMd02(FallibleDevice):
    """`counts` to the degree and the percent is 10, or 100 on some units; `other_units` swaps the two."""

    value_faults = ("other_units", "old_value")
    read_function = 4

    def __init__(
        self,
        temperature_c: Callable[[], float],
        humidity_percent: Callable[[], float],
        *,
        unit: int = 1,
        counts: int = 10,
    ) -> None:
        super().__init__(unit)
        self._temperature_c, self._humidity_percent, self._counts = temperature_c, humidity_percent, counts

    def measure(self) -> list[int]:
        counts = 1000 // self._counts if self.value_fault == "other_units" else self._counts
        return table(
            {
                1: words("h", round(counts * self._temperature_c())),
                2: [round(counts * self._humidity_percent())],
            }
        )


def _specimen(counts: int, scale: Callable[[], float]) -> Specimen:
    def truth() -> dict[str, float]:
        return {"temperature_c": round(15 * scale(), 1), "humidity_percent": round(40 * scale(), 1)}

    return Specimen(
        XyMd02(lambda: truth()["temperature_c"], lambda: truth()["humidity_percent"], counts=counts), truth
    )


SPECIMENS = {"xy-md02": partial(_specimen, 10), "xy-md02-x100": partial(_specimen, 100)}
