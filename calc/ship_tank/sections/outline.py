"""One section as a closed curve: anticlockwise in (y, z), splined between its breaks."""

from functools import cached_property, lru_cache

import numpy as np

from calc.ship_tank.sections.corners import Bends, find_breaks
from calc.ship_tank.sections.model import Floats, Section, area_mm2, cross, edges, lengths
from calc.ship_tank.sections.splines import doubts, spline

REPEAT_MM = 3.0  # nearer than this, two points in a row are one point shot twice
WEB_DEPTH_MM = 100.0  # an edge that runs this far in x and next to nowhere in y and z is a corrugation's web
WEB_WIDTH_MM = 25.0
LARGEST_MM = 1e9
SAMPLES_PER_CHORD = 64


class Outline:
    """A section's distinct points. A place on it is a distance in mm along the curve from point 0."""

    def __init__(self, section: Section) -> None:
        self.section = section
        given = np.array([(p.x_mm, p.y_mm, p.z_mm) for p in section.points], dtype=float).reshape(-1, 3)
        self.is_finite = bool((np.abs(given) < LARGEST_MM).all())
        # For each given point, the index of the given point that stands for it.
        self._stand_ins = _stand_ins(given) if self.is_finite else []
        self.indices = sorted(set(self._stand_ins))
        self.points_mm = _with_webs_opened(given[self.indices])
        if len(self.indices) > 2 and area_mm2(self.yz_mm) < 0:
            self.indices, self.points_mm = self.indices[::-1], self.points_mm[::-1]
        marked = {s for s, point in zip(self._stand_ins, section.points, strict=False) if point.corner}
        self.marks = [True if i in marked else section.points[i].corner for i in self.indices]

    @property
    def yz_mm(self) -> Floats:
        return self.points_mm[:, 1:]

    @cached_property
    def x_mm(self) -> float:
        """The section's station, which one stray point cannot move."""
        along = np.sort(self.points_mm[:, 0])
        return float(along[1:-1].mean())

    @cached_property
    def crossing(self) -> tuple[int, int] | None:
        """Two chords that cross, each named by its first point."""
        if len(self.indices) < 4:
            return None
        starts, chords = self.yz_mm, edges(self.yz_mm)
        side = cross(chords[:, None], starts[None] - starts[:, None]) / lengths(chords)[:, None]
        straddles = side * np.roll(side, -1, axis=1) < -1e-6
        found = np.argwhere(straddles & straddles.T)
        return (int(found[0, 0]), int(found[0, 1])) if len(found) else None

    @cached_property
    def has_area(self) -> bool:
        return len(self.indices) > 2 and area_mm2(self.yz_mm) > sum(self.bends.chord_mm)

    @property
    def is_sound(self) -> bool:
        return self.has_area and self.crossing is None

    @cached_property
    def bends(self) -> Bends:
        return Bends(self.yz_mm)

    @cached_property
    def _corners_and_breaks(self) -> tuple[list[bool], list[bool]]:
        return find_breaks(self.bends, self.marks)

    @property
    def corners(self) -> list[bool]:
        return self._corners_and_breaks[0]

    @cached_property
    def breaks(self) -> list[int]:
        return [i for i, is_break in enumerate(self._corners_and_breaks[1]) if is_break]

    def given_corners(self) -> tuple[bool, ...]:
        """For each point as given, whether it is a corner. An unmarked tangent point counts as one."""
        broken = {self.indices[i] for i in self.breaks if self.marks[i] is not False}
        return tuple(stand_in in broken for stand_in in self._stand_ins)

    def given_chord(self, chord: int) -> tuple[int, int]:
        """The indices, as given and in the given order, of the points at a chord's ends."""
        ends = self.indices[chord], self.indices[(chord + 1) % len(self.indices)]
        return ends if self.indices[0] < self.indices[-1] else (ends[1], ends[0])

    def _pieces(self) -> list[tuple[list[int], Floats, Floats]]:
        """Each unbroken curve: its chords, its knots by chord length, and its points."""
        count, pieces = len(self.indices), []
        starts = self.breaks or [0]
        for start, end in zip(starts, [*starts[1:], starts[0] + count], strict=True):
            points = [i % count for i in range(start, end + 1)]
            knots = np.cumsum([0.0] + [self.bends.chord_mm[i] for i in points[:-1]])
            pieces.append((points[:-1], knots, self.yz_mm[points]))
        return pieces

    @cached_property
    def _dense(self) -> tuple[Floats, Floats]:
        """Places and (x, y, z) close together round the curve, ending where they began."""
        shares = np.arange(SAMPLES_PER_CHORD) / SAMPLES_PER_CHORD
        yz = self.yz_mm[:, None] + edges(self.yz_mm)[:, None] * shares[:, None]
        for chords, knots, points in self._pieces():
            if len(chords) > 1:
                curve = spline(knots, points, closed=not self.breaks)
                yz[chords] = curve(knots[:-1, None] + np.diff(knots)[:, None] * shares)
        # x follows the section's best plane, and what is left over runs straight from point to point.
        centre = self.points_mm.mean(axis=0)
        rake = np.linalg.lstsq(self.yz_mm - centre[1:], self.points_mm[:, 0] - centre[0], rcond=None)[0]
        rest = self.points_mm[:, 0] - self.yz_mm @ rake
        x = rest[:, None] + edges(rest)[:, None] * shares + yz @ rake
        ring = np.column_stack([x.ravel(), yz.reshape(-1, 2)])
        return np.append(0.0, np.cumsum(lengths(edges(ring[:, 1:])))), np.vstack([ring, ring[:1]])

    @property
    def girth_mm(self) -> float:
        return float(self._dense[0][-1])

    @property
    def places_mm(self) -> Floats:
        """The place of each measured point."""
        return self._dense[0][:-1:SAMPLES_PER_CHORD]

    def at(self, places_mm: Floats) -> Floats:
        """The (x, y, z) at each place, on any lap."""
        known, ring = self._dense
        return np.stack([np.interp(places_mm % self.girth_mm, known, axis) for axis in ring.T], axis=-1)

    @cached_property
    def break_headings_rad(self) -> Floats:
        """The direction of the curve into and out of each break."""
        ring = self._dense[1][:-1, 1:]
        chords = edges(ring)
        at = np.array(self.breaks, dtype=int) * SAMPLES_PER_CHORD
        headings: Floats = np.arctan2(chords[:, 1], chords[:, 0])
        return np.asarray(headings[np.column_stack([at - 1, at])])

    @cached_property
    def area_doubts_mm2(self) -> Floats:
        """What rival curves would add to the area over each chord, shaped (rival, chord)."""
        added, vectors = np.zeros((3, len(self.indices))), edges(self.yz_mm)
        for chords, knots, points in self._pieces():
            added[:, chords] = cross(doubts(knots, points, closed=not self.breaks), vectors[chords])
        return added


