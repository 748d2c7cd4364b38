"""The reference rows of JJG 184 appendix 1.

Its columns slipped in print, so they only hint at a misreading.
"""

import math
from typing import NamedTuple

from calc.messages import Finding, Text
from calc.rail_car.car import JJG
from calc.rounding import brief

DIMENSIONS = {
    "vertical_diameter": Text("Vertical diameter a", "竖直径 a"),
    "horizontal_diameter": Text("Horizontal diameter b", "横直径 b"),
    "inner_length": Text("Inner length L", "内总长 L"),
    "shell_length": Text("Shell length L1", "圆筒长 L1"),
    "circumference": Text("Circumference C", "外周长 C"),
    "outer_width": Text("Outer width B", "外横直径 B"),
    "outer_length": Text("Outer length L′", "外总长 L′"),
    "shell_thickness": Text("Shell thickness s1", "圆筒板厚 s1"),
    "head_thickness": Text("Head thickness s2", "端板厚 s2"),
    "knuckle_radius": Text("Knuckle radius r0", "过渡曲线内半径 r0"),
    "crown_radius": Text("Crown radius r", "球形顶内半径 r"),
}


class CarType(NamedTuple):
    inner_length_mm: float
    shell_length_mm: float
    diameter_mm: float


CAR_TYPES = {
    "GH95/2.2": CarType(15860, 14312, 2818),
    "GH70/2.2": CarType(10500, 9000, 3004),
    "HG60/2.2-3": CarType(10500, 9000, 2804),
    "TC-60-1": CarType(10448, 8968, 2800),
    "HG60": CarType(10210, 8710, 2804),
    "HG45": CarType(10322, 9022, 2404),
    "GQ": CarType(10500, 9000, 2804),
    "HG60-3BB": CarType(10548, 9000, 2804),
    "HG43-1.6": CarType(9944, 8600, 2404),
}
_PLATE_MM = 23  # The rows run from 20 to 26 mm.
_PLATE_SHARE, _KNOWN_TYPE_SHARE, _ANY_TYPE_SHARE = 0.25, 0.01, 0.15


def _spelling(car_type: str) -> str:
    return "".join(filter(str.isalnum, car_type)).upper()


_ROWS_BY_SPELLING = {_spelling(name): row for name, row in CAR_TYPES.items()}


def reference_row(car_type: str | None) -> CarType | None:
    return _ROWS_BY_SPELLING.get(_spelling(car_type or ""))


def _reference_mm(row: CarType, dimension: str) -> float:
    outer_mm = row.diameter_mm + 2 * _PLATE_MM
    return {
        "vertical_diameter": row.diameter_mm,
        "horizontal_diameter": row.diameter_mm,
        "inner_length": row.inner_length_mm,
        "shell_length": row.shell_length_mm,
        "circumference": math.pi * outer_mm,
        "outer_width": outer_mm,
        "outer_length": row.inner_length_mm + 2 * _PLATE_MM,
        "shell_thickness": _PLATE_MM,
        "head_thickness": _PLATE_MM,
    }[dimension]


def second_look(car_type: str | None, dimension: str, value_mm: float) -> Finding | None:
    """A type that is not listed is held, more loosely, against all the rows."""
    own = reference_row(car_type)
    share = _PLATE_SHARE if "thickness" in dimension else _KNOWN_TYPE_SHARE if own else _ANY_TYPE_SHARE
    references_mm = [_reference_mm(row, dimension) for row in ([own] if own else CAR_TYPES.values())]
    least_mm, most_mm = min(references_mm) * (1 - share), max(references_mm) * (1 + share)
    if least_mm <= value_mm <= most_mm:
        return None
    return Finding(
        "second-look",
        f"{JJG} appendix 1",
        "warning",
        f"{brief(value_mm)} mm is outside the {least_mm:.0f} to {most_mm:.0f} mm usual for such a car; "
        "look again",
        f"{brief(value_mm)} mm 超出此类罐车的常见范围 {least_mm:.0f}～{most_mm:.0f} mm，请复核",
    )
