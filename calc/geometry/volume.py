"""The exact volume under a tilted plane, for a whole column of levels in one pass.

The plane is z = level + slope_x·x + slope_y·y. Shearing it flat keeps volumes and plan areas, so by the
divergence theorem the volume is a sum over triangles: plan area (positive for a floor, negative for a roof)
times mean depth under the level. With corner heights low ≤ middle ≤ high, that mean depth is

    (level - low)³ / 3(middle - low)(high - low)                       from low to middle,
    level - mean + (high - level)³ / 3(high - middle)(high - low)      from middle to high,
    level - mean                                                       above.

It is continuous, so a level exactly on a vertex or a flat face is no special case.
"""

from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calc.geometry.mesh import MM2_PER_M2, MM3_PER_L, Floats, Indices, Mesh, normals

# A cubic this steep, as a share of the solid's height, would leave its rounding error in the running sums.
_THIN_SHARE = 1 / 1500
_LEVELS_PER_BATCH = 256

_Number = TypeVar("_Number", np.float64, np.int64)


class Slope(NamedTuple):
    """How far the liquid surface rises per unit of x and of y."""

    x: float = 0.0
    y: float = 0.0


FLAT = Slope()


class Solid:
    """Floors and roofs, prepared once for any number of tilts. Levels are heights at x = y = 0."""

    def __init__(self, vertices_mm: Floats, triangles: Indices, plan_areas_mm2: Floats) -> None:
        self._centre_mm = (vertices_mm.min(axis=0) + vertices_mm.max(axis=0)) / 2
        self._x, self._y, self._z = np.ascontiguousarray((vertices_mm - self._centre_mm).T)
        counts = plan_areas_mm2 != 0  # an upright wall adds nothing under any tilt
        self._corners = np.ascontiguousarray(triangles[counts].T)
        self._litres_per_mm = plan_areas_mm2[counts] / MM3_PER_L
        self.volume_l = -float((self._litres_per_mm * self._z[self._corners].mean(axis=0)).sum())

    @classmethod
    def of(cls, mesh: Mesh) -> Self:
        return cls(mesh.vertices_mm, mesh.triangles, -normals(mesh.vertices_mm[mesh.triangles])[:, 2] / 2)

    def level_range_mm(self, slope: Slope = FLAT) -> tuple[float, float]:
        """The levels at which the solid starts to fill and is full."""
        heights_mm, datum_mm = self._sheared(slope)
        return float(heights_mm.min()) + datum_mm, float(heights_mm.max()) + datum_mm

    def volumes_l(self, levels_mm: ArrayLike, slope: Slope = FLAT) -> Floats:
        """The volume under each level, in any order; O(triangles + levels) when they rise."""
        given_mm = np.asarray(levels_mm, dtype=np.float64)
        if not np.isfinite(given_mm).all():
            raise ValueError("levels must be finite")
        levels = given_mm.ravel()
        if (levels[1:] < levels[:-1]).any():
            rising, places = np.unique(levels, return_inverse=True)
            return self.volumes_l(rising, slope)[places].reshape(given_mm.shape)
        heights_mm, datum_mm = self._sheared(slope)
        lowest_mm, highest_mm = heights_mm.min(), heights_mm.max()
        first_wet = np.searchsorted(levels, lowest_mm + datum_mm, side="right")
        first_full = np.searchsorted(levels, highest_mm + datum_mm)
        volumes = np.zeros(len(levels))
        volumes[first_full:] = self.volume_l
        if first_wet < first_full:
            thin_mm = (highest_mm - lowest_mm) * _THIN_SHARE
            column = self._column_l(heights_mm, levels[first_wet:first_full] - datum_mm, thin_mm)
            # Only rounding can make the sums fall or overshoot.
            np.clip(np.maximum.accumulate(column), 0, self.volume_l, out=volumes[first_wet:first_full])
        return volumes.reshape(given_mm.shape)

    def _sheared(self, slope: Slope) -> tuple[Floats, float]:
        """Each vertex's height over the plane through the centre, and that plane's level."""
        x_mm, y_mm, z_mm = self._centre_mm
        return self._z - slope.x * self._x - slope.y * self._y, float(z_mm - slope.x * x_mm - slope.y * y_mm)

    def _column_l(self, heights_mm: Floats, levels_mm: Floats, thin_mm: float) -> Floats:
        low, middle, high = _in_order(heights_mm.take(self._corners))
        # The first level at or above each corner, looked up per vertex: there are six times fewer.
        at_low, at_middle, at_high = _in_order(np.searchsorted(levels_mm, heights_mm).take(self._corners))
        count, span_mm = len(levels_mm), high - low
        volumes = np.zeros(count)

        def summable(apex_mm: Floats, start: Indices, stop: Indices) -> Floats:
            """Each k of k·(level - apex)³. Steep cubics cross few levels: they are added here, leaving 0."""
            divisor = (middle - apex_mm) * span_mm
            crosses, is_thin = start < stop, np.abs(divisor) < thin_mm**2
            if len(thin := np.flatnonzero(crosses & is_thin)):
                owners, rows = _spans(start[thin], stop[thin])
                thin = thin[owners]
                depths_mm = levels_mm[rows] - apex_mm[thin]
                shares = depths_mm * depths_mm / np.where(depths_mm == 0, 1, 3 * divisor[thin])
                np.add(
                    volumes, np.bincount(rows, self._litres_per_mm[thin] * shares * depths_mm, count), volumes
                )
            factors: Floats = (
                self._litres_per_mm * (crosses & ~is_thin) / (3 * divisor + is_thin * 4 * thin_mm**2)
            )
            return factors

        lower, upper = summable(low, at_low, at_middle), summable(high, at_middle, at_high)
        linear = (0.0, 0.0, self._litres_per_mm, self._litres_per_mm * (low + middle + high) / -3)
        sums = np.zeros(count)
        # Horner's rule, from the cube down; each coefficient is a running sum of what starts and stops.
        for binomial, plain in zip((1, -3, 3, -1), linear, strict=True):
            changes = np.bincount(at_low, lower, count + 1)
            changes += np.bincount(at_middle, upper - lower + plain / binomial, count + 1)
            changes -= np.bincount(at_high, upper, count + 1)
            sums *= levels_mm
            sums += binomial * np.cumsum(changes[:count])
            lower *= low
            upper *= high
        return sums + volumes


