"""Two things that were built alike, and the one value in which their records differ."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from calc.verdicts.keystrokes import meant_near

_FEWEST_ALIKE, _SHARE_ALIKE = 3, 0.7
# A real difference shows in the values next to it as well.
_NEIGHBOURS = 3
_SIDES = (("P", "S"), ("左", "右"), ("PORT", "STARBOARD"), ("PORT", "STBD"))


class Pair(NamedTuple):
    value: float
    expected: float
    within: float


def lone_departures(pairs: Sequence[Pair]) -> dict[int, float]:
    """By index, what each value may be a slip for that alone departs from an otherwise like record."""
    differs = [abs(pair.value - pair.expected) > pair.within for pair in pairs]
    if differs.count(False) < max(_FEWEST_ALIKE, _SHARE_ALIKE * len(pairs)):
        return {}
    found = {}
    for index, (value, expected, within) in enumerate(pairs):
        if differs[index] and sum(differs[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS + 1]) == 1:
            # Either of the two may be the slip.
            if (meant := meant_near(value, expected, within / 2)) is not None:
                found[index] = meant
            elif meant_near(expected, value, within / 2) is not None:
                found[index] = expected
    return found


def are_mirror_names(first: str, second: str) -> bool:
    """Whether two tanks' names differ by their side alone.

    >>> are_mirror_names("No.1 COT (P)", "No.1 COT (S)"), are_mirror_names("左2舱", "右2舱")
    (True, True)
    >>> are_mirror_names("1P", "2S"), are_mirror_names("SLOP", "SLOS")
    (False, False)
    """
    words = [re.findall(r"[A-Z]+|\S", name.upper()) for name in (first, second)]
    differing = [{*pair} for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    return len(words[0]) == len(words[1]) and len(differing) == 1 and differing[0] in map(set, _SIDES)
