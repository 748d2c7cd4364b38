"""What is wrong with a table as a whole: it is no tank's, its units are wrong, or its reference height is."""

from collections.abc import Iterator

import numpy as np

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.existing_table_faults import CLAUSE, HEIGHT_TOLERANCE_MM, Grid, stated_height_mm
from calc.ship_tank.table_slips.naming import Scales, cell_slip
from calc.verdicts.slips import Effect, Slip

# From a day tank to a few times a supertanker's centre tank.
_PLAN_M2 = (0.02, 5000)
_TALLEST_MM = 60_000
_HEIGHT = Text("The reference height", "基准高度")


def wrong_size(grid: Grid, tank: Scales) -> Iterator[Slip]:
    top = int(np.argmax(tank.volume_l >= 0.99 * tank.volume_l.max()))
    depth_mm = float(tank.sounding_mm[max(top, 1)] - tank.sounding_mm[0])
    plan_m2 = float(tank.volume_l[max(top, 1)] - tank.volume_l[0]) / depth_mm
    if depth_mm > _TALLEST_MM or not _PLAN_M2[0] <= plan_m2 <= _PLAN_M2[1]:
        why = Text(
            f"it gives a tank {brief(depth_mm)} mm deep and {brief(plan_m2)} m² in plan, which no ship has. "
            "Check the units of levels and volumes",
            f"按此表液舱深 {brief(depth_mm)} mm、平均水平面积 {brief(plan_m2)} m²，"
            "不合常理。请核对液位和容量的单位",
        )
        name = Text("The table", grid.title.zh)
        yield Slip(grid.source.field, name, round(float(tank.volume_l.max()), 3), None, why, CLAUSE)


def wrong_height(grid: Grid, tank: Scales, given_mm: float | None) -> Iterator[Slip]:
    """A sounding pipe may run far above its tank, so only ullages can show a height that is too great."""
    if given_mm is None:
        return
    x, own_mm = grid.sounding_mm, stated_height_mm(grid)
    if grid.source.sounding is None:
        # The soundings were made from this height. They begin at 0 if the ullages go down to the bottom.
        rise_l = tank.volume_l[1] - tank.volume_l[0]
        if x[0] < -HEIGHT_TOLERANCE_MM or (x[0] > x[1] - x[0] and tank.volume_l[0] < 0.5 * rise_l):
            lowest = brief(given_mm - x[0])
            why = Text(f"the table's ullages end at {lowest} mm", f"舱容表的空高止于 {lowest} mm")
            yield _height_slip(tank, given_mm, given_mm - float(x[0]), why, -1)
    elif own_mm is not None:
        if abs(own_mm - given_mm) > HEIGHT_TOLERANCE_MM:
            why = Text(
                f"the table's soundings and ullages add up to {brief(own_mm)} mm",
                f"舱容表各行实高与空高之和为 {brief(own_mm)} mm",
            )
            yield _height_slip(tank, given_mm, own_mm, why)
    elif x[-1] > given_mm + HEIGHT_TOLERANCE_MM:
        if len(x) > 2 and x[-2] < given_mm and x[-1] - x[-2] > 3 * (x[-2] - x[-3]):
            why = Text(
                f"the reference height is only {brief(given_mm)} mm", f"基准高度只有 {brief(given_mm)} mm"
            )
            effect = tank.effect(float(tank.volume_l[-2] - tank.volume_l[-1]), float(x[-2]))
            yield cell_slip(grid, len(x) - 1, grid.source.sounding, float(x[-1]), None, why, effect)
        else:
            why = Text(
                f"the table's soundings run to {brief(x[-1])} mm", f"舱容表的实高直至 {brief(x[-1])} mm"
            )
            effect = _shift(tank, given_mm - float(x[-1]))
            yield Slip("gauge.reference_height_mm", _HEIGHT, given_mm, "mm", why, CLAUSE, effect=effect)
    elif given_mm > _TALLEST_MM:
        why = Text("no sounding pipe is so long", "测深管不可能这么长")
        yield Slip("gauge.reference_height_mm", _HEIGHT, given_mm, "mm", why, CLAUSE)


def _height_slip(tank: Scales, given_mm: float, likely_mm: float, why: Text, way: int = 1) -> Slip:
    effect = _shift(tank, way * (given_mm - likely_mm))
    return Slip("gauge.reference_height_mm", _HEIGHT, given_mm, "mm", why, CLAUSE, likely_mm, effect=effect)


def _shift(tank: Scales, added_mm: float) -> Effect:
    errors_l = tank.litres_at(tank.sounding_mm + added_mm) - tank.volume_l
    row = int(np.abs(errors_l).argmax())
    effect = tank.effect(float(errors_l[row]), float(tank.sounding_mm[row]))
    return effect._replace(result=Text("a volume, as a share of the capacity,", "所得容量（相对总容量）"))
