"""The plane of the plating at each face of a solid: fitted where it was seen, continued where it was not."""

from typing import NamedTuple

import numpy as np

from calc.geometry.mesh import Floats
from calc.messages import InputError
from calc.scan.patches import Patches, fit_planes, nearest
from calc.scan.solid import Mask, Solid

_FIT_POINTS = 20
_TRIED_PLANES = 6
_INLIER_SHARE = 0.7
_STEADYING_PLATES = 36
_CANDIDATES = 24
_WIDEST_FLANGE_MM = 220
_USUAL_WEB_MM = 300
_AT_ONCE = 30_000


class Plates(NamedTuple):
    centres_mm: Floats
    normals: Floats
    residuals_mm: Floats


def outward_normals(solid: Solid, places_mm: Floats) -> Floats:
    """Roughly, from the solid alone."""
    from scipy import ndimage

    blurred = ndimage.uniform_filter(solid.inside.astype(np.float32), 3)
    cells = np.array(solid.cells_of(places_mm))
    limit = np.array(blurred.shape)[:, None] - 1
    steps = np.eye(3, dtype=int)[..., None]
    falls = np.column_stack(
        [
            blurred[tuple(np.maximum(cells - step, 0))] - blurred[tuple(np.minimum(cells + step, limit))]
            for step in steps
        ]
    )
    normals: Floats = falls / np.maximum(np.linalg.norm(falls, axis=1, keepdims=True), 1e-6)
    return normals


def fit_plates(solid: Solid, patches: Patches) -> Plates:
    """One small plate for each cell of the solid's skin whose points lie in one outward-facing plane."""
    from scipy import ndimage

    # Noise spreads a wall over two cells, and both must count, or the wall would move outward.
    skin = solid.inside & ~ndimage.minimum_filter(solid.inside, 5)
    cells = solid.cells_of(patches.points_mm)
    chosen = skin[cells]
    points_mm, normals = patches.points_mm[chosen], patches.normals[chosen]
    numbers = np.ravel_multi_index(cells, skin.shape)[chosen]
    flat = np.flatnonzero(patches.is_flat[chosen])
    seeds_mm = points_mm[flat[np.unique(numbers[flat], return_index=True)[1]]]
    outward = outward_normals(solid, seeds_mm)
    near = nearest(points_mm, seeds_mm, _FIT_POINTS)[1]
    fits = [
        _fit(points_mm[near[some]], normals[near[some, :_TRIED_PLANES]], outward[some], patches.noise_mm)
        for some in _batches(len(near))
    ]
    plates = Plates(*map(np.concatenate, zip(*fits, strict=True)))
    if len(plates.centres_mm) < _STEADYING_PLATES:
        raise InputError("scan", "shows no plating; scan more finely", "点云中找不到舱壁板，请提高扫描密度")
    return _steadied(_outermost(solid, plates), patches.noise_mm)


def plates_at(plates: Plates, places_mm: Floats, outward: Floats, cell_mm: float) -> tuple[Plates, Floats]:
    """For each place, the nearest plate that passes by it and faces its way; and how far off that plate was
    seen.
    """
    distances_mm, near = nearest(plates.centres_mm, places_mm, _CANDIDATES)
    best = np.empty(len(near), dtype=np.int64)
    for some in _batches(len(near)):
        normals = plates.normals[near[some]]
        off_mm = np.einsum("nki,nki->nk", places_mm[some, None] - plates.centres_mm[near[some]], normals)
        turned = 1 - np.einsum("nki,ni->nk", normals, outward[some])
        cost_mm = (
            distances_mm[some]
            + 3 * np.maximum(np.abs(off_mm - cell_mm / 2) - cell_mm, 0)
            + 3 * cell_mm * turned
        )
        best[some] = cost_mm.argmin(axis=1)
    rows = np.arange(len(near))
    return Plates(*(column[near[rows, best]] for column in plates)), distances_mm[rows, best]


def _batches(count: int) -> list[slice]:
    return [slice(start, start + _AT_ONCE) for start in range(0, max(count, 1), _AT_ONCE)]


