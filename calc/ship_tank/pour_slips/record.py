"""A record of pours as intervals from level to level, with what the gauge says of its two ends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calc.ship_tank.b_spline import Floats
from calc.ship_tank.fills import Pour
from calc.ship_tank.pour_slips.habits import Habits
from calc.ship_tank.pour_slips.rates import likeness
from calc.ship_tank.volumetric_rules import FULL_WITHIN_MM, MAX_LEVEL_SPACING_MM

# The bottom capacity, spread over the surface above it, is seldom deeper than the first of these, or than
# the dipping point's height above the lowest point and the second.
_BOTTOM_DEPTH_MM, _BOTTOM_LEEWAY_MM = 120, 40
_LOG_CHANCE_OF_A_FALL = -30
_CHANCE_OF_WIDE_SPACING = 0.001


@dataclass(frozen=True)
class Heights:
    """H, h and h0, and the dipping point's height above the lowest point of the tank."""

    reference_mm: float
    upper_mm: float | None = None
    inner_mm: float | None = None
    dipping_point_mm: float | None = None

    @property
    def deck_mm(self) -> float | None:
        if self.inner_mm is None and self.upper_mm is not None:
            return self.reference_mm - self.upper_mm
        return self.inner_mm


class Record:
    """Interval 0 is the bottom capacity, which has no rise, and no rows where it was not measured.

    Volumes are as poured: their reduction to 20 °C is too small to matter here.
    """

    def __init__(self, pours: Sequence[Pour], heights: Heights, is_finished: bool) -> None:
        self.pours, self.heights, self.is_finished = pours, heights, is_finished
        ends = [at + 1 for at, pour in enumerate(pours) if pour.level_mm is not None]
        if not ends or pours[ends[0] - 1].level_mm != 0:
            ends.insert(0, 0)
        self.rows = [range(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        self.last = len(self.rows) - 1
        self.levels_mm = np.array([0.0, *(pours[end - 1].level_mm for end in ends[1:])])
        self.volumes_l = np.array([sum(pours[at].measure_l for at in rows) for rows in self.rows], float)
        self.rises_mm = np.diff(self.levels_mm, prepend=0)
        self.habits = Habits(pours, self.volumes_l, self.rises_mm[1:])
        above_mm = heights.dipping_point_mm
        self.bottom_depth_mm = _BOTTOM_DEPTH_MM if above_mm is None else abs(above_mm) + _BOTTOM_LEEWAY_MM

    def rate(self, interval: int) -> float:
        """Litres a millimetre."""
        return float(max(self.volumes_l[interval], 1e-3) / max(self.rises_mm[interval], 0.5))

    def neighbours(self, interval: int) -> list[int]:
        return [each for each in (interval - 1, interval + 1) if 1 <= each <= self.last]

    def surprises(self) -> Floats:
        """How ill the rate of each interval from the second on follows from those below it."""
        return -self._of_rates(self.volumes_l[None], self.rises_mm[None], 1, self.last).ravel()

    def log_chances(self, volumes_l: Floats, levels_mm: Floats, first: int, last: int) -> Floats:
        """Of versions of this record, one to a row, that differ only well within these intervals."""
        rises_mm = np.diff(levels_mm, prepend=0)
        total: Floats = self._of_rates(volumes_l, rises_mm, first, last).sum(axis=1)
        total += _LOG_CHANCE_OF_A_FALL * (rises_mm[:, 1:] <= 0).sum(axis=1)
        if self.rows[0]:
            widest = (volumes_l[:, 1:3] / rises_mm[:, 1:3].clip(0.5)).max(axis=1).clip(1e-3)
            total -= np.log1p((volumes_l[:, 0] / widest / self.bottom_depth_mm) ** 6)
        if self.is_finished and self.heights.deck_mm is not None:
            total += np.log(chance_of_room(self.heights.deck_mm - levels_mm[:, -1]))
        return total

    def _of_rates(self, volumes_l: Floats, rises_mm: Floats, first: int, last: int) -> Floats:
        within = slice(first, last + 1)
        hidden_mm = 0 if self.rows[0] else self.bottom_depth_mm
        return likeness(volumes_l[:, within].clip(1e-3), rises_mm[:, within].clip(0.5), first == 1, hidden_mm)


def chance_of_room(room_mm: Floats) -> Floats:
    """The density of the room that a full tank leaves under the deck. It is negative in a trunk."""
    under_the_vent: Floats = 0.7 / FULL_WITHIN_MM / (1 + (room_mm / (0.6 * FULL_WITHIN_MM) - 0.8) ** 8)
    return under_the_vent + 0.3 / (np.pi * 300) / (1 + (room_mm / 300) ** 2)


def chance_of_spacing(rises_mm: Floats) -> Floats:
    """A crew seldom breaks the rule on the spacing of levels."""
    return np.where(rises_mm > MAX_LEVEL_SPACING_MM, _CHANCE_OF_WIDE_SPACING, 1.0)
