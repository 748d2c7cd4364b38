"""A cloud of any size, thinned to an even one of bounded size as it streams past."""

import numpy as np

from calc.geometry.mesh import Floats

MOST_POINTS = 600_000
_FIRST_CELL_MM = 8.0
_GROWTH = 1.25
_MIXERS = np.array([1, 2_097_169, 4_398_113_620_063])
# A wall along a cell's face would put its noise's tail in cells of their own, which thinning then favours.
# No wall stays parallel to this grid.
_ASKEW = np.linalg.qr(np.array([[0.83, 0.41, -0.29], [-0.37, 0.79, 0.53], [0.47, -0.31, 0.89]]))[0]


class Thinner:
    """Keeps one measured point a cell, unchanged.

    The result depends on the points' order, not on their chunks.
    """

    def __init__(self, most_points: int = MOST_POINTS) -> None:
        self.count = 0
        self._most_points = most_points
        self._cell_mm = _FIRST_CELL_MM
        self._kept = np.empty((0, 3))
        self._waiting: list[Floats] = []

    def add(self, points_mm: Floats) -> None:
        while len(points_mm):
            room = self._most_points - self.count % self._most_points
            taken, points_mm = points_mm[:room], points_mm[room:]
            self._waiting.append(taken)
            self.count += len(taken)
            if len(taken) == room:
                self._thin()

    def points_mm(self) -> Floats:
        self._thin()
        return self._kept

    def _thin(self) -> None:
        points_mm = np.vstack((self._kept, *self._waiting))
        self._waiting = []
        askew_mm = points_mm @ _ASKEW
        while True:
            cells = np.floor(askew_mm / self._cell_mm).astype(np.int64) @ _MIXERS
            firsts = np.unique(cells, return_index=True)[1]
            if len(firsts) <= self._most_points:
                break
            self._cell_mm *= _GROWTH
        self._kept = points_mm[np.sort(firsts)]
