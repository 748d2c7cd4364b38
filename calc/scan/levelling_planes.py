"""The large planes of a tank's plating."""

import math
from dataclasses import dataclass

import numpy as np

from calc.geometry.mesh import Floats
from calc.scan.joining_facets import Facets, biweights
from calc.scan.patches import fit_planes

# Of the plating seen from that side. One corrugation flank, or a strip of a round bottom, has less.
LEAST_SHARE = 0.15
_FEWEST_FACETS, _FEWEST_IN_A_PLATE = 50, 10
_TRIALS = 60
_FLAT_MM = 15.0
_PARALLEL = math.cos(math.radians(3))


@dataclass(frozen=True, eq=False)
class Plane:
    centre_mm: Floats
    normal: Floats


def largest_plane(facets: Facets, facing: Floats, within_deg: float) -> Plane | None:
    """The plane that holds most facets among those that face roughly so, if it is large enough."""
    cosines = facets.normals @ facing
    near = facets[cosines > math.cos(math.radians(within_deg + 3))]
    best, most = None, max(_FEWEST_FACETS, LEAST_SHARE * cosines[cosines > 0.3].sum())
    for centre_mm, normal in zip(near.centres_mm[:_TRIALS], near.normals[:_TRIALS], strict=True):
        parallel_mm = near.centres_mm[near.normals @ normal > _PARALLEL]
        plane = _settled(Plane(centre_mm, normal), parallel_mm)
        count = int((np.abs((parallel_mm - plane.centre_mm) @ plane.normal) < _FLAT_MM).sum())
        if count > most and plane.normal @ facing > math.cos(math.radians(within_deg)):
            best, most = plane, count
    return best


def outermost_mm(facets: Facets, inward: Floats, plane: Plane) -> float:
    """Where the plating begins along `inward`: at the plane, or at a well or a trough that lies behind it."""
    plane_mm = float(plane.centre_mm @ inward)
    behind = (facets.centres_mm - plane.centre_mm) @ plane.normal < -3 * _FLAT_MM
    places_mm = np.sort(facets.centres_mm[behind & (facets.normals @ inward > _PARALLEL)] @ inward)
    counts = np.searchsorted(places_mm, places_mm + _FLAT_MM) - np.arange(len(places_mm))
    if not len(plates := np.flatnonzero(counts >= _FEWEST_IN_A_PLATE)):
        return plane_mm
    first = plates[0]
    return min(plane_mm, float(np.median(places_mm[first : first + counts[first]])))


def _settled(plane: Plane, centres_mm: Floats) -> Plane:
    for limit_mm in (4 * _FLAT_MM, 2 * _FLAT_MM, _FLAT_MM, _FLAT_MM):
        weights = biweights((centres_mm - plane.centre_mm) @ plane.normal, limit_mm)
        (centre_mm,), (normal,), _ = fit_planes(centres_mm[None], weights[None])
        plane = Plane(centre_mm, normal if normal @ plane.normal > 0 else -normal)
    return plane
