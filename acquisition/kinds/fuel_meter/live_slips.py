"""Slips in a live calibration: the step behind each figure, and a start reading before its run is over."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from acquisition.kinds.fuel_meter.job_file import FuelMeterSettings
from calc.fuel_meter.full_scale import percent_of_full_scale
from calc.fuel_meter.points import MPE_PERCENT
from calc.fuel_meter.rules import PROCEDURE, RUNS_PER_LOAD
from calc.messages import Finding, Text
from calc.rounding import brief
from calc.verdicts.keystrokes import meant_near
from calc.verdicts.slips import Effect, Slip

_STEPS = {"load_percent": "start", "meter_start_m3": "meter_start", "meter_end_m3": "meter_end"}


def cells_of(fields: Mapping[str, Any]) -> dict[str, str]:
    """The step, row or setting for each place in the job's file."""
    cells = {name: f"settings.{name}" for name in FuelMeterSettings.model_fields} | {"tank": "tank"}
    for index, row in enumerate(fields["runs"]):
        key = f"run.{row['run']}"
        steps = _STEPS if "supply_m3" in row else _STEPS | {"standard_m3": "standard"}
        cells |= {key: key, f"runs[{index}]": key}
        cells |= {f"runs[{index}].{column}": f"{key}.{step}" for column, step in steps.items()}
    for index, row in enumerate(fields.get("soundings", ())):
        cells[f"soundings[{index}]"] = f"run.{row.run}.conditions_{row.moment}"
        for column in ("first_mm", "second_mm", "correction_mm"):
            cells[f"soundings[{index}].{column}"] = f"run.{row.run}.level_{row.moment}"
    return cells


def start_doubts(
    key: str, start_m3: float, rows: Sequence[Mapping[str, Any]], settings: FuelMeterSettings
) -> Iterator[Finding]:
    """A dial's start reading that is one keystroke from where the last run left it."""
    if not (start_m3 and rows and "meter_end_m3" in rows[-1]):
        return
    last, within_m3 = rows[-1], 1.5 * settings.resolution_m3
    if any(abs(b["meter_start_m3"] - a["meter_end_m3"]) > within_m3 for a, b in pairwise(rows)):
        return  # This engine runs between the runs.
    if_ended_here_m3 = abs(start_m3 - last["meter_start_m3"])
    if abs(if_ended_here_m3 - last["standard_m3"]) < abs(last["meter_m3"] - last["standard_m3"]):
        return  # The slip is in the last run's end.
    if (likely_m3 := meant_near(start_m3, last["meter_end_m3"], within_m3)) is None:
        return
    way = 1 if last["meter_end_m3"] >= last["meter_start_m3"] else -1
    effect = Effect(
        Text("the error at this load, as a share of full scale,", "该负荷的示值误差（相对最大测量范围）"),
        percent_of_full_scale(1000 * way * (likely_m3 - start_m3) / RUNS_PER_LOAD, settings.full_scale_m3),
        MPE_PERCENT[settings.meter_type],
    )
    if effect.matters:
        ended = brief(last["meter_end_m3"], 4)
        why = Text(
            f"run {last['run']} ended at {ended} m³", f"第 {last['run']} 次测量的终止示值为 {ended} m³"
        )
        name = Text("The meter's reading at the start", "燃油计起始示值")
        yield Slip(key, name, start_m3, "m³", why, PROCEDURE, likely_m3).finding(effect)
