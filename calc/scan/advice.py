"""What a scan has missed: its holes and residuals as a map, and where to stand to fill the largest holes."""

from dataclasses import dataclass

import numpy as np

from calc.geometry.mesh import Floats, Indices
from calc.messages import Text
from calc.scan.shell import Shell
from calc.scan.solid import SIDES, Mask

MOST_ADVICE = 3
MOST_MAP_CELLS = 32
# For each pair of SIDES, the axes along a map's rows and up its columns.
MAP_AXES = ((1, 2), (0, 2), (0, 1))
_LEAST_HOLE_M2 = 0.25
_TRIPOD_MM, _ELBOW_ROOM_MM, _APART_MM = 1500, 600, 1000
# A scanner is blind under its tripod; this keeps a margin to the usual 60° below the horizon.
_STEEPEST_DOWN = np.sin(np.radians(50))
_NEAR_ENOUGH_MM = 3000
_PLACES_ALONG, _TARGETS, _PLACES_TRIED = 24, 40, 80


@dataclass(frozen=True)
class SetUpAdvice:
    """Where to put the scanner's head, in hull axes. The shell holds no fittings, so one may stand there."""

    x_mm: float
    y_mm: float
    z_mm: float
    hole_area_m2: float
    side: Text


@dataclass(frozen=True)
class SideMap:
    """Rows of cells from the shell's lowest corner on, along MAP_AXES. None where the side has no plating."""

    side: str
    side_zh: str
    seen_percent: list[list[int | None]]
    residual_mm: list[list[float | None]]


@dataclass(frozen=True)
class CoverageMap:
    lowest_mm: list[float]
    cell_mm: float
    sides: list[SideMap]


def where_to_set_up(shell: Shell) -> list[SetUpAdvice]:
    """For the largest holes, largest first. Holes that are best seen from one place count as one."""
    centres_mm, areas_m2, outward = _triangles(shell)
    sides = _sides(centres_mm, outward)
    places_mm = _standing_places_mm(shell, centres_mm[outward[:, 2] < -0.8])
    found: list[tuple[Floats, float, Text]] = []
    for hole in _largest_holes(shell, sides, areas_m2) if len(places_mm) else []:
        targets = hole[np.linspace(0, len(hole) - 1, _TARGETS).astype(int)]
        place_mm = _best_place_mm(shell, places_mm, centres_mm[targets], outward[targets])
        if place_mm is None:
            continue
        area_m2 = float(areas_m2[hole].sum())
        for at, (other_mm, other_m2, side) in enumerate(found):
            if np.linalg.norm(other_mm - place_mm) < _APART_MM:
                found[at] = (other_mm, other_m2 + area_m2, side)
                break
        else:
            found.append((place_mm, area_m2, SIDES[sides[hole[0]]]))
    found.sort(key=lambda each: -each[1])
    return [
        SetUpAdvice(x_mm, y_mm, z_mm, round(area_m2, 2), side)
        for place_mm, area_m2, side in found[:MOST_ADVICE]
        for x_mm, y_mm, z_mm in [place_mm.round(-1).tolist()]
    ]


