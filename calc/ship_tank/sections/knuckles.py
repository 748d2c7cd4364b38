"""Where the curves along the tank must break: at steps and knuckles."""

import itertools
from collections.abc import Sequence

import numpy as np

from calc.ship_tank.sections.model import Floats, lengths

STEP_MM = 100.0  # sections nearer than this are the two faces of a step
NOISE_MM = 4.0
SMALLEST_KNUCKLE_MM = 10.0


def outward_widths_mm(rings_yz: Floats) -> Floats:
    """Each point's outward normal times its share of the girth: the area gained per mm that it moves."""
    along = (np.roll(rings_yz, -1, axis=-2) - np.roll(rings_yz, 1, axis=-2)) / 2
    return np.stack([along[..., 1], -along[..., 0]], axis=-1)


def smooth_runs(x_mm: Floats, rings_yz: Floats, marks: Sequence[bool | None]) -> list[slice]:
    """The stretches of sections to spline as one. Neighbouring stretches share a section."""
    ends = {0, len(x_mm) - 1} | {k for k, mark in enumerate(marks) if mark}
    for k in np.flatnonzero(np.diff(x_mm) < STEP_MM).tolist():
        ends |= {k, k + 1}
    for run in _runs(ends):
        if run.stop - run.start > 2:
            found = _knuckles(x_mm[run], rings_yz[run])
            ends |= {run.start + k for k in found if marks[run.start + k] is None}
    return _runs(ends)


def _runs(ends: set[int]) -> list[slice]:
    ordered = sorted(ends)
    return [slice(start, end + 1) for start, end in itertools.pairwise(ordered)]


def _knuckles(x_mm: Floats, rings_yz: Floats) -> set[int]:
    """Judges the whole girth, then sides and floors apart, since a deck's sheer can hide a side's knuckle."""
    chords = np.roll(rings_yz, -1, axis=1) - rings_yz
    widths = np.stack([chords[..., 1], -chords[..., 0]], axis=-1)
    widths += 0.01 * widths.mean(axis=0)  # a plate that has shrunk to a point keeps a direction
    normals = widths / np.maximum(lengths(widths), 1e-9)[..., None]
    slopes = np.diff(rings_yz + chords / 2, axis=0) / np.diff(x_mm)[:, None, None]
    flare = (slopes * (normals[:-1] + normals[1:]) / 2).sum(axis=2)
    turn = (np.diff(slopes, axis=0) * normals[1:-1]).sum(axis=2)
    girth = lengths(widths).mean(axis=0)
    upright = np.abs(normals[..., 0]).mean(axis=0)
    found: set[int] = set()
    for share in (girth, girth * (upright > 0.7), girth * (upright < 0.3)):
        if share.sum() > 0.1 * girth.sum():
            weight = np.sqrt(share / share.sum())
            found |= _Profile(np.diff(x_mm), flare * weight, turn * weight).knuckles()
    return found


class _Profile:
    """How the plating flares over each interval and bends at each inner section, as RMS round the girth."""

    def __init__(self, spacing_mm: Floats, flare: Floats, turn: Floats) -> None:
        before, after = spacing_mm[:-1], spacing_mm[1:]
        self.spacing_mm = spacing_mm
        self.flare = lengths(flare)
        self.turn = dict(enumerate(turn, 1))
        self.curvature = dict(enumerate((2 * lengths(turn) / (before + after)).tolist(), 1))
        self.off_line_mm = dict(enumerate((lengths(turn) * before * after / (before + after)).tolist(), 1))

    def knuckles(self) -> set[int]:
        return {
            k
            for k, off_mm in self.off_line_mm.items()
            if off_mm > SMALLEST_KNUCKLE_MM
            and (
                self._stands_out(k)
                or any(self._ends_straight(k, way) or self._ends_parallel(k, way) for way in (-1, 1))
                or any(self._ends_ramp(k, way) for way in (-1, 1))
            )
        }

    def _stands_out(self, k: int) -> bool:
        return all(self.curvature.get(j, np.inf) * 3 < self.curvature[k] for j in (k - 1, k + 1))

    def _ends_straight(self, k: int, way: int) -> bool:
        """Three sections in line end here, and not merely because a smooth curve inflects among them."""
        middle, far, behind = k + way, k + 2 * way, k - way
        if middle not in self.turn or self.off_line_mm[middle] > NOISE_MM + 0.01 * self.off_line_mm[k]:
            return False
        if self.curvature[middle] > 0.25 * self.curvature[k]:
            return False
        inflects = self.off_line_mm.get(far, 0) > NOISE_MM and self.turn[far] @ self.turn[k] < 0
        return not (inflects and self._bends_alike(k, behind))

    def _ends_parallel(self, k: int, way: int) -> bool:
        """Two like sections end here, and not merely because they straddle the widest part of a curve."""
        interval, other = (k, k - 1) if way > 0 else (k - 1, k)
        change_mm = self.flare[interval] * self.spacing_mm[interval]
        if change_mm > NOISE_MM or self.flare[interval] > 0.1 * self.flare[other]:
            return False
        return not (self._bends_alike(k, k + way) and self._bends_alike(k, k - way))

    def _ends_ramp(self, k: int, way: int) -> bool:
        """A short, steep interval: a step whose faces were measured some way apart."""
        interval = k if way > 0 else k - 1
        beside = [j for j in (interval - 1, interval + 1) if 0 <= j < len(self.flare)]
        return all(
            self.spacing_mm[interval] < self.spacing_mm[j] / 3 and self.flare[interval] > 4 * self.flare[j]
            for j in beside
        )

    def _bends_alike(self, k: int, j: int) -> bool:
        return j in self.turn and bool(self.turn[j] @ self.turn[k] > 0.3 * (self.turn[k] @ self.turn[k]))
