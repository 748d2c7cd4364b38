"""What to measure again, and what to measure next, while the technician is still in the tank."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calc.ship_tank.sections.findings import wide_chords
from calc.ship_tank.sections.model import Section, lengths
from calc.ship_tank.sections.outline import Outline, in_order, outline_of
from calc.ship_tank.sections.solid import reaches_mm
from calc.ship_tank.sections.suspects import Suspect, find_suspects

UNSEEN_BOW_PER_MM = 1e-8  # a plate taken as flat may bow by this times its span squared: 1 mm in 10 m
LONE_REACH_MM = 1000.0  # with one section so far, gains are per metre of tank


class Gap(NamedTuple):
    """From the point at `after_index` to the next one round the section."""

    section: str
    after_index: int
    gap_mm: float


@dataclass(frozen=True)
class NextPoint:
    """Where one more point would help most. `gain_l` is the doubt in the volume that it would settle."""

    section: str
    after_index: int
    x_mm: float
    y_mm: float
    z_mm: float
    gain_l: float


@dataclass(frozen=True)
class Advice:
    """Indices count from 0, in the order in which the points were given."""

    suspects: list[Suspect]
    gaps: list[Gap]
    best_next: NextPoint | None


def advise(sections: Sequence[Section]) -> Advice:
    """Works on a half-finished survey too."""
    outlines = [outline_of(section) for section in sections]
    sound = [outline for outline in outlines if outline.is_sound]
    gaps = [
        gap
        for outline in sound
        for gap in sorted(
            Gap(outline.section.name, outline.given_chord(c)[0], mm) for c, mm in wide_chords(outline)
        )
    ]
    ordered = in_order(sound)
    reaches = np.maximum(reaches_mm(np.array([outline.x_mm for outline in ordered])), LONE_REACH_MM)
    options = [_best_on(outline, reach) for outline, reach in zip(ordered, reaches.tolist(), strict=False)]
    return Advice(find_suspects(outlines), gaps, max(options, key=lambda option: option.gain_l, default=None))


def _best_on(outline: Outline, reach_mm: float) -> NextPoint:
    doubt_mm2 = lengths(outline.area_doubts_mm2.T)
    doubt_mm2 = np.hypot(doubt_mm2, UNSEEN_BOW_PER_MM * np.array(outline.bends.chord_mm) ** 3 / 6)
    chord = int(np.argmax(doubt_mm2))
    places_mm = np.append(outline.places_mm, outline.girth_mm)
    x_mm, y_mm, z_mm = outline.at(places_mm[chord : chord + 2].mean(keepdims=True))[0].tolist()
    gain_l = float(doubt_mm2[chord]) * reach_mm / 1e6
    return NextPoint(outline.section.name, outline.given_chord(chord)[0], x_mm, y_mm, z_mm, gain_l)
