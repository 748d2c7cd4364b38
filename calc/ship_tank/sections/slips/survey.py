"""A survey as it was entered, and one wrong value in it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from calc.messages import Text
from calc.ship_tank.sections.model import Point, Section
from calc.ship_tank.sections.open_form import SAME_PLACE_MM
from calc.ship_tank.sections.outline import Outline, outline_of
from calc.verdicts.keystrokes import meanings

# A point's coordinate; one of form 2's heights; a point left out; the x of a whole section; one spacing.
What = Literal["x_mm", "y_mm", "z_mm", "centre_height_mm", "side_height_mm", "gap", "station", "spacing"]


class Change(NamedTuple):
    """`row` counts a section's points or spacings from 0. The `point` for a gap goes before that one."""

    section: str
    what: What
    row: int
    value_mm: float
    point: Point | None = None


class Blunder(NamedTuple):
    """The first of its `changes` mends the value itself, and the others what was worked out from it.

    One that is not `sure` may well be the tank's own shape. `area_percent` is for a section under way.
    """

    changes: tuple[Change, ...]
    typed_mm: float
    off_mm: float
    why: Text
    is_sure: bool = True
    area_percent: float | None = None

    @property
    def cell(self) -> tuple[str, What, int]:
        return self.changes[0][:3]


def meanings_mm(value_mm: float) -> dict[float, float]:
    """What a length may be a slip for. A mean or a correction may have added a fraction to what was typed."""
    chances = meanings(round(value_mm)) | meanings(value_mm)
    return {
        mm: chance
        for mm, chance in chances.items()
        if round(mm, 2) == mm and not (mm % 1 and value_mm % 1 == 0)
    }


@dataclass(frozen=True)
class Entered:
    """One section, with form 2's centre and side height, and its distances from the section before."""

    section: Section
    heights_mm: tuple[float, float] | None = None
    spacings_mm: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        return self.section.name

    @cached_property
    def top_index(self) -> int:
        """Which end of an open run is up the side, by the way that most of its steps go."""
        out_mm = [abs(point.y_mm) + point.z_mm for point in self.section.points]
        rising = sum(1 if later > earlier else -1 for earlier, later in pairwise(out_mm))
        return len(out_mm) - 1 if rising >= 0 else 0

    @cached_property
    def closing(self) -> dict[What, Point]:
        """Form 2's deck, in order. Plainer than the solid's, since it must close whatever was typed."""
        if self.heights_mm is None or len(points := self.section.points) < 2:
            return {}
        top, (centre_mm, side_mm) = points[self.top_index], self.heights_mm
        deck: list[tuple[What, Point]] = [("centre_height_mm", Point(top.x_mm, 0, centre_mm, True))]
        if abs(side_mm - top.z_mm) > SAME_PLACE_MM:
            deck.insert(0, ("side_height_mm", Point(top.x_mm, top.y_mm, side_mm, True)))
        return dict(deck if self.top_index else deck[::-1])

    @cached_property
    def outline(self) -> Outline:
        return outline_of(replace(self.section, points=(*self.section.points, *self.closing.values())))

    def value_mm(self, what: What, index: int) -> float:
        if what in ("centre_height_mm", "side_height_mm"):
            assert self.heights_mm is not None
            return self.heights_mm[what == "side_height_mm"]
        return float(getattr(self.section.points[index], what))

    def changed(self, change: Change) -> "Entered":
        _, what, index, value_mm, point = change
        points, spacings_mm, heights_mm = list(self.section.points), list(self.spacings_mm), self.heights_mm
        if point:
            points.insert(index, point)
        elif what == "spacing":
            spacings_mm[index] = value_mm
        elif what == "station":
            points = [replace(each, x_mm=each.x_mm + value_mm - points[0].x_mm) for each in points]
        elif heights_mm and what.endswith("height_mm"):
            heights_mm = (
                (value_mm, heights_mm[1]) if what == "centre_height_mm" else (heights_mm[0], value_mm)
            )
        else:
            points[index] = replace(points[index], **{what: value_mm})  # type: ignore[arg-type]
        return Entered(replace(self.section, points=tuple(points)), heights_mm, tuple(spacings_mm))
