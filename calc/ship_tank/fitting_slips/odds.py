"""Which of a few related values was mistyped, by how much likelier one keystroke would make them all."""

import math
from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from calc.messages import Text
from calc.verdicts.keystrokes import meanings

# A cost is the natural logarithm of how much rarer a thing is than the usual, among true tanks.
UNUSUAL, UNHEARD_OF = 4.0, 12.0
# A slip must explain the values this many times better than their being true.
TELLING_ODDS = 30.0
# Of a value that is wrong in a way that no one keystroke explains.
_MISREAD_CHANCE = 1e-4

Values = Mapping[str, float]


class Strain(NamedTuple):
    """One way in which values are unusual. `field` is blamed if no slip explains it. `why` follows "but"."""

    cost: float
    field: str
    why: Callable[[], Text]


class Suspect(NamedTuple):
    """`is_keystroke` is false if the likely value is merely what the other values call for."""

    field: str
    likely: float | None
    odds: float
    why: Text
    is_keystroke: bool = False


Strains = Callable[[Values], Iterable[Strain]]


def cost_on(curve: Sequence[tuple[float, float]], value: float) -> float:
    """Between the curve's points, and level beyond its ends.

    >>> [cost_on([(0, 0), (10, 4)], value) for value in (-5, 5, 50)]
    [0, 2.0, 4]
    """
    after = bisect(curve, (value, math.inf))
    if after in (0, len(curve)):
        return curve[min(after, len(curve) - 1)][1]
    (start, low), (end, high) = curve[after - 1], curve[after]
    return low + (high - low) * (value - start) / (end - start)


def cost_over(value: float, usual: float, unheard_of: float) -> float:
    """Nothing up to the usual. It rises with the ratio, and more slowly past what is unheard of.

    >>> [round(cost_over(value, 10, 40), 1) for value in (10, 20, 40, 400)]
    [0, 6.0, 12.0, 14.3]
    """
    if value <= usual:
        return 0
    if value >= unheard_of:
        return UNHEARD_OF + math.log(value / unheard_of)
    return UNHEARD_OF * math.log(value / usual) / math.log(unheard_of / usual)


def total(strains: Iterable[Strain]) -> float:
    return sum(strain.cost for strain in strains)


def suspects(
    values: Values,
    strains_of: Strains,
    may_be: Callable[[str, float], bool],
    called_for: Callable[[], Iterable[tuple[str, float]]] = tuple,
) -> list[Suspect]:
    """The likeliest first, or none if the values may well be true."""
    strains = list(strains_of(values))
    cost = total(strains)
    if cost < UNUSUAL:
        return []
    chances = {field: meanings(value) for field, value in values.items()}
    for field, value in called_for():
        if field in values and round(value) != values[field]:
            chances[field].setdefault(float(round(value)), _MISREAD_CHANCE)
    found = []
    for field, by_value in chances.items():
        odds = {
            meant: chance * math.exp(gain)
            for meant, chance in by_value.items()
            if may_be(field, meant) and (gain := cost - total(strains_of({**values, field: meant}))) > 1
        }
        if odds:
            likely = max(odds, key=odds.__getitem__)
            why = _most_eased(strains, strains_of({**values, field: likely}))
            found.append(Suspect(field, likely, sum(odds.values()), why, by_value[likely] > _MISREAD_CHANCE))
    found.sort(key=lambda suspect: -suspect.odds)
    worst = max(strains, key=lambda strain: strain.cost)
    if found and found[0].odds >= (1 if worst.cost >= UNHEARD_OF else TELLING_ODDS):
        return found
    return [Suspect(worst.field, None, 1, worst.why())] if worst.cost >= UNHEARD_OF else []


def _most_eased(before: Sequence[Strain], after: Iterable[Strain]) -> Text:
    """A strain is known by the code that words it."""
    left = {(strain.why.__code__, strain.field): strain.cost for strain in after}
    return max(before, key=lambda each: each.cost - left.get((each.why.__code__, each.field), 0)).why()
