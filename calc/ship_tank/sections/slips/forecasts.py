"""What the sections on either side allow an outline to be, and how far one is from each of those.

Places in a section's plane are complex numbers here, y + iz.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc.ship_tank.sections.knuckles import STEP_MM
from calc.ship_tank.sections.model import Floats
from calc.ship_tank.sections.outline import Outline
from calc.ship_tank.sections.rings import matched_rings

Places = NDArray[np.complex128]

# A forecast is trusted to this share of how far the plating moves between the sections that it comes from,
_OF_MOVEMENT = 0.02
# and to this share of how far it strays from a straight or evenly bending hull.
_OF_STRAYING = 0.04
_BLEND_STEP_MM = 30.0
_MOST_BLENDS, _MOST_LINES = 40, 80
_SAMPLES_PER_CHORD = 5


class Forecasts(NamedTuple):
    """Rings shaped (forecast, line), with how far each may be out there. `seams` are lines at breaks."""

    rings: Places
    slack_mm: Floats
    seams: list[int]
    # False for what may excuse a section, and is too loose to accuse one.
    is_firm: bool = True

    def about(self, row: int) -> "Forecasts":
        """One blend, and those next to it."""
        rows = slice(max(row - 2, 0), row + 3)
        return self._replace(rings=self.rings[rows], slack_mm=self.slack_mm[rows])


class Misfit(NamedTuple):
    """Shaped (forecast, point): how far each point is from a ring, and a ring's seams from each chord."""

    forecasts: Forecasts
    point_mm: Floats
    chord_mm: Floats
    slack_mm: Floats

    def around_mm(self) -> Floats:
        """The worst of each point, its two neighbours, and the four chords that touch them."""
        nearby = [np.roll(self.point_mm, step, axis=1) for step in (-1, 0, 1)]
        return np.asarray(
            np.max(nearby + [np.roll(self.chord_mm, step, axis=1) for step in (-1, 0, 1, 2)], axis=0)
        )


def places_of(yz_mm: Floats) -> Places:
    return np.asarray(yz_mm[..., 0] + 1j * yz_mm[..., 1])


def nearest(places: Places, rings: Places) -> tuple[Floats, NDArray[np.intp]]:
    """The distance from each place to each closed ring, and the nearest chord; shaped (ring, place)."""
    chords = (np.roll(rings, -1, axis=-1) - rings)[..., None, :]
    offsets = places[..., None] - rings[..., None, :]
    shares = (offsets * chords.conj()).real / np.maximum(chords.real**2 + chords.imag**2, 1e-9)
    offsets -= shares.clip(0, 1) * chords
    squares = offsets.real**2 + offsets.imag**2
    return np.sqrt(squares.min(axis=-1)), squares.argmin(axis=-1)


