"""Uncertainty budgets of uncorrelated inputs, after JCGM 100:2008 (GUM) 4.3.7, 5.1.2 and 6.2.1."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from calc.messages import Text

COVERAGE_FACTOR = 2


@dataclass(frozen=True)
class Component:
    """One line of a budget. The standard uncertainty is in `unit`, the sensitivity in litres per `unit`."""

    name: str
    name_zh: str
    standard_uncertainty: float
    unit: str
    sensitivity: float
    contribution_l: float

    @classmethod
    def of(cls, source: Text, standard_uncertainty: float, unit: str = "L", sensitivity: float = 1) -> Self:
        contribution_l = abs(standard_uncertainty * sensitivity)
        return cls(source.en, source.zh, standard_uncertainty, unit, sensitivity, contribution_l)


def rectangular(half_width: float) -> float:
    """The standard uncertainty of a value known only to lie within ±half_width."""
    return abs(half_width) / math.sqrt(3)


def combine_l(budget: Iterable[Component]) -> float:
    """The combined standard uncertainty: the root of the sum of squares."""
    return math.hypot(*(component.contribution_l for component in budget))


def expand_l(budget: Iterable[Component]) -> float:
    """The expanded uncertainty U, k = 2, unrounded."""
    return COVERAGE_FACTOR * combine_l(budget)
