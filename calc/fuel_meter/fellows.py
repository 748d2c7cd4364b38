"""What some runs of a calibration lead one to expect of another.

Two things hold from run to run: the meter's agreement with the standard, and the engine's consumption for
its load. How closely is not known beforehand, so each is a Gaussian process over the load in many versions,
from steady to erratic, which the runs themselves weigh. A noisy meter thus sets its own wide limits.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc.fuel_meter.points import Setup
from calc.fuel_meter.rules import MIN_RUN_S
from calc.fuel_meter.runs import Run

Floats = NDArray[np.float64]


class Versions(NamedTuple):
    """Standard deviations: of the level, of its trend with load, of one load by itself, and of one run."""

    weight: Floats
    level: Floats
    trend: Floats
    load: Floats
    run: Floats
    # 1 where a run scatters by so many litres, and 0 where by a share of its volume.
    in_litres: Floats


def _versions(
    curves: Sequence[tuple[float, ...]], runs: dict[float, float], in_litres: Sequence[int]
) -> Versions:
    rows = [
        (weight * runs[run] / len(in_litres), *curve, run, litres)
        for (weight, *curve), run, litres in product(curves, runs, in_litres)
    ]
    return Versions(*np.array(rows).T[:, :, None])


# The meter's error as a share of the reading: near zero, several per cent, or that of a broken meter.
_METERS = _versions(
    [(0.6, 0.02, 0.004, 0.001), (0.37, 0.04, 0.04, 0.015), (0.03, 0.5, 0.15, 0.1)],
    {0.001: 0.25, 0.0025: 0.25, 0.006: 0.2, 0.015: 0.15, 0.035: 0.1, 0.08: 0.04, 0.18: 0.01},
    (0, 1),
)
# The logarithm of consumption over load.
_ENGINES = _versions(
    [(0.45, 2.5, 0.1, 0.01), (0.45, 2.5, 0.3, 0.05), (0.1, 2.5, 0.8, 0.2)],
    {0.003: 0.15, 0.01: 0.25, 0.025: 0.3, 0.06: 0.2, 0.14: 0.08, 0.3: 0.02},
    (0,),
)
# True runs that stray: a meter's by four times its scatter, and an engine's by some tenths or by a multiple.
_STRAY_METER, _STRAY_ENGINE, _STRAY_UNTIMED, _IDLED = 0.003, 0.003, 0.03, 0.0005


def _normal(gaps: Floats, variances: Floats) -> Floats:
    return np.exp(-np.minimum(gaps**2 / variances / 2, 300)) / np.sqrt(2 * np.pi * variances)


class Trend:
    """Values against load. Arrays have a row for each version."""

    def __init__(self, versions: Versions, loads: Floats, values: Floats, noise: Floats) -> None:
        self._versions, self._loads = versions, loads
        covariance = self._between(loads, loads) + noise[:, :, None] * np.eye(len(loads))
        self._inverse = np.linalg.inv(covariance)
        self._pull = self._inverse @ values
        fits = np.log(versions.weight[:, 0])
        fits -= (self._pull @ values + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2
        self.log_fit = float(np.logaddexp.reduce(fits))
        self.weights: Floats = np.exp(fits - self.log_fit)
        self._fits = fits

    def expected(self, loads: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance at each load, without one run's own scatter."""
        links = self._between(loads, self._loads)
        prior = np.einsum("hii->hi", self._between(loads, loads))
        return np.einsum("hij,hj->hi", links, self._pull), prior - (links @ self._inverse * links).sum(axis=2)

    def surprises(self) -> Floats:
        """For each value, about the logarithm of the odds against its lying so far from the others' trend."""
        precision = np.einsum("hii->hi", self._inverse)
        squares = self._pull**2 / precision
        without = self._fits[:, None] + (squares - np.log(precision)) / 2
        without -= np.logaddexp.reduce(without, axis=0)
        return np.asarray(-np.logaddexp.reduce(without - squares / 2, axis=0))

    def _between(self, loads: Floats, others: Floats) -> Floats:
        level, trend, load = (each[:, :, None] ** 2 for each in self._versions[1:4])
        together = np.outer(np.log(loads / 60), np.log(others / 60))
        return np.asarray(level + trend * together + load * np.equal.outer(loads, others))


