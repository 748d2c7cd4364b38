"""The meter's error at one load: JJF(津) 135 table 1, 7.4.2 and 7.5."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from calc.fuel_meter.budget import meter_component, standard_components
from calc.fuel_meter.flow import DEFAULT_MAX_GAP_S
from calc.fuel_meter.runs import Run
from calc.uncertainty import Component, combine_l, expand_l

MeterType = Literal["electromagnetic", "ultrasonic-level", "dipstick"]

MPE_PERCENT: dict[MeterType, float] = {"electromagnetic": 0.5, "ultrasonic-level": 1.5, "dipstick": 0.5}
STANDARD_MPE_PERCENT = 0.2  # 6.2


@dataclass(frozen=True)
class Setup:
    """The meter under test, and the terms it is calibrated on."""

    meter_type: MeterType
    full_scale_m3: float
    resolution_m3: float
    reference_temperature_c: float = 0
    max_gap_s: float = DEFAULT_MAX_GAP_S
    standard_mpe_percent: float = STANDARD_MPE_PERCENT

    @property
    def mpe_percent(self) -> float:
        return MPE_PERCENT[self.meter_type]


@dataclass(frozen=True)
class Point:
    """Means over the valid runs at one load. The per-line U needs every run's supply and return."""

    load_percent: float
    run_count: int
    meter_m3: float
    standard_m3: float
    error_l: float
    error_percent_full_scale: float
    error_percent_reading: float
    combined_uncertainty_l: float
    expanded_uncertainty_l: float
    expanded_uncertainty_per_line_l: float | None
    within_mpe: bool
    budget: list[Component]


def error_percent_full_scale(meter_m3: float, standard_m3: float, full_scale_m3: float) -> float:
    """The error that decides the verdict: unsigned, and relative to full scale. Formula (7)."""
    return abs(meter_m3 - standard_m3) / full_scale_m3 * 100


def error_percent_reading(meter_m3: float, standard_m3: float) -> float:
    """The signed error relative to the fuel burnt: positive when the meter reads high."""
    return (meter_m3 - standard_m3) / standard_m3 * 100


def point_of(runs: Sequence[Run], setup: Setup) -> Point:
    """The result at one load, from one or more valid runs."""
    meter_m3 = fmean(run.meter_m3 for run in runs)
    standard_m3 = fmean(run.standard_m3 for run in runs)
    errors_l = [(run.meter_m3 - run.standard_m3) * 1000 for run in runs]
    meter = meter_component(errors_l, len(runs), setup.resolution_m3 * 1000)
    budget = [meter, *standard_components([standard_m3 * 1000], setup.standard_mpe_percent)]
    error_percent = error_percent_full_scale(meter_m3, standard_m3, setup.full_scale_m3)
    return Point(
        load_percent=runs[0].load_percent,
        run_count=len(runs),
        meter_m3=meter_m3,
        standard_m3=standard_m3,
        error_l=fmean(errors_l),
        error_percent_full_scale=error_percent,
        error_percent_reading=error_percent_reading(meter_m3, standard_m3),
        combined_uncertainty_l=combine_l(budget),
        expanded_uncertainty_l=expand_l(budget),
        expanded_uncertainty_per_line_l=_per_line_uncertainty_l(runs, meter, setup),
        # An error exactly on the limit passes, whatever binary arithmetic left in its last digits.
        within_mpe=round(error_percent, 9) <= setup.mpe_percent,
        budget=budget,
    )


def _per_line_uncertainty_l(runs: Sequence[Run], meter: Component, setup: Setup) -> float | None:
    supplies_m3 = [run.supply_m3 for run in runs if run.supply_m3 is not None]
    returns_m3 = [run.return_m3 for run in runs if run.return_m3 is not None]
    if not len(supplies_m3) == len(returns_m3) == len(runs):
        return None
    lines_l = [fmean(supplies_m3) * 1000, fmean(returns_m3) * 1000]
    return expand_l([meter, *standard_components(lines_l, setup.standard_mpe_percent)])
