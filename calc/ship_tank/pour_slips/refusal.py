"""Refuses a record whose levels cannot be true, by the value that is really wrong."""

from collections.abc import Sequence
from itertools import pairwise

from calc.messages import InputError
from calc.rounding import brief
from calc.ship_tank.fills import Pour
from calc.ship_tank.pour_slips.heights import REFERENCE_HEIGHT, height_slip
from calc.ship_tank.pour_slips.pours import impossible_level
from calc.ship_tank.pour_slips.record import Heights, Record


def refuse_impossible_levels(pours: Sequence[Pour], heights: Heights) -> None:
    """Levels that mostly fall are no slip, but ullages or a record upside down; `accumulate` says that."""
    levels_mm = [pour.level_mm for pour in pours if pour.level_mm is not None]
    falls = sum(upper <= lower for lower, upper in pairwise(levels_mm))
    if falls > max(len(levels_mm) / 2, 1) or not (found := impossible_level(pours, heights)):
        return
    if not falls and _is_height_wrong(pours, heights, levels_mm):
        height, level = brief(heights.reference_mm), brief(levels_mm[-1])
        raise InputError(
            REFERENCE_HEIGHT,
            f"the reference height of {height} mm is below the last level, {level} mm; check both",
            f"基准高度 {height} mm 低于最后液位 {level} mm，请核对两者",
        )
    slip = found[1]
    said = slip.finding(None)
    if slip.unit is None:
        raise InputError(slip.place, said.message, said.message_zh)
    raise InputError(
        slip.place,
        f"{said.message}. Enter soundings (not ullages) in the order poured, "
        "and leave the level empty where none was taken",
        f"{said.message_zh}。请按注液顺序填写实高（不是空高），未测液位的行请留空",
    )


def _is_height_wrong(pours: Sequence[Pour], heights: Heights, levels_mm: Sequence[float]) -> bool:
    """Of levels that rise, and pass H."""
    if sum(each > heights.reference_mm for each in levels_mm) > 1:
        return True
    if heights.upper_mm is not None and heights.inner_mm is not None:
        return height_slip(heights, levels_mm[-1], is_full=True) is not None
    record = Record(pours, heights, is_finished=False)
    return record.last > 1 and record.rate(record.last) > 0.7 * record.rate(record.last - 1)
