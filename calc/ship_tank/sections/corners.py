"""Where the curve round a section must break: at corners, and where a flat plate runs into a curve."""

from collections.abc import Sequence
from math import radians

import numpy as np

from calc.ship_tank.sections.model import Floats, edges, lengths, wrapped

ALWAYS_CORNER_RAD = radians(75)
SHARP_RAD = radians(33)  # a half circle of seven points turns 30° at each
LONE_CORNER_RAD = radians(12)  # between two corners; a cambered deck turns under half of this
NOISE_MM = 6.0  # a point this near the line through its neighbours is on it


class Bends:
    """How a closed polygon turns at each point. `chord_mm[i]` runs from point i to the next."""

    def __init__(self, ring_yz: Floats) -> None:
        chords = edges(ring_yz)
        after = np.maximum(lengths(chords), 1e-6)
        heading = np.arctan2(chords[:, 1], chords[:, 0])
        previous = np.arange(len(ring_yz)) - 1
        before, turn = after[previous], wrapped(heading - heading[previous])
        self.count = len(ring_yz)
        self.chord_mm: list[float] = after.tolist()
        self.turn_rad: list[float] = turn.tolist()
        self.curvature: list[float] = (2 * turn / (before + after)).tolist()
        self.noise_rad: list[float] = (NOISE_MM * (1 / before + 1 / after)).tolist()

    def beside(self, index: int) -> tuple[int, int]:
        return (index - 1) % self.count, (index + 1) % self.count

    def chord_toward_mm(self, index: int, step: int) -> float:
        return self.chord_mm[index if step > 0 else index - 1]

    def evenness(self, index: int) -> float:
        """The shorter chord at a point over the longer."""
        pair = self.chord_mm[index - 1], self.chord_mm[index]
        return min(pair) / max(pair)

    def is_flat(self, index: int) -> bool:
        return abs(self.turn_rad[index]) < min(self.noise_rad[index], radians(3))


def find_breaks(bends: Bends, marks: Sequence[bool | None]) -> tuple[list[bool], list[bool]]:
    """Which points are corners, and which break the spline: those and the ends of flat plates."""
    points = range(bends.count)
    corners = [
        abs(bends.turn_rad[i]) > ALWAYS_CORNER_RAD if mark is None else bool(mark)
        for i, mark in enumerate(marks)
    ]
    for test in (_is_sharp, _stands_out, _stands_out):
        corners = [corners[i] or (marks[i] is None and test(bends, corners, i)) for i in points]
    return corners, [corners[i] or _ends_flat_plate(bends, corners, i) for i in points]


def _is_sharp(bends: Bends, corners: list[bool], index: int) -> bool:
    """A wide turn is a corner, unless it is one of a row of like turns: a curve measured coarsely."""
    if abs(bends.turn_rad[index]) <= SHARP_RAD:
        return False
    row = 1
    for step in (-1, 1):
        at = index
        for _ in range(3):
            following = (at + step) % bends.count
            ratio = bends.turn_rad[following] / bends.turn_rad[at]
            if corners[following] or bends.evenness(at) < 0.55 or not 0.3 < ratio < 3.3:
                break
            row += 2 if _ends_flat_plate(bends, corners, following) else 1
            at = following
    return row < 5


def _stands_out(bends: Bends, corners: list[bool], index: int) -> bool:
    """A turn far beyond what the curvature on either side accounts for."""
    turn = abs(bends.turn_rad[index])
    beside = [i for i in bends.beside(index) if not corners[i]]
    if not beside:
        return turn > LONE_CORNER_RAD or (bends.evenness(index) < 0.3 and not bends.is_flat(index))
    reach_mm = (bends.chord_mm[index - 1] + bends.chord_mm[index]) / 2
    expected = max(abs(bends.curvature[i]) for i in beside) * reach_mm
    return turn > 3.5 * expected + bends.noise_rad[index] + radians(1)


def _ends_flat_plate(bends: Bends, corners: list[bool], index: int) -> bool:
    """A tangent point: a curve on one side, and on the other a chord along which that curve cannot go on."""
    for step in (-1, 1):
        on_curve, on_plate = (index + step) % bends.count, (index - step) % bends.count
        if corners[on_curve] or bends.is_flat(on_curve):
            continue
        curve_mm, plate_mm = bends.chord_toward_mm(index, step), bends.chord_toward_mm(index, -step)
        # The length of that curve which would make the turn seen here: curve_mm at a tangent point.
        bent_mm = 2 * bends.turn_rad[index] / bends.curvature[on_curve]
        if not -0.3 * curve_mm < bent_mm < curve_mm + min(0.4 * plate_mm, 1.5 * curve_mm):
            continue
        if bends.is_flat(on_plate) and not corners[on_plate]:
            beyond = (on_plate - step) % bends.count
            inflects = bends.turn_rad[beyond] * bends.turn_rad[index] < 0 and not (
                corners[beyond] or bends.is_flat(beyond)
            )
            flat = abs(bends.curvature[on_plate]) < 0.1 * abs(bends.curvature[on_curve])
            if flat and not inflects and bent_mm > 0.3 * curve_mm:
                return True
        elif plate_mm > 2.5 * curve_mm or (corners[on_plate] and abs(bent_mm / curve_mm - 1) < 0.1):
            return True
    return False
