"""Siemens MASS 6000 Coriolis meter (Modbus module manual SFIDK.PS.023.D2.02)."""

from collections.abc import Callable

from hil_sim.devices.specimens import flow_meter_specimen
from hil_sim.faults.values import FLOW_METER_FAULTS, FallibleDevice, table
from hil_sim.wire.modbus import words

_DENSITY_KG_M3 = 850.0
_PRODUCT, _MASS, _VOLUME, _FORWARD = 25, 1, 4, 1


class Mass6000(FallibleDevice):
    """With `other_units`, totaliser 1 counts kilograms."""

    value_faults = (*FLOW_METER_FAULTS, "other_units", "below_zero_wraps")
    total_address = 3014

    def __init__(
        self,
        flow_m3_h: Callable[[], float],
        total_m3: Callable[[], float],
        *,
        temperature_c: Callable[[], float] = lambda: 20.0,
        unit: int = 1,
    ) -> None:
        super().__init__(unit)
        self._flow_m3_h, self._total_m3 = flow_m3_h, total_m3
        self._temperature_c = temperature_c

    def measure(self) -> list[int]:
        flow_m3_h, total_m3 = self._shown(self._flow_m3_h()), self._shown_total(self._total_m3())
        by_mass = self.value_fault == "other_units"
        total = total_m3 * _DENSITY_KG_M3 if by_mass else total_m3
        return table(
            {
                602: [_PRODUCT],
                2100: [_MASS if by_mass else _VOLUME, _FORWARD],
                3000: words("f", flow_m3_h / 3600 * _DENSITY_KG_M3),
                3002: words("f", flow_m3_h / 3600),
                3004: words("f", _DENSITY_KG_M3),
                3006: words("f", self._shown_c(self._temperature_c())),
                3014: words("d", total) * 2,
                3022: words("f", total) * 2,
            }
        )


SPECIMENS = {"mass6000": flow_meter_specimen(Mass6000)}
