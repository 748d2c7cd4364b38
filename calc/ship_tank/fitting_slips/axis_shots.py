"""A mistyped shot among the three that fix the hull's axes, which leaves every section askew."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from calc.geometry.mesh import Floats
from calc.messages import InputError, Text
from calc.ship_tank.fitting_slips.odds import Strain, Suspect, Values, cost_on, suspects, total
from calc.survey.rigid import Rigid

# Any one of these may be true of a tank; several that one keystroke would end are not.
_ASKEW_DEG = ((0.06, 0), (0.15, 2.5), (0.4, 5))
_OFF_ZERO_MM = ((10, 0), (30, 2), (100, 4))
_WORTH_A_SEARCH = 9
_SHORTEST_EDGE_MM = 1000


def axes_suspect(
    values: Values, axes_of: Callable[[Values], Rigid], sections_mm: Sequence[Floats]
) -> Suspect | None:
    """The sections are two, in the frame that the axes lead from."""

    def strains(at: Values) -> Iterator[Strain]:
        try:
            to_hull = axes_of(at)
        except InputError:
            yield Strain(100, "", _why)
            return
        for cost in _costs([to_hull.apply(points_mm) for points_mm in sections_mm]):
            yield Strain(cost, "", _why)

    if total(strains(values)) < _WORTH_A_SEARCH:
        return None
    return next(iter(suspects(values, strains, lambda field, value: value >= 0)), None)


def _why() -> Text:
    return Text(
        "the sections then lie askew to the hull's axes, or off their origin",
        "这样各剖面将与船体坐标轴歪斜，或偏离坐标原点",
    )


def _costs(sections_mm: Sequence[Floats]) -> Iterator[float]:
    for points_mm in sections_mm:
        about_mm = points_mm - points_mm.mean(axis=0)
        slopes = np.linalg.lstsq(about_mm[:, 1:], about_mm[:, 0], rcond=None)[0]
        yield from (cost_on(_ASKEW_DEG, math.degrees(abs(slope))) for slope in slopes)
        edges_mm = np.abs(points_mm - np.roll(points_mm, 1, axis=0))[:, 1:]
        long_mm = edges_mm[np.hypot(*edges_mm.T) >= _SHORTEST_EDGE_MM]
        # Nearly every tank has a level edge and an upright one.
        for rise, run in ((0, 1), (1, 0)):
            yield cost_on(
                _ASKEW_DEG, np.degrees(np.arctan2(long_mm[:, rise], long_mm[:, run])).min(initial=90)
            )
    yield cost_on(_OFF_ZERO_MM, min(abs(float(points_mm[:, 0].mean())) for points_mm in sections_mm))
    yield from (cost_on(_OFF_ZERO_MM, abs(float(points_mm[:, 2].min()))) for points_mm in sections_mm)
