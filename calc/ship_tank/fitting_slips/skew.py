"""A mesh or a scan that is turned against the hull's axes: its bulkheads and its bottom lean alike."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calc.geometry.mesh import Floats, Mesh, normals
from calc.messages import InputError, Text
from calc.rounding import brief
from calc.ship_tank.fitting_slips.file_frame import CLAUSE, NAMES
from calc.ship_tank.fitting_slips.fitted_tank import FittedTank, Space
from calc.ship_tank.fitting_slips.odds import Values
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Slip

_MOST_TRIANGLES = 10_000
_LEAST_DEG, _MOST_DEG = 0.1, 30
_POINTS = {
    "origin": Text("The scan's origin", "点云的原点"),
    "ahead": Text("The scan's forward point", "点云的艏向点"),
    "third": Text("The scan's third point", "点云的第三点"),
}
_ABOUT = (Text("list", "横倾"), Text("trim", "纵倾"), Text("turn", "偏转"))


class AxisPoints(NamedTuple):
    """The typed points that fix a scan's axes, by their place in the job file, and the turn they give."""

    typed: Values
    rotation_of: Callable[[Values], Floats]


def skew_slip(tank: FittedTank, place: str, points: AxisPoints | None = None) -> Slip | None:
    if tank.space is None:
        return None
    mesh = tank.space.mesh
    turns_deg = _turns_deg(mesh)
    if not turns_deg.any():
        return None
    dipping_mm = np.array([tank.gauge[f"{axis}_mm"] for axis in "xyz"])
    square = Mesh((mesh.vertices_mm - dipping_mm) @ _rotation(turns_deg) + dipping_mm, mesh.triangles)
    axis = int(np.abs(turns_deg).argmax())
    what, angle = _ABOUT[axis], brief(abs(turns_deg[axis]), 2)
    why = Text(
        f"plates that should be square to the hull's axes all show a {what.en} of {angle}°; check the points "
        "that fix the axes, or have the axes found from the plating",
        f"本应与船体坐标轴垂直的各舱壁均有 {angle}° 的{what.zh}；"
        "请核对确定坐标系的各点，或改按舱壁确定坐标系",
    )
    effect = tank.effect_beside(replace(tank, space=Space(square, *dipping_mm[:2])))
    if points and (mistyped := _mistyped(points, turns_deg)):
        at, likely = mistyped
        point, letter = _POINTS[at.partition("[")[0].removeprefix(f"{place}.")], "xyz"[int(at[-2])]
        typed, meant = brief(points.typed[at], 4), brief(likely, 4)
        why = Text(
            f"{letter} is {typed}, and the tank's plates then show a {what.en} of {angle}°. "
            f"It may be a slip for {meant}",
            f"{letter} 为 {typed}，这样各舱壁均有 {angle}° 的{what.zh}。可能是 {meant} 的误输",
        )
        return Slip(at, point, points.typed[at], None, why, CLAUSE, likely, effect=effect)
    return Slip(place, NAMES[place], round(float(turns_deg[axis]), 2), None, why, CLAUSE, effect=effect)


def _mistyped(points: AxisPoints, turns_deg: Floats) -> tuple[str, float] | None:
    """The coordinate in which one keystroke would take the turn out."""
    square = _rotation(turns_deg).T @ points.rotation_of(points.typed)
    within_deg, found = 0.03 + 0.05 * float(np.linalg.norm(turns_deg)), []
    for at, typed in points.typed.items():
        for meant, chance in meanings(typed).items():
            with suppress(InputError):
                apart = np.linalg.norm(points.rotation_of({**points.typed, at: meant}) - square)
                if (left_deg := math.degrees(apart / math.sqrt(2))) <= within_deg:
                    found.append((chance * math.exp(-3 * left_deg / within_deg), at, meant))
    return max(found)[1:] if found else None


def _turns_deg(mesh: Mesh) -> Floats:
    """About each axis. A sloping bottom or a raked bulkhead leans alone, and counts as none."""
    triangles = mesh.triangles[:: len(mesh.triangles) // _MOST_TRIANGLES + 1]
    facing = normals(mesh.vertices_mm[triangles])
    areas, nearest = np.linalg.norm(facing, axis=1), np.abs(facing).argmax(axis=1)
    turns_deg = np.zeros(3)
    for axis in range(3):
        first, second = (axis + 1) % 3, (axis + 2) % 3
        angles_deg = (np.degrees(np.arctan2(facing[:, second], facing[:, first])) + 45) % 90 - 45
        leans_deg = []
        # All four sides, since two that are true may well lean alike.
        for side in (first, second):
            for sign in (1, -1):
                within = (nearest == side) & (sign * facing[:, side] > 0) & (np.abs(angles_deg) < _MOST_DEG)
                leans_deg.append(_median(angles_deg[within], areas[within]))
        for lean_deg in leans_deg[:2]:
            alike = [abs(other - lean_deg) <= 0.04 + 0.15 * abs(lean_deg) for other in leans_deg]
            is_any_square = any(abs(other) < _LEAST_DEG / 2 for other in leans_deg)
            if abs(lean_deg) >= _LEAST_DEG and any(alike[2:]) and not is_any_square:
                turns_deg[axis] = lean_deg
    return turns_deg


def _median(values: Floats, weights: Floats) -> float:
    if not len(values):
        return math.nan
    order = values.argsort()
    sums = weights[order].cumsum()
    return float(values[order][sums.searchsorted(sums[-1] / 2)])


def _rotation(turns_deg: Floats) -> Floats:
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_rotvec(np.radians(turns_deg)).as_matrix())
