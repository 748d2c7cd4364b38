"""Where a point measured later, or from another set-up, belongs among those of its section."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calc.survey.rigid import Floats


def place_on_outline(points_yz: ArrayLike, new_yz: ArrayLike) -> int:
    """The index to insert at: where the closed outline grows least without crossing itself.

    Never 0, so the first point stays first. With under three points, the end.

    >>> place_on_outline([(0, 0), (4000, 0), (4000, 3000), (0, 3000)], (4100, 1500))
    2
    """
    starts = np.asarray(points_yz, dtype=np.float64).reshape(-1, 2)
    if len(starts) < 3:
        return len(starts)
    new, ends = np.asarray(new_yz, dtype=np.float64), np.roll(starts, -1, axis=0)
    reach_mm = np.linalg.norm(starts - new, axis=1)
    growth_mm = reach_mm + np.roll(reach_mm, -1) - np.linalg.norm(ends - starts, axis=1)
    edges = np.argsort(growth_mm, kind="stable").tolist()
    for edge in edges:
        crossed = _crosses(new, starts[edge], starts, ends) | _crosses(new, ends[edge], starts, ends)
        if not crossed.any():
            return int(edge) + 1
    return int(edges[0]) + 1


def _crosses(first: Floats, second: Floats, starts: Floats, ends: Floats) -> NDArray[np.bool_]:
    """Which edges the segment passes through. Sharing an end is not crossing."""
    return (_turn(first, second, starts) * _turn(first, second, ends) < 0) & (
        _turn(starts, ends, first) * _turn(starts, ends, second) < 0
    )


def _turn(start: Floats, end: Floats, point: Floats) -> Floats:
    along, towards = end - start, point - start
    return along[..., 0] * towards[..., 1] - along[..., 1] * towards[..., 0]
