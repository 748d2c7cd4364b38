"""What a slip does to a capacity table."""

import numpy as np

from calc.capacity_table import CapacityTable
from calc.messages import Text
from calc.rounding import brief
from calc.verdicts.slips import Effect

CAPACITY = Text("the capacity", "总容量")


def table_effect(table: CapacityTable, mended: CapacityTable, permitted_percent: float) -> Effect | None:
    """The most that the two differ at any sounding, as a share of the mended capacity."""
    if not (len(table.volume_l) and len(mended.volume_l) and mended.volume_l[-1] > 0):
        return None
    soundings_mm = np.union1d(table.sounding_mm, mended.sounding_mm)
    soundings_mm = soundings_mm[soundings_mm >= max(table.sounding_mm[0], mended.sounding_mm[0])]
    now_l, then_l = (np.interp(soundings_mm, each.sounding_mm, each.volume_l) for each in (table, mended))
    percents = 100 * (now_l - then_l) / mended.volume_l[-1]
    worst = int(np.abs(percents).argmax())
    if abs(percents[-1]) >= 0.8 * abs(percents[worst]):
        full = Effect(CAPACITY, float(percents[-1]), permitted_percent)
        if full.matters == full._replace(percent=float(percents[worst])).matters:
            return full
    at = brief(float(soundings_mm[worst]))
    result = Text(f"the table at {at} mm, as a share of the capacity,", f"容量表在 {at} mm 处（相对总容量）")
    return Effect(result, float(percents[worst]), permitted_percent)