class Fellows:
    """`log_fit` says how well these runs agree with each other; `density`, how well another would."""

    def __init__(self, setup: Setup, runs: Sequence[Run], usual_m3: float, usual_s: float | None) -> None:
        self._setup, self._usual_m3, self._usual_s = setup, usual_m3, usual_s
        loads, meter, standard, seconds = (
            np.array([(run.load_percent, run.meter_m3, run.standard_m3, self.seconds(run)) for run in runs])
            .reshape(-1, 4)
            .T
        )
        untimed = np.array([self._untimed(run) for run in runs])
        self._meter = Trend(_METERS, loads, _error(meter, standard), self._meter_noise(standard))
        self._engine = Trend(_ENGINES, loads, self._pace(loads, standard, seconds), _ENGINES.run**2 + untimed)
        self.log_fit = self._meter.log_fit + self._engine.log_fit - 2 * float(np.log(standard).sum())

    def seconds(self, run: Run) -> float:
        return run.duration_s or self._usual_s or MIN_RUN_S

    def surprises(self) -> Floats:
        return np.maximum(self._meter.surprises(), self._engine.surprises())

    def density(self, run: Run, **tried: Floats) -> Floats:
        """Of a run's two volumes, with one of its fields tried at many values."""
        given = vars(run) | {"duration_s": self.seconds(run)} | tried
        loads, meter, standard, seconds = (
            np.atleast_1d(given[name]) for name in ("load_percent", "meter_m3", "standard_m3", "duration_s")
        )
        mean, variance = self._meter.expected(loads)
        gaps, variance = _error(meter, standard) - mean, variance + self._meter_noise(standard)
        agrees = _normal(gaps, variance) + _STRAY_METER * _normal(gaps, 16 * variance)
        mean, variance = self._engine.expected(loads)
        gaps = self._pace(loads, standard, seconds) - mean
        variance = variance + _ENGINES.run**2 + self._untimed(run)
        strays = _STRAY_ENGINE if run.duration_s else _STRAY_UNTIMED
        burns = _normal(gaps, variance) + strays * _normal(gaps, variance + 0.3**2)
        burns += _IDLED * _normal(gaps, variance + 1)
        return np.asarray((self._meter.weights @ agrees) * (self._engine.weights @ burns) / standard**2)

    def meter_ratio(self, run: Run) -> float:
        """What the meter should show for each unit that the standard does."""
        mean, _ = self._meter.expected(np.array([run.load_percent]))
        return max(1 + float(self._meter.weights @ mean[:, 0]), 1e-3)

    def scatter_m3(self, run: Run, volume_m3: float) -> float:
        """How closely that is known, for a run of this volume."""
        _, variance = self._meter.expected(np.array([run.load_percent]))
        variance += self._meter_noise(np.array([volume_m3]))
        return volume_m3 / float(self._meter.weights @ variance[:, 0] ** -0.5)

    def consumption_m3(self, run: Run) -> float:
        """What the engine should burn at this run's load, in its time."""
        loads = np.array([run.load_percent])
        pace = self._engine.weights @ self._engine.expected(loads)[0]
        return float(np.exp(pace - self._pace(loads, np.ones(1), np.array([self.seconds(run)])))[0])

    def _untimed(self, run: Run) -> float:
        return 0.15**2 if self._usual_s and not run.duration_s else 0

    def _meter_noise(self, standard_m3: Floats) -> Floats:
        # A volume is the difference of two readings, each good to half a division.
        reading = (self._setup.resolution_m3 / standard_m3) ** 2 / 6
        scatter = _METERS.run * (self._usual_m3 / standard_m3) ** _METERS.in_litres
        return np.asarray(reading + scatter**2 + 0.0005**2)

    def _pace(self, loads: Floats, standard_m3: Floats, seconds: Floats) -> Floats:
        """Zero where the shortest run at full load burns a tenth of the full scale."""
        return np.log(standard_m3 * MIN_RUN_S / seconds * 100 / loads * 10 / self._setup.full_scale_m3)


def _error(meter_m3: Floats, standard_m3: Floats) -> Floats:
    """Capped where no meter could be, so that the sums keep their digits."""
    return np.minimum(meter_m3 / standard_m3 - 1, 20)
