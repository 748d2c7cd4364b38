"""A slip in H, h or h0, which must close on each other and suit the levels."""

from dataclasses import replace

import numpy as np

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.pour_slips.record import Heights, chance_of_room
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Slip

CLAUSE = "JJG 702 7.4.2"
REFERENCE_HEIGHT = "gauge.reference_height_mm"
# The deck plate lies between h and h0.
_CLOSE_WITHIN_MM = 50
# A sounding tube that leans or bends is longer than the height that it spans, by up to this share.
_LONGER_TUBE = 0.04
_HIGHEST_COAMING_MM = 3000
_NAMES = {
    "reference_mm": (REFERENCE_HEIGHT, Text("The reference height H", "基准高度 H")),
    "upper_mm": ("gauge.upper_height_mm", Text("The upper height h", "上部高 h")),
    "inner_mm": ("gauge.inner_height_mm", Text("The inner height h0", "内高 h0")),
}


def height_slip(heights: Heights, highest_mm: float, is_full: bool) -> tuple[Slip, Heights] | None:
    """The slip, and the heights without it. `highest_mm` is the highest level."""
    reference_mm, upper_mm, inner_mm = heights.reference_mm, heights.upper_mm, heights.inner_mm
    if upper_mm is None or inner_mm is None:
        return _far_above(heights, highest_mm) if is_full else None
    gap_mm = reference_mm - upper_mm - inner_mm
    if abs(gap_mm) <= _CLOSE_WITHIN_MM:
        return None
    closing = {
        "reference_mm": upper_mm + inner_mm,
        "upper_mm": reference_mm - inner_mm,
        "inner_mm": reference_mm - upper_mm,
    }
    weighed = []
    for field, closing_mm in closing.items():
        typed_mm = getattr(heights, field)
        chance, likely_mm = _keyed(typed_mm, closing_mm)
        mended = replace(heights, **{field: likely_mm})
        if likely_mm > 0:
            weighed.append(((chance + 1e-4) * _chance(mended, highest_mm, is_full), chance, field, mended))
    if not weighed or (0 < gap_mm < _LONGER_TUBE * reference_mm and not any(each[1] for each in weighed)):
        return None
    *_, field, mended = max(weighed, key=lambda each: each[0])
    reference, both = brief(reference_mm), f"{brief(upper_mm)} + {brief(inner_mm)}"
    why = Text(
        f"H ({reference} mm) should be h + h0 ({both} mm), and is {brief(abs(gap_mm), 0)} mm from it",
        f"H（{reference} mm）应等于 h + h0（{both} mm），现相差 {brief(abs(gap_mm), 0)} mm",
    )
    return Slip(*_NAMES[field], getattr(heights, field), "mm", why, CLAUSE, getattr(mended, field)), mended


def _keyed(typed_mm: float, closing_mm: float) -> tuple[float, float]:
    """The chance that one slip turns a height that closes into this one, and the likeliest such height."""
    near = {
        meant: chance / (1 + ((meant - closing_mm) / 15) ** 2)
        for meant, chance in meanings(round(typed_mm, 1)).items()
        if abs(meant - closing_mm) <= _CLOSE_WITHIN_MM / 2
    }
    return sum(near.values()), max(near, key=near.__getitem__, default=round(closing_mm))


def _chance(heights: Heights, highest_mm: float, is_full: bool) -> float:
    """Of heights that close. Coamings are low, and tanks a few metres deep."""
    upper_mm, inner_mm = heights.upper_mm or 0, heights.inner_mm or 0
    chance = 1 / (1 + (upper_mm / 1000) ** 4) * (1e-3 if highest_mm > heights.reference_mm else 1)
    if is_full:
        return chance * float(chance_of_room(np.array(inner_mm - highest_mm)))
    return chance / (1 + (inner_mm / 5000) ** 4) / (1 + (700 / max(inner_mm, 1)) ** 4)


def _far_above(heights: Heights, highest_mm: float) -> tuple[Slip, Heights] | None:
    """With no sum to close, only an H that is out by a digit or a unit shows."""
    reference_mm = heights.reference_mm
    if reference_mm < max(5 * highest_mm, highest_mm + _HIGHEST_COAMING_MM):
        return None
    fitting = {
        meant: chance
        for meant, chance in meanings(reference_mm).items()
        if highest_mm <= meant <= 1.5 * highest_mm + 500
    }
    if not fitting:
        return None
    level, likely_mm = brief(highest_mm), max(fitting, key=fitting.__getitem__)
    why = Text(f"the tank is full at a sounding of {level} mm", f"本舱注满时实高仅为 {level} mm")
    slip = Slip(*_NAMES["reference_mm"], reference_mm, "mm", why, CLAUSE, likely_mm)
    return slip, replace(heights, reference_mm=likely_mm)