class Surfaces(NamedTuple):
    """The free surface at each level. The centroid is NaN where there is no surface."""

    area_m2: Floats
    centroid_x_mm: Floats
    centroid_y_mm: Floats


def level_surfaces(mesh: Mesh, rising_levels_mm: Floats) -> Surfaces:
    """The upright free surface just above each level, by Green's theorem round its edge."""
    centre_mm = mesh.vertices_mm.mean(axis=0) * (1, 1, 0)
    corners = mesh.vertices_mm[mesh.triangles] - centre_mm
    order = np.argsort(corners[..., 2], axis=1)
    low, middle, high = np.take_along_axis(corners, order[..., None], axis=1).transpose(1, 0, 2)
    # Sorting the corners may have turned a triangle over, and its piece of the edge with it.
    turn = np.where((order[:, 1] - order[:, 0]) % 3 == 1, 1.0, -1.0)
    sums = np.zeros((3, len(rising_levels_mm)))
    for first in range(0, len(rising_levels_mm), _LEVELS_PER_BATCH):
        levels_mm = rising_levels_mm[first : first + _LEVELS_PER_BATCH]
        for bottom, top in ((low, middle), (middle, high)):
            cut, rows = _spans(
                np.searchsorted(levels_mm, bottom[:, 2]), np.searchsorted(levels_mm, top[:, 2])
            )
            x0, y0 = _cut_edges(bottom[cut], top[cut], levels_mm[rows])
            x1, y1 = _cut_edges(low[cut], high[cut], levels_mm[rows])
            areas_mm2 = turn[cut] * (x1 * y0 - x0 * y1) / 2
            parts = (areas_mm2, areas_mm2 * (x0 + x1) / 3, areas_mm2 * (y0 + y1) / 3)
            for total, part in zip(sums, parts, strict=True):
                total[first : first + len(levels_mm)] += np.bincount(rows, part, len(levels_mm))
    divisor = np.where(sums[0] > 1e-3, sums[0], np.nan)
    return Surfaces(sums[0] / MM2_PER_M2, sums[1] / divisor + centre_mm[0], sums[2] / divisor + centre_mm[1])


def _cut_edges(bottom: Floats, top: Floats, levels_mm: Floats) -> tuple[Floats, Floats]:
    x_run, y_run, rise = (top - bottom).T
    share = (levels_mm - bottom[:, 2]) / rise
    return bottom[:, 0] + share * x_run, bottom[:, 1] + share * y_run


def _in_order(rows: NDArray[_Number]) -> tuple[NDArray[_Number], NDArray[_Number], NDArray[_Number]]:
    """Sorts three rows against each other; np.sort is ten times slower on so short an axis."""
    first, second, third = rows
    less, more = np.minimum(first, second), np.maximum(first, second)
    return np.minimum(less, third), np.maximum(less, np.minimum(more, third)), np.maximum(more, third)


def _spans(start: Indices, stop: Indices) -> tuple[Indices, Indices]:
    """Every (i, row) with start[i] ≤ row < stop[i]."""
    lengths = stop - start
    owners = np.repeat(np.arange(len(start)), lengths)
    return owners, np.arange(len(owners)) + (stop - np.cumsum(lengths))[owners]
