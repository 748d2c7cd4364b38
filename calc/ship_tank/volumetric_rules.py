"""The rules of JJG 702 for capacity comparison that can be judged from the figures."""

from collections.abc import Iterator, Sequence

from calc.messages import Finding, Text
from calc.rounding import brief, format_uncertainty, format_value
from calc.ship_tank.curve import MIN_SPLINE_POINTS, CapacityCurve
from calc.ship_tank.fills import Fill
from calc.ship_tank.volumetric_budget import Equipment

MAX_LEVEL_SPACING_MM = 500  # 7.4.3.1 g)
MINIMUM_HEIGHT_MM = 500  # 5.3
LOWEST_AMBIENT_C, HIGHEST_AMBIENT_C = 0, 40  # 7.1.1 e)
# The vent's underside is not recorded, and camber may put it this far below the deck at the gauge.
FULL_WITHIN_MM = 100


def permitted_uncertainty_percent(capacity_l: float) -> float:
    """The relative expanded uncertainty (k = 2) allowed to a tank of this size. 5.1."""
    return 0.3 if round(capacity_l, 6) < 20_000 else 0.2


def equipment_findings(equipment: Equipment) -> Iterator[Finding]:
    required = Equipment()
    for name, rated, limit, unit in (
        (Text("measure", "标准金属量器"), equipment.measure_mpe_percent, required.measure_mpe_percent, "%"),
        (Text("level instrument", "液位测量器具"), equipment.level_mpe_mm, required.level_mpe_mm, "mm"),
        (Text("thermometer", "温度计"), equipment.thermometer_mpe_c, required.thermometer_mpe_c, "°C"),
    ):
        if rated > limit:
            yield Finding(
                "equipment-too-coarse",
                "JJG 702 7.1.4",
                "error",
                f"The {name.en} is rated ±{brief(rated)} {unit}; "
                f"±{brief(limit)} {unit} or better is required",
                f"{name.zh}最大允许误差为 ±{brief(rated)} {unit}，应不超过 ±{brief(limit)} {unit}",
            )


def temperature_findings(ambient_c: float | None, fills: Sequence[Fill]) -> Iterator[Finding]:
    def allowed(temperature_c: float) -> bool:
        return LOWEST_AMBIENT_C <= temperature_c <= HIGHEST_AMBIENT_C

    if ambient_c is not None and not allowed(ambient_c):
        yield Finding(
            "ambient-temperature",
            "JJG 702 7.1.1 e)",
            "error",
            f"The ambient temperature is {brief(ambient_c)} °C; verification must stop outside 0 to 40 °C",
            f"环境温度为 {brief(ambient_c)} ℃，低于 0 ℃ 或高于 40 ℃ 时应停止检定",
        )
    numbers = [str(n) for n, f in enumerate(fills, 1) if not (allowed(f.measure_c) and allowed(f.tank_c))]
    if numbers:
        yield Finding(
            "liquid-temperature",
            "JJG 702 7.1.1 e)",
            "warning",
            f"The liquid was outside 0 to 40 °C at fill {', '.join(numbers)}; "
            "check the readings and the ambient temperature",
            f"第 {'、'.join(numbers)} 次注液的介质温度超出（0～40）℃，请核对读数和环境温度",
        )


def fill_findings(fills: Sequence[Fill]) -> Iterator[Finding]:
    for number, fill in enumerate(fills, 1):
        if fill.rise_mm is not None and fill.rise_mm > MAX_LEVEL_SPACING_MM:
            yield Finding(
                "level-spacing",
                "JJG 702 7.4.3.1 g)",
                "error",
                f"Fill {number}: the level rose {brief(fill.rise_mm)} mm; levels may be at most 500 mm apart",
                f"第 {number} 次注液：液位上升 {brief(fill.rise_mm)} mm，两次液位检定点间距不得超过 500 mm",
            ).at(f"fills[{number - 1}].level_mm")
    if all(fill.level_mm is None for fill in fills):
        yield Finding(
            "no-level",
            "JJG 702 7.4.3.1 d)",
            "error",
            "No level has been taken, so there is no capacity to report",
            "尚未测量液位，无法给出容量",
        )
    elif fills[-1].level_mm is None:
        yield Finding(
            "last-level-missing",
            "JJG 702 7.4.3.1 d)",
            "error",
            "No level was taken after the last pour; the capacity counts only what was poured "
            "up to the last level",
            "最后一次注液后未测量液位，容量只计至最后一个已测液位",
        ).at(f"fills[{len(fills) - 1}]")


