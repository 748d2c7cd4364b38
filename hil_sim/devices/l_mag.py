"""An L-mag-style electromagnetic converter, with the map of the FMC-200E."""

from collections.abc import Callable

from hil_sim.devices.specimens import flow_meter_specimen
from hil_sim.faults.values import FLOW_METER_FAULTS, FallibleDevice, table
from hil_sim.wire.modbus import words

_L_MIN, _M3_H, _L, _M3 = 1, 5, 0, 1


class LMag(FallibleDevice):
    """With `other_units` it shows L/min and L. Its `alarm` is an empty pipe."""

    value_faults = (*FLOW_METER_FAULTS, "other_units", "alarm")
    read_function = 4
    total_address = 0x1018

    def __init__(
        self, flow_m3_h: Callable[[], float], total_m3: Callable[[], float], *, unit: int = 1
    ) -> None:
        super().__init__(unit)
        self._flow_m3_h, self._total_m3 = flow_m3_h, total_m3

    def measure(self) -> list[int]:
        flow_m3_h, total_m3 = self._shown(self._flow_m3_h()), self._shown_total(self._total_m3())
        in_litres = self.value_fault == "other_units"
        whole, fraction = divmod(1000 * total_m3 if in_litres else total_m3, 1)
        return table(
            {
                0x1010: words("f", flow_m3_h / 0.06 if in_litres else flow_m3_h),
                0x1018: words("I", int(whole)) + words("f", fraction),
                0x1020: [_L_MIN, _L] if in_litres else [_M3_H, _M3],
                0x1022: [0, 0, int(self.value_fault == "alarm"), 0],
            }
        )


SPECIMENS = {"l-mag": flow_meter_specimen(LMag)}
