"""Which cells of a grid are the tank. The outside is found, so whatever stands inside never matters.

Shadows are bridged by a minimum cut: of all closed surfaces, the one with the least unseen area. Going round
a stiffener would leave more unseen than crossing its shadow does, while a seen corrugation costs nothing.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.geometry.mesh import Floats, Indices
from calc.messages import InputError, Text
from calc.scan.patches import Patches

Mask = NDArray[np.bool_]

# By axis, the lower side and then the upper.
SIDES = (
    Text("aft", "艉侧"),
    Text("forward", "艏侧"),
    Text("port", "左舷侧"),
    Text("starboard", "右舷侧"),
    Text("bottom", "舱底"),
    Text("top", "舱顶"),
)
_MOST_CELLS = 6_000_000
_FINEST_CELL_MM = 70.0
_MARGIN_CELLS = 3


@dataclass(frozen=True, eq=False)
class Solid:
    origin_mm: Floats
    cell_mm: float
    inside: Mask
    seen: Mask

    def cells_of(self, points_mm: Floats) -> tuple[Indices, ...]:
        return _cells(points_mm, self.origin_mm, self.cell_mm, self.inside.shape)


def not_enclosed(sides: list[int]) -> InputError:
    en, zh = (
        joint.join(SIDES[side][language] for side in sides) for language, joint in enumerate((", ", "、"))
    )
    return InputError(
        "scan",
        f"does not enclose a space: it is open at the {en} side; set up again where that side can be seen",
        f"点云未围成封闭空间：{zh}敞开；请在能看到该侧的位置补站扫描",
    )


def find_solid(patches: Patches) -> Solid:
    from scipy import ndimage

    lowest_mm, highest_mm = _bounds_mm(patches.points_mm)
    size_mm = highest_mm - lowest_mm
    cell_mm = max(
        min(_FINEST_CELL_MM, size_mm.max() / 25),
        patches.spacing_mm,
        (size_mm.prod() / _MOST_CELLS) ** (1 / 3),
    )
    origin_mm = lowest_mm - (_MARGIN_CELLS + 0.5) * cell_mm
    shape = tuple((size_mm // cell_mm).astype(int) + 2 * _MARGIN_CELLS + 2)
    seen = np.zeros(shape, dtype=bool)
    for points_mm in (patches.points_mm, patches.between_mm):
        within = ((points_mm >= lowest_mm) & (points_mm <= highest_mm)).all(axis=1)
        seen[_cells(points_mm[within], origin_mm, cell_mm, shape)] = True
    # Widened, a sparse wall still bars the view.
    near = ndimage.maximum_filter(seen, 3)
    open_to = _open_to(near)
    open_count = open_to.sum(axis=0, dtype=np.int8)
    enclosed = (open_count == 0) & ~near
    nearly = (open_count <= 2) & ~near
    if enclosed.sum() <= 0.2 * nearly.sum():
        shares = open_to[:, nearly if nearly.any() else ~seen].mean(axis=1)
        raise not_enclosed(np.flatnonzero(shares >= 0.7 * shares.max()).tolist())
    outside = _outer_side_of_cut(~seen, (open_count >= 4) & ~near, enclosed)
    # What is left of strays outside the shell is joined to it by nothing.
    labels, _ = ndimage.label(~outside)
    inside = labels == np.bincount(labels[enclosed]).argmax()
    return Solid(origin_mm, cell_mm, _without_pinches(_without_whiskers(inside)), seen)


def _cells(
    points_mm: Floats, origin_mm: Floats, cell_mm: float, shape: tuple[int, ...]
) -> tuple[Indices, ...]:
    return tuple(np.clip((points_mm - origin_mm) // cell_mm, 0, np.array(shape) - 1).astype(np.int64).T)


def _bounds_mm(points_mm: Floats) -> tuple[Floats, Floats]:
    """Leaves out the little that a scanner sees far away through a hatch."""
    low_mm, high_mm = np.percentile(points_mm, (0.2, 99.8), axis=0)
    reach_mm = 0.25 * (high_mm - low_mm).max()
    near_mm = points_mm[((points_mm >= low_mm - reach_mm) & (points_mm <= high_mm + reach_mm)).all(axis=1)]
    return near_mm.min(axis=0), near_mm.max(axis=0)


def _open_to(seen: Mask) -> Mask:
    """For each of the six sides, the cells with nothing seen between them and that side of the grid."""
    views = []
    for axis in range(3):
        views.append(~np.logical_or.accumulate(seen, axis))
        views.append(~np.flip(np.logical_or.accumulate(np.flip(seen, axis), axis), axis))
    return np.stack(views)


def _outer_side_of_cut(empty: Mask, outer: Mask, inner: Mask) -> Mask:
    """The least cut through empty cells that parts the outer from the inner; of equal cuts, the outermost."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    source, sink = 0, 1
    doubtful = empty & ~outer & ~inner
    nodes = np.full(empty.shape, -1, dtype=np.int32)
    nodes[outer], nodes[inner] = source, sink
    nodes[doubtful] = np.arange(2, (count := int(doubtful.sum()) + 2))
    ends = []
    for axis in range(3):
        along = np.moveaxis(nodes, axis, 0)
        joined = (along[:-1] != along[1:]) & (along[:-1] >= 0) & (along[1:] >= 0)
        ends.append(np.stack((along[:-1][joined], along[1:][joined])))
    pairs = np.hstack(ends)
    pairs = np.hstack((pairs, pairs[::-1]))
    capacity = csr_array(
        (np.ones(pairs.shape[1], dtype=np.int32), (pairs[0], pairs[1])), shape=(count, count)
    )
    spare = capacity - maximum_flow(capacity, source, sink).flow
    spare.eliminate_zeros()
    reached = np.zeros(count + 1, dtype=bool)
    reached[breadth_first_order(spare, source, return_predecessors=False)] = True
    return reached[nodes]


def _without_whiskers(inside: Mask) -> Mask:
    """Drops sheets under three cells thick that stick out of the shell, such as echoes beyond a wall."""
    from scipy import ndimage

    cube = np.ones((3, 3, 3), dtype=bool)
    body = ndimage.maximum_filter(ndimage.minimum_filter(inside, 3), 3)
    kept: Mask = inside & ndimage.binary_dilation(body, cube)
    return kept


def _without_pinches(inside: Mask) -> Mask:
    """Fills in where two cells touch along an edge only, so that each edge of the surface has two faces."""
    while True:
        filled = 0
        for first, second in ((0, 1), (0, 2), (1, 2)):
            grid = np.moveaxis(inside, (first, second), (0, 1))
            a, b, c, d = grid[:-1, :-1], grid[1:, 1:], grid[:-1, 1:], grid[1:, :-1]
            pinched = (a == b) & (c == d) & (a != c)
            filled += pinched.sum()
            for corner in (a, b, c, d):
                corner |= pinched
        if not filled:
            return inside
