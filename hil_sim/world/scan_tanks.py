"""Tanks to be scanned, built from convex solids so that their volumes are exact. Hull axes, in mm."""

import itertools
import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Point = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Convex:
    """All points p with n·p + d ≤ 0 for each row (n, d) of `planes`."""

    planes: Floats

    @classmethod
    def around(cls, points: Sequence[Sequence[float]]) -> "Convex":
        from scipy.spatial import ConvexHull

        return cls(np.unique(np.round(ConvexHull(np.array(points, dtype=float)).equations, 10), axis=0))

    @classmethod
    def box(cls, lowest: Point, highest: Point) -> "Convex":
        return cls.around(list(itertools.product(*zip(lowest, highest, strict=True))))

    @classmethod
    def pipe(cls, start: Point, end: Point, radius_mm: float) -> "Convex":
        """Along one of the axes, with eight sides."""
        across = np.eye(3)[np.array(start) == np.array(end)]
        ring = [
            radius_mm * (math.cos(k * math.pi / 4) * across[0] + math.sin(k * math.pi / 4) * across[1])
            for k in range(8)
        ]
        return cls.around([list(np.add(centre, offset)) for centre in (start, end) for offset in ring])

    def cut(self, planes: Floats) -> "Convex":
        return Convex(np.vstack((self.planes, planes)))

    @cached_property
    def corners(self) -> Floats:
        """None at all if nothing is left of it."""
        from scipy.optimize import linprog
        from scipy.spatial import HalfspaceIntersection

        normals, offsets = self.planes[:, :3], self.planes[:, 3]
        room = np.column_stack((normals, np.linalg.norm(normals, axis=1)))
        deepest = linprog([0, 0, 0, -1], room, -offsets, bounds=(None, None)).x
        if deepest is None or deepest[3] < 0.01:
            return np.empty((0, 3))
        return np.asarray(HalfspaceIntersection(self.planes, deepest[:3]).intersections)

    @property
    def volume_l(self) -> float:
        from scipy.spatial import ConvexHull

        return float(ConvexHull(self.corners, qhull_options="QJ").volume) / 1e6 if len(self.corners) else 0.0


@dataclass(frozen=True)
class ScanTank:
    """`corrugations` are part of the shell. `fittings` stand inside it, and are deadwood."""

    hull: Convex
    set_ups: list[Point]
    corrugations: list[Convex]
    fittings: list[Convex]

    def volume_l(self, level_mm: float = 1e6, slope: tuple[float, float] = (0, 0)) -> float:
        """Within the plating, fittings not subtracted, below z = level + slope·(x, y)."""
        wet = self.hull.cut(np.array([[-slope[0], -slope[1], 1, -level_mm]]))
        return wet.volume_l - sum(wet.cut(each.planes).volume_l for each in self.corrugations)


def scan_tank(shape: str, seed: int = 0, scale: float = 1) -> ScanTank:
    """One of SHAPES, 8 to 12 m long at scale 1, with its sizes drawn from the seed."""
    draw = random.Random(f"{shape} {seed}").uniform
    length, width, height = scale * draw(8000, 12000), scale * draw(5000, 7500), scale * draw(4500, 6500)
    size = (length, width, height)
    hull = {"wing": _wing, "bow": _bow}.get(shape, lambda size, _: Convex.box((0, 0, 0), size))(size, draw)
    set_ups = [
        (length * along + draw(-300, 300), width * across + draw(-150, 150), draw(1450, 1700))
        for along, across in ((0.2, 0.42), (0.45, 0.27), (0.7, 0.38 if shape in ("wing", "bow") else 0.68))
    ]
    corrugations = _corrugations(size, draw) if shape == "corrugated" else []
    stiffeners = _stiffeners(size, draw) if shape == "stiffened" else []
    return ScanTank(hull, set_ups, corrugations, [*_clutter(size, draw), *stiffeners])


SHAPES = ("box", "wing", "bow", "corrugated", "stiffened")
_Draw = Callable[[float, float], float]


def _wing(size: Point, draw: _Draw) -> Convex:
    """A hopper plate below, and a cambered deck above."""
    length, width, height = size
    section = [
        (0, 0),
        (width * draw(0.55, 0.7), 0),
        (width, height * draw(0.3, 0.4)),
        (width, height - draw(100, 300)),
        (0, height),
    ]
    return Convex.around([(x, y, z) for x in (0, length) for y, z in section])


def _bow(size: Point, draw: _Draw) -> Convex:
    """The side narrows forward and flares upward, in 20 by 10 plates."""
    length, width, height = size
    taper, flare = draw(0.2, 0.3), draw(0.2, 0.3)
    grid = itertools.product(np.linspace(0, 1, 21), np.linspace(0, 1, 11))
    side = [(length * u, width * (1 - taper * u**2 - flare * (1 - v) ** 2), height * v) for u, v in grid]
    return Convex.around([*side, *((x, 0, z) for x in (0, length) for z in (0, height))])


def _corrugations(size: Point, draw: _Draw) -> list[Convex]:
    """Upright, in the aft bulkhead."""
    _, width, height = size
    flat, flank, depth = draw(450, 650), draw(200, 350), draw(400, 700)
    pitch = 2 * (flat + flank)
    return [
        Convex.around(
            [
                (x, start + y, z)
                for x, y in ((0, 0), (depth, flank), (depth, flank + flat), (0, 2 * flank + flat))
                for z in (0, height)
            ]
        )
        for start in np.arange(flat, width - pitch, pitch)
    ]


def _stiffeners(size: Point, draw: _Draw) -> list[Convex]:
    """Tee longitudinals on the side, flat bars under the deck, and deep frames on the centre bulkhead."""
    length, width, height = size
    pitch, web, flange, frame = draw(650, 850), draw(200, 300), draw(50, 75), draw(350, 550)
    members = []
    for z in np.arange(pitch, height - 400, pitch):
        members.append(Convex.box((0, width - web, z - 6), (length, width, z + 6)))
        members.append(Convex.box((0, width - web - 14, z - flange), (length, width - web, z + flange)))
    members += [
        Convex.box((0, y - 7, height - web), (length, y + 7, height))
        for y in np.arange(pitch, width - 400, pitch)
    ]
    return members + [
        Convex.box((x - 7, 0, 0), (x + 7, frame, height)) for x in np.arange(2400, length - 1000, 2400)
    ]


def _clutter(size: Point, draw: _Draw) -> list[Convex]:
    """A ladder, a sounding pipe, a cargo line and heating coils."""
    length, width, height = size
    x, y = length - draw(200, 300), width * draw(0.12, 0.2)
    ladder = [Convex.box((x, y + side, 0), (x + 60, y + side + 12, height)) for side in (0, 400)]
    ladder += [Convex.pipe((x + 30, y, z), (x + 30, y + 400, z), 12) for z in np.arange(300, height, 300)]
    coils = [
        Convex.pipe((1000, width * share, 150), (length - 1000, width * share, 150), 25)
        for share in (0.15, 0.22, 0.33)
    ]
    upright = (length * 0.33, width * 0.5)
    pipes = [
        Convex.pipe((*upright, 100), (*upright, height), 45),
        Convex.pipe((0, 750, 700), (length, 750, 700), 125),
    ]
    return [*ladder, *coils, *pipes]
