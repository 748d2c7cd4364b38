"""Flexim FLUXUS clamp-on flow meter: the volume flow block of channel A (SU_ModbusV2-8)."""

from collections.abc import Callable

from hil_sim.devices.specimens import Specimen, SpecimenMaker
from hil_sim.faults.values import FallibleDevice, table
from hil_sim.wire.modbus import words

_OK, _FAILED = 1, 2


class Fluxus(FallibleDevice):
    """`other_units` changes the user's copy of the flow; `not_updated` shows only in its age."""

    value_faults = ("nan", "old_value", "other_units", "not_updated", "alarm")

    def __init__(self, flow_m3_h: Callable[[], float], *, unit: int = 1) -> None:
        super().__init__(unit)
        self._flow_m3_h = flow_m3_h

    def measure(self) -> list[int]:
        if self.value_fault == "not_updated":
            return [*self._old[:1121], 60, *self._old[1122:]]
        flow_m3_h = self._shown(self._flow_m3_h())
        users_flow = flow_m3_h / 0.06 if self.value_fault == "other_units" else flow_m3_h
        return table(
            {
                1112: [_FAILED if self.value_fault == "alarm" else _OK],
                1113: words("f", flow_m3_h, low_first=True),
                1116: words("f", users_flow, low_first=True),
                1121: [0] * 7,
            }
        )


SPECIMENS: dict[str, SpecimenMaker] = {
    "fluxus": lambda scale: Specimen(Fluxus(lambda: 1.25 * scale()), lambda: {"flow_m3_h": 1.25 * scale()})
}
