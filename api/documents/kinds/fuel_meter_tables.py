"""The tables of a fuel meter's record and certificate, each from the result as `tankside calc` gives it."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from acquisition.job_files.labels import figure, unit
from acquisition.kinds.registry import label
from api.documents import common
from api.documents.model import Block, Cell, Figure, Table, Words
from api.documents.wording import with_unit
from calc.fuel_meter.full_scale import percent_of_full_scale
from calc.fuel_meter.rules import RUNS_PER_LOAD
from calc.messages import Text

Result = dict[str, Any]

# To 0.1 L, which fits appendix A's thirteen columns. The table of runs has every digit.
_FORM_DECIMALS = 4
_MOMENTS = {"start": Text("Start", "开始"), "end": Text("End", "结束")}


def errors_table(result: Result, full_scale_m3: float) -> Table:
    fields = ("load_percent", "meter_m3", "standard_m3", "error_l", "error_percent_reading")
    rows = [
        [
            *_figures(point, (*fields, "error_percent_full_scale", "expanded_uncertainty_l")),
            Figure.uncertainty(percent_of_full_scale(point["expanded_uncertainty_l"], full_scale_m3)),
            None if point["within_mpe"] else Text("Over the limit", "超出允许误差"),
        ]
        for point in result["points"]
    ]
    headings: list[Words] = [
        *map(_heading, fields),
        Text("δ (% FS)", "示值误差 (%)"),
        *("U (L)", "U (% FS)"),
        Text("Remark", "备注"),
    ]
    widths = [0.7, 1.2, 1.2, 1, 1, 1.1, 0.75, 1, 1.4]
    return Table(headings, rows, widths=widths, sheet=Text("Errors", "示值误差"))


def form_table(result: Result) -> Table:
    """Appendix A. Runs beyond the third at a load carry on in the next row."""
    repeats: list[Words] = [*map(str, range(1, RUNS_PER_LOAD + 1)), Text("Mean", "平均值")]
    return Table(
        [
            _heading("load_percent"),
            Text("Time (min)", "校准时间 (min)"),
            Text("Temp. (°C)", "校准温度 (℃)"),
            *repeats,
            *repeats,
            "δ (% FS)",
        ],
        [row for point in result["points"] for row in _form_rows(point, result["runs"])],
        groups=[
            (Text("Conditions", "测量条件"), 3),
            (Text("Meter (m³)", "船用燃油计测量值 (m³)"), len(repeats)),
            (Text("Calibration device (m³)", "校准装置测量值 (m³)"), len(repeats)),
            (Text("Error", "示值误差"), 1),
        ],
        widths=[0.8, 0.9, 0.9, *[1] * (2 * len(repeats)), 1.1],
    )


def runs_table(result: Result) -> Table:
    fields = ("run", "load_percent", "duration_s", "temperature_c")
    volumes = ("meter_m3", "supply_m3", "return_m3", "standard_m3")
    return Table(
        [*map(_heading, (*fields, *volumes)), Text("Remark", "备注")],
        [
            [*_figures(run, (*fields, *volumes)), Text("Void", "作废") if run["void"] else None]
            for run in result["runs"]
        ],
        widths=[0.6, 0.7, 1, 0.8, 1.2, 1.2, 1.2, 1.2, 0.9],
        sheet=Text("Runs", "测量记录"),
    )


def soundings_table(result: Result) -> Table:
    fields = ("sounding_mm", "volume_20c_l", "volume_at_temperature_l", "fuel_m3")
    return Table(
        [
            _heading("run"),
            Text("Moment", "时刻"),
            *map(_heading, fields[:2]),
            Text("At its temperature (L)", "实际温度下容量 (L)"),
            Text("At the reference temperature (m³)", "参考温度下油量 (m³)"),
        ],
        [
            [Figure.of(end["run"], 0), _MOMENTS[end["moment"]], *_figures(end, fields)]
            for end in result["soundings"]
        ],
        sheet=Text("Soundings", "液位记录"),
    )


def budgets(result: Result) -> list[Block]:
    points, layout = result["points"], common.budget([])
    components = Table(
        [_heading("load_percent"), *layout.headings],
        [
            [*_figures(point, ["load_percent"]), *row]
            for point in points
            for row in common.budget(point["budget"]).rows
        ],
        widths=[0.8, *layout.widths],
    )
    fields = (
        "load_percent",
        "combined_uncertainty_l",
        "expanded_uncertainty_l",
        "expanded_uncertainty_per_line_l",
    )
    headings = [
        *map(_heading, fields[:2]),
        Text("U, k = 2 (L)", "扩展不确定度 U，k = 2 (L)"),
        Text("U per line, k = 2 (L)", "按管路计的 U，k = 2 (L)"),
    ]
    return [components, Table(headings, [_figures(point, fields) for point in points])]


def _form_rows(point: Result, runs: Sequence[Result]) -> Iterator[list[Cell]]:
    valid = [run for run in runs if not run["void"] and run["load_percent"] == point["load_percent"]]
    for start in range(0, len(valid), RUNS_PER_LOAD):
        shown = valid[start : start + RUNS_PER_LOAD]
        duration_s = _mean(shown, "duration_s")
        row: list[Cell] = [
            *_figures(point, ["load_percent"]),
            Figure.of(duration_s and duration_s / 60, 1),
            Figure.of(_mean(shown, "temperature_c"), 1),
        ]
        for field in ("meter_m3", "standard_m3"):
            row += [Figure.of(run[field], _FORM_DECIMALS) for run in shown]
            row += [None] * (RUNS_PER_LOAD - len(shown))
            row.append(None if start else Figure.of(point[field], _FORM_DECIMALS))
        yield [*row, None if start else _figures(point, ["error_percent_full_scale"])[0]]


def _mean(runs: Sequence[Result], field: str) -> float | None:
    values = [run[field] for run in runs]
    return None if None in values else fmean(values)


def _heading(field: str) -> Text:
    return with_unit(label(field, "fuel-meter"), unit(field))


def _figures(row: Result, fields: Sequence[str]) -> list[Figure | None]:
    return [None if row[field] is None else Figure(figure(field, row[field])) for field in fields]