def _fit(groups_mm: Floats, tried: Floats, outward: Floats, noise_mm: float) -> Plates:
    """Starts from the neighbours' own plane that suits most points, then trims evenly on both sides."""
    limit_mm = 3.5 * noise_mm
    heights_mm = tried @ groups_mm.transpose(0, 2, 1)
    heights_mm -= np.median(heights_mm, axis=2, keepdims=True)
    fitting = np.abs(heights_mm) < 1.5 * limit_mm
    inliers = fitting[np.arange(len(fitting)), fitting.sum(axis=2).argmax(axis=1)]
    for _ in range(3):
        centres_mm, normals, extents_mm = fit_planes(groups_mm, inliers.astype(float))
        inliers = np.abs(np.einsum("nki,ni->nk", groups_mm - centres_mm[:, None], normals)) < limit_mm
    facing = np.einsum("ni,ni->n", normals, outward)
    good = (
        (inliers.mean(axis=1) >= _INLIER_SHARE) & (np.abs(facing) > 0.6) & (extents_mm[:, 1] > 3 * noise_mm)
    )
    return Plates(centres_mm[good], (normals * np.sign(facing)[:, None])[good], extents_mm[good, 0])


def _outermost(solid: Solid, plates: Plates) -> Plates:
    """A flange or a coil just inside the shell has the tank behind it; plating has not."""
    behind_mm = plates.centres_mm + 2 * solid.cell_mm * plates.normals
    outermost = ~solid.inside[solid.cells_of(behind_mm)]
    return Plates(*(column[outermost] for column in plates))


def _steadied(plates: Plates, noise_mm: float) -> Plates:
    """Takes each normal from the coplanar plates round it, so that it can be carried across a shadow.

    A plate that has few such neighbours straddles a corner, or is no plating.
    """
    distances_mm, near = nearest(plates.centres_mm, plates.centres_mm, _STEADYING_PLATES)
    normals = plates.normals.copy()
    good, narrow = np.empty((2, len(near)), dtype=bool)
    for some in _batches(len(near)):
        around_mm = plates.centres_mm[near[some]]
        offsets_mm = around_mm - plates.centres_mm[some, None]
        alike = np.einsum("nki,ni->nk", plates.normals[near[some]], normals[some]) > 0.985
        for slack in (0.08, 0.02):
            off_mm = np.abs(np.einsum("nki,ni->nk", offsets_mm, normals[some]))
            coplanar = alike & (off_mm < 1.5 * noise_mm + slack * distances_mm[some])
            _, fitted, extents_mm = fit_planes(around_mm, coplanar.astype(float))
            agreement = np.einsum("ni,ni->n", fitted, normals[some])
            wide = (extents_mm[:, 1] > 0.2 * extents_mm[:, 2]) & (np.abs(agreement) > 0.98)
            normals[some] = np.where(wide[:, None], fitted * np.sign(agreement)[:, None], normals[some])
        good[some] = coplanar.sum(axis=1) >= _STEADYING_PLATES // 4
        # A strip's rms extent is its width over √12.
        narrow[some] = extents_mm[:, 1] * np.sqrt(12) < _WIDEST_FLANGE_MM
    return _without_flanges(
        Plates(plates.centres_mm[good], normals[good], plates.residuals_mm[good]), narrow[good]
    )


def _without_flanges(plates: Plates, narrow: Mask) -> Plates:
    """A narrow strip with parallel plates behind it is a stiffener's flange, whose shadow hid the plating."""
    strips = np.flatnonzero(narrow)
    centres_mm, normals = plates.centres_mm[strips], plates.normals[strips]
    near = nearest(plates.centres_mm, centres_mm + _USUAL_WEB_MM * normals, _CANDIDATES)[1]
    parallel = np.einsum("nki,ni->nk", plates.normals[near], normals) > 0.985
    behind = (
        np.einsum("nki,ni->nk", plates.centres_mm[near] - centres_mm[:, None], normals) > _USUAL_WEB_MM / 4
    )
    flanges = strips[(parallel & behind).sum(axis=1) >= 2]
    return Plates(*(np.delete(column, flanges, axis=0) for column in plates))
