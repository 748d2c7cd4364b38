"""Each point's neighbourhood as a plane, which tells steel from dust, echoes and mixed pixels."""

from dataclasses import dataclass

import numpy as np

from calc.geometry.mesh import Floats, Indices
from calc.messages import InputError

FEWEST_POINTS = 1000
_NEIGHBOURS = 10
_POINTS_AT_ONCE = 100_000
_LEAST_NOISE_MM = 0.3


@dataclass(frozen=True, eq=False)
class Patches:
    """The points that lie on surfaces.

    `between_mm` are further places on them, which close the gaps of a sparse scan.
    """

    points_mm: Floats
    normals: Floats
    is_flat: np.ndarray
    between_mm: Floats
    noise_mm: float
    spacing_mm: float


def fit_planes(groups_mm: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """For (n, k, 3) points: each group's centre, its normal, and its rms extents from thinnest to widest."""
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
    centres_mm = np.einsum("nk,nki->ni", shares, groups_mm)
    offsets_mm = groups_mm - centres_mm[:, None]
    variances, axes = np.linalg.eigh((offsets_mm * shares[..., None]).transpose(0, 2, 1) @ offsets_mm)
    return centres_mm, axes[:, :, 0], np.sqrt(np.maximum(variances, 0))


def nearest(points_mm: Floats, queries_mm: Floats, count: int) -> tuple[Floats, Indices]:
    from scipy.spatial import KDTree

    tree = KDTree(points_mm, balanced_tree=False, compact_nodes=False)
    distances_mm, indices = tree.query(queries_mm, range(1, min(count, len(points_mm)) + 1))
    return np.asarray(distances_mm), np.asarray(indices, dtype=np.int64)


def find_patches(points_mm: Floats) -> Patches:
    if len(points_mm) < FEWEST_POINTS:
        raise InputError(
            "scan",
            f"has {len(points_mm)} points more than 8 mm apart, and a tank takes at least {FEWEST_POINTS}; "
            "check its unit, or scan more finely",
            f"间距大于 8 mm 的点只有 {len(points_mm)} 个，至少需要 {FEWEST_POINTS} 个；请核对单位，"
            "或提高扫描密度",
        )
    # In order of place, neighbours lie near each other in memory too.
    points_mm = points_mm[np.lexsort(np.floor(points_mm / 250).T)]
    distances_mm, near = nearest(points_mm, points_mm, _NEIGHBOURS)
    fits = [
        fit_planes(points_mm[some], np.ones(some.shape))[1:]
        for some in np.array_split(near, len(near) // _POINTS_AT_ONCE + 1)
    ]
    normals, extents_mm = (np.vstack(column) for column in zip(*fits, strict=True))
    # Ten points fitted with three unknowns show about 0.8 of their noise.
    noise_mm = max(float(np.median(extents_mm[:, 0])) / 0.8, _LEAST_NOISE_MM)
    reach_mm = distances_mm[:, -1]
    is_flat = (extents_mm[:, 0] < 2 * noise_mm) & (reach_mm < 6 * np.median(reach_mm) + 100)
    # A corner is not flat, but it is no further from flat points than they are from each other.
    on_surface = (is_flat[near] & (distances_mm <= 1.2 * reach_mm[near])).any(axis=1)
    if on_surface.sum() < FEWEST_POINTS // 2:
        raise InputError(
            "scan",
            "shows no flat surfaces; check that it is a scan of a tank",
            "点云中没有平整表面，请核对是否为液舱扫描数据",
        )
    spacing_mm = float(np.percentile(distances_mm[on_surface, 4], 85))
    sparse = is_flat & (reach_mm > spacing_mm / 2)
    between_mm = (points_mm[sparse, None] + points_mm[near[sparse, 4:]]).reshape(-1, 3) / 2
    return Patches(
        points_mm[on_surface], normals[on_surface], is_flat[on_surface], between_mm, noise_mm, spacing_mm
    )
