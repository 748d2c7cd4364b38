"""From a cloud's own axes to the hull's: x forward, y to starboard, z up. JJG 702 7.5.2.1."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from calc.geometry.mesh import Floats
from calc.messages import Finding, InputError, Text
from calc.rounding import brief
from calc.scan.joining_facets import find_facets
from calc.scan.levelling_planes import Plane, largest_plane, outermost_mm
from calc.survey.hull_axes import checked_point, hull_axes
from calc.survey.rigid import Rigid

CLAUSE = "JJG 702 7.5.2.1"
# Hull axes are left-handed, like a surveyor's north, east, up. Most scanners write right-handed ones.
Handedness = Literal["left", "right"]
Datum = Literal["port", "starboard", "middle"]
Direction = str | ArrayLike
UP_WITHIN_DEG, FORWARD_WITHIN_DEG, SQUARE_WITHIN_DEG = 15.0, 35.0, 0.2
_SIDE_WITHIN_DEG = 5.0
_AXES = {sign + name: np.eye(3)[at] * int(f"{sign}1") for at, name in enumerate("xyz") for sign in "+-"}
_BOTTOM, _AFT = Text("bottom", "舱底"), Text("aft bulkhead", "舱后壁")
_PORT, _STARBOARD = Text("port bulkhead", "左侧纵舱壁"), Text("starboard bulkhead", "右侧纵舱壁")


@dataclass(frozen=True, eq=False)
class HullAxes(Rigid):
    """For a right-handed cloud, `rotation` includes the reflection."""

    findings: tuple[Finding, ...] = ()


def axes_from_points(
    origin: ArrayLike,
    forward: ArrayLike,
    third: ArrayLike,
    third_is: Literal["starboard", "port", "above"],
    *,
    handedness: Handedness,
    up: Direction = "+z",
    origin_at_mm: ArrayLike = (0, 0, 0),
) -> HullAxes:
    """Three points in the cloud's axes, in mm, with the meaning they have in a total-station survey."""
    upward = _direction("up", up)
    upright = _frame(np.eye(3)[np.abs(upward).argmin()], upward, handedness)
    named = {"origin": origin, "forward": forward, "third": third}
    start, ahead, aside = (upright @ checked_point(field, xyz) for field, xyz in named.items())
    to_hull = hull_axes(start, ahead, aside, third_is, origin_at_mm)
    return HullAxes(to_hull.rotation @ upright, to_hull.shift_mm)


def axes_from_plating(
    points_mm: Floats,
    *,
    forward: Direction,
    up: Direction,
    handedness: Handedness,
    datum: Datum,
    datum_y_mm: float = 0.0,
) -> HullAxes:
    """`forward` and `up` are rough, each "+x" … "-z" or a vector in the cloud's axes.

    x is 0 on the aft bulkhead and z at the lowest plate. y is `datum_y_mm` on the tank's port or starboard
    bulkhead, or midway between the two.
    """
    ahead, upward = _direction("forward", forward), _direction("up", up)
    if abs(ahead @ upward) > math.sqrt(0.5):
        raise InputError("forward", "must be roughly at right angles to up", "艏向应与向上方向大致垂直")
    if datum not in ("port", "starboard", "middle"):
        raise InputError(
            "datum", "must be `port`, `starboard` or `middle`", "应为 `port`、`starboard` 或 `middle`"
        )
    if not math.isfinite(datum_y_mm):
        raise InputError("datum_y_mm", "must be a finite number", "应为有效数值")
    facets = find_facets(points_mm)

    def plane(field: str, name: Text, facing: Floats, within_deg: float) -> Plane:
        if found := largest_plane(facets, facing, within_deg):
            return found
        raise InputError(
            field,
            f"the scan shows no flat {name.en} within {brief(within_deg)}° of where it should face; check "
            "forward, "
            "up, the handedness and the datum, or fix the axes by three named points",
            f"在预期方向 {brief(within_deg)}° 以内未找到平整的{name.zh}；请核对艏向、向上方向、"
            "坐标系左右手及基准，"
            "或改用三个已知点确定坐标轴",
        )

    bottom = plane("up", _BOTTOM, upward, UP_WITHIN_DEG)
    aft = plane("forward", _AFT, _frame(ahead, bottom.normal, handedness)[0], FORWARD_WITHIN_DEG)
    x_axis, y_axis, z_axis = rotation = _frame(aft.normal, bottom.normal, handedness)
    findings = [_BOTTOM_TAKEN_AS_LEVEL, *_out_of_square(_AFT, aft, x_axis)]
    sides_y_mm = []
    for name, sign, other in ((_PORT, 1, "starboard"), (_STARBOARD, -1, "port")):
        if datum != other:
            side = plane("datum", name, sign * y_axis, _SIDE_WITHIN_DEG)
            sides_y_mm.append(sign * outermost_mm(facets, sign * y_axis, side))
            findings += _out_of_square(name, side, sign * y_axis)
    origin_mm = (
        outermost_mm(facets, x_axis, aft),
        np.mean(sides_y_mm) - datum_y_mm,
        outermost_mm(facets, z_axis, bottom),
    )
    return HullAxes(rotation, -np.array(origin_mm), tuple(findings))


_BOTTOM_TAKEN_AS_LEVEL = Finding(
    "axes_from_plating",
    CLAUSE,
    "warning",
    "The bottom is taken as parallel to the baseline. A bottom that slopes tilts the whole table; "
    "if the drawings show a slope, fix the axes by three named points",
    "已假定舱底与基线平行。舱底若有坡度，整个容量表将随之倾斜；如图纸标有坡度，请改用三个已知点确定坐标轴",
)


def _out_of_square(name: Text, plane: Plane, axis: Floats) -> list[Finding]:
    off_deg = math.degrees(math.acos(min(float(plane.normal @ axis), 1.0)))
    if off_deg <= SQUARE_WITHIN_DEG:
        return []
    words = Text(
        f"The {name.en} is {off_deg:.1f}° out of square with the axes. If it is the bottom that slopes, "
        "the table is tilted by as much: fix the axes by three named points",
        f"{name.zh}与坐标轴偏斜 {off_deg:.1f}°。若系舱底有坡度，容量表将同样倾斜，请改用三个已知点确定坐标轴",
    )
    return [Finding("plating_out_of_square", CLAUSE, "warning", *words)]


def _frame(ahead: Floats, upward: Floats, handedness: Handedness) -> Floats:
    """Rows forward, starboard and up, in the cloud's axes."""
    if handedness not in ("left", "right"):
        raise InputError("handedness", "must be left or right", "应为 left（左手系）或 right（右手系）")
    x_axis = ahead - (ahead @ upward) * upward
    x_axis /= np.linalg.norm(x_axis)
    return np.array([x_axis, np.cross(upward, x_axis) * (1 if handedness == "left" else -1), upward])


def _direction(field: str, given: Direction) -> Floats:
    vector = _AXES.get(given, np.zeros(3)) if isinstance(given, str) else checked_point(field, given)
    if not (length := float(np.linalg.norm(vector))):
        raise InputError(
            field,
            f"must be one of {', '.join(_AXES)}, or a vector that is not zero",
            f"应为 {'、'.join(_AXES)} 之一，或非零向量",
        )
    return vector / length
