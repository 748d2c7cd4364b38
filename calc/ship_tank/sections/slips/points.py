"""One coordinate, or one point left out, that alone keeps a section from fitting those beside it.

A step, a sump or a trunk moves several points together, so that no one change makes it fit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from calc.messages import Text
from calc.ship_tank.sections.model import Floats, Point
from calc.ship_tank.sections.outline import Outline
from calc.ship_tank.sections.slips.forecasts import (
    Misfit,
    Places,
    donors_for,
    forecasts_at,
    misfit,
    nearest,
    places_of,
)
from calc.ship_tank.sections.slips.survey import Blunder, Change, Entered, What, meanings_mm

SMALLEST_BLUNDER_MM = 30.0
# A change must make its neighbourhood fit this many times better. A new point has more freedom.
_BETTER, _BETTER_BY_A_POINT = 4, 7
# Beside the chances of `meanings`: that a wrong value is no slip of one key, such as a beam hit by the laser.
_NO_KEYSTROKE = 2e-5
_A_ROW_LEFT_OUT = 0.02
# The cost grows with the square of the points, and a denser section is judged well by its own curve.
_MOST_POINTS = 120
# Points of one section, the worst first. One slip spoils the fit of about five.
_MOST_TRIED = 8
_SHARP_RAD = math.radians(20)

_ELSEWHERE = Text("the sections and points beside it put it elsewhere", "与相邻剖面及相邻测量点不符")
_LEFT_OUT = Text(
    "the sections beside it have a point here, at about y = {y:.0f}, z = {z:.0f} mm; "
    "one seems to be left out",
    "相邻剖面在此处（约 y = {y:.0f} mm，z = {z:.0f} mm）有测量点，本剖面似有遗漏",
)


class Rated(NamedTuple):
    """`odds` is a logarithm, and serves only to rank one blunder against another."""

    odds: float
    blunder: Blunder


def is_comparable(entered: Entered) -> bool:
    return entered.section.is_whole and 2 < len(entered.outline.indices) <= _MOST_POINTS


def off_other_sections(survey: Sequence[Entered]) -> list[Rated]:
    whole = [each for each in survey if is_comparable(each)]
    sound = [each.outline for each in whole if each.outline.is_sound]
    return [
        rated
        for each in whole
        if (donors := donors_for(each.outline.x_mm, [other for other in sound if other is not each.outline]))
        for rated in _blunders(replace(each, spacings_mm=()), donors)
    ]


@lru_cache(maxsize=256)
def _blunders(entered: Entered, donors: tuple[Outline, ...]) -> list[Rated]:
    outline, misfits = entered.outline, []
    before_mm = np.full(len(outline.indices), np.inf)
    for forecasts in forecasts_at(outline.x_mm, donors):
        misfits.append(misfit(outline, forecasts))
        before_mm = np.minimum(before_mm, misfits[-1].around_mm().min(axis=0))
        if before_mm.max() < SMALLEST_BLUNDER_MM:
            return []
    trial = _Trial(entered, donors, misfits)
    return [
        rated
        for at in np.argsort(-before_mm, kind="stable")[:_MOST_TRIED].tolist()
        if before_mm[at] >= SMALLEST_BLUNDER_MM
        for rated in trial.at(at, float(before_mm[at]))
    ]


class _Likely(NamedTuple):
    rank_mm: float
    near_mm: float
    fit: Misfit
    row: int

    @property
    def ring(self) -> Places:
        return np.asarray(self.fit.forecasts.rings[self.row])

    @property
    def seams(self) -> Places:
        return self.ring[self.fit.forecasts.seams]


def _distinct(ranked: Sequence[_Likely]) -> list[_Likely]:
    """The first three that are not the same outline over again."""

    def apart_mm(one: _Likely, other: _Likely) -> float:
        return float(max(nearest(one.seams, other.ring)[0].max(), nearest(other.seams, one.ring)[0].max()))

    kept: list[_Likely] = []
    for each in ranked:
        if len(kept) < 3 and all(apart_mm(each, other) > 20 for other in kept):
            kept.append(each)
    return kept


class _Trial:
    """Tries changes to one section. A point is given by its place `at` in the outline."""

    def __init__(self, entered: Entered, donors: tuple[Outline, ...], misfits: list[Misfit]) -> None:
        self._entered, self._donors, self._misfits = entered, donors, misfits
        self._outline = entered.outline
        self._points = places_of(self._outline.yz_mm)
        self._count, self._measured = len(self._points), len(entered.section.points)
        # The first forecasts are the donors themselves.
        unlike_mm = [float(np.sum(fit.point_mm + fit.chord_mm)) for fit in misfits[: len(donors)]]
        self._spare = self._count - len(donors[int(np.argmin(unlike_mm))].indices)
        self._marks_flats = any(
            mark and donor.bends.is_flat(at) for donor in donors for at, mark in enumerate(donor.marks)
        )
        self._is_between = len({donor.x_mm > self._outline.x_mm for donor in donors}) == 2

    def at(self, at: int, before_mm: float) -> Iterator[Rated]:
        tried: set[Change] = set()
        for is_gap, propose in ((False, self._moves), (True, self._insertions)):
            allowed_mm = (before_mm - SMALLEST_BLUNDER_MM) / (_BETTER_BY_A_POINT if is_gap else _BETTER) + 3
            fitting = [each for each in self._ranked(at, is_gap) if each.near_mm <= allowed_mm]
            for each in _distinct(fitting):
                for change, chance in propose(at, each, min(15 + 3 * each.near_mm, 2 * allowed_mm + 10)):
                    if (
                        change not in tried
                        and (after_mm := self._after_mm(change, fitting, allowed_mm)) <= allowed_mm
                    ):
                        yield self._rated(change, chance, before_mm, after_mm)
                    tried.add(change)

    def _ranked(self, at: int, is_gap: bool) -> list[_Likely]:
        """From each set of forecasts, the one that best meets the points on either side; the best first."""
        moved = set() if is_gap else {at, *self._following(at)}
        beside = list({(each + step) % self._count for each in moved for step in (-1, 1)} - moved)
        beside = beside or [at, (at + 1) % self._count]
        others = [each for each in range(self._count) if each not in moved]
        ranked = []
        for fit in (each for each in self._misfits if each.forecasts.is_firm):
            near_mm = np.maximum(fit.point_mm[:, beside], fit.slack_mm[:, beside]).max(axis=1)
            rank_mm = near_mm + 0.3 * np.minimum(fit.point_mm[:, others], 100).mean(axis=1)
            row = int(rank_mm.argmin())
            ranked.append(_Likely(float(rank_mm[row]), float(near_mm[row]), fit, row))
        return sorted(ranked, key=lambda each: each.rank_mm)

    def _following(self, at: int) -> list[int]:
        """The deck's edge in form 2, which stands above the last point measured."""
        indices, closing = self._outline.indices, list(self._entered.closing)
        if indices[at] >= self._measured or "side_height_mm" not in closing:
            return []
        edge = self._measured + closing.index("side_height_mm")
        return [each % self._count for each in (at - 1, at + 1) if indices[each % self._count] == edge]

    def _moves(self, at: int, likely: _Likely, within_mm: float) -> Iterator[tuple[Change, float]]:
        """For each coordinate, the best value that one keystroke gives, and the best of any."""
        ring, point, index = likely.ring, self._points[at], self._outline.indices[at]
        seams = likely.seams
        cells: list[tuple[What, complex]] = [("y_mm", 1), ("z_mm", 1j)]
        if index >= self._measured:
            cells = [(list(self._entered.closing)[index - self._measured], 1j)]
        for what, way in cells:
            typed_mm = self._entered.value_mm(what, index)
            chances = meanings_mm(typed_mm)
            on_ring_mm = (
                np.append(((seams - point) / way).real, _crossings_mm((ring - point) / way)) + typed_mm
            )
            for values_mm in (np.array(list(chances)), on_ring_mm.round()):
                places = point + way * (values_mm - typed_mm)
                off_mm = nearest(places, ring)[0]
                if not (
                    close := np.flatnonzero((off_mm <= within_mm) & (np.abs(places - point) > within_mm))
                ).size:
                    continue
                moved = np.tile(self._points, (len(close), 1))
                moved[:, at] = places[close]
                for other in self._following(at) if way == 1 else ():
                    moved[:, other] += places[close] - point
                detour_mm = np.abs(moved - np.roll(moved, 1, axis=1)).sum(axis=1)
                cost_mm = off_mm[close] + nearest(seams, moved)[0].sum(axis=1)
                cost_mm += np.abs(detour_mm - np.abs(ring - np.roll(ring, 1)).sum()) * 0.1
                value_mm = float(values_mm[close[cost_mm.argmin()]])
                yield Change(self._entered.name, what, index, value_mm), chances.get(value_mm, _NO_KEYSTROKE)

    def _insertions(self, at: int, likely: _Likely, within_mm: float) -> Iterator[tuple[Change, float]]:
        """The break in the forecast that the chord from this point passes by."""
        ring, ends = likely.ring, self._outline.given_chord(at)
        off_mm, chords = nearest(likely.seams, self._points)
        off_mm *= np.isin((chords - at) % self._count, (0, 1, self._count - 1))
        if off_mm.max() < SMALLEST_BLUNDER_MM or min(ends) >= self._measured:
            return
        line = likely.fit.forecasts.seams[int(off_mm.argmax())]
        if self._spare < 0 or _turn_rad(ring, line) > _SHARP_RAD:
            row = self._row_for(ring[line], ends[1])
            beside = self._entered.section.points[min(row, self._measured - 1)]
            corner = None if beside.corner is None else True
            point = Point(beside.x_mm, round(ring[line].real), round(ring[line].imag), corner)
            chance = _A_ROW_LEFT_OUT if self._spare < 0 else _NO_KEYSTROKE
            yield Change(self._entered.name, "gap", row, 0, point), chance

    def _row_for(self, place: complex, next_row: int) -> int:
        """A point between the last and the first goes to whichever end the nearest section has it at."""
        if 0 < next_row < self._measured:
            return next_row
        first, *_, last = (complex(each.y_mm, each.z_mm) for each in self._donors[0].section.points)
        is_first = abs(first - place) < abs(last - place) or (next_row == 0 and self._entered.heights_mm)
        return 0 if is_first else self._measured

    def _after_mm(self, change: Change, fitting: Sequence[_Likely], allowed_mm: float) -> float:
        """How well the changed point's neighbourhood fits the forecast that suits it best."""
        changed = self._entered.changed(change)
        outline, index = changed.outline, change.row
        if change.what in changed.closing:
            index = len(changed.section.points) + list(changed.closing).index(change.what)
        elif change.what == "side_height_mm":
            index = changed.top_index
        if index not in outline.indices or not outline.is_sound:
            return math.inf
        at = outline.indices.index(index)
        nearby = (at - 1, at, (at + 1) % len(outline.indices))
        if any(outline.marks[i] and outline.bends.is_flat(i) for i in nearby) and not self._marks_flats:
            return math.inf  # It flattens a corner that the crew saw, such as the foot of a hopper.
        best_mm = math.inf
        for each in fitting:
            forecasts = each.fit.forecasts.about(each.row)
            if nearest(places_of(outline.yz_mm[[at]]), forecasts.rings)[0].min() > min(best_mm, allowed_mm):
                continue
            fit = misfit(outline, forecasts)
            best_mm = min(best_mm, np.maximum(fit.around_mm()[:, at], fit.slack_mm[:, at]).min())
            if best_mm < 6:
                break
        return best_mm

    def _rated(self, change: Change, chance: float, before_mm: float, after_mm: float) -> Rated:
        odds = math.log(chance) + 3 * math.log(before_mm / (after_mm + 8)) + self._by_habit(change)
        is_sure = self._is_sure(change, chance > _NO_KEYSTROKE)
        if point := change.point:
            why = Text(*(words.format(y=point.y_mm, z=point.z_mm) for words in _LEFT_OUT))
            return Rated(odds, Blunder((change,), self._measured, before_mm, why, is_sure))
        typed_mm = self._entered.value_mm(change.what, change.row)
        return Rated(odds, Blunder((change,), typed_mm, before_mm, _ELSEWHERE, is_sure))

    def _is_sure(self, change: Change, is_keystroke: bool) -> bool:
        """Beyond the last section, or with a point that the others lack, the tank may simply be so."""
        if not self._outline.is_sound or (self._is_between and self._spare <= 0):
            return True
        if self._spare > 0 and not change.point:
            # One round figure is a keystroke from another by chance.
            typed_mm = self._entered.value_mm(change.what, change.row)
            is_near = 0.2 < abs(typed_mm) / max(abs(change.value_mm), 1) < 5 or change.value_mm == 0
            return is_keystroke and not (is_near and typed_mm % 50 == change.value_mm % 50 == 0)
        return is_keystroke

    def _by_habit(self, change: Change) -> float:
        """Crews measure at the same heights or breadths in every section, so a value found there is right."""
        if change.what not in ("y_mm", "z_mm"):
            return 0
        axis, typed_mm = change.what == "z_mm", self._entered.value_mm(change.what, change.row)
        known_mm = np.concatenate([donor.yz_mm[:, int(axis)] for donor in self._donors[:2]])
        return 2.0 * float(np.abs(known_mm - change.value_mm).min() < 10) - 2.0 * float(
            np.abs(known_mm - typed_mm).min() < 10
        )


def _crossings_mm(ring: Places) -> Floats:
    """Where a ring crosses the real axis."""
    ends = np.roll(ring, -1)
    starts, ends = ring[crosses := ring.imag * ends.imag < 0], ends[crosses]
    return np.asarray(starts.real + (ends.real - starts.real) * starts.imag / (starts.imag - ends.imag))


def _turn_rad(ring: Places, line: int) -> float:
    from_here = np.roll(ring, -line) - ring[line]
    apart = from_here[np.abs(from_here) > 5]
    return abs(float(np.angle(-apart[0] / apart[-1])))
