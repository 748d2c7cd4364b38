"""From the level frame of an instrument to the axes of a ship that is not level. JJG 702 7.5.2.1."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from calc.messages import InputError
from calc.rounding import brief
from calc.survey.rigid import MAX_LEAN_DEG, Floats, Rigid

# At this lever a 2 mm shot already turns the axes by about 0.3°.
MIN_LEVER_MM = 500.0


def hull_axes(
    origin: ArrayLike,
    forward: ArrayLike,
    third: ArrayLike,
    third_is: Literal["starboard", "port", "above"],
    origin_at_mm: ArrayLike = (0, 0, 0),
) -> Rigid:
    """Takes measured (north, east, up) to x forward, y to starboard, z up.

    origin → forward is parallel to x. `third` shares the origin's z (starboard, port) or its y (above).
    """
    start, at_mm = checked_point("origin", origin), checked_point("origin_at_mm", origin_at_mm)
    ahead = checked_point("forward", forward) - start
    if (ahead_mm := np.linalg.norm(ahead)) < MIN_LEVER_MM:
        raise InputError(
            "forward",
            f"is {ahead_mm:.0f} mm from the origin; choose a point at least {brief(MIN_LEVER_MM)} mm forward",
            f"距原点仅 {ahead_mm:.0f} mm，请选取原点艏向至少 {brief(MIN_LEVER_MM)} mm 处的点",
        )
    x_axis = ahead / ahead_mm
    aside = checked_point("third", third) - start
    aside -= (aside @ x_axis) * x_axis
    if (aside_mm := np.linalg.norm(aside)) < MIN_LEVER_MM:
        raise InputError(
            "third",
            f"is {aside_mm:.0f} mm from the line through the other two points; "
            f"choose a point at least {brief(MIN_LEVER_MM)} mm off it",
            f"距另两点连线仅 {aside_mm:.0f} mm，三点接近共线，"
            f"请选取距该直线至少 {brief(MIN_LEVER_MM)} mm 的点",
        )
    aside /= aside_mm
    y_axis = {"starboard": aside, "port": -aside, "above": np.cross(aside, x_axis)}[third_is]
    rotation = np.array([x_axis, y_axis, np.cross(x_axis, y_axis)])
    to_hull = Rigid(rotation, at_mm - rotation @ start)
    # Port taken for starboard would otherwise give a sound-looking tank, upside down.
    if to_hull.lean_deg > MAX_LEAN_DEG:
        raise InputError(
            "third",
            f"these three points would lean the ship by {to_hull.lean_deg:.0f}°; check which side the "
            "third point is on, and that the second is forward of the origin at the same height",
            f"按这三点计算船体倾斜达 {to_hull.lean_deg:.0f}°，请检查第三点所在方位，"
            "以及第二点是否位于原点艏向同一高度",
        )
    return to_hull


def checked_point(field: str, given: ArrayLike) -> Floats:
    xyz = np.asarray(given, dtype=np.float64)
    if xyz.shape != (3,) or not np.isfinite(xyz).all():
        raise InputError(field, "must be three finite coordinates", "应为三个有效的坐标值")
    return xyz
