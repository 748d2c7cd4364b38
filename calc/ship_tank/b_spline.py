"""The uniform cubic B-spline of JJG 702 appendix B, one coordinate at a time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BASIS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6  # (B.1)
_END_ROW = (2, -5, 4, -1)  # (B.3)
_BISECTIONS = 52  # One for each bit of t.


def control_points(values: Floats) -> Floats:
    """The N + 2 control values of the spline through N values. (B.2), with the matrix (B.3)."""
    from scipy.linalg import solve_banded

    # Band storage keeps row i, column j of the matrix at [3 + i - j, j].
    bands = np.zeros((7, len(values) + 2))
    bands[4, :-2], bands[3, 1:-1], bands[2, 2:] = 1, 4, 1
    for offset, entry in enumerate(_END_ROW):
        bands[3 - offset, offset] = bands[3 + offset, -1 - offset] = entry
    return np.asarray(solve_banded((3, 3), bands, 6 * np.pad(values, 1)), dtype=np.float64)


def segments(values: Floats) -> Floats:
    """For each span between two values, the coefficients of 1, t, t² and t³. (B.1)."""
    return np.asarray(sliding_window_view(control_points(values), 4) @ _BASIS.T, dtype=np.float64)


def evaluate(cubics: Floats, t: Floats) -> Floats:
    """Each cubic at its own t."""
    constant, linear, square, cube = cubics.T
    return np.asarray(constant + t * (linear + t * (square + t * cube)))


def rises_throughout(cubics: Floats) -> bool:
    """Whether no span turns back. Exact: a slope is a parabola, least at an end or at its vertex."""
    _, linear, square, cube = cubics.T
    vertex = np.divide(-square, 3 * cube, out=np.zeros_like(cube), where=cube > 0).clip(0, 1)
    return all((linear + t * (2 * square + 3 * cube * t) > 0).all() for t in (0.0, 1.0, vertex))


def solve(cubics: Floats, targets: Floats) -> Floats:
    """The t in [0, 1] at which each rising cubic reaches its target."""
    t, step = np.zeros_like(targets), 1.0
    for _ in range(_BISECTIONS):
        step /= 2
        t += step * (evaluate(cubics, t + step) <= targets)
    return t
