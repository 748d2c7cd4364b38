"""A terrestrial laser scanner: rays on a grid of angles, so density falls with range and shadows are real."""

import math
from collections.abc import Iterator

import numpy as np

from hil_sim.world.scan_tanks import Convex, Floats, Point, ScanTank

NOISE_MM = 2.0
STRAY_SHARE = 0.005
# It cannot see through its own tripod.
_LOWEST_RAD = math.radians(-60)
_MIXED_SHARE, _EDGE_STEP_MM = 0.3, 150
_RAYS_AT_ONCE = 40_000


def scan(tank: ScanTank, point_count: int, seed: int = 0) -> Floats:
    """About so many points from all the tank's set-ups, in hull axes."""
    each = point_count // len(tank.set_ups)
    return np.vstack(
        [
            chunk
            for at, origin in enumerate(tank.set_ups)
            for chunk in sweep(tank, origin, each, 100 * seed + at)
        ]
    )


def sweep(tank: ScanTank, origin: Point, point_count: int, seed: int) -> Iterator[Floats]:
    """One set-up's points, a few degrees at a time."""
    random = np.random.default_rng(seed)
    step_rad = math.sqrt(2 * math.pi * (math.pi / 2 - _LOWEST_RAD) / point_count)
    elevations = np.arange(_LOWEST_RAD, math.pi / 2, step_rad)
    azimuths = np.arange(0, 2 * math.pi, step_rad) + random.uniform(0, 2 * math.pi)
    solids = [(solid, *_bearing(solid, origin)) for solid in (*tank.corrugations, *tank.fittings)]
    for some in np.array_split(azimuths, max(24, point_count // _RAYS_AT_ONCE)):
        flat = np.cos(elevations)
        rays = np.stack(
            np.broadcast_arrays(
                np.outer(np.cos(some), flat), np.outer(np.sin(some), flat), np.sin(elevations)
            ),
            axis=-1,
        )
        ranges_mm = _span_mm(tank.hull, origin, rays)[1]
        for solid, middle_rad, half_rad in solids:
            if (facing := np.abs(_wrapped(some - middle_rad)) <= half_rad).any():
                enters_mm, leaves_mm = _span_mm(solid, origin, rays[facing])
                hit = (enters_mm > 0) & (enters_mm < leaves_mm)
                ranges_mm[facing] = np.minimum(ranges_mm[facing], np.where(hit, enters_mm, np.inf))
        yield (origin + rays * _spoilt_mm(ranges_mm, random)[..., None]).reshape(-1, 3)


def _wrapped(angles_rad: Floats) -> Floats:
    return (angles_rad + math.pi) % (2 * math.pi) - math.pi


def _bearing(solid: Convex, origin: Point) -> tuple[float, float]:
    """The middle and half the width of the azimuths at which a solid may be hit."""
    east, north, _ = (solid.corners - origin).T
    middle_rad = math.atan2(north.mean(), east.mean())
    half_rad = float(np.abs(_wrapped(np.arctan2(north, east) - middle_rad)).max())
    return middle_rad, half_rad if half_rad < math.pi / 2 else math.pi


def _span_mm(solid: Convex, origin: Point, rays: Floats) -> tuple[Floats, Floats]:
    """The ranges at which rays enter and leave a convex solid."""
    closing = rays @ solid.planes[:, :3].T
    with np.errstate(divide="ignore", invalid="ignore"):
        ranges_mm = -(solid.planes[:, :3] @ origin + solid.planes[:, 3]) / closing
    return np.where(closing < 0, ranges_mm, -np.inf).max(axis=-1), np.where(
        closing >= 0, ranges_mm, np.inf
    ).min(axis=-1)


def _spoilt_mm(ranges_mm: Floats, random: np.random.Generator) -> Floats:
    """Mixed pixels fall between the two sides of an edge.

    Strays are dust before the wall, or echoes beyond it.
    """
    shape = ranges_mm.shape
    step_mm = np.diff(ranges_mm, axis=1, append=ranges_mm[:, -1:])
    mixed = (np.abs(step_mm) > _EDGE_STEP_MM) & (random.random(shape) < _MIXED_SHARE)
    measured_mm = ranges_mm + mixed * step_mm * random.random(shape) + random.normal(0, NOISE_MM, shape)
    return np.where(
        random.random(shape) < STRAY_SHARE, ranges_mm * random.uniform(0.1, 1.5, shape), measured_mm
    )