@lru_cache(maxsize=256)
def outline_of(section: Section) -> Outline:
    """Remembered, since a live job asks again after every point and only one section has changed."""
    return Outline(section)


def _stand_ins(given_mm: Floats) -> list[int]:
    def repeats(first: int, second: int) -> bool:
        apart = given_mm[first] - given_mm[second]
        return bool(np.hypot(apart[1], apart[2]) < REPEAT_MM and abs(apart[0]) < WEB_DEPTH_MM)

    stand_ins: list[int] = []
    for index in range(len(given_mm)):
        stand_ins.append(stand_ins[-1] if index and repeats(index, stand_ins[-1]) else index)
    if stand_ins and repeats(stand_ins[-1], 0):
        return [0 if stand_in == stand_ins[-1] else stand_in for stand_in in stand_ins]
    return stand_ins


def _with_webs_opened(points_mm: Floats) -> Floats:
    """Gives each square corrugation's web a hair's width, so that the outline has a direction there."""
    chords, count = edges(points_mm), len(points_mm)
    webs = (lengths(chords[:, 1:]) < WEB_WIDTH_MM) & (np.abs(chords[:, 0]) >= WEB_DEPTH_MM)
    for start in np.flatnonzero(webs):
        end = (start + 1) % count
        onward = points_mm[(start + 2) % count, 1:] - points_mm[start, 1:]
        points_mm[end, 1:] = points_mm[start, 1:] + onward * 0.01 / max(float(lengths(onward)), 0.01)
    return points_mm


def in_order(outlines: list[Outline]) -> list[Outline]:
    """From aft to forward. The two faces of a step go each beside the neighbour that it is more like."""
    ordered = sorted(outlines, key=lambda outline: outline.x_mm)

    def unlike(first: int, second: int) -> float:
        if not 0 <= second < len(ordered):
            return 0.0
        one, other = (
            np.array([*yz.min(axis=0), *yz.max(axis=0), np.sqrt(area_mm2(yz))])
            for yz in (ordered[first].yz_mm, ordered[second].yz_mm)
        )
        return float(np.square(one - other).sum())

    for i in range(len(ordered) - 1):
        scatter_mm = sum(float(np.std(outline.points_mm[:, 0])) for outline in ordered[i : i + 2])
        level = ordered[i + 1].x_mm - ordered[i].x_mm <= min(5 + scatter_mm, 50)
        if level and unlike(i + 1, i - 1) + unlike(i, i + 2) < unlike(i, i - 1) + unlike(i + 1, i + 2):
            ordered[i], ordered[i + 1] = ordered[i + 1], ordered[i]
    return ordered
