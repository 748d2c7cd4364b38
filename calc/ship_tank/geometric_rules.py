"""The rules of JJG 702 for the geometric method, other than those on the sections' own points."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from calc.messages import Finding, InputError, Text
from calc.rounding import brief, format_uncertainty, format_value
from calc.scan.rules import DECK_AGREES_WITHIN_MM
from calc.ship_tank.geometric_budget import RATINGS, THERMOMETER_MPE_C, Conditions
from calc.ship_tank.geometric_shape import mean_x_mm
from calc.ship_tank.sections import Section
from calc.ship_tank.volumetric_rules import MINIMUM_HEIGHT_MM, temperature_findings

SMALLEST_TANK_L, LARGEST_TANK_L = 1e3, 1e8  # Clause 1.
MIN_SPACING_MEASUREMENTS, SPACINGS_APART_MM = 3, 5000  # 7.4.3.2 b)
# The regulation sets neither of these. Plating is seldom flatter than the first.
SPACINGS_AGREE_WITHIN_MM = 10
TALLEST_COAMING_MM = 3000


def permitted_uncertainty_percent(capacity_l: float) -> float:
    """The relative expanded uncertainty (k = 2) allowed to a tank of this size. 5.2."""
    litres = round(capacity_l, 6)
    return 0.6 if litres < 20_000 else 0.3 if litres < 200_000 else 0.2


def condition_findings(given: Conditions) -> Iterator[Finding]:
    rating = RATINGS[given.instrument]
    # A certificate may state one figure for the whole range, which ends at 50 m.
    length_limit_mm = round(rating.length_mpe_mm + rating.length_mpe_ppm * 0.05, 6)
    angle_limit_arcsec = RATINGS["total-station"].angle_mpe_arcsec
    for name, rated, limit, unit in (
        (Text("distance measurement", "测距"), given.length_mpe_mm, length_limit_mm, " mm"),
        (Text("angle measurement", "测角"), given.angle_mpe_arcsec, angle_limit_arcsec, "″"),
        (Text("thermometer", "温度计"), given.thermometer_mpe_c, THERMOMETER_MPE_C, " °C"),
    ):
        if rated is not None and rated > limit:
            yield Finding(
                "equipment-too-coarse",
                "JJG 702 7.1.4",
                "error",
                f"The {name.en} is rated ±{brief(rated)}{unit}; ±{brief(limit)}{unit} or better is required",
                f"{name.zh}最大允许误差为 ±{brief(rated)}{unit}，应不超过 ±{brief(limit)}{unit}",
            )
    yield from temperature_findings(given.ambient_c, [])
    if given.steel_c is None:
        yield Finding(
            "steel-temperature-missing",
            "JJG 702 3.1.13",
            "info",
            "No steel temperature is given, so lengths are taken as at 20 °C and U is wider for it",
            "未给出舱壁温度，尺寸按 20 ℃ 计，扩展不确定度相应增大",
        )
    elif not -10 <= given.steel_c <= 60:
        yield Finding(
            "steel-temperature",
            "JJG 702 7.1.1 e)",
            "warning",
            f"The steel is given as {brief(given.steel_c)} °C, far outside 0 to 40 °C; check the reading",
            f"舱壁温度为 {brief(given.steel_c)} ℃，远超（0～40）℃，请核对读数",
        )


def no_solid_finding(cause: InputError) -> Finding:
    return Finding(
        "no-solid",
        "JJG 702 7.4.3.2 a)",
        "error",
        f"There is no capacity yet: {cause.message}",
        f"尚不能算出容量：{cause.message_zh}",
    )


def spacing_findings(sections: Sequence[Section], spacings: Sequence[tuple[str, float]]) -> Iterator[Finding]:
    """Each spacing is the name of a section, and a distance to the section listed before it."""
    for earlier, later in pairwise(sections):
        distances_mm = [distance_mm for name, distance_mm in spacings if name == later.name]
        pair = Text(f"Sections {earlier.name} to {later.name}", f"剖面 {earlier.name} 至 {later.name}")
        for finding in _pair_findings(earlier, later, distances_mm):
            yield finding.about(pair).at(f"section.{later.name}.spacing")


def _shared_height_mm(*sections: Section) -> float:
    heights_mm = [[point.z_mm for point in section.points] for section in sections]
    return round(min(map(max, heights_mm)) - max(map(min, heights_mm)))


def _pair_findings(earlier: Section, later: Section, distances_mm: Sequence[float]) -> Iterator[Finding]:
    clause = "JJG 702 7.4.3.2 b)"
    if len(distances_mm) < MIN_SPACING_MEASUREMENTS:
        yield Finding(
            "too-few-spacings",
            clause,
            "error",
            f"the spacing has {len(distances_mm)} of the 3 measurements required, at different heights",
            f"间距测量了 {len(distances_mm)} 处，应在不同高度测量不少于 3 处",
        )
    # Their heights are not recorded, so each is taken to stand in the middle of an equal band.
    elif len(distances_mm) < (needed := math.ceil(_shared_height_mm(earlier, later) / SPACINGS_APART_MM)):
        yield Finding(
            "spacings-too-far-apart",
            clause,
            "warning",
            f"{len(distances_mm)} spacings spread over this height lie over 5000 mm apart; take {needed}",
            f"{len(distances_mm)} 处间距沿此高度均布时相距超过 5000 mm，应测量 {needed} 处",
        )
    if not distances_mm:
        return
    # Sections that lean are rightly nearer at one height than at another.
    lean_mm = sum(max(p.x_mm for p in s.points) - min(p.x_mm for p in s.points) for s in (earlier, later))
    allowed_mm = SPACINGS_AGREE_WITHIN_MM + lean_mm
    if round(max(distances_mm) - min(distances_mm), 6) > allowed_mm:
        least, most = format_value(min(distances_mm), 1), format_value(max(distances_mm), 1)
        yield Finding(
            "spacings-disagree",
            clause,
            "warning",
            f"the spacings run from {least} to {most} mm; measure again, or give each point its own x",
            f"间距为 {least} mm 至 {most} mm，相差过大；请复测，或逐点给出 x 坐标",
        )
    apart_mm = abs(mean_x_mm(later) - mean_x_mm(earlier))
    if round(abs(fmean(distances_mm) - apart_mm), 6) > allowed_mm:
        measured, used = format_value(fmean(distances_mm), 1), format_value(apart_mm, 1)
        yield Finding(
            "spacing-against-coordinates",
            clause,
            "error",
            f"the mean spacing is {measured} mm, but the points' x, which the capacity rests on, "
            f"are {used} mm apart; correct one of them",
            f"间距平均值为 {measured} mm，而用于计算容量的 x 坐标相差 {used} mm，请更正其一",
        )


def deck_findings(
    deck_mm: float, reference_mm: float, upper_mm: float | None, inner_mm: float | None
) -> Iterator[Finding]:
    """The gauge's heights against the height of the shape's deck above the dipping point. 7.4.2."""
    deck = format_value(deck_mm, 0)
    # A reference point under the deck is reported by GaugedTank, with the volume that it loses.
    if reference_mm - deck_mm > TALLEST_COAMING_MM:
        yield Finding(
            "reference-height-against-deck",
            "JJG 702 7.4.2.1",
            "warning",
            f"The reference height is {brief(reference_mm)} mm, but the deck is {deck} mm above the dipping "
            "point; check H, the dipping point and the units",
            f"基准高度为 {brief(reference_mm)} mm，而甲板在下部基准点以上 {deck} mm；"
            "请核对 H、下部基准点和单位",
        )
    for name, height_mm in (
        ("H - h", None if upper_mm is None else reference_mm - upper_mm),
        ("h0", inner_mm),
    ):
        if height_mm is not None and abs(height_mm - deck_mm) > DECK_AGREES_WITHIN_MM:
            shown = format_value(height_mm, 0)
            yield Finding(
                "inner-height-against-deck",
                "JJG 702 7.4.2",
                "warning",
                f"{name} is {shown} mm, but the measured shape puts the deck {deck} mm above the dipping "
                "point; check the heights, the dipping point and the deck's points",
                f"{name} 为 {shown} mm，而按所测形状甲板在下部基准点以上 {deck} mm；"
                "请核对各高度、下部基准点和甲板测量点",
            )


def capacity_findings(
    capacity_l: float, uncertainty_percent: float, lowest_sounding_mm: float | None
) -> Iterator[Finding]:
    shown_m3 = format_value(capacity_l / 1000, 3)
    if not SMALLEST_TANK_L <= round(capacity_l, 6) <= LARGEST_TANK_L:
        yield Finding(
            "tank-too-small" if capacity_l < SMALLEST_TANK_L else "tank-too-large",
            "JJG 702 1",
            "error",
            f"The capacity, {shown_m3} m³, is outside the regulation's 1 to 100,000 m³; check the units",
            f"容量 {shown_m3} m³ 超出本规程适用的（1～100000）m³，请核对单位",
        )
    limit_percent = permitted_uncertainty_percent(capacity_l)
    if uncertainty_percent > limit_percent:
        shown = format_uncertainty(uncertainty_percent)
        yield Finding(
            "uncertainty-too-large",
            "JJG 702 5.2",
            "error",
            f"The relative expanded uncertainty, {shown} % (k = 2), is over the {brief(limit_percent)} % "
            "allowed to a tank of this size; the budget shows what to improve",
            f"相对扩展不确定度 {shown} %（k = 2）超过该容量液舱允许的 {brief(limit_percent)} %，"
            "请按不确定度分量改进",
        )
    elif lowest_sounding_mm is not None and lowest_sounding_mm > MINIMUM_HEIGHT_MM:
        yield Finding(
            "minimum-height-raised",
            "JJG 702 5.3",
            "info",
            f"U is within {brief(limit_percent)} % only from a sounding of {brief(lowest_sounding_mm)} mm; "
            "take that, not 500 mm, as the smallest measurable height",
            f"实高达到 {brief(lowest_sounding_mm)} mm 后扩展不确定度才不超过 {brief(limit_percent)} %，"
            "最小计量高度应取此值而非 500 mm",
        )


def no_length_finding() -> Finding:
    return Finding(
        "no-trim-table",
        "JJG 702 7.6.2",
        "warning",
        "There can be no trim table without the length between the draft marks; add it",
        "缺少水尺间长，无法编制纵倾修正表，请补填",
    )
