"""A run that was entered twice, under two numbers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import median

from calc.fuel_meter.figures import decimals_of
from calc.fuel_meter.rules import RUNS_PER_LOAD
from calc.fuel_meter.runs import Run

# The chance of a true likeness under which it is not believed: for any run, and for a fourth at its load.
_TOO_RARE, _TOO_RARE_FOR_AN_EXTRA = 3e-5, 0.01


def twins(runs: Sequence[Run]) -> Iterator[tuple[Run, Run]]:
    """Each run that repeats an earlier one to the last digit, where the job's scatter makes that unlikely."""
    pairs = [(a, b) for a, b in combinations(runs, 2) if a.load_percent == b.load_percent]
    alike = {later: first for first, later in pairs if _figures(first) == _figures(later)}
    # Several likenesses are a habit of round figures.
    if len(alike) != 1 or len(pairs) < 2 * RUNS_PER_LOAD:
        return
    ((later, first),) = alike.items()
    chance = 1.0
    for column, values in enumerate(zip(*map(_figures, runs), strict=True)):
        # The volumes of a small run scatter less than those of a large one.
        apart = median(
            abs(_figures(a)[column] - _figures(b)[column]) * min(later.standard_m3 / a.standard_m3, 1)
            for a, b in pairs
        )
        chance *= min(10.0 ** -decimals_of(*values) / (2 * apart), 1) if apart else 1
    is_extra = Counter(run.load_percent for run in runs)[later.load_percent] > RUNS_PER_LOAD
    if chance < (_TOO_RARE_FOR_AN_EXTRA if is_extra else _TOO_RARE):
        yield first, later


def _figures(run: Run) -> tuple[float, ...]:
    error_m3 = round(run.meter_m3 - run.standard_m3, 6)
    return error_m3, round(run.standard_m3, 6), run.duration_s or 0, run.temperature_c or 0
