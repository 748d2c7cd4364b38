"""The one mistyped value that keeps set-ups from agreeing on their common marks."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from calc.verdicts.keystrokes import meanings

Xyz = tuple[float, float, float]
Values = Mapping[str, float]
# Between two marks, as two set-ups see them. Four shots of 2 mm enter each.
_AGREE_MM, _DISAGREE_MM = 7, 14


class MarkSlip(NamedTuple):
    """`set_up` counts from 0."""

    set_up: int
    mark: str
    field: str
    likely: float


def mark_slip(
    set_ups: Sequence[Mapping[str, Values]],
    place_mm: Callable[[Values], Xyz],
) -> MarkSlip | None:
    """Marks lie as far apart from every set-up and, where the instruments were level, as far above."""
    places_mm = [{mark: place_mm(values) for mark, values in marks.items()} for marks in set_ups]
    for is_level in (True, False):
        wrong = [sightings for gap_mm, sightings in _gaps(places_mm, is_level) if gap_mm > _DISAGREE_MM]
        found = []
        for index, mark in sorted(set.intersection(*wrong)) if wrong else ():
            values, tried_mm = set_ups[index][mark], [dict(each) for each in places_mm]
            for field, typed in values.items():
                for meant, chance in meanings(typed).items():
                    tried_mm[index][mark] = place_mm({**values, field: meant})
                    gaps = _gaps(tried_mm, is_level, only=mark)
                    if (left_mm := max(gap_mm for gap_mm, _ in gaps)) <= _AGREE_MM:
                        found.append((chance * math.exp(-left_mm / 2), MarkSlip(index, mark, field, meant)))
        if found:
            return max(found)[1]
    return None


def _gaps(
    places_mm: Sequence[Mapping[str, Xyz]], is_level: bool, only: str | None = None
) -> Iterator[tuple[float, set[tuple[int, str]]]]:
    """Each with the four sightings that it rests on."""
    for (first, one), (second, other) in combinations(enumerate(places_mm), 2):
        for near, far in combinations([mark for mark in one if mark in other], 2):
            if only in (None, near, far):
                gap_mm = abs(math.dist(one[near], one[far]) - math.dist(other[near], other[far]))
                rise_mm = abs(one[far][2] - one[near][2] - other[far][2] + other[near][2])
                sightings = {(index, mark) for index in (first, second) for mark in (near, far)}
                yield max(gap_mm, rise_mm * is_level), sightings
