"""A figure that somebody wrote down for a run, and what it could have been."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from calc.fuel_meter.fellows import Floats
from calc.messages import Text
from calc.rounding import as_decimal
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Mend

RunField = Literal["meter_m3", "standard_m3", "load_percent", "duration_s"]


class Hint(NamedTuple):
    """What a figure is like as a rule, such as the reading before it. `floor` is the odds that it is not."""

    value: float
    within: float
    floor: float

    def fit(self, values: Floats) -> Floats:
        return np.maximum(1 / (1 + ((values - self.value) / self.within) ** 2), self.floor)


@dataclass(frozen=True)
class Figure:
    """It enters the run's `field`, which `gives` computes for other values of it."""

    place: str
    name: Text
    value: float
    unit: str
    field: RunField
    decimals: int
    gives: Callable[[Floats], Floats] = lambda values: values
    hint: Hint | None = None
    # Where more than its own place must change with it.
    mends: Callable[[float], tuple[Mend, ...]] = lambda value: ()
    is_signed: bool = False

    def hint_ratio(self, values: Floats) -> Floats:
        """How much better each value suits the hint than the written one does."""
        if self.hint is None:
            return np.ones(len(values))
        return self.hint.fit(values) / self.hint.fit(np.array([self.value]))

    def keystrokes(self) -> dict[float, float]:
        """What one slip could have made it of, written as finely as its like, each with its chance."""
        return {
            value: chance
            for value, chance in meanings(self.value).items()
            if round(value, self.decimals) == value and (value >= 0 or self.is_signed)
        }


def decimals_of(*values: float | None) -> int:
    """The most decimal places that any is written to.

    >>> decimals_of(0.13, 0.128, None), decimals_of(1800.0)
    (3, 0)
    """
    exponents = (as_decimal(value).normalize().as_tuple().exponent for value in values if value is not None)
    return max([0, *(-int(exponent) for exponent in exponents)])
