"""The meter's error against load, with its U and the permitted band."""

from collections.abc import Sequence
from typing import Any

from api.documents.model import Drawing, Label, Line
from calc.fuel_meter.full_scale import percent_of_full_scale
from calc.fuel_meter.rules import LOADS_PERCENT
from calc.messages import Text
from calc.rounding import brief, format_value

_WIDTH_MM, _HEIGHT_MM = 160, 64
_LEFT_MM, _RIGHT_MM, _BOTTOM_MM, _TOP_MM = 18, 156, 12, 62
_CAP_MM = 1.2
_HEADROOM = 1.15
# Closer than this, two labels of the axis would overlap.
_LABEL_GAP_MM = 3.5


def error_plot(points: Sequence[dict[str, Any]], full_scale_m3: float, mpe_percent: float) -> Drawing:
    bars = [
        (
            point["load_percent"],
            percent_of_full_scale(point["error_l"], full_scale_m3),
            percent_of_full_scale(point["expanded_uncertainty_l"], full_scale_m3),
        )
        for point in points
    ]
    reach_percent = _HEADROOM * max([mpe_percent, *(abs(error) + u for _, error, u in bars)])
    last_load = 10 + max([LOADS_PERCENT[-1], *(load for load, _, _ in bars)])

    def x_mm(load_percent: float) -> float:
        return float(_LEFT_MM + (_RIGHT_MM - _LEFT_MM) * load_percent / last_load)

    def y_mm(percent: float) -> float:
        return float(_BOTTOM_MM + (_TOP_MM - _BOTTOM_MM) * (1 + percent / reach_percent) / 2)

    lines = [
        Line(_across(y_mm(-mpe_percent), y_mm(mpe_percent)), closed=True, style="shaded"),
        Line(_across(_BOTTOM_MM, _TOP_MM), closed=True),
        Line([(_LEFT_MM, y_mm(0)), (_RIGHT_MM, y_mm(0))], style="dashed"),
    ]
    labels = [Label((_LEFT_MM + _RIGHT_MM) / 2, 3, Text("Load (%)", "负荷 (%)"))]
    for load in range(20, int(last_load) + 1, 20):
        lines.append(Line([(x_mm(load), _BOTTOM_MM), (x_mm(load), _BOTTOM_MM - 1)]))
        labels.append(Label(x_mm(load), _BOTTOM_MM - 3.5, str(load)))
    marked_mm: list[float] = []
    ends = [float(format_value(sign * reach_percent, 2)) for sign in (1, -1)]
    for percent in (0, mpe_percent, -mpe_percent, *ends):
        y = y_mm(percent)
        if all(abs(y - other) >= _LABEL_GAP_MM for other in marked_mm):
            marked_mm.append(y)
            lines.append(Line([(_LEFT_MM - 1, y), (_LEFT_MM, y)]))
            labels.append(
                Label(
                    _LEFT_MM - 2,
                    y,
                    f"{'+' if percent > 0 else ''}{brief(percent)} %" if percent else "0",
                    "right",
                )
            )
    for load, error, u in bars:
        x, low, high = x_mm(load), y_mm(error - u), y_mm(error + u)
        lines.append(Line([(x, low), (x, high)], style="bold"))
        lines += [Line([(x - _CAP_MM, y), (x + _CAP_MM, y)]) for y in (low, high)]
    caption = Text(
        f"Signed error, % of full scale. Bars: U (k = 2). Shaded: the permitted ±{brief(mpe_percent)} %.",
        "带符号的示值误差（占最大测量范围的 %）。竖线为 U（k = 2），"
        f"阴影为最大允许误差 ±{brief(mpe_percent)} %。",
    )
    dots = [(x_mm(load), y_mm(error)) for load, error, _ in bars]
    return Drawing(_WIDTH_MM, _HEIGHT_MM, lines, dots, labels, caption)


def _across(low_mm: float, high_mm: float) -> list[tuple[float, float]]:
    return [(_LEFT_MM, low_mm), (_RIGHT_MM, low_mm), (_RIGHT_MM, high_mm), (_LEFT_MM, high_mm)]
