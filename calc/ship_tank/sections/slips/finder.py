"""Names one blunder, mends it, and looks again, so that one slip is never blamed on its neighbours."""

from collections.abc import Iterator, Sequence

import numpy as np

from calc.ship_tank.sections.slips.forecasts import donors_for, forecasts_at, misfit
from calc.ship_tank.sections.slips.lone_section import off_own_curve, off_plane, unlike_the_last
from calc.ship_tank.sections.slips.points import is_comparable, off_other_sections
from calc.ship_tank.sections.slips.stations import misplaced
from calc.ship_tank.sections.slips.survey import Blunder, Entered

# More than this is no longer slips, and each costs a solid to weigh.
_MOST_BLUNDERS = 6


def find_blunders(survey: Sequence[Entered]) -> list[Blunder]:
    found: list[Blunder] = []
    while len(found) < _MOST_BLUNDERS:
        named = {each.cell for each in found}
        # A point put into a gap has renumbered the rest of its section.
        closed = {each.cell[0] for each in found if each.changes[0].point}
        candidates = _candidates(_mended(survey, found))
        blunder = next(
            (each for each in candidates if each.cell not in named and each.cell[0] not in closed), None
        )
        if blunder is None:
            break
        found.append(blunder)
    # One that was named early may have been only the shadow of one named later.
    for blunder in found[:-1]:
        others = [each for each in found if each is not blunder]
        if all(each.cell[0] != blunder.cell[0] for each in _candidates(_mended(survey, others))):
            found = others
    return found


def _mended(survey: Sequence[Entered], blunders: Sequence[Blunder]) -> Sequence[Entered]:
    for change in (change for blunder in blunders for change in blunder.changes):
        survey = [each.changed(change) if each.name == change.section else each for each in survey]
    return survey


def _candidates(survey: Sequence[Entered]) -> Iterator[Blunder]:
    """Along the tank first, since every forecast of an outline rests on where the sections stand."""
    survey = [each for each in survey if each.outline.is_finite]
    yield from filter(None, map(off_plane, survey))
    yield from misplaced(survey)
    rated = sorted(off_other_sections(survey), key=lambda each: -each.odds)
    yield from (each.blunder for each in rated if each.blunder.is_sure)
    whole = [each for each in survey if is_comparable(each)]
    for each in survey:
        if not each.section.is_whole:
            yield from unlike_the_last(each, whole)
    for each in survey:
        yield from (blunder for blunder in off_own_curve(each) if not _is_shared(blunder, each, whole))
    yield from (each.blunder for each in rated)


def _is_shared(blunder: Blunder, entered: Entered, whole: Sequence[Entered]) -> bool:
    """A feature that the other sections have too is the tank's own."""
    outline = entered.outline
    others = [each.outline for each in whole if each is not entered and each.outline.is_sound]
    at = outline.indices.index(blunder.changes[0].row)
    return len(outline.indices) <= 2 * max((len(each.indices) for each in others), default=0) and any(
        np.min(misfit(outline, forecasts).point_mm[:, at]) < 0.2 * blunder.off_mm
        for forecasts in forecasts_at(outline.x_mm, donors_for(outline.x_mm, others))
        if len(forecasts.rings) == 1
    )
