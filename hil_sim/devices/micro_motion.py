"""Micro Motion Coriolis transmitter. The total and the unit codes are unconfirmed."""

from collections.abc import Callable

from hil_sim.devices.specimens import flow_meter_specimen
from hil_sim.faults.values import FLOW_METER_FAULTS, FallibleDevice, table
from hil_sim.wire.modbus import words

_CELSIUS, _FAHRENHEIT, _M3_H, _M3 = 32, 33, 19, 43


class MicroMotion(FallibleDevice):
    """`byte_order` is the code in REG 521. With `other_units`, the temperature is in °F."""

    value_faults = (*FLOW_METER_FAULTS, "other_units", "below_zero_wraps")
    total_address = 260

    def __init__(
        self,
        flow_m3_h: Callable[[], float],
        total_m3: Callable[[], float],
        *,
        temperature_c: Callable[[], float] = lambda: 20.0,
        unit: int = 1,
        byte_order: int = 1,
    ) -> None:
        super().__init__(unit)
        self._flow_m3_h, self._total_m3 = flow_m3_h, total_m3
        self._temperature_c = temperature_c
        self.byte_order = byte_order

    def measure(self) -> list[int]:
        flow_m3_h, total_m3 = self._shown(self._flow_m3_h()), self._shown_total(self._total_m3())
        temperature_c, in_fahrenheit = self._shown_c(self._temperature_c()), self.value_fault == "other_units"
        return table(
            {
                40: [_FAHRENHEIT if in_fahrenheit else _CELSIUS, _M3_H],
                45: [_M3],
                250: self._f32(1.8 * temperature_c + 32 if in_fahrenheit else temperature_c),
                252: self._f32(flow_m3_h),
                260: self._f32(total_m3),
                520: [self.byte_order],
            }
        )

    def _f32(self, value: float) -> list[int]:
        registers = words("f", value, low_first=self.byte_order in (1, 3))
        return [word >> 8 | (word & 0xFF) << 8 for word in registers] if self.byte_order > 1 else registers


SPECIMENS = {"micro-motion": flow_meter_specimen(MicroMotion)}
