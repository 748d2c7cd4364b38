"""A tank's shape with all that was typed into it, and what a change to either does to its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from calc.geometry.mesh import Floats, Mesh
from calc.messages import InputError, Text
from calc.rounding import brief
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.geometric_contents import Member
from calc.ship_tank.geometric_rules import permitted_uncertainty_percent
from calc.ship_tank.tilt import max_trim_m
from calc.verdicts.slips import Effect
from calc.verdicts.table_effect import table_effect

# A gauge against a wall may be given this far outside it.
_SLACK_MM = 50.0
# Tilts at which ships are commonly gauged, and the length taken where the job gives none.
_TRIM_M, _LIST_DEG, _LENGTH_M = 2.0, 2.0, 120.0
_LEVELS = 100
BY_ULLAGE = Text("the volume by ullage, as a share of the capacity,", "按空高查得的容量（相对总容量）")


class Space:
    """A shape's size, and its floors and roofs along the two lines through one place."""

    def __init__(self, mesh: Mesh, x_mm: float, y_mm: float) -> None:
        self.mesh, self._place_mm = mesh, (x_mm, y_mm)
        self.low_mm: list[float] = mesh.vertices_mm.min(axis=0).tolist()
        self.high_mm: list[float] = mesh.vertices_mm.max(axis=0).tolist()
        self.size_mm = [high - low for low, high in zip(self.low_mm, self.high_mm, strict=True)]
        self._crossings: dict[tuple[float, float], list[float]] = {}

    def crossings_mm(self, x_mm: float, y_mm: float) -> list[float]:
        if (x_mm, y_mm) not in self._crossings:
            self._crossings[x_mm, y_mm] = next(filter(None, self._tried(x_mm, y_mm)), [])
        return self._crossings[x_mm, y_mm]

    def _tried(self, x_mm: float, y_mm: float) -> Iterator[list[float]]:
        if any(
            not self.low_mm[axis] - _SLACK_MM <= mm <= self.high_mm[axis] + _SLACK_MM
            for axis, mm in enumerate((x_mm, y_mm))
        ):
            return
        is_first = not self._crossings
        is_in_line = x_mm == self._place_mm[0] or y_mm == self._place_mm[1]
        mesh = self._in_line if is_in_line and not is_first else self.mesh
        for forward, across in ((0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)):
            yield mesh.crossings_mm(x_mm + forward * _SLACK_MM, y_mm + across * _SLACK_MM).tolist()

    @cached_property
    def _in_line(self) -> Mesh:
        """A scan has too many triangles to search them all for every value that a slip could have meant."""
        apart_mm = self.mesh.vertices_mm[self.mesh.triangles][..., :2] - self._place_mm
        reaches = (apart_mm.min(axis=1) <= _SLACK_MM) & (apart_mm.max(axis=1) >= -_SLACK_MM)
        return Mesh(self.mesh.vertices_mm, self.mesh.triangles[reaches.any(axis=1)])


@dataclass(frozen=True)
class FittedTank:
    """At the steel's temperature. `gauge` has a job file's numbers. There is no `space` in half a survey."""

    space: Space | None
    gauge_kind: Literal["tube", "hatch"]
    gauge: dict[str, float]
    members: Sequence[Member] = ()
    length_between_draft_marks_m: float | None = None

    @cached_property
    def gauged(self) -> GaugedTank | None:
        place_mm = (self.gauge.get(name, 0) for name in ("x_mm", "y_mm", "z_mm", "reference_height_mm"))
        if self.space is None:
            return None
        try:
            return GaugedTank(
                self.space.mesh,
                Gauge(self.gauge_kind, *place_mm),
                [member.deadwood(1) for member in self.members],
                self.length_between_draft_marks_m or _LENGTH_M,
            )
        except InputError:
            return None

    def effect_beside(self, mended: "FittedTank") -> Effect | None:
        """On the upright table if that matters; else on whichever table moves most."""
        wrong, right = self.gauged, mended.gauged
        if wrong is None or right is None or right.max_capacity_l <= 0:
            return None
        permitted_percent = permitted_uncertainty_percent(right.max_capacity_l)
        upright = table_effect(wrong.table(), right.table(), permitted_percent)
        if upright is None or upright.matters:
            return upright
        others = (
            Effect(
                table,
                100 * float(apart_l[np.abs(apart_l).argmax()]) / right.max_capacity_l,
                permitted_percent,
            )
            for table, apart_l in _other_tables(wrong, right)
        )
        return max(upright, *others, key=lambda effect: round(abs(effect.percent), 6))


def _other_tables(wrong: GaugedTank, right: GaugedTank) -> Iterator[tuple[Text, Floats]]:
    """By how many litres the two differ, by ullage and under trim and list."""
    heights_mm = [tank.gauge.reference_height_mm for tank in (wrong, right)]
    levels_mm = np.linspace(0, min(heights_mm), _LEVELS)

    def named(en: str, zh: str) -> Text:
        return Text(f"the volume {en}, as a share of the capacity,", f"{zh}的容量（相对总容量）")

    yield (
        BY_ULLAGE,
        wrong.volumes_l(heights_mm[0] - levels_mm) - right.volumes_l(heights_mm[1] - levels_mm),
    )
    shortest_m = min(tank.length_between_draft_marks_m or _LENGTH_M for tank in (wrong, right))
    trim_m = min(_TRIM_M, max_trim_m(shortest_m))
    trim, heel = brief(trim_m, 1), brief(_LIST_DEG)
    for table, tilt in (
        (named(f"at {trim} m by the stern", f"艉倾 {trim} m 时"), (trim_m, 0.0)),
        (named(f"at {heel}° to starboard", f"右倾 {heel}° 时"), (0.0, _LIST_DEG)),
    ):
        yield table, wrong.volumes_l(levels_mm, *tilt) - right.volumes_l(levels_mm, *tilt)