def coverage_map(shell: Shell) -> CoverageMap:
    """The six sides, flattened. A cell's residual is the rms, by area, over the part of it that was seen."""
    centres_mm, areas_m2, outward = _triangles(shell)
    sides = _sides(centres_mm, outward)
    lowest_mm, size_mm = centres_mm.min(axis=0), np.ptp(centres_mm, axis=0)
    cell_mm = float(np.ceil(max(size_mm.max() / MOST_MAP_CELLS, 1.5 * shell.cell_mm)))
    counts = np.maximum(np.round(size_mm / cell_mm), 1).astype(np.int64)
    cells = np.minimum((centres_mm - lowest_mm) // cell_mm, counts - 1).astype(np.int64)
    seen_m2 = areas_m2 * shell.seen
    weights = np.column_stack((areas_m2, seen_m2, seen_m2 * shell.residuals_mm**2))
    maps = []
    for at, (name, name_zh) in enumerate(SIDES):
        along, up = MAP_AXES[at // 2]
        sums = np.zeros((counts[up], counts[along], 3))
        np.add.at(sums, (cells[sides == at, up], cells[sides == at, along]), weights[sides == at])
        rows = sums.tolist()
        maps.append(
            SideMap(
                name,
                name_zh,
                [[round(100 * seen / whole) if whole else None for whole, seen, _ in row] for row in rows],
                [[round((sq / seen) ** 0.5, 1) if seen else None for _, seen, sq in row] for row in rows],
            )
        )
    return CoverageMap(lowest_mm.round().tolist(), cell_mm, maps)


def _triangles(shell: Shell) -> tuple[Floats, Floats, Floats]:
    """Each triangle's centre in mm, area in m² and outward unit normal."""
    centres_mm = shell.mesh.vertices_mm[shell.mesh.triangles].mean(axis=1)
    areas_m2 = np.linalg.norm(shell.area_vectors_m2, axis=1)
    return centres_mm, areas_m2, shell.area_vectors_m2 / np.maximum(areas_m2, 1e-12)[:, None]


def _sides(centres_mm: Floats, outward: Floats) -> Indices:
    """The nearest of the sides that a triangle faces, so a corrugation's flank stays with its bulkhead."""
    gaps_mm = np.stack((centres_mm - centres_mm.min(axis=0), centres_mm.max(axis=0) - centres_mm), axis=2)
    facing = np.stack((-outward, outward), axis=2) > 0.2
    sides: Indices = np.where(facing, gaps_mm, np.inf).reshape(-1, 6).argmin(axis=1)
    return sides


def _largest_holes(shell: Shell, sides: Indices, areas_m2: Floats) -> list[Indices]:
    """Each hole's triangles: unseen, on one side, and joined at their corners."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    unseen = np.flatnonzero(~shell.seen)
    if not len(unseen):
        return []
    numbers, corners = np.unique(6 * shell.mesh.triangles[unseen] + sides[unseen, None], return_inverse=True)
    corners = corners.reshape(-1, 3)
    edges = (corners.ravel(), np.roll(corners, 1, axis=1).ravel())
    joined = csr_array((np.ones(corners.size), edges), shape=(len(numbers), len(numbers)))
    labels = connected_components(joined, directed=False)[1][corners[:, 0]]
    holes_m2 = np.bincount(labels, areas_m2[unseen])
    largest = np.argsort(-holes_m2, kind="stable")[: 2 * MOST_ADVICE]
    return [unseen[labels == label] for label in largest if holes_m2[label] >= _LEAST_HOLE_M2]


def _standing_places_mm(shell: Shell, floor_mm: Floats) -> Floats:
    """A tripod's height above the floor, on a grid, clear of the plating. Less of both in a small tank."""
    size_mm = np.ptp(shell.mesh.vertices_mm, axis=0)
    firsts = np.unique(floor_mm // (size_mm.max() / _PLACES_ALONG), axis=0, return_index=True)[1]
    feet_mm = floor_mm[firsts]
    height_mm = min(_TRIPOD_MM, size_mm[2] / 2)
    room_mm = min(_ELBOW_ROOM_MM, size_mm.min() / 4)
    places_mm: Floats = feet_mm + np.array([0, 0, height_mm])
    if not len(places_mm):
        return places_mm
    # Checked all the way up, or a place could lie beyond a low deck.
    column_mm = feet_mm[:, None] + np.linspace(1.1 * room_mm, height_mm, 4)[:, None] * np.array([0, 0, 1])
    clear: Floats = places_mm[_clear_of(shell, column_mm, room_mm).all(axis=1)]
    return clear


def _best_place_mm(shell: Shell, places_mm: Floats, targets_mm: Floats, outward: Floats) -> Floats | None:
    """Square on to the hole, near it, and with no plating between. None if no place sees it."""
    rays_mm = targets_mm - places_mm[:, None]
    ranges_mm = np.linalg.norm(rays_mm, axis=2)
    # Within 60° is square enough; beyond that it pays more to see all of the hole.
    squareness = np.clip(np.einsum("pti,ti->pt", rays_mm, outward) / ranges_mm, 0, 0.5)
    above_tripod = rays_mm[..., 2] / ranges_mm > -_STEEPEST_DOWN
    views = squareness * above_tripod / np.maximum(ranges_mm, _NEAR_ENOUGH_MM)
    tried = np.argsort(-views.sum(axis=1), kind="stable")[:_PLACES_TRIED]
    steps = int(min(ranges_mm[tried].max() / shell.cell_mm, 40)) + 2
    on_the_way_mm = (
        places_mm[tried, None, None] + rays_mm[tried, :, None] * np.linspace(0, 0.85, steps)[:, None]
    )
    open_view = _clear_of(shell, on_the_way_mm, 0.7 * shell.cell_mm).all(axis=2)
    scores = (views[tried] * open_view).sum(axis=1)
    best_mm: Floats = places_mm[tried[scores.argmax()]]
    return best_mm if scores.max() > 0 else None


def _clear_of(shell: Shell, points_mm: Floats, room_mm: float) -> Mask:
    from scipy.spatial import KDTree

    corners = KDTree(shell.mesh.vertices_mm, balanced_tree=False)
    clear: Mask = np.isinf(corners.query(points_mm, distance_upper_bound=room_mm)[0])
    return clear
