"""A gauge that seems to lean, because one of its two points was mistyped. JJG 702 7.4.2.1."""

import math
from collections.abc import Callable, Iterator

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.fitting_slips.gauge import NAMES
from calc.ship_tank.survey_conditions import leaning_gauge
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Slip

CLAUSE = "JJG 702 7.4.2.1"
Xy = tuple[float, float]
# The dipping point was entered first, and has been checked against the shape since.
_DIPPING_SHARE = 0.25
# No tube is slanted further than this, as a share of its height.
_STEEPEST = 1 / 3


def is_upright(upper_mm: Xy, dipping_mm: Xy, height_mm: float, offset_mm: float) -> bool:
    """Whether a mend that leaves these two points explains the offset that there was."""
    left_mm = math.dist(upper_mm, dipping_mm)
    return left_mm <= max(15, 0.04 * offset_mm) and not leaning_gauge(left_mm, height_mm)


def lean_slip(
    upper_mm: Xy, dipping_mm: Xy, height_mm: float, is_in_tank: Callable[[Xy], bool]
) -> Slip | None:
    """Of a gauge that leans. None if it may really do so."""
    mends = list(_mends(upper_mm, dipping_mm, height_mm, is_in_tank))
    if mends:
        _, is_upper, axis, likely_mm = max(mends)
    elif math.dist(upper_mm, dipping_mm) > _STEEPEST * height_mm:
        is_upper, likely_mm = True, None
        axis = int(abs(upper_mm[1] - dipping_mm[1]) > abs(upper_mm[0] - dipping_mm[0]))
    else:
        return None
    letter = "xy"[axis]
    own_mm, other_mm = (upper_mm, dipping_mm) if is_upper else (dipping_mm, upper_mm)
    other = (
        Text("the dipping point below", "下部基准点") if is_upper else Text("the point above", "上部基准点")
    )
    shown = brief(other_mm[axis], 0)
    why = Text(
        f"{other.en} it has {letter} = {shown} mm (if it is right, check that one)",
        f"{other.zh}的 {letter} 坐标为 {shown} mm（若此值无误，请核对{other.zh}）",
    )
    place, name = f"gauge.{letter}_mm", NAMES[f"{letter}_mm"]
    if is_upper:
        place = f"upper_point.{letter}_mm"
        name = Text(f"The upper reference point's {letter}", f"上部基准点的 {letter} 坐标")
    return Slip(place, name, own_mm[axis], "mm", why, CLAUSE, likely_mm)


def _mends(
    upper_mm: Xy, dipping_mm: Xy, height_mm: float, is_in_tank: Callable[[Xy], bool]
) -> Iterator[tuple[float, bool, int, float]]:
    for is_upper, own_mm, other_mm in ((True, upper_mm, dipping_mm), (False, dipping_mm, upper_mm)):
        for axis in (0, 1):
            # The other coordinate may be as far off as an upright gauge allows.
            if leaning_gauge(abs(own_mm[1 - axis] - other_mm[1 - axis]), height_mm):
                continue
            for meant_mm, chance in meanings(own_mm[axis]).items():
                left_mm, was_mm = abs(meant_mm - other_mm[axis]), abs(own_mm[axis] - other_mm[axis])
                if is_upright((left_mm, 0), (0, 0), height_mm, was_mm) and is_in_tank(other_mm):
                    share = 1 if is_upper else _DIPPING_SHARE
                    yield share * chance / (1 + left_mm / 10), is_upper, axis, meant_mm
