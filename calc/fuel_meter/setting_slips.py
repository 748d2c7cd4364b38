"""A calibration's settings against its runs, and against what fuels are."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from calc.fuel_meter.calibration import calibrate
from calc.fuel_meter.figures import decimals_of
from calc.fuel_meter.full_scale import percent_of_full_scale
from calc.fuel_meter.points import Setup
from calc.fuel_meter.runs import Run
from calc.messages import Text
from calc.rounding import brief
from calc.verdicts.keystrokes import meanings, meant_near
from calc.verdicts.slips import Effect, Slip

# From heavy fuel oil to petrol and methanol, with a margin.
FUELS_PER_C, DIESEL_PER_C = (0.0005, 0.0015), 0.0008
USUAL_REFERENCES_C = (0, 20, 15, 15.56, 15.6, 25)
_FEWEST_DIVISIONS, _MOST_RUNS_A_SCALE = 30, 1000
_FORMULA_1, _FORMULA_7 = "JJF(津) 135 4.2", "JJF(津) 135 7.5"


def fuel_slips(expansion_per_c: float, reference_c: float) -> Iterator[Slip]:
    low, high = FUELS_PER_C
    if not low <= expansion_per_c <= high:
        meant = meant_near(expansion_per_c, DIESEL_PER_C, 0.0003) or DIESEL_PER_C
        why = Text(
            f"fuels lie between {brief(low)} and {brief(high)}",
            f"燃油的体膨胀系数在 {brief(low)}～{brief(high)} 之间",
        )
        name = Text("The fuel's expansion coefficient", "燃油体膨胀系数")
        yield Slip("expansion_per_c", name, expansion_per_c, "/°C", why, _FORMULA_1, meant)
    if reference_c not in USUAL_REFERENCES_C:
        chances = meanings(reference_c)
        meant = max(USUAL_REFERENCES_C, key=lambda usual: (chances.get(usual, 0), -abs(usual - reference_c)))
        why = Text("fuel is reduced to 0, 15 or 20 °C", "燃油体积通常换算至 0 ℃、15 ℃ 或 20 ℃")
        name = Text("The reference temperature", "参考温度")
        yield Slip("reference_temperature_c", name, reference_c, "°C", why, _FORMULA_1, meant)


def resolution_slip(setup: Setup, runs: Sequence[Run]) -> Slip | None:
    """One far coarser than the readings are, and than they agree. It enters only U."""
    shown_m3 = [run.meter_m3 for run in runs if run.meter_m3]
    if not shown_m3 or not any(_is_between_divisions(each, setup.resolution_m3) for each in shown_m3):
        return None
    scatter_m3 = _scatter_m3(runs)
    agrees = scatter_m3 is not None and scatter_m3 < setup.resolution_m3 / 10
    step_m3 = 10.0 ** -decimals_of(*shown_m3)
    is_a_keystroke = step_m3 in meanings(setup.resolution_m3) and setup.resolution_m3 > 9 * step_m3
    if not ((agrees and is_a_keystroke) or setup.resolution_m3 > 2 * max(shown_m3)):
        return None
    likely_m3 = step_m3 if is_a_keystroke else setup.resolution_m3 / 1000
    now, then = (calibrate(each, runs).points for each in (setup, replace(setup, resolution_m3=likely_m3)))
    wider_l = max(a.expanded_uncertainty_l - b.expanded_uncertainty_l for a, b in zip(now, then, strict=True))
    effect = Effect(
        Text("U, as a share of full scale,", "扩展不确定度（相对最大测量范围）"),
        percent_of_full_scale(wider_l, setup.full_scale_m3),
        setup.mpe_percent,
    )
    why = Text("the meter's readings are much finer than that", "燃油计的读数比这精细得多")
    name = Text("The resolution", "分辨力")
    return Slip("resolution_m3", name, setup.resolution_m3, "m³", why, _FORMULA_7, likely_m3, effect=effect)


def full_scale_slip(setup: Setup, runs: Sequence[Run], tank_m3: float | None) -> Slip | None:
    """Of runs that are in no doubt. `tank_m3` is the capacity of the tank that the meter gauges."""
    scale_m3 = setup.full_scale_m3

    def slip(likely_m3: float, en: str, zh: str) -> Slip:
        name = Text("The full scale", "最大测量范围")
        return Slip("full_scale_m3", name, scale_m3, "m³", Text(en, zh), _FORMULA_7, round(likely_m3, 9))

    def reaching(least_m3: float) -> float:
        return float(scale_m3 * 10 ** math.ceil(math.log10(least_m3 / scale_m3)))

    if tank_m3:
        meant_m3 = meant_near(scale_m3, tank_m3, 0.005 * tank_m3)
        if abs(math.log(scale_m3 / tank_m3)) < math.log(1.25 if meant_m3 else 2):
            return None
        held = brief(tank_m3, 1)
        return slip(meant_m3 or round(tank_m3, 2), f"the tank holds {held} m³", f"油舱容量为 {held} m³")
    most_m3 = max((min(run.meter_m3, run.standard_m3) for run in runs), default=0)
    most = brief(most_m3, 4)
    if most_m3 > scale_m3:
        return slip(
            reaching(most_m3), f"the meter showed {most} m³ in one run", f"燃油计一次就测得 {most} m³"
        )
    if scale_m3 < _FEWEST_DIVISIONS * setup.resolution_m3:
        step = brief(setup.resolution_m3, 4)
        least_m3 = 10 * _FEWEST_DIVISIONS * setup.resolution_m3
        return slip(reaching(least_m3), f"one division alone is {step} m³", f"仅分辨力就有 {step} m³")
    at_full_load_m3 = max((run.standard_m3 * 100 / run.load_percent for run in runs), default=math.inf)
    if scale_m3 > _MOST_RUNS_A_SCALE * at_full_load_m3:
        return slip(
            scale_m3 / 1000,
            "the permitted error is then more than any run burns, so that a meter at rest would be within it",
            "这样最大允许误差比任何一次测量的耗油量都大，燃油计即使不走也不会超差",
        )
    return None


def _is_between_divisions(volume_m3: float, resolution_m3: float) -> bool:
    return abs(math.remainder(volume_m3, resolution_m3)) > 1e-6 * resolution_m3


def _scatter_m3(runs: Sequence[Run]) -> float | None:
    """Of the errors about their mean at each load, once there are runs enough to tell."""
    errors_m3: dict[float, list[float]] = {}
    for run in runs:
        errors_m3.setdefault(run.load_percent, []).append(run.meter_m3 - run.standard_m3)
    freedom = len(runs) - len(errors_m3)
    squares = sum((error - fmean(errors)) ** 2 for errors in errors_m3.values() for error in errors)
    return math.sqrt(squares / freedom) if freedom >= 6 else None
