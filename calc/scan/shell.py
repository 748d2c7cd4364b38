"""A tank's closed shell from its cloud: the solid's faces, each corner moved to where their plates meet."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.geometry.mesh import MM2_PER_M2, Floats, Indices, Mesh, normals
from calc.scan.patches import find_patches, nearest
from calc.scan.plating import Plates, fit_plates, outward_normals, plates_at
from calc.scan.solid import Mask, Solid, find_solid, not_enclosed

# Below these shares seen, of one side or of the whole, a surface would be invented rather than bridged.
LEAST_SIDE_SEEN = 0.4
LEAST_SEEN = 0.7
# Planes within about 13° count as one; further apart, they make a sharp edge.
_SHARP = 0.01
_SQUARE = 0.1
_FARTHEST_MOVE_CELLS = 4
_UNFOLDING_ROUNDS = 10
_DOUBT_SAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Shell:
    """The inner face of the plating. Nothing that stands inside it is subtracted.

    For each triangle: whether points lay there, how far off its plate was fitted, and that fit's rms.
    """

    mesh: Mesh
    seen: Mask
    bridged_mm: Floats
    residuals_mm: Floats
    noise_mm: float
    cell_mm: float

    @cached_property
    def area_vectors_m2(self) -> Floats:
        """Each triangle's outward normal, as long as its area."""
        return normals(self.mesh.vertices_mm[self.mesh.triangles]) / 2 / MM2_PER_M2

    @cached_property
    def doubtful_l(self) -> float:
        """The room between the unseen parts and the convex hull: a shadow in a recess may hide
        tank or steel.
        """
        from scipy.spatial import ConvexHull

        vertices_mm, unseen = self.mesh.vertices_mm, np.flatnonzero(~self.seen)
        step = len(unseen) // _DOUBT_SAMPLES + 1
        # Rounded, the vertices of a flat wall make one facet rather than thousands.
        planes = ConvexHull(np.unique(np.round(vertices_mm, -1), axis=0)).equations
        middles_mm = vertices_mm[self.mesh.triangles[unseen[::step]]].mean(axis=1)
        depths_mm = -(middles_mm @ planes[:, :3].T + planes[:, 3]).max(axis=1)
        areas_m2 = np.linalg.norm(self.area_vectors_m2[unseen[::step]], axis=1)
        # A small hole hides little, however deep its recess.
        reach_mm = 6 * np.maximum(self.bridged_mm[unseen[::step]] - 1.5 * self.cell_mm, 0)
        return step * float(areas_m2 @ np.clip(depths_mm - 15, 0, reach_mm))

    @property
    def seen_share(self) -> float:
        return float(np.average(self.seen, weights=np.linalg.norm(self.area_vectors_m2, axis=1)))

    @property
    def seen_share_by_side(self) -> Floats:
        """In the order of SIDES, each by the area that it shows from that side."""
        shown_m2 = np.maximum(np.repeat(self.area_vectors_m2, 2, axis=1) * np.tile((-1, 1), 3), 0)
        shares: Floats = shown_m2[self.seen].sum(axis=0) / shown_m2.sum(axis=0)
        return shares


def find_shell(points_mm: Floats, progress: Callable[[float], object] = lambda share: None) -> Shell:
    """From thinned points in hull axes. Raises InputError, naming the open side, if they enclose no space."""
    from scipy import ndimage

    patches = find_patches(points_mm)
    progress(0.4)
    solid = find_solid(patches)
    progress(0.6)
    corners_mm, quads, inner_mm = _faces(solid)
    middles_mm = corners_mm[quads].mean(axis=1)
    near = ndimage.maximum_filter(solid.seen, 3)[solid.cells_of(inner_mm)]
    facing = np.sign(np.round(middles_mm - inner_mm, 3))
    _require_enclosed(
        np.array([near[facing[:, axis] == sign].mean() for axis in range(3) for sign in (-1, 1)]), near.mean()
    )
    plates, bridged_mm = plates_at(
        fit_plates(solid, patches), middles_mm, outward_normals(solid, inner_mm), solid.cell_mm
    )
    progress(0.9)
    triangles = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    mesh = Mesh(_moved_onto(plates, corners_mm, quads, solid.cell_mm), triangles)
    gaps_mm = nearest(patches.points_mm, mesh.vertices_mm[quads].mean(axis=1), 1)[0][:, 0]
    seen = gaps_mm <= max(patches.spacing_mm, solid.cell_mm / 2)
    shell = Shell(
        mesh,
        seen.repeat(2),
        bridged_mm.repeat(2),
        plates.residuals_mm.repeat(2),
        patches.noise_mm,
        solid.cell_mm,
    )
    _require_enclosed(shell.seen_share_by_side, shell.seen_share)
    return shell


