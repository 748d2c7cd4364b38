"""A tank's volume less its deadwood, under any tilt: JJG 702 formula (13)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from calc.geometry.mesh import MM3_PER_L, Floats, Mesh
from calc.geometry.volume import FLAT, Slope, Solid
from calc.messages import InputError
from calc.ship_tank.deadwood import Deadwood

_THINNEST_MM = 1.0
_MOST_KNOTS = 50_000
_NEAR_KNOTS = 1000
_FLOOR_AND_ROOF = np.array([[0, 1, 2], [1, 3, 2], [4, 5, 6], [5, 7, 6]])


class NetVolume:
    """Net litres under a level. Whatever the deadwood, they rise from 0 to `volume_l` and never fall.

    Deadwood with a position is a box of even density. Deadwood without one is as far under as it would be
    with the same liquid in the upright tank. Where more is listed than there is room for, as when frames are
    spread down to the point of a V, the excess is taken from the nearest heights that have room.
    """

    def __init__(self, mesh: Mesh, deadwood: Sequence[Deadwood], datum_z_mm: float) -> None:
        self.gross = Solid.of(mesh)
        self._datum_z_mm = datum_z_mm
        low_mm, high_mm = mesh.vertices_mm.min(axis=0), mesh.vertices_mm.max(axis=0)
        self._bottom_mm, self._top_mm = float(low_mm[2]), float(high_mm[2])
        items = [self._fitted(item) for item in deadwood if item.volume_l]
        self._loose = [item for item in items if not (item.x_range_mm or item.y_range_mm)]
        placed = [item for item in items if item.x_range_mm or item.y_range_mm]
        self._displacing = _boxes([item for item in placed if item.volume_l > 0], low_mm, high_mm)
        self._adding = _boxes([item for item in placed if item.volume_l < 0], low_mm, high_mm)
        self._loose_z_mm, self._loose_l = _cumulative(self._loose)
        displaced_l = sum(item.volume_l for item in items if item.volume_l > 0)
        if displaced_l >= self.gross.volume_l:
            raise InputError(
                "deadwood",
                f"displaces {displaced_l:.0f} L of a tank of {self.gross.volume_l:.0f} L; check the units",
                f"构件与附件体积 {displaced_l:.0f} L 不小于舱容 {self.gross.volume_l:.0f} L，请核对单位",
            )
        self.volume_l = self.gross.volume_l - sum(item.volume_l for item in items)
        self._has_deadwood = bool(items)
        self._knots = lru_cache(maxsize=4)(self._work_out_knots)
        if self._loose:
            heights_mm = np.union1d(self._grid_mm(FLAT), self._loose_z_mm.clip(self._bottom_mm, self._top_mm))
            under_l = self._loose_under_l(heights_mm)
            self._loose_by_gross = self.gross.volumes_l(heights_mm), under_l - under_l[0]

    def level_range_mm(self, slope: Slope = FLAT) -> tuple[float, float]:
        """The levels at which the tank, with its wells and trunks, starts to fill and is full."""
        low_mm, high_mm = self.gross.level_range_mm(slope)
        if self._loose:
            low_mm -= max(self._bottom_mm - float(self._loose_z_mm[0]), 0)
            high_mm += max(float(self._loose_z_mm[-1]) - self._top_mm, 0)
        if self._adding:
            first_mm, last_mm = self._adding.level_range_mm(slope)
            return min(low_mm, first_mm), max(high_mm, last_mm)
        return low_mm, high_mm

    def volumes_l(self, levels_mm: Floats, slope: Slope = FLAT) -> Floats:
        volumes = self.gross.volumes_l(levels_mm, slope)
        if not self._has_deadwood:
            return volumes
        near = self._knots_near(levels_mm.item(), slope) if self._displacing and volumes.size == 1 else None
        gross_l, net_l = near or self._knots(slope if self._displacing else FLAT)[:2]
        volumes = np.interp(volumes, gross_l, net_l)
        if self._adding:
            volumes += self._adding.volumes_l(levels_mm, slope)
        if self._loose:
            # A well with no position fills before the tank, and a trunk after it.
            low_mm, high_mm = self.gross.level_range_mm(slope)
            volumes -= self._loose_under_l(self._bottom_mm + np.minimum(levels_mm - low_mm, 0))
            above_l = self._loose_under_l(self._top_mm + np.maximum(levels_mm - high_mm, 0))
            volumes -= above_l - np.interp(self._top_mm, self._loose_z_mm, self._loose_l)
        return volumes

    @property
    def crowded_l(self) -> float:
        """The most deadwood that had to move to other heights, upright, for lack of room."""
        return self._knots(FLAT)[2] if self._has_deadwood else 0.0

    def _fitted(self, item: Deadwood) -> Deadwood:
        """Gives an item some thickness, and keeps what displaces within the tank's heights."""
        from_z_mm, to_z_mm = item.from_z_mm, item.to_z_mm
        if item.volume_l > 0:
            from_z_mm = max(min(from_z_mm, self._top_mm - _THINNEST_MM), self._bottom_mm)
            to_z_mm = min(to_z_mm, self._top_mm)
        return replace(item, from_z_mm=from_z_mm, to_z_mm=max(to_z_mm, from_z_mm + _THINNEST_MM))

    def _loose_under_l(self, heights_mm: Floats) -> Floats:
        return np.interp(heights_mm, self._loose_z_mm, self._loose_l)

    def _grid_mm(self, slope: Slope) -> Floats:
        """Levels from empty to full; upright, they are the table's own rows."""
        low_mm, high_mm = self.gross.level_range_mm(slope)
        step_mm = math.ceil((high_mm - low_mm) / _MOST_KNOTS)
        first_mm = self._datum_z_mm + math.floor(low_mm - self._datum_z_mm) + 1
        return np.concatenate([[low_mm], np.arange(first_mm, high_mm, step_mm), [high_mm]])

    def _as_listed_l(self, displacing: Solid, levels_mm: Floats, slope: Slope) -> tuple[Floats, Floats]:
        """Gross, and net before any is moved for lack of room. The levels run from empty to full."""
        gross_l, placed_l = self.gross.volumes_l(levels_mm, slope), displacing.volumes_l(levels_mm, slope)
        placed_l[0], placed_l[-1] = 0, displacing.volume_l
        return gross_l, gross_l - placed_l - (np.interp(gross_l, *self._loose_by_gross) if self._loose else 0)

    def _knots_near(self, level_mm: float, slope: Slope) -> tuple[Floats, Floats] | None:
        """The two knots round one level, without the whole curve. None if lower ones could raise them."""
        assert self._displacing
        grid_mm = self._grid_mm(slope)
        above = int(np.searchsorted(grid_mm, level_mm).clip(1, len(grid_mm) - 1))
        rows = np.union1d([0, len(grid_mm) - 1], np.arange(max(above - _NEAR_KNOTS, 0), above + 1))
        gross_l, listed_l = self._as_listed_l(self._displacing, grid_mm[rows], slope)
        pair = np.searchsorted(rows, [above - 1, above])
        net_l = np.maximum.accumulate(listed_l)[pair]
        # A knot that was left out holds no more than its gross volume, and what loose items add.
        most_left_out_l = gross_l[1] - (self._loose_by_gross[1].min() if self._loose else 0)
        if above > _NEAR_KNOTS and most_left_out_l > net_l[0]:
            return None
        return gross_l[pair], net_l.clip(0, listed_l[-1])

    def _work_out_knots(self, slope: Slope) -> tuple[Floats, Floats, float]:
        """Net against gross volume. One curve serves a table and a single sounding, so they agree."""
        if self._displacing:
            gross_l, listed_l = self._as_listed_l(self._displacing, self._grid_mm(slope), slope)
        elif self._loose:
            gross_l, loose_l = self._loose_by_gross
            listed_l = gross_l - loose_l
        else:
            gross_l = listed_l = np.array([0, self.gross.volume_l])
        net_l = np.maximum.accumulate(listed_l).clip(0, listed_l[-1])
        return gross_l, net_l, float(np.abs(net_l - listed_l).max())


