"""TUF-2000M clamp-on ultrasonic flow meter (User Manual, chapter 4 and pp. 39-45)."""

import math
import random
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from hil_sim.devices.pt100 import resistance_ohm
from hil_sim.devices.specimens import flow_meter_specimen
from hil_sim.faults.values import FLOW_METER_FAULTS, FallibleDevice
from hil_sim.wire.modbus import Framing, words

_US_GALLON_M3, _IMPERIAL_GALLON_M3 = 0.003785411784, 0.00454609
# By the code in REG 1438. The manual contradicts itself on the two barrels.
_TOTAL_UNITS_M3 = (
    1.0,
    0.001,
    _US_GALLON_M3,
    _IMPERIAL_GALLON_M3,
    1e6 * _US_GALLON_M3,
    0.3048**3,
    42 * _US_GALLON_M3,
    36 * _IMPERIAL_GALLON_M3,
)
_LAST_REG = 1530
_POOR_SIGNAL_BIT = 1 << 2
_WORKING_STEP = 3
_FLOW_UNIT_M3_H = 2
_POWERED_ON = datetime(2025, 1, 1)

_PIPE_DIAMETER_M = 0.025
_SOUND_SPEED_M_S = 1350.0
_VISCOSITY_M2_S = 3e-6
_BEAM_ANGLE_RAD = math.radians(30)


class Tuf2000m(FallibleDevice):
    """`forward_m3` and `reverse_m3` are the volumes that have passed each way, both counted upward.

    `scale_error` is systematic and `noise` is one standard deviation, both as fractions of the reading.
    `total_unit` and `total_multiplier` are the codes of REG 1438 and 1439.
    """

    value_faults = (*FLOW_METER_FAULTS, "other_units")
    total_address = 24

    def __init__(
        self,
        flow_m3_h: Callable[[], float],
        forward_m3: Callable[[], float] = lambda: 0.0,
        *,
        reverse_m3: Callable[[], float] = lambda: 0.0,
        temperature_c: Callable[[], float] = lambda: 20.0,
        elapsed_s: Callable[[], float] = lambda: 0.0,
        seed: int = 0,
        unit: int = 1,
        framing: Framing = "ascii",
        scale_error: float = 0.0,
        noise: float = 0.001,
        total_unit: int = 0,
        total_multiplier: int = 3,
        serial_number: int = 20250001,
    ) -> None:
        super().__init__(unit, framing)
        self._flow_m3_h = flow_m3_h
        self._forward_m3 = forward_m3
        self._reverse_m3 = reverse_m3
        self._temperature_c = temperature_c
        self._elapsed_s = elapsed_s
        self._random = random.Random(seed)
        self._gain = 1 + scale_error
        self._noise = noise
        self._serial_number = serial_number
        self._held_flow_m3_h: float | None = None
        self.total_unit = total_unit
        self.total_multiplier = total_multiplier

    @property
    def poor_signal(self) -> bool:
        """While set, the flow stays at its last good value (menu M28) and only the diagnostics tell."""
        return self._held_flow_m3_h is not None

    @poor_signal.setter
    def poor_signal(self, poor: bool) -> None:
        self._held_flow_m3_h = self._indicated_flow_m3_h() if poor else None

    def measure(self) -> list[int]:
        table = [0] * _LAST_REG
        # Read once: another thread may change the signal between the flow and its diagnostics.
        held_m3_h = self._held_flow_m3_h
        fields = (
            _flow_fields(self._measure_m3_h() if held_m3_h is None else held_m3_h)
            | _signal_fields(poor=held_m3_h is not None)
            | self._total_fields()
            | self._housekeeping_fields()
        )
        for reg, values in fields.items():
            table[reg - 1 : reg - 1 + len(values)] = values
        return table

    def _indicated_flow_m3_h(self) -> float:
        return self._measure_m3_h() if self._held_flow_m3_h is None else self._held_flow_m3_h

    def _measure_m3_h(self) -> float:
        return self._shown(self._flow_m3_h() * self._gain * self._random.gauss(1, self._noise))

    def _total_fields(self) -> dict[int, list[int]]:
        forward_m3, reverse_m3 = (
            self._shown_total(self._gain * self._forward_m3()),
            0.0 - self._gain * self._reverse_m3(),
        )
        unit, multiplier = self.total_unit, self.total_multiplier
        if self.value_fault == "other_units":
            unit = _TOTAL_UNITS_M3.index(_US_GALLON_M3)
        count_m3 = _TOTAL_UNITS_M3[unit] * 10.0 ** (multiplier - 3)
        return {
            9: _whole_and_fraction(forward_m3 / count_m3),
            13: _whole_and_fraction(reverse_m3 / count_m3),
            25: _whole_and_fraction((forward_m3 + reverse_m3) / count_m3),
            113: _f32(forward_m3 + reverse_m3, forward_m3, reverse_m3),
            1437: [_FLOW_UNIT_M3_H, unit, multiplier],
        }

    def _housekeeping_fields(self) -> dict[int, list[int]]:
        temperature_c, elapsed_s = self._temperature_c(), int(self._elapsed_s())
        return {
            33: _f32(temperature_c) * 2,
            53: _bcd(f"{_POWERED_ON + timedelta(seconds=elapsed_s):%M%S%d%H%y%m}"),
            77: _f32(resistance_ohm(temperature_c)) * 2,
            103: words("I", elapsed_s, low_first=True) * 2,
            221: _f32(1000 * _PIPE_DIAMETER_M),
            1442: [self.unit],
            1451: _f32(1.0),
            1521: _f32(1.0),
            1529: _bcd(f"{self._serial_number:08d}"),
        }


def _flow_fields(flow_m3_h: float) -> dict[int, list[int]]:
    velocity_m_s = flow_m3_h / 3600 / (math.pi / 4 * _PIPE_DIAMETER_M**2)
    path_m = 2 * _PIPE_DIAMETER_M / math.cos(_BEAM_ANGLE_RAD)
    along_beam_m_s = velocity_m_s * math.sin(_BEAM_ANGLE_RAD)
    up_us = 1e6 * path_m / (_SOUND_SPEED_M_S - along_beam_m_s)
    down_us = 1e6 * path_m / (_SOUND_SPEED_M_S + along_beam_m_s)
    return {
        1: _f32(flow_m3_h),
        5: _f32(velocity_m_s, _SOUND_SPEED_M_S),
        81: _f32((up_us + down_us) / 2, 1000 * (up_us - down_us), up_us, down_us),
        99: _f32(abs(velocity_m_s) * _PIPE_DIAMETER_M / _VISCOSITY_M2_S, 1.0),
    }


def _signal_fields(*, poor: bool) -> dict[int, list[int]]:
    quality, strength, transit_percent = (38, 600, 104.83) if poor else (85, 1600, 100.2)
    return {
        72: [_POOR_SIGNAL_BIT if poor else 0],
        92: [_WORKING_STEP << 8 | quality, strength, strength],
        97: _f32(transit_percent),
    }


def _f32(*values: float) -> list[int]:
    return [word for value in values for word in words("f", value, low_first=True)]


def _whole_and_fraction(counts: float) -> list[int]:
    fraction, whole = math.modf(counts)
    return words("I", int(whole) % 2**32, low_first=True) + _f32(fraction)


def _bcd(digits: str) -> list[int]:
    return [int(digits[start : start + 4], 16) for start in range(0, len(digits), 4)]


SPECIMENS = {"tuf2000m": flow_meter_specimen(partial(Tuf2000m, noise=0), "net_total_m3")}
