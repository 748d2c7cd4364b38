"""What JJG 184 asks of the readings themselves."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from calc.messages import Finding
from calc.rail_car.car import JJG
from calc.rail_car.car_types import DIMENSIONS, second_look
from calc.repeat import difference_mm, within_tolerance
from calc.rounding import brief

_REPEATS = {"horizontal_diameter": (1, "12.2"), "vertical_diameter": (1, "12.3"), "inner_length": (2, "13")}
_PLACES = {
    "horizontal_diameter": ((4, 6), "12.1"),
    "vertical_diameter": ((4, 6), "12.1"),
    "shell_length": ((2,), "14.1"),
    "circumference": ((2,), "16.1"),
    "outer_width": ((2,), "16.2"),
    "outer_length": ((2,), "16.3"),
    "knuckle_radius": ((2, 3, 4), "16.6"),
}
_PLACES_AGREE_SHARE = 0.01


def repeat_limit_mm(dimension: str) -> float:
    return _REPEATS[dimension][0]


def repeat_findings(dimension: str, pairs_mm: Sequence[tuple[float, float]]) -> Iterator[Finding]:
    limit_mm, clause = _REPEATS[dimension]
    for first_mm, second_mm in pairs_mm:
        if not within_tolerance(first_mm, second_mm, limit_mm):
            apart_mm = difference_mm(first_mm, second_mm)
            yield Finding(
                "repeat-exceeded",
                f"{JJG} {clause}",
                "error",
                f"{brief(first_mm)} and {brief(second_mm)} mm are {brief(apart_mm)} mm apart, "
                f"over the {brief(limit_mm)} mm allowed; measure again",
                f"{brief(first_mm)} mm 与 {brief(second_mm)} mm 相差 {brief(apart_mm)} mm，"
                f"超过 {brief(limit_mm)} mm，请重新测量",
            ).about(DIMENSIONS[dimension])


def place_findings(car_type: str | None, readings_mm: Mapping[str, Sequence[float]]) -> Iterator[Finding]:
    for dimension, values_mm in readings_mm.items():
        found = [*_count_findings(dimension, values_mm)]
        if dimension != "knuckle_radius":
            looks = [
                look.at(f"{dimension}_mm[{index}]")
                for index, mm in enumerate(values_mm)
                if (look := second_look(car_type, dimension, mm))
            ]
            found += looks or _scatter_findings(dimension, values_mm)
        yield from (each.about(DIMENSIONS[dimension]).at(each.cell or f"{dimension}_mm") for each in found)


def _count_findings(dimension: str, values_mm: Sequence[float]) -> Iterator[Finding]:
    count = len(values_mm)
    counts, clause = _PLACES.get(dimension, ((count,), ""))
    if count not in counts:
        repeats = [at + 1 for at in range(1, count) if values_mm[at] == values_mm[at - 1]]
        twice = repeats[0] if len(repeats) == 1 and count - 1 in counts else None
        yield Finding(
            "place-count",
            f"{JJG} {clause}",
            "error",
            f"measured at {count} places, where {' or '.join(map(str, counts))} are required"
            + (f"; place {twice} repeats the one before it, and may be entered twice" if twice else ""),
            f"测了 {count} 处，规程要求 {' 或 '.join(map(str, counts))} 处"
            + (f"；第 {twice} 处与前一处相同，可能重复录入" if twice else ""),
        )


def _scatter_findings(dimension: str, values_mm: Sequence[float]) -> Iterator[Finding]:
    """Catches a slipped digit on a car that has no reference row."""
    least_mm, most_mm = min(values_mm), max(values_mm)
    if "thickness" not in dimension and most_mm - least_mm > _PLACES_AGREE_SHARE * median(values_mm):
        yield Finding(
            "places-disagree",
            f"{JJG} appendix 1",
            "warning",
            f"runs from {brief(least_mm)} to {brief(most_mm)} mm between places; look again",
            f"各处测得值从 {brief(least_mm)} mm 到 {brief(most_mm)} mm，相差过大，请复核",
        )
