"""Fits one set-up's plating to that of the others, point to plane, and measures how well they agree."""

import math
from dataclasses import dataclass

import numpy as np

from calc.geometry.mesh import Floats
from calc.scan.joining_facets import Facets, biweights
from calc.survey.rigid import Rigid

REACH_MM = 80.0
AGREES_MM = 15.0
FEWEST_PAIRS = 100
_SAMPLE = 4000
_LIMITS_MM = (REACH_MM, REACH_MM, 40, 20, 10, 6, 6)
_PARALLEL = math.cos(math.radians(8))
# In the search for a partner, facing another way counts as being metres off.
_FACING_MM = 3000.0
# A motion is fixed by the overlap if this share of it resists. Noisy normals alone give about a tenth of it.
_FIRM_SHARE = 0.004
_NEAR_MM, _WIDE_SHARE = 500.0, 0.2


@dataclass(frozen=True)
class Refined:
    """`free_motions` of the six were left as they started. `clash_mm` is how far apart a side was seen, or 0.

    The rms values are over the same pairs, and None where there are too few.
    """

    rigid: Rigid
    overlap_share: float
    rms_before_mm: float | None
    rms_after_mm: float | None
    moved_mm: float
    free_motions: int
    clash_mm: float

    @property
    def is_wide(self) -> bool:
        return self.overlap_share >= _WIDE_SHARE


class _Partners:
    def __init__(self, fixed: Facets) -> None:
        from scipy.spatial import KDTree

        self._fixed = fixed
        self._tree = KDTree(np.hstack((fixed.centres_mm, _FACING_MM * fixed.normals)))

    def of(self, moving: Facets) -> tuple[Floats, Floats, Floats]:
        """Each facet's partner's centre, their normal, and the gap: infinite unless one covers the other."""
        rows = self._tree.query(np.hstack((moving.centres_mm, _FACING_MM * moving.normals)))[1]
        partners = self._fixed[np.asarray(rows)]
        normals = moving.normals + partners.normals
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-9)
        apart_mm = moving.centres_mm - partners.centres_mm
        gaps_mm = _dots(apart_mm, normals)
        aside_mm = np.linalg.norm(apart_mm - gaps_mm[:, None] * normals, axis=1)
        covers = (aside_mm < partners.radii_mm) & (_dots(moving.normals, partners.normals) > _PARALLEL)
        return partners.centres_mm, normals, np.where(covers, gaps_mm, np.inf)


def refine(own: Facets, fixed: Facets, start: Rigid) -> Refined:
    if min(len(own), len(fixed)) < FEWEST_PAIRS:
        return Refined(start, 0.0, None, None, 0.0, 6, 0.0)
    own, partners, rigid, free_motions = own[:_SAMPLE], _Partners(fixed), start, 6
    for limit_mm in _LIMITS_MM:
        moving = own.moved(rigid)
        _, normals, gaps_mm = partners.of(moving)
        paired = np.abs(gaps_mm) < limit_mm
        if paired.sum() < FEWEST_PAIRS:
            rigid, free_motions = start, 6
            break
        step, free_motions = _step(moving.centres_mm[paired], normals[paired], gaps_mm[paired], limit_mm)
        rigid = Rigid(step.rotation @ rigid.rotation, step.apply(rigid.shift_mm))
    before_mm, after = start.apply(own.centres_mm), own.moved(rigid)
    partners_mm, normals, gaps_mm = partners.of(after)
    paired = np.abs(gaps_mm) < REACH_MM
    share, enough = float(paired.mean()), paired.sum() >= FEWEST_PAIRS
    return Refined(
        rigid,
        share,
        _rms(_dots(before_mm - partners_mm, normals)[paired]) if enough else None,
        _rms(gaps_mm[paired]) if enough else None,
        float(np.linalg.norm(after.centres_mm - before_mm, axis=1).max()),
        free_motions,
        # Set-ups that share little may be in bays of their own, with one bulkhead far behind another.
        _clash_mm(normals, np.abs(gaps_mm), np.inf if share >= _WIDE_SHARE else _NEAR_MM),
    )


def _step(centres_mm: Floats, normals: Floats, gaps_mm: Floats, limit_mm: float) -> tuple[Rigid, int]:
    """One Gauss-Newton step, taken only along the motions that the pairs resist; and how many they do not."""
    from scipy.spatial.transform import Rotation

    pivot_mm = centres_mm.mean(axis=0)
    arms_mm = centres_mm - pivot_mm
    # Each turn is scaled to move the pairs by 1 mm rms, or the roll of a long tank would seem free.
    spreads_mm2, axes = np.linalg.eigh(np.cov(arms_mm.T))
    turns_rad = axes / np.sqrt(spreads_mm2.sum() - spreads_mm2 + 1)
    slopes = np.hstack((np.cross(arms_mm, normals) @ turns_rad, normals))
    weights = biweights(gaps_mm, limit_mm)
    weighted = slopes.T * (weights / weights.sum())
    firmness, motions = np.linalg.eigh(weighted @ slopes)
    firm = firmness > _FIRM_SHARE
    step_mm = -motions[:, firm] @ (motions[:, firm].T @ weighted @ gaps_mm / firmness[firm])
    turn = Rotation.from_rotvec(turns_rad @ step_mm[:3]).as_matrix()
    return Rigid(turn, pivot_mm + step_mm[3:] - turn @ pivot_mm), int((~firm).sum())


def _clash_mm(normals: Floats, gaps_mm: Floats, farthest_mm: float) -> float:
    """Side by side, since a bottom and a deck that agree would outvote a bulkhead that does not."""
    sides = np.hstack((normals, -normals)).argmax(axis=1)
    by_side = (gaps_mm[(sides == side) & (gaps_mm < farthest_mm)] for side in range(6))
    worst_mm = max(
        (float(np.percentile(some, 40)) for some in by_side if len(some) >= FEWEST_PAIRS / 2), default=0.0
    )
    return worst_mm if worst_mm > AGREES_MM else 0.0


def _dots(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ni,ni->n", first, second))


def _rms(values: Floats) -> float:
    return math.sqrt(float(np.mean(values**2)))