def _cumulative(items: Sequence[Deadwood]) -> tuple[Floats, Floats]:
    """The heights where items start or end, and the volume of all items under each."""
    heights_mm = np.unique([(item.from_z_mm, item.to_z_mm) for item in items]).astype(np.float64)
    volumes_l = np.zeros(len(heights_mm))
    for item in items:
        volumes_l += np.interp(heights_mm, (item.from_z_mm, item.to_z_mm), (0, item.volume_l))
    return heights_mm, volumes_l


def _boxes(items: Sequence[Deadwood], low_mm: Floats, high_mm: Floats) -> Solid | None:
    """All items as one solid, each thinned to its own volume. A range not given is the tank's."""
    if not items:
        return None
    corners_mm = [
        (x, y, z)
        for item in items
        for z in (item.from_z_mm, item.to_z_mm)
        for y in item.y_range_mm or (low_mm[1], high_mm[1])
        for x in item.x_range_mm or (low_mm[0], high_mm[0])
    ]
    triangles = (8 * np.arange(len(items))[:, None, None] + _FLOOR_AND_ROOF).reshape(-1, 3)
    areas_mm2 = [abs(item.volume_l) * MM3_PER_L / (item.to_z_mm - item.from_z_mm) for item in items]
    shares = np.outer(areas_mm2, (0.5, 0.5, -0.5, -0.5)).ravel()
    return Solid(np.array(corners_mm, dtype=np.float64), triangles, shares)
