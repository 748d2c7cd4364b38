"""Measures poured into a tank, reduced to 20 °C and summed: JJG 702 7.5.1.1 and 7.5.1.2."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from calc.messages import InputError
from calc.repeat import difference_mm
from calc.rounding import brief

Material = Literal["stainless-steel", "carbon-steel"]

CUBICAL_EXPANSION_PER_C: dict[Material, float] = {"stainless-steel": 50e-6, "carbon-steel": 36e-6}
WATER_EXPANSION_PER_C = 0.0002
STANDARD_TEMPERATURE_C = 20


class Expansion(NamedTuple):
    """The cubical expansion coefficients β1, β2 and βw of formula (8)."""

    measure_per_c: float
    tank_per_c: float
    liquid_per_c: float


@dataclass(frozen=True)
class Pour:
    """One row of the record. With no level, its volume counts toward the next level taken."""

    measure_l: float
    measure_c: float
    level_mm: float | None
    tank_c: float


@dataclass(frozen=True)
class Fill(Pour):
    """A pour with what follows from it. The rise is formula (6); the first level rises from 0."""

    volume_20c_l: float
    cumulative_l: float
    rise_mm: float | None


def volume_20c_l(pour: Pour, expansion: Expansion) -> float:
    """The part of the tank, at 20 °C, that one pour fills. Formula (8)."""
    return pour.measure_l * (
        1
        + expansion.measure_per_c * (pour.measure_c - STANDARD_TEMPERATURE_C)
        + expansion.tank_per_c * (STANDARD_TEMPERATURE_C - pour.tank_c)
        + expansion.liquid_per_c * (pour.tank_c - pour.measure_c)
    )


def accumulate(pours: Sequence[Pour], expansion: Expansion) -> list[Fill]:
    """The capacity after each pour. Formula (9). Level and volume must rise together."""
    fills: list[Fill] = []
    total_l = 0.0
    below: tuple[float, float] | None = None
    for index, pour in enumerate(pours):
        volume_l = volume_20c_l(pour, expansion)
        total_l += volume_l
        rise_mm = None
        if pour.level_mm is not None:
            _require_rise(index, pour.level_mm, total_l, below)
            rise_mm = difference_mm(pour.level_mm, below[0] if below else 0)
            below = (pour.level_mm, total_l)
        fills.append(
            Fill(pour.measure_l, pour.measure_c, pour.level_mm, pour.tank_c, volume_l, total_l, rise_mm)
        )
    return fills


def _require_rise(index: int, level_mm: float, total_l: float, below: tuple[float, float] | None) -> None:
    if below is None and level_mm == 0:
        return  # The bottom capacity, which is nothing where the dipping point is the lowest point.
    below_mm, below_l = below or (0, 0)
    if round(level_mm - below_mm, 6) <= 0:
        raise InputError(
            f"fills[{index}].level_mm",
            f"{brief(level_mm)} mm at fill {index + 1} is not above the {brief(below_mm)} mm before it; "
            "enter soundings (not ullages) in the order poured, "
            "and leave the level empty where none was taken",
            f"第 {index + 1} 次注液的液位 {brief(level_mm)} mm 未高于前一液位 {brief(below_mm)} mm；"
            "请按注液顺序填写实高（不是空高），未测液位的行请留空",
        )
    if total_l <= below_l:
        raise InputError(
            f"fills[{index}].measure_l",
            f"the level rose at fill {index + 1} with nothing poured; enter the volume of the measure",
            f"第 {index + 1} 次注液的液位上升但注入量为零，请填写量器容量",
        )
