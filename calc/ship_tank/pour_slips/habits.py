"""What a crew repeats: the same few measures, as many of them to a level, or the same step in level."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from calc.rounding import round_figures
from calc.ship_tank.b_spline import Floats
from calc.ship_tank.fills import Pour

_ROUND_STEP_MM = 50


class Habits:
    """A crew either pours whole measures and reads the level, or pours to a level and reads the volume.

    `step_mm` is 0 for the first. In a box the one gives the other, so a regular rise proves nothing alone.
    """

    def __init__(self, pours: Sequence[Pour], volumes_l: Floats, rises_mm: Floats) -> None:
        self.measures = Counter(pour.measure_l for pour in pours)
        self._count = len(pours)
        self._tiny_l = 0.03 * median(self.measures.elements())
        self._once = sum(count == 1 for count in self.measures.values())
        self._totals = Counter(volumes_l.round(1).tolist())
        self._twins = sum(are_twins(*pair) for pair in pairwise(pours))
        self.step_mm, self._step_scatter_mm = 0.0, 1.0
        self._may_keep_step = False
        if len(rises_mm) < 3 or self._count > 1.5 * len(volumes_l):
            return
        step_mm = median(rises_mm.tolist())
        scatter_mm = max(1.5 * median(np.abs(rises_mm - step_mm).tolist()), 0.5)
        if scatter_mm > 0.1 * step_mm:
            return
        is_round = abs(step_mm - _ROUND_STEP_MM * round(step_mm / _ROUND_STEP_MM)) <= 1
        odd = np.abs(volumes_l[1:] / median(volumes_l[1:].clip(1e-3).tolist()) - 1) > 0.02
        odd_on_step = np.count_nonzero(odd & (np.abs(rises_mm - step_mm) <= min(3 * scatter_mm, 3)))
        usual_l = self.measures.most_common(1)[0][0]
        is_read_off = self._once > self._count / 2 or (
            is_round and round_figures(usual_l, 2) != round(usual_l)
        )
        self._may_keep_step = is_round
        if is_read_off or odd_on_step >= 3:
            self.step_mm, self._step_scatter_mm = step_mm, scatter_mm

    def novelty(self, beside_l: float | None = None) -> float:
        """The chance that a pour is of a size that no other has."""
        is_alone = beside_l is not None and self.measures[beside_l] == 1
        # Where either habit would give the record, neither is held against a value.
        is_free = self.step_mm or (self._may_keep_step and beside_l is not None)
        return 1 if is_free else (self._once - is_alone + 0.5) / (self._count + 0.5)

    def chance_of_any(self, measures_l: Floats) -> Floats:
        """That a volume read off a scale is each of these. Nobody records a pour of next to nothing."""
        measures_l = measures_l.clip(0.01)
        return np.asarray(0.15 / measures_l.clip(1) / (1 + (self._tiny_l / measures_l) ** 2))

    def chance_of_measure(self, measures_l: Floats, in_place_of_l: float) -> Floats:
        """That a pour is of each of these sizes, given the other pours."""
        counts = [self.measures.get(each, 0) - (each == in_place_of_l) for each in measures_l.tolist()]
        others, novelty, free = np.array(counts), self.novelty(in_place_of_l), self.chance_of_any(measures_l)
        standard = is_standard(measures_l)
        if self.step_mm or self._may_keep_step:
            return np.where(others > 1, free * np.where(standard, 10, 3), free)
        # A crew whose pours all differ reads them off a scale, and has no liking for standard sizes.
        novel = 0.05 * (1 - novelty) ** 2 * standard + free
        return np.asarray((1 - novelty) * others / self._count + novelty * novel)

    def liking_for_total(self, total_l: float, in_place_of_l: float) -> float:
        """How much more usual one volume between levels is than the one recorded."""
        return (self._totals[round(total_l, 1)] + 1) / self._totals[float(np.round(in_place_of_l, 1))]

    def liking_for_rise(self, rises_mm: Floats, is_at_an_end: bool) -> Floats:
        """Beside a crew that keeps to no step. At an end, a short rise is as usual as a whole step."""
        if not self.step_mm:
            return np.ones_like(rises_mm)
        misses = (rises_mm - self.step_mm) / self._step_scatter_mm
        on_step = 0.37 * self.step_mm / self._step_scatter_mm / (1 + misses**2 / 3) ** 2
        if is_at_an_end:
            return 0.4 * on_step + np.where(rises_mm < 1.5 * self.step_mm, 0.4, 0.03)
        return 0.95 * on_step + 0.03

    @property
    def chance_of_twins(self) -> float:
        """That a row repeats the one before it, judged by the other rows."""
        return max(self._twins - 0.5, 0.5) / self._count


def is_standard(measures_l: float | Floats) -> NDArray[np.bool_]:
    """Whether measures are made in each size: 1, 2 or 5 and noughts. A certificate may move it a little."""
    mantissas = (np.log10(np.maximum(measures_l, 0.3)) + 0.1) % 1 - 0.1
    return np.asarray((np.abs(np.subtract.outer(mantissas, np.log10([1, 2, 5]))) < 0.0003).any(axis=-1))


def are_twins(first: Pour, second: Pour) -> bool:
    """Whether two rows are the same but for the level."""
    return all(getattr(first, name) == getattr(second, name) for name in ("measure_l", "measure_c", "tank_c"))
