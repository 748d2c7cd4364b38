"""Weighing a suspect against the tank, and naming its cell as the file has it."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.existing_table_faults import CLAUSE, Floats, Grid, Heading
from calc.ship_tank.geometric_rules import permitted_uncertainty_percent
from calc.verdicts.keystrokes import meant_near
from calc.verdicts.slips import Effect, Slip

_MAX_HEADING = 100


@dataclass(frozen=True, eq=False)
class Scales:
    """The tank's upright volumes with their slips mended, against which every slip is weighed."""

    sounding_mm: Floats
    volume_l: Floats

    def litres_at(self, sounding_mm: Floats | float) -> Floats:
        return np.asarray(np.interp(sounding_mm, self.sounding_mm, self.volume_l))

    def litres_of(self, sounding_mm: Floats, added_mm: Floats) -> Floats:
        """What that much more on the sounding adds. Near the top and bottom, the steeper way counts."""
        here_l = self.litres_at(sounding_mm)
        up_l, down_l = (self.litres_at(sounding_mm + way * added_mm) - here_l for way in (1, -1))
        return np.where(abs(up_l) > abs(down_l), up_l, -down_l)

    def leap_of_plan(self, sounding_mm: float) -> float:
        """How abruptly the plan changes within two rows: 0 along a wall, over 1 at a ledge or an end."""
        row = int(np.searchsorted(self.sounding_mm, sounding_mm))
        near = slice(max(row - 2, 0), row + 3)
        plans = np.diff(self.volume_l[near]) / np.diff(self.sounding_mm[near])
        if len(plans) < 4 or not plans.max() > 0:
            return 1.2
        leap = min(1.2, 3 * float(abs(np.diff(plans, 2)).max() / plans.max()))
        # In a sump or a trunk, a few litres are many millimetres.
        is_narrow = 0 < plans.min() < plans.max() / 4
        return leap * (4 if is_narrow else 1)

    def effect(self, litres: float, sounding_mm: float) -> Effect:
        """A ship's table states no uncertainty, so it is held to what JJG 702 5.2 permits its size."""
        capacity_l, at = float(self.volume_l.max()), brief(sounding_mm)
        result = Text(
            f"the volume at {at} mm, as a share of the capacity,", f"实高 {at} mm 处的容量（相对总容量）"
        )
        return Effect(result, 100 * litres / capacity_l, permitted_uncertainty_percent(capacity_l))


def cell_slip(
    grid: Grid,
    row: int,
    heading: Heading,
    value: float,
    likely: float | None,
    why: Text,
    effect: Effect | None,
) -> Slip:
    """`value` and `likely` are in mm or litres, and are given in the file's own unit."""
    typed = round(value / heading.size, 6)
    if likely is not None:
        likely = _as_typed(typed, likely / heading.size)
    place = f"{_row_place(grid, row)}.{heading.words[:_MAX_HEADING]}"
    name = Text(f"{row_name(grid, row).en} [{heading.words}]", f"{row_name(grid, row).zh}[{heading.words}]")
    return Slip(place, name, typed, heading.unit, why, CLAUSE, likely, effect=effect)


def row_slip(grid: Grid, row: int, why: Text, effect: Effect | None) -> Slip:
    value = float(grid.sounding_mm[row])
    return Slip(_row_place(grid, row), row_name(grid, row), value, None, why, CLAUSE, effect=effect)


def row_name(grid: Grid, row: int) -> Text:
    line, at = grid.lines[row], brief(grid.sounding_mm[row])
    return Text(
        f"In {grid.title.en}, line {line} (sounding {at} mm)", f"{grid.title.zh}第 {line} 行（实高 {at} mm）"
    )


def _row_place(grid: Grid, row: int) -> str:
    return f"{grid.source.field}[{bisect_left(grid.source.lines, int(grid.lines[row]))}]"


def _as_typed(typed: float, expected: float) -> float:
    """What one keystroke makes of it, if that is about what is expected."""
    within = min(0.02 * abs(typed - expected), 0.002 * abs(expected))
    meant = meant_near(typed, expected, within)
    return round(expected, 3) if meant is None else meant
