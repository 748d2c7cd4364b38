"""The runs that their fellows speak against, and in each the one figure most likely to be wrong.

A run is set aside if the job is likelier with one slip in that run than as it stands. Runs are set aside one
after another before any is judged, so that two slips cannot pass together for a noisy meter.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from statistics import median
from typing import NamedTuple

import numpy as np

from calc.fuel_meter.fellows import Fellows, Floats
from calc.fuel_meter.figures import Figure
from calc.fuel_meter.points import Setup
from calc.fuel_meter.rules import LOADS_PERCENT, MIN_RUN_S, PROCEDURE, RUNS_PER_LOAD
from calc.fuel_meter.runs import Run
from calc.messages import Text
from calc.rounding import brief
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Slip

_SLIPS_A_FIGURE = 0.002
# Beside the keystrokes: any other wrong value, the value of its like, and another load of the five.
_ANY_VALUE, _LIKE_VALUE, _OTHER_LOAD = 0.003, 0.003, 0.05
_CUT_SHORT = 0.02
_WORTH_A_LOOK = 4.5  # A surprise of about three standard deviations.
_MOST_SLIPS, _MOST_LOOKED_AT = 4, 4


class Reading(NamedTuple):
    """How a run that is set aside is best explained: with no `figure`, as a true run that strayed."""

    log_fit: float
    figure: Figure | None = None
    likely: float = 0


def run_slips(
    setup: Setup,
    runs: Sequence[Run],
    figures_of: Callable[[Run], Sequence[Figure]],
    odd: Collection[int],
    is_finished: bool,
) -> Iterator[tuple[Run, Slip]]:
    """Of valid runs. Those whose numbers are in `odd` are looked at even if they agree with the rest."""
    if not runs:
        return
    search = _Search(setup, runs, cache(figures_of), is_finished)
    aside = search.best({*odd, *search.oddly_loaded()})
    fellows = search.fellows(aside)
    for run in aside:
        _, figure, likely = search.reading(run, fellows)
        if figure:
            why = _why(run, figure, fellows, len(runs) > len(aside))
            said = (figure.place, figure.name, figure.value, figure.unit, why, PROCEDURE)
            yield run, Slip(*said, likely, figure.mends(likely))


class _Search:
    def __init__(
        self,
        setup: Setup,
        runs: Sequence[Run],
        figures_of: Callable[[Run], Sequence[Figure]],
        is_finished: bool,
    ) -> None:
        self._setup, self._runs, self._figures_of, self._is_finished = setup, runs, figures_of, is_finished
        self._counts = Counter(run.load_percent for run in runs)
        timed_s = [run.duration_s for run in runs if run.duration_s]
        self._usual = median(run.standard_m3 for run in runs), median(timed_s) if timed_s else None

    def fellows(self, aside: Sequence[Run]) -> Fellows:
        return Fellows(self._setup, [run for run in self._runs if run not in aside], *self._usual)

    def best(self, odd: Collection[int]) -> tuple[Run, ...]:
        aside: tuple[Run, ...] = ()
        fellows = self.fellows(aside)
        best = fellows.log_fit, aside
        for _ in range(_MOST_SLIPS):
            rest = [run for run in self._runs if run not in aside]
            surprises = fellows.surprises() + [_WORTH_A_LOOK * (run.run in odd) for run in rest]
            looks = [at for at in np.argsort(-surprises)[:_MOST_LOOKED_AT] if surprises[at] >= _WORTH_A_LOOK]
            if not looks:
                break
            log_fit, aside, fellows = max(
                (self._tried((*aside, rest[at])) for at in looks), key=lambda t: t[0]
            )
            if log_fit > best[0]:
                best = log_fit, aside
        return best[1]

    def oddly_loaded(self) -> Iterator[int]:
        """The runs that would suit the five loads better at another."""
        odd = {load for load in self._counts if max(self._gain(load, to) for to in LOADS_PERCENT) > 1}
        return (run.run for run in self._runs if run.load_percent in odd)

    def reading(self, run: Run, fellows: Fellows) -> Reading:
        as_it_stands = float(fellows.density(run)[0])
        slips = [(*self._fit(run, figure, fellows), figure) for figure in self._figures_of(run)]
        slipped = sum(fit for fit, _, _ in slips)
        log_fit = math.log(as_it_stands + slipped + 1e-300)
        if slipped <= as_it_stands:
            return Reading(log_fit)
        _, likely, figure = max(slips, key=lambda slip: slip[0])
        return Reading(log_fit, figure, likely)

    def _tried(self, aside: tuple[Run, ...]) -> tuple[float, tuple[Run, ...], Fellows]:
        fellows = self.fellows(aside)
        return fellows.log_fit + sum(self.reading(run, fellows).log_fit for run in aside), aside, fellows

    def _fit(self, run: Run, figure: Figure, fellows: Fellows) -> tuple[float, float]:
        """How likely the run is with this figure wrong, and the figure's likeliest value."""
        is_load = figure.field == "load_percent"
        chances = self._loads(figure) if is_load else _values(run, figure, fellows)
        values, weights = np.array(list(chances.items()), dtype=float).reshape(-1, 2).T
        given = figure.gives(values)
        possible = (given > 0) & (values != figure.value) & ((values >= 0) | figure.is_signed)
        if not possible.any():
            return 0, figure.value
        values, weights = values[possible], weights[possible]
        weights *= _SLIPS_A_FIGURE * fellows.density(run, **{figure.field: given[possible]})
        weights *= figure.hint_ratio(values)
        return float(weights.sum()), float(values[weights.argmax()])

    def _loads(self, figure: Figure) -> dict[float, float]:
        chances = meanings(figure.value)
        return {
            load: (chances.get(load, 0) + (_OTHER_LOAD if figure.value in LOADS_PERCENT else _LIKE_VALUE))
            * self._gain(figure.value, load)
            for load in {*LOADS_PERCENT, *self._counts}
        }

    def _gain(self, load: float, to: float) -> float:
        """How much likelier the job's list of loads is with one run moved."""
        moved = self._counts - Counter([load]) + Counter([to])
        return math.exp(self._disorder(self._counts) - self._disorder(moved))

    def _disorder(self, counts: Counter[float]) -> float:
        unlisted = sum(load not in LOADS_PERCENT for load in counts)
        extra = sum(count > RUNS_PER_LOAD for count in counts.values())
        short = sum(count < RUNS_PER_LOAD for count in counts.values())
        return 3 * unlisted + 2 * extra + (5 * short if self._is_finished else 2 * max(short - 1, 0))


