"""The uncertainty of a rail car's volume, against the 0.5 % of JJG 184 7. The regulation prints no budget."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import stdev
from typing import NamedTuple

from calc.messages import Text
from calc.rail_car.car import Car
from calc.rail_car.car_types import DIMENSIONS
from calc.rail_car.measured import Dimensions, build_car
from calc.uncertainty import Component, rectangular

PERMITTED_PERCENT = 0.5

# Half-widths that we assume.
_HEAD_RADIUS_SHARE = 0.03
_SUNSHADE_GIRTH_SHARE = 0.0015  # Half of the ovality that 17.2 takes for granted.
_PLUMB_LINES_MM = 2.0
_TAPE_PLACING_MM = 1.0

_NUDGE_MM = 0.01


@dataclass(frozen=True)
class Equipment:
    """The limits of table 3."""

    rule_mpe_mm: float = 0.5
    tape_mpe_mm: float = 0.5
    thickness_mpe_mm: float = 0.1


class _Source(NamedTuple):
    """`moves` gives how far each dimension moves with one millimetre of this error."""

    name: Text
    standard_uncertainty_mm: float
    moves: Mapping[str, float]


def volume_budget(
    sizes_mm: Dimensions,
    readings_mm: Mapping[str, Sequence[float]],
    equipment: Equipment,
    volume_l: Callable[[Car], float],
) -> list[Component]:
    """`readings_mm` has one value for each place measured. Sensitivities are central differences."""
    head = build_car(sizes_mm).head
    sizes_mm = {**sizes_mm, "knuckle_radius": head.knuckle_radius_mm, "crown_radius": head.crown_radius_mm}

    def nudged_l(source: _Source, by_mm: float) -> float:
        return volume_l(
            build_car({name: mm + by_mm * source.moves.get(name, 0) for name, mm in sizes_mm.items()})
        )

    return [
        Component.of(
            source.name,
            source.standard_uncertainty_mm,
            "mm",
            (nudged_l(source, _NUDGE_MM) - nudged_l(source, -_NUDGE_MM)) / (2 * _NUDGE_MM),
        )
        for source in _sources(sizes_mm, readings_mm, equipment)
    ]


def _sources(
    sizes_mm: Dimensions, readings_mm: Mapping[str, Sequence[float]], equipment: Equipment
) -> Iterator[_Source]:
    def own(name: str, half_width_mm: float, moves: Mapping[str, float] | None = None) -> _Source:
        """The scatter between places, with what their mean cannot average out."""
        places_mm = readings_mm.get(name, ())
        scatter_mm = stdev(places_mm) / math.sqrt(len(places_mm)) if len(places_mm) > 1 else 0
        return _Source(
            DIMENSIONS[name], math.hypot(scatter_mm, rectangular(half_width_mm)), moves or {name: 1}
        )

    tape_mm = equipment.tape_mpe_mm + _TAPE_PLACING_MM
    if "inner_length" in sizes_mm:
        both = {"vertical_diameter": 1, "horizontal_diameter": 1}
        yield _Source(Text("Telescopic rule", "套管尺示值误差"), rectangular(equipment.rule_mpe_mm), both)
        yield from (own(name, 0.5) for name in both)  # Half the repeat limit of 12.
        yield own("inner_length", tape_mm)
    else:
        plumbed_mm, girth_mm = equipment.tape_mpe_mm + _PLUMB_LINES_MM, sizes_mm["circumference"]
        if "circumference" in readings_mm:
            yield own("circumference", tape_mm)
            yield own("outer_width", plumbed_mm)
        else:
            yield own("circumference", _SUNSHADE_GIRTH_SHARE * girth_mm)
            yield own(
                "outer_width",
                plumbed_mm,
                {"outer_width": 1, "circumference": girth_mm / sizes_mm["outer_width"]},
            )
        yield own("outer_length", plumbed_mm)
        yield own("shell_thickness", equipment.thickness_mpe_mm)
        yield own("head_thickness", equipment.thickness_mpe_mm)
    yield own("shell_length", tape_mm)
    # A radius gauge, good to 1 mm on the rise, knows the knuckle no better than the drawing does.
    for name in ("knuckle_radius", "crown_radius"):
        yield own(name, _HEAD_RADIUS_SHARE * sizes_mm[name])
