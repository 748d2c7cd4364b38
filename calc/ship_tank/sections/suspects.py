"""Points that look like blunders, judged by their own curve and by the sections on either side."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from calc.ship_tank.sections.corners import Bends, find_breaks
from calc.ship_tank.sections.knuckles import STEP_MM
from calc.ship_tank.sections.model import Floats, cross, edges, lengths
from calc.ship_tank.sections.outline import Outline
from calc.ship_tank.sections.rings import matched_rings

SMALLEST_BLUNDER_MM = 30.0
OFF_PLANE_MM = 150.0


class Suspect(NamedTuple):
    section: str
    point_index: int
    off_mm: float


def find_suspects(outlines: list[Outline]) -> list[Suspect]:
    sound = [outline for outline in outlines if outline.is_sound]
    found = []
    for outline in outlines:
        if len(outline.indices) < 4:
            continue
        others = sorted((o for o in sound if o is not outline), key=lambda o: abs(o.x_mm - outline.x_mm))
        misses = _misses_mm(outline, tuple(others[:4]))
        # A feature that the other sections share is the tank's own.
        off = {i: mm for i, mm in _off_own_curve(outline) if not (misses[:, i] < 0.2 * mm).any()}
        off = (dict(_off_other_sections(misses)) or off) | dict(_off_plane(outline))
        found += sorted(Suspect(outline.section.name, outline.indices[i], mm) for i, mm in off.items())
    return found


def _off_plane(outline: Outline) -> Iterator[tuple[int, float]]:
    """One point far from the plane in which all the others lie."""
    points = outline.points_mm - outline.points_mm.mean(axis=0)
    if len(points) < 5 or np.ptp(points[:, 0]) < OFF_PLANE_MM:
        return
    basis = np.column_stack([np.ones(len(points)), points[:, 1:]])
    if np.abs(basis @ np.linalg.lstsq(basis, points[:, 0], rcond=None)[0] - points[:, 0]).max() < 30:
        return  # a raked bulkhead
    off_mm = np.abs(points[:, 0] - np.median(points[:, 0]))
    second, worst = np.argsort(off_mm)[-2:]
    if off_mm[worst] > max(OFF_PLANE_MM, 5 * off_mm[second]):
        yield int(worst), float(off_mm[worst])


@lru_cache(maxsize=256)
def _off_own_curve(outline: Outline) -> list[tuple[int, float]]:
    """Leaves each point out in turn, and sees whether the curve through the rest accounts for it."""
    count = len(outline.indices)
    scores = {}
    for i in (i for i in range(count) if not outline.marks[i] and not outline.bends.is_flat(i)):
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
        before, point, after = outline.yz_mm[[rest[-1], i, rest[0]]]
        chord_mm = bends.chord_mm[-1]
        along_mm = float((point - before) @ (after - before)) / chord_mm
        lever_mm2 = max(along_mm * (chord_mm - along_mm), chord_mm**2 / 16) / 2
        expected_mm = float(np.mean(near)) * lever_mm2
        off_mm = abs(float(cross(point - before, after - before)) / chord_mm - expected_mm)
        allowed_mm = SMALLEST_BLUNDER_MM + 0.5 * abs(expected_mm) + 3 * float(np.ptp(near)) * lever_mm2
        if off_mm > allowed_mm:
            scores[i] = off_mm / allowed_mm, off_mm
    return [
        (i, score[1])
        for i, score in scores.items()
        if all(scores.get((i + step) % count, score) <= score for step in (-2, -1, 1, 2))
    ]


@lru_cache(maxsize=256)
def _misses_mm(outline: Outline, others: tuple[Outline, ...]) -> Floats:
    """How far each point is from outlines foretold by two or three other sections: (forecast, point)."""
    if len(others) < 2:
        return np.empty((0, len(outline.indices)))
    ordered = sorted(others, key=lambda other: other.x_mm)
    rings, seams = matched_rings(ordered)
    x_mm = np.array([other.x_mm for other in ordered]) - outline.x_mm
    forecasts = [rings[k, :, 1:] for k in range(len(ordered))]
    for size in (2, 3):
        for chosen in map(list, combinations(range(len(ordered)), size)):
            if np.diff(x_mm[chosen]).min() >= STEP_MM:
                weights = np.linalg.inv(np.vander(x_mm[chosen] / 1000))[-1]
                forecasts.append(np.tensordot(weights, rings[chosen, :, 1:], 1))
    # A corner can slide along one of its plates and still be on the outline, so it is held to a seam.
    sharp = [i for i in outline.breaks if outline.corners[i] and abs(outline.bends.turn_rad[i]) > 0.5]
    misses = []
    for ring in forecasts:
        chords, offsets = edges(ring), outline.yz_mm[:, None] - ring
        share = (offsets * chords).sum(axis=2) / np.maximum(np.square(chords).sum(axis=1), 1e-9)
        miss = lengths(offsets - np.clip(share, 0, 1)[..., None] * chords).min(axis=1)
        if len(sharp) <= len(seams):
            held = [i for i in sharp if outline.marks[i] or abs(outline.bends.turn_rad[i]) > 1.0]
            miss[held] = lengths(offsets[held][:, seams]).min(axis=1)
        misses.append(miss)
    return np.array(misses)


def _off_other_sections(misses_mm: Floats) -> Iterator[tuple[int, float]]:
    """One point that every good forecast misses, while it meets all the rest."""
    if len(misses_mm) < 7:  # under three other sections: a change of shape and a blunder look the same
        return
    second = np.sort(misses_mm, axis=1)[:, -2]
    best = int(np.argmin(second + 1e-3 * misses_mm.max(axis=1)))
    worst = int(np.argmax(misses_mm[best]))
    off_mm = float(misses_mm[best, worst])
    good = np.delete(misses_mm, worst, axis=1).max(axis=1) < 3 * second[best] + 0.2 * off_mm
    if off_mm > SMALLEST_BLUNDER_MM + 5 * second[best] and misses_mm[good, worst].min() > 0.6 * off_mm:
        yield worst, off_mm
