"""What one section shows by itself, or while it is still being measured."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from calc.messages import Text
from calc.ship_tank.sections.corners import Bends, find_breaks
from calc.ship_tank.sections.model import Floats, area_mm2, cross, lengths
from calc.ship_tank.sections.slips.points import SMALLEST_BLUNDER_MM
from calc.ship_tank.sections.slips.survey import Blunder, Change, Entered, What, meanings_mm
from calc.verdicts.keystrokes import meant_near

# Where the points scatter about their plane, and where they were all given one x.
OFF_PLANE_MM, _OFF_ONE_X_MM = 150.0, 60.0
_AXES: tuple[What, What] = ("y_mm", "z_mm")

_OFF_PLANE = Text("the section's other points lie in another plane", "与本剖面其余各点不在同一平面内")
_OFF_CURVE = Text("the curve through the points beside it passes elsewhere", "偏离相邻测量点所确定的曲线")
_UNLIKE = Text("the same point in section {} lies elsewhere", "与剖面 {} 的对应点不符")


@lru_cache(maxsize=256)
def off_plane(entered: Entered) -> Blunder | None:
    """One point far from the plane in which all the others lie, be it upright or raked."""
    points = np.array([(p.x_mm, p.y_mm, p.z_mm) for p in entered.section.points]).reshape(-1, 3)
    if len(points) < 4 or np.ptp(points[:, 0]) < _OFF_ONE_X_MM or not entered.outline.is_finite:
        return None
    x_mm, level = points[:, 0], np.ones((len(points), 1))
    # A raked bulkhead leans about one axis, unless there are points enough to show that it does about both.
    bases = [level, *(np.column_stack([level, points[:, axes]]) for axes in ([2], [1], [1, 2]))]
    found = []
    for basis in (each for each in bases if len(points) >= each.shape[1] + 3):
        hat = basis @ np.linalg.pinv(basis)
        residuals_mm, free = x_mm - hat @ x_mm, np.maximum(1 - np.diag(hat), 1e-6)
        worst = int(np.argmax(residuals_mm**2 / free))
        off_mm = residuals_mm[worst] / free[worst]
        rest_mm = np.abs(np.delete(residuals_mm + hat[:, worst] * off_mm, worst)).max()
        if np.abs(residuals_mm).max() < SMALLEST_BLUNDER_MM and free[worst] > 0.1:
            return None
        if abs(off_mm) > min(_OFF_ONE_X_MM + 20 * rest_mm, OFF_PLANE_MM) + 4 * rest_mm and free[worst] > 0.1:
            found.append((worst, float(off_mm)))
    if not found:
        return None
    worst, off_mm = found[0]
    change = Change(entered.name, "x_mm", worst, round(x_mm[worst] - off_mm))
    return Blunder((change,), float(x_mm[worst]), abs(off_mm), _OFF_PLANE)


class _Gap(NamedTuple):
    """Between two points, where the curve on either side bends by these `curvatures`."""

    before: Floats
    after: Floats
    curvatures: list[float]

    def judge(self, places: Floats) -> tuple[Floats, Floats]:
        """How far each place is from the curve, and how far it may be."""
        chord = self.after - self.before
        chord_mm = max(float(lengths(chord)), 1e-6)
        along_mm = (places - self.before) @ chord / chord_mm
        lever_mm2 = np.maximum(along_mm * (chord_mm - along_mm), chord_mm**2 / 16) / 2
        expected_mm = float(np.mean(self.curvatures)) * lever_mm2
        off_mm = np.abs(cross(places - self.before, chord) / chord_mm - expected_mm)
        return off_mm, SMALLEST_BLUNDER_MM + 0.5 * np.abs(expected_mm) + 3 * np.ptp(
            self.curvatures
        ) * lever_mm2

    def likeliest(self, point: Floats) -> tuple[int, float, float]:
        """The axis and value by which a keystroke brings a point nearest to the curve, and how near."""
        meant = [(axis, mm) for axis in (0, 1) for mm in meanings_mm(float(point[axis]))]
        places = np.array([(point[0], mm) if axis else (mm, point[1]) for axis, mm in meant])
        aside_mm = lengths(places - (self.before + self.after) / 2) - 0.45 * lengths(self.after - self.before)
        off_mm = self.judge(places)[0] + np.maximum(aside_mm, 0)
        return *meant[int(off_mm.argmin())], float(off_mm.min())


@lru_cache(maxsize=256)
def off_own_curve(entered: Entered) -> list[Blunder]:
    """Leaves each point out in turn, and sees whether the curve through the rest accounts for it."""
    outline = entered.outline
    count, found = len(outline.indices), {}
    for i in (
        i for i in range(count if count > 3 else 0) if not outline.marks[i] and not outline.bends.is_flat(i)
    ):
        rest = [(i + step) % count for step in range(1, count)]  # the gap is from the last to the first
        bends = Bends(outline.yz_mm[rest])
        _, breaks = find_breaks(bends, [outline.marks[j] for j in rest])
        near = []
        for side in ((0, 1), (-1, -2)):
            near += [
                bends.curvature[j] for n, j in enumerate(side) if not any(breaks[b] for b in side[: n + 1])
            ]
        if len(near) < 2 or (outline.marks[i] is None and (breaks[0] or breaks[-1])):
            continue
        curve = _Gap(outline.yz_mm[rest[-1]], outline.yz_mm[rest[0]], near)
        (off_mm,), (allowed_mm,) = curve.judge(outline.yz_mm[[i]])
        if off_mm > allowed_mm:
            axis, meant_mm, meant_off_mm = curve.likeliest(outline.yz_mm[i])
            is_sure = bool(meant_off_mm < min(allowed_mm / 3, off_mm / 8) and off_mm > 2 * allowed_mm)
            change = Change(entered.name, _AXES[axis], outline.indices[i], meant_mm)
            blunder = Blunder((change,), float(outline.yz_mm[i, axis]), float(off_mm), _OFF_CURVE, is_sure)
            found[i] = off_mm / allowed_mm, blunder
    return [
        blunder
        for i, (score, blunder) in found.items()
        if all(found.get((i + step) % count, (0,))[0] <= score for step in (-2, -1, 1, 2))
    ]


def unlike_the_last(entered: Entered, whole: Sequence[Entered]) -> Iterator[Blunder]:
    """In a section under way, the one coordinate that a keystroke parts from its fellow in the nearest."""
    points = entered.section.points
    alike = [each for each in whole if len(each.section.points) >= len(points) > 0 and each.outline.is_sound]
    if not alike:
        return
    alike.sort(key=lambda each: abs(each.outline.x_mm - points[0].x_mm))
    typed_mm, *known_mm = (
        np.array([(p.y_mm, p.z_mm) for p in each.section.points[: len(points)]])
        for each in (entered, *alike[:2])
    )
    within_mm = 15 + (2.5 * np.abs(known_mm[0] - known_mm[1]) if known_mm[1:] else 0 * typed_mm)
    off_mm = np.abs(typed_mm - known_mm[0])
    index, axis = (int(each) for each in np.unravel_index((off_mm / within_mm).argmax(), off_mm.shape))
    typed, known = float(typed_mm[index, axis]), float(known_mm[0][index, axis])
    # No taper takes a value to a fifth of itself, so that needs no close match.
    is_gross = abs(known) > 500 and not 0.2 < typed / known < 5
    within_mm += 0.1 * np.abs(known_mm[0]) * is_gross
    is_off = off_mm > within_mm
    if is_off.sum() != 1 or off_mm[index, axis] < 4 * within_mm[index, axis]:
        return
    # Whether a step begins at the newest point, only the next can show.
    is_told = is_gross or index < len(points) - 1
    if is_told and (meant := meant_near(round(typed, 1), known, within_mm[index, axis])) is not None:
        ring = np.array([(p.y_mm, p.z_mm) for p in alike[0].outline.section.points])
        moved = ring.copy()
        moved[index, axis] += typed - meant
        percent = 100 * (area_mm2(moved) / area_mm2(ring) - 1)
        why = Text(*(words.format(alike[0].name) for words in _UNLIKE))
        yield Blunder(
            (Change(entered.name, _AXES[axis], index, meant),), typed, abs(typed - meant), why, True, percent
        )