def misfit(outline: Outline, forecasts: Forecasts) -> Misfit:
    points, rings = places_of(outline.yz_mm), forecasts.rings
    curve, count = _curve(outline), len(points)
    off_mm, lines = nearest(np.concatenate([points, curve[:, _SAMPLES_PER_CHORD // 2]]), rings)
    point_mm, slack_mm = off_mm[:, :count], np.take_along_axis(forecasts.slack_mm, lines[:, :count], axis=1)
    # A point that has landed elsewhere on the ring draws its chords across the tank. Splines differ there
    # with the points chosen, so that counts for less.
    chord_mm = np.maximum(off_mm[:, count:] / 3, _doubled_back_mm(points))
    seam_mm, samples = nearest(rings[:, forecasts.seams], curve.ravel())
    np.maximum.at(chord_mm, (np.arange(len(rings))[:, None], samples // _SAMPLES_PER_CHORD), seam_mm)
    return Misfit(forecasts, point_mm, chord_mm, slack_mm)


def donors_for(x_mm: float, others: Sequence[Outline]) -> tuple[Outline, ...]:
    """Two on either side, or three on the one side that has any; nearest first."""
    by_distance = sorted(others, key=lambda other: abs(other.x_mm - x_mm))
    aft, forward = ([each for each in by_distance if (each.x_mm > x_mm) == way] for way in (False, True))
    chosen = aft[: 2 if forward else 3] + forward[: 2 if aft else 3]
    return tuple(each for each in by_distance if each in chosen)


def forecasts_at(x_mm: float, donors: Sequence[Outline]) -> Iterator[Forecasts]:
    """The plainest first: a like section, a straight taper, an even bend, then any blend within reason."""
    for donor in donors:
        rings, seams = _rings((donor, donor))
        yield Forecasts(rings[:1], np.zeros((1, rings.shape[1])), seams)
    ordered = sorted(donors, key=lambda donor: donor.x_mm)
    groups = [
        group
        for size in (2, 3)
        for group in combinations(ordered, size)
        if np.diff([each.x_mm for each in group]).min() >= STEP_MM
    ]
    for is_blended in (False, True):
        for group in groups:
            # Between unlike sections a recess may die out evenly, but nothing more can be said.
            are_alike = len(set(map(_recesses, group))) == 1
            if not are_alike and (is_blended or len(group) > 2 or not group[0].x_mm < x_mm < group[1].x_mm):
                continue
            rings, seams = _rings(group)
            from_here_mm = np.array([each.x_mm for each in group]) - x_mm
            base = np.linalg.inv(np.vander(from_here_mm / 1000))[-1] @ rings
            first, second = np.argsort(np.abs(from_here_mm))[:2]
            movement = rings[first] - rings[second]
            if (most_mm := np.abs(movement).max()) < _BLEND_STEP_MM and (is_blended or len(group) > 2):
                continue
            shares = np.zeros(1)
            if is_blended:
                # The share of that movement by which a straight taper goes on from the nearest section.
                on = from_here_mm[first] / (from_here_mm[second] - from_here_mm[first])
                low, high = (-1.1 - on, 0.1 - on) if on < 0 else (-on, min(2 * on, 4))
                low, high = (low, high) if len(group) == 2 else (-0.3 * abs(on), 0.5 * abs(on))
                shares = np.linspace(
                    low, high, min(_MOST_BLENDS, 2 + int((high - low) * most_mm / _BLEND_STEP_MM))
                )
            slack_mm = (_OF_MOVEMENT + _OF_STRAYING * np.abs(shares[:, None])) * np.abs(movement)
            yield Forecasts(base + shares[:, None] * movement, slack_mm, seams, are_alike)


def _recesses(outline: Outline) -> int:
    """How many corners point into the tank, as those of a sump, a trunk or a step do."""
    return sum(outline.bends.turn_rad[at] < -0.8 for at in outline.breaks)


@lru_cache(maxsize=512)
def _rings(outlines: tuple[Outline, ...]) -> tuple[Places, list[int]]:
    """Matched rings with at most a third of the lines that a solid takes."""
    rings_mm, seams = matched_rings(list(outlines))
    kept = sorted({*range(0, rings_mm.shape[1], max(3, rings_mm.shape[1] // _MOST_LINES)), *seams})
    return places_of(rings_mm[:, kept, 1:]), [kept.index(seam) for seam in seams]


@lru_cache(maxsize=256)
def _curve(outline: Outline) -> Places:
    """Places along the splined outline, shaped (chord, sample)."""
    places_mm = np.append(outline.places_mm, outline.girth_mm)
    shares = np.arange(_SAMPLES_PER_CHORD) / _SAMPLES_PER_CHORD
    return places_of(outline.at(places_mm[:-1, None] + np.diff(places_mm)[:, None] * shares)[..., 1:])


def _doubled_back_mm(points: Places) -> Floats:
    """A point that has slid past the next on its plate is on every ring, but no outline runs so."""
    chords = np.roll(points, -1) - points
    before = np.roll(chords, 1)
    is_cusp = np.abs(np.angle(chords * before.conj())) > np.radians(170)
    return np.asarray(np.minimum(np.abs(chords), np.abs(before)) * is_cusp)
