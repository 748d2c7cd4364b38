"""The rules of JJF(津) 135 that can be judged from the figures, each breach a finding."""

import math
from collections.abc import Iterator, Sequence

from calc.fuel_meter.flow import DEFAULT_MAX_GAP_S
from calc.fuel_meter.points import STANDARD_MPE_PERCENT, Point, Setup
from calc.fuel_meter.runs import Run
from calc.messages import Finding, Text
from calc.rounding import brief, format_uncertainty, format_value

LOADS_PERCENT = (20, 40, 60, 80, 100)
RUNS_PER_LOAD = 3
MIN_RUN_S = 30 * 60

PROCEDURE = "JJF(津) 135 7.4.2"


def void_finding(run: Run, setup: Setup) -> Finding | None:
    """Why a run cannot be used, if so. Only a warning: a repeat of the run makes up for it."""
    if run.longest_gap_s is not None and run.longest_gap_s > setup.max_gap_s:
        return Finding(
            "run-void-gap",
            "JJF(津) 135 4.2",
            "warning",
            f"void, because the flow went unrecorded for {brief(run.longest_gap_s)} s "
            f"and the limit is {brief(setup.max_gap_s)} s; repeat the run",
            f"流量记录中断 {brief(run.longest_gap_s)} s，超过限值 {brief(setup.max_gap_s)} s，本次作废，"
            "请重新测量",
        )
    if run.standard_m3 <= 0:
        return Finding(
            "run-void-no-consumption",
            "JJF(津) 135 4.2",
            "warning",
            "void, because supply less return is not above zero; "
            "check that the two lines are not swapped and repeat the run",
            "进油量减回油量不大于零，本次作废，请检查进、回油是否接反后重新测量",
        )
    return None


def run_findings(run: Run, setup: Setup) -> Iterator[Finding]:
    if run.duration_s is not None and run.duration_s < MIN_RUN_S:
        # Rounded down, so that a run just short of the limit is not shown as reaching it.
        whole_s = math.floor(run.duration_s)
        yield Finding(
            "run-too-short",
            PROCEDURE,
            "error",
            f"lasted {whole_s} s; a run takes at least 30 min ({MIN_RUN_S} s)",
            f"持续 {whole_s} s，持续时间应不少于 30 min（{MIN_RUN_S} s）",
        )
    if run.meter_m3 > setup.full_scale_m3:
        yield Finding(
            "beyond-full-scale",
            "JJF(津) 135 7.5",
            "warning",
            f"the meter's {brief(run.meter_m3, 6)} m³ is more than its full scale of "
            f"{brief(setup.full_scale_m3, 6)} m³; "
            "check both figures and their units",
            f"燃油计测量值 {brief(run.meter_m3, 6)} m³ 超过最大测量范围 {brief(setup.full_scale_m3, 6)} m³，"
            "请核对数值和单位",
        )


def setup_findings(setup: Setup) -> Iterator[Finding]:
    if setup.reference_temperature_c != 0:
        yield Finding(
            "reference-temperature",
            "JJF(津) 135 8 m)",
            "deviation",
            f"Volumes are reduced to {brief(setup.reference_temperature_c)} °C; "
            "formula (1) reduces them to 0 °C",
            f"体积换算至 {brief(setup.reference_temperature_c)} ℃，式（1）为换算至 0 ℃",
        )
    if setup.max_gap_s > DEFAULT_MAX_GAP_S:
        yield Finding(
            "gap-limit-raised",
            "JJF(津) 135 4.2",
            "warning",
            f"Gaps of up to {brief(setup.max_gap_s)} s in the flow record were allowed, "
            f"not {DEFAULT_MAX_GAP_S} s",
            f"流量记录允许中断 {brief(setup.max_gap_s)} s，而非通常的 {DEFAULT_MAX_GAP_S} s",
        )
    if setup.standard_mpe_percent > STANDARD_MPE_PERCENT:
        yield Finding(
            "standard-too-coarse",
            "JJF(津) 135 6.2",
            "error",
            f"The calibration device is rated {brief(setup.standard_mpe_percent)} %; "
            "class 0.2 or better is required",
            f"校准装置最大允许误差为 {brief(setup.standard_mpe_percent)} %，准确度等级应不低于 0.2 级",
        )


def coverage_findings(valid_runs: Sequence[Run]) -> Iterator[Finding]:
    loads_run = {run.load_percent for run in valid_runs}
    if missing := [str(load) for load in LOADS_PERCENT if load not in loads_run]:
        yield Finding(
            "loads-missing",
            PROCEDURE,
            "error",
            f"There is no valid run at {', '.join(missing)} % load; all five loads are required",
            f"缺少 {'、'.join(missing)} % 负荷下的有效测量，五个测量点均应测量",
        )
    if untimed := [str(run.run) for run in valid_runs if run.duration_s is None]:
        yield Finding(
            "duration-not-recorded",
            PROCEDURE,
            "info",
            f"No duration is recorded for run {', '.join(untimed)}, so the 30 min minimum was not checked",
            f"第 {'、'.join(untimed)} 次测量未记录持续时间，未核查是否达到 30 min",
        )


def point_findings(point: Point, setup: Setup) -> Iterator[Finding]:
    if point.load_percent not in LOADS_PERCENT:
        yield Finding(
            "load-not-listed",
            PROCEDURE,
            "deviation",
            "not one of the loads 20, 40, 60, 80 and 100 %",
            "不属于 20 %、40 %、60 %、80 %、100 % 测量点",
        )
    if point.run_count < RUNS_PER_LOAD:
        alone = Text(", and U lacks repeatability until there are two", "，不足 2 次时不确定度不含重复性")
        note = alone if point.run_count == 1 else Text("", "")
        yield Finding(
            "too-few-runs",
            PROCEDURE,
            "error",
            f"only {point.run_count} of the {RUNS_PER_LOAD} valid runs required{note.en}",
            f"有效测量仅 {point.run_count} 次，应重复测量 {RUNS_PER_LOAD} 次{note.zh}",
        )
    if not point.within_mpe:
        error = format_value(point.error_percent_full_scale, 3)
        yield Finding(
            "over-permitted-error",
            "JJF(津) 135 5",
            "error",
            f"the error, {error} % of full scale, is over the permitted {brief(setup.mpe_percent)} %",
            f"示值误差 {error} % 超过最大允许误差 {brief(setup.mpe_percent)} %",
        )
    yield from _uncertainty_findings(point, setup)


def _uncertainty_findings(point: Point, setup: Setup) -> Iterator[Finding]:
    third_l = setup.mpe_percent / 100 * setup.full_scale_m3 * 1000 / 3
    if point.expanded_uncertainty_l > third_l:
        uncertainty_l, basis = point.expanded_uncertainty_l, Text("", "")
    else:
        uncertainty_l = point.expanded_uncertainty_per_line_l or 0
        basis = Text(" with the device's error on each line", "（进、回油管路分别计入校准装置误差）")
    if uncertainty_l > third_l:
        shown, third = format_uncertainty(uncertainty_l), format_value(third_l, 2)
        yield Finding(
            "uncertainty-too-large",
            "JJF(津) 135 C.3.4",
            "warning",
            f"U = {shown} L{basis.en} is over a third of the permitted error ({third} L), "
            "which weakens the verdict",
            f"扩展不确定度 U = {shown} L{basis.zh}，"
            f"超过最大允许误差的三分之一（{third} L），判定的可靠性降低",
        )