def _require_enclosed(shares: Floats, whole_share: float) -> None:
    if shares.min() < LEAST_SIDE_SEEN or whole_share < LEAST_SEEN:
        raise not_enclosed(np.flatnonzero(shares <= max(shares.min(), LEAST_SIDE_SEEN)).tolist())


def _faces(solid: Solid) -> tuple[Floats, Indices, Floats]:
    """The corners of the solid's outer faces, each face's four wound outward, and the middle of its cell."""
    corners, cells = [], []
    for axis in range(3):
        along, first, second = np.roll(np.eye(3, dtype=np.int64), -axis, axis=0)
        ring = np.array([0 * first, first, first + second, second])
        for sign in (-1, 1):
            bare = np.argwhere(solid.inside & ~np.roll(solid.inside, -sign, axis))
            corners.append(bare[:, None] + (sign > 0) * along + ring[::sign])
            cells.append(bare)
    shape = tuple(size + 1 for size in solid.inside.shape)
    numbers, quads = np.unique(
        np.ravel_multi_index(tuple(np.vstack(corners).reshape(-1, 3).T), shape), return_inverse=True
    )
    corners_mm = solid.origin_mm + solid.cell_mm * np.column_stack(np.unravel_index(numbers, shape))
    return corners_mm, quads.reshape(-1, 4), solid.origin_mm + solid.cell_mm * (np.vstack(cells) + 0.5)


def _moved_onto(plates: Plates, corners_mm: Floats, quads: Indices, cell_mm: float) -> Floats:
    """The shortest move that puts each corner on all its faces' planes, by least squares (dual
    contouring).
    """
    unit = plates.normals
    stiffness, pull_mm = np.zeros((len(corners_mm), 3, 3)), np.zeros_like(corners_mm)
    for corner in quads.T:
        np.add.at(stiffness, corner, unit[:, :, None] * unit[:, None])
        np.add.at(
            pull_mm,
            corner,
            unit * np.einsum("ni,ni->n", plates.centres_mm - corners_mm[corner], unit)[:, None],
        )
    strengths, axes = np.linalg.eigh(stiffness)
    firmness = strengths / strengths[:, -1:]
    moves_mm = np.einsum("nij,ni->nj", axes, pull_mm) / np.maximum(strengths, 1e-9)
    # Nearly parallel planes that meet only far away are a step in the plating, not an edge.
    held = (firmness > _SQUARE) | ((firmness > _SHARP) & (np.abs(moves_mm) < _FARTHEST_MOVE_CELLS * cell_mm))
    moved_mm = corners_mm + np.einsum("nij,nj->ni", axes, held * moves_mm)
    return _unfolded(moved_mm, quads, (axes * ~held[:, None]) @ axes.transpose(0, 2, 1))


def _unfolded(vertices_mm: Floats, quads: Indices, freedom: Floats) -> Floats:
    """Slides vertices within their planes toward their neighbours, so that none overhangs an edge."""
    from scipy.sparse import csr_array

    starts, ends = quads.ravel(), np.roll(quads, 1, axis=1).ravel()
    mean_of_neighbours = csr_array((1 / np.bincount(starts)[starts], (starts, ends)))
    for _ in range(_UNFOLDING_ROUNDS):
        vertices_mm = vertices_mm + 0.8 * np.einsum(
            "nij,nj->ni", freedom, mean_of_neighbours @ vertices_mm - vertices_mm
        )
    return vertices_mm
