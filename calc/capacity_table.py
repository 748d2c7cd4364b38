"""A tank's capacity table, whichever method gave it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.messages import InputError
from calc.rounding import brief


@dataclass(frozen=True, eq=False)
class CapacityTable:
    """Columns of equal length: litres at 20 °C, and no ullage where there is no reference height."""

    sounding_mm: NDArray[np.int64]
    ullage_mm: NDArray[np.float64] | None
    volume_l: NDArray[np.float64]


def multiples_of_step(step_mm: int, lowest_mm: float, highest_mm: float) -> NDArray[np.int64]:
    """The soundings of a table: every multiple of the step in a range, ends included.

    >>> multiples_of_step(100, 250, 600).tolist()
    [300, 400, 500, 600]
    """
    if step_mm < 1:
        raise InputError("step_mm", "must be 1 or more", "应不小于 1")
    soundings_mm = range(math.ceil(lowest_mm) + -math.ceil(lowest_mm) % step_mm, math.floor(highest_mm) + 1)
    if not soundings_mm:
        raise InputError(
            "step_mm",
            f"no multiple of {brief(step_mm)} mm lies between {brief(lowest_mm)} and {brief(highest_mm)} mm; "
            "use a smaller step",
            f"{brief(lowest_mm)} mm 至 {brief(highest_mm)} mm 之间没有 {brief(step_mm)} mm 的整数倍，"
            "请减小液位间隔",
        )
    return np.fromiter(soundings_mm[::step_mm], dtype=np.int64)
