"""Small flat pieces of a cloud's outer plating, each facing into the tank."""

from dataclasses import dataclass

import numpy as np

from calc.geometry.mesh import Floats
from calc.scan.patches import fit_planes, nearest
from calc.scan.thinning import Thinner
from calc.survey.rigid import Rigid

_MOST_DRAWN, _MOST_FACETS = 80_000, 20_000
_NEIGHBOURS = 12
_PROBES = 300
# Plating has next to nothing behind it. The margin grows with range, as a facet's normal is not exact.
_MOST_BEHIND_SHARE, _BEHIND_MM, _BEHIND_SLOPE = 0.04, 100.0, 0.05


@dataclass(frozen=True, eq=False)
class Facets:
    centres_mm: Floats
    normals: Floats
    radii_mm: Floats

    def __len__(self) -> int:
        return len(self.radii_mm)

    def __getitem__(self, rows: np.ndarray | slice) -> "Facets":
        return Facets(self.centres_mm[rows], self.normals[rows], self.radii_mm[rows])

    def __add__(self, other: "Facets") -> "Facets":
        return Facets(
            np.vstack((self.centres_mm, other.centres_mm)),
            np.vstack((self.normals, other.normals)),
            np.concatenate((self.radii_mm, other.radii_mm)),
        )

    def moved(self, rigid: Rigid) -> "Facets":
        return Facets(rigid.apply(self.centres_mm), self.normals @ rigid.rotation.T, self.radii_mm)


def find_facets(points_mm: Floats) -> Facets:
    """In random but repeatable order. Needs no scanner position: the inside is where the other points are.

    A stiffener has points on both sides, so neither of its faces is kept.
    """
    random = np.random.default_rng(0)
    thinner = Thinner(_MOST_FACETS)
    thinner.add(points_mm[random.choice(len(points_mm), min(len(points_mm), _MOST_DRAWN), replace=False)])
    even_mm = random.permutation(thinner.points_mm())
    if len(even_mm) < _PROBES:
        return Facets(np.empty((0, 3)), np.empty((0, 3)), np.empty(0))
    distances_mm, near = nearest(even_mm, even_mm, _NEIGHBOURS)
    centres_mm, normals, extents_mm = fit_planes(even_mm[near], np.ones(near.shape))
    thickness_mm, width_mm = extents_mm[:, 0], extents_mm[:, 1]
    # Among stiffeners most neighbourhoods span an edge, so only the thinnest tell the noise.
    noise_mm = max(float(np.percentile(thickness_mm, 10)), 0.5)
    is_flat = (thickness_mm < 2.5 * noise_mm) & (width_mm > 6 * thickness_mm)
    flat = Facets(centres_mm, normals, distances_mm[:, -1])[is_flat]
    if not len(flat):
        return flat
    in_front, behind = _shares_on_each_side(flat)
    inward = np.where((in_front >= behind)[:, None], flat.normals, -flat.normals)
    outer = (np.minimum(in_front, behind) < _MOST_BEHIND_SHARE) & (
        np.maximum(in_front, behind) > _MOST_BEHIND_SHARE
    )
    return Facets(flat.centres_mm, inward, flat.radii_mm)[outer]


def biweights(misses_mm: Floats, limit_mm: float) -> Floats:
    """Tukey's weights, which reach nothing at the limit."""
    return np.maximum(1 - (misses_mm / limit_mm) ** 2, 0) ** 2


def _shares_on_each_side(flat: Facets) -> tuple[Floats, Floats]:
    from scipy.spatial.distance import cdist

    probes_mm = flat.centres_mm[:_PROBES]
    heights_mm = flat.normals @ probes_mm.T - np.einsum("ni,ni->n", flat.normals, flat.centres_mm)[:, None]
    margins_mm = _BEHIND_MM + _BEHIND_SLOPE * cdist(flat.centres_mm, probes_mm)
    return (heights_mm > margins_mm).mean(axis=1), (heights_mm < -margins_mm).mean(axis=1)
