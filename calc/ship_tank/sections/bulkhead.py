"""The triangles that close each end of the tank, flat or corrugated."""

import numpy as np
from numpy.typing import NDArray

from calc.ship_tank.sections.model import Floats, cross, edges, lengths


def bulkhead_triangles(ring_mm: Floats) -> NDArray[np.int64]:
    """Anticlockwise triangles across a ring. Folds are upright if x varies mostly along floor and deck."""
    chords = np.abs(edges(ring_mm))
    folding = chords[:, 0] @ (chords[:, 1:] / np.maximum(lengths(chords[:, 1:]), 1e-9)[:, None])
    return _clip_ears(ring_mm[:, 1:], int(np.argmax(folding)))


def _clip_ears(ring_yz: Floats, axis: int) -> NDArray[np.int64]:
    """Ear clipping that always takes the cut most nearly square to `axis`."""
    count = len(ring_yz)
    points: list[list[float]] = ring_yz.tolist()
    before, after = [(i - 1) % count for i in range(count)], [(i + 1) % count for i in range(count)]
    chords = edges(ring_yz)
    # Only a point that is not convex can lie inside an ear, and only if the ring has a hollow at all.
    turns = cross(chords[before], chords)
    blockers = set(np.flatnonzero(turns <= 1e-3).tolist()) if (turns < -1e-3).any() else set()

    def left(a: int, b: int, c: int) -> float:
        (ay, az), (by, bz), (cy, cz) = points[a], points[b], points[c]
        return (by - ay) * (cz - az) - (bz - az) * (cy - ay)

    def slant(i: int) -> float:
        cut = [points[after[i]][k] - points[before[i]][k] for k in (0, 1)]
        hollow = left(before[i], i, after[i]) < -1e-3
        return abs(cut[axis]) / (abs(cut[0]) + abs(cut[1]) + 1e-9) + 2 * hollow

    def is_ear(i: int) -> bool:
        a, c = before[i], after[i]
        return left(a, i, c) < 1e-3 or not any(
            left(c, a, p) > -1e-3 and left(a, i, p) > 1e-3 and left(i, c, p) > 1e-3 for p in blockers
        )

    slants = {i: slant(i) for i in range(count)}
    blocked: set[int] = set()
    triangles = []
    while len(slants) > 2:
        ranked = sorted(slants, key=slants.__getitem__)
        ear = ranked[0]
        for i in (i for i in ranked if i not in blocked and slants[i] < 2):
            if is_ear(i):
                ear = i
                break
            blocked.add(i)
        a, c = before[ear], after[ear]
        triangles.append((a, ear, c))
        after[a], before[c] = c, a
        del slants[ear]
        blockers.discard(ear)
        blocked -= {a, c}
        slants[a], slants[c] = slant(a), slant(c)
    return np.array(triangles, dtype=np.int64)