def _values(run: Run, figure: Figure, fellows: Fellows) -> dict[float, float]:
    """What a figure may have been, each with its chance if the figure is wrong."""
    chances = figure.keystrokes()
    if figure.hint:
        like = round(figure.hint.value, figure.decimals)
        chances[like] = chances.get(like, 0) + _LIKE_VALUE
    if figure.field == "duration_s":
        return {value: chance * (_CUT_SHORT if value < MIN_RUN_S else 1) for value, chance in chances.items()}
    ratio = fellows.meter_ratio(run)
    wanted_m3 = run.standard_m3 * ratio if figure.field == "meter_m3" else run.meter_m3 / ratio
    gap_m3 = abs(wanted_m3 - getattr(run, figure.field))
    if wanted_m3 > 0 and gap_m3 > 0 and (solved := _solved(figure, wanted_m3)) is not None:
        # A wrong value of no known kind is as likely to be out by any power of ten as by the next.
        share = min(fellows.scatter_m3(run, wanted_m3) / gap_m3, 1)
        chances[solved] = chances.get(solved, 0) + _ANY_VALUE * share
    return chances


def _solved(figure: Figure, wanted_m3: float) -> float | None:
    """The figure's value at which the run has this volume, by Newton's method."""
    value = figure.hint.value if figure.hint else figure.value
    for _ in range(4):
        given: Floats = figure.gives(np.array([value, value + 1]))
        if given[0] == given[1]:
            return None
        value += float((wanted_m3 - given[0]) / (given[1] - given[0]))
    return round(value, min(figure.decimals, 6))


def _why(run: Run, figure: Figure, fellows: Fellows, has_fellows: bool) -> Text:
    meter, standard = brief(run.meter_m3, 4), brief(run.standard_m3, 4)
    if figure.field in ("load_percent", "duration_s"):
        if not has_fellows:
            return Text("that is not what the regulation asks for", "与规范的要求不符")
        usual = brief(fellows.consumption_m3(run))
        return Text(
            f"the run burnt {standard} m³, and the other runs give about {usual} m³ for that load and time",
            f"本次耗油 {standard} m³，而按其余各次测量，该负荷和时长应耗油约 {usual} m³",
        )
    en = f"that sets the meter's {meter} m³ against the standard's {standard} m³"
    zh = f"这样燃油计测量值为 {meter} m³，校准装置测量值为 {standard} m³"
    if not has_fellows:
        return Text(f"{en}, and the two should be close", f"{zh}，二者本应接近")
    error = brief(round(100 * (fellows.meter_ratio(run) - 1), 1), 1)
    return Text(
        f"{en}, while by the other runs the meter's error is about {error} % of the reading",
        f"{zh}，而按其余各次测量，燃油计的相对误差约为 {error} %",
    )