def curve_findings(curve: CapacityCurve, inner_height_mm: float | None) -> Iterator[Finding]:
    lowest_mm, highest_mm = curve.levels_mm[[0, -1]]
    if lowest_mm > 0:
        yield Finding(
            "bottom-capacity-missing",
            "JJG 702 7.6.1",
            "warning",
            f"No fill is recorded at level 0, so the bottom capacity is unknown and the table starts at "
            f"{brief(lowest_mm)} mm",
            f"没有液位为 0 的注液记录，舱底量未知，容量表从 {brief(lowest_mm)} mm 起",
        )
    if inner_height_mm is not None and inner_height_mm - highest_mm > FULL_WITHIN_MM:
        yield Finding(
            "not-filled-to-top",
            "JJG 702 7.4.3.1 g)",
            "warning",
            f"The last level is {brief(highest_mm)} mm and the inner height {brief(inner_height_mm)} mm; "
            "the maximum capacity is reached only at the underside of the vent",
            f"最后液位为 {brief(highest_mm)} mm，内高为 {brief(inner_height_mm)} mm；"
            "注液至透气孔下表面才是最大容量",
        )
    if highest_mm < MINIMUM_HEIGHT_MM:
        yield Finding(
            "below-minimum-height",
            "JJG 702 5.3",
            "warning",
            f"The last level, {brief(highest_mm)} mm, is below the smallest measurable height of 500 mm",
            f"最后液位 {brief(highest_mm)} mm 低于最小计量高度 500 mm",
        )
    if curve.interpolation == "monotone":
        why = (
            Text("there are fewer than three levels", "检定点少于 3 个")
            if len(curve.levels_mm) < MIN_SPLINE_POINTS
            else Text("it would fold back between these levels", "该曲线在这些检定点之间会折返")
        )
        yield Finding(
            "monotone-interpolation",
            "JJG 702 7.5.1.3",
            "deviation",
            f"Monotone cubic interpolation replaces the B-spline of appendix B, because {why.en}",
            f"未采用附录 B 的 B 样条（{why.zh}），改用单调三次插值",
        )


def capacity_findings(capacity_l: float, uncertainty_percent: float | None) -> Iterator[Finding]:
    shown_m3 = format_value(capacity_l / 1000, 3)
    if round(capacity_l, 6) < 1000:
        yield Finding(
            "tank-too-small",
            "JJG 702 1",
            "error",
            f"The capacity, {shown_m3} m³, is below the 1 m³ from which the regulation applies",
            f"容量 {shown_m3} m³ 小于本规程适用的下限 1 m³",
        )
    if round(capacity_l, 6) >= 200_000:
        yield Finding(
            "geometric-method-advised",
            "JJG 702 5.1",
            "warning",
            f"The capacity is {shown_m3} m³; from 200 m³ the geometric method is advised",
            f"容量为 {shown_m3} m³，200 m³ 及以上的液舱建议采用几何测量法",
        )
    limit_percent = permitted_uncertainty_percent(capacity_l)
    if uncertainty_percent is not None and uncertainty_percent > limit_percent:
        shown = format_uncertainty(uncertainty_percent)
        yield Finding(
            "uncertainty-too-large",
            "JJG 702 5.1",
            "error",
            f"The relative expanded uncertainty, {shown} % (k = 2), is over the {brief(limit_percent)} % "
            "allowed to a tank of this size",
            f"相对扩展不确定度 {shown} %（k = 2）超过该容量液舱允许的 {brief(limit_percent)} %",
        )
