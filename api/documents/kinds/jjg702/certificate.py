"""The certificate and the notice of failure: JJG 702 7.7 and appendix D."""

from collections.abc import Iterator, Sequence

from acquisition.certificates.dossier import Dossier
from api.documents.common import conclusion, cover, detail, standards
from api.documents.findings import for_customer
from api.documents.kinds.jjg702 import layout
from api.documents.kinds.jjg702.certificate_items import failed_items, is_in_service, items_table
from api.documents.kinds.jjg702.layout_tanks import ListedTank, listed_tanks
from api.documents.kinds.jjg702.tables import TANK, tank_tables
from api.documents.kinds.jjg702.tank_verdicts import failed_findings, tank_conclusions
from api.documents.model import (
    ATTACHED_PAGES,
    Block,
    Cell,
    Document,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Section,
    Table,
    Words,
)
from api.documents.skips import or_not_done
from api.documents.verdicts import may_show_tables, open_conclusion, title_if_held
from calc.messages import Text
from calc.rounding import format_value
from calc.ship_tank.volumetric_rules import MINIMUM_HEIGHT_MM

_METHODS = {
    "ship-tank-geometric": Text("Geometric", "几何测量法"),
    "ship-tank-volumetric": Text("Capacity comparison", "容量比较法"),
}
_INSPECTIONS = {
    "initial": Text("Initial verification", "首次检定"),
    "subsequent": Text("Subsequent verification", "后续检定"),
    "in-service": Text("In-service inspection", "使用中检查"),
}


def certificate(dossier: Dossier) -> Document:
    """A notice of failure has no tables, since its tanks may not be used for measuring (7.7.2)."""
    tanks, title = listed_tanks(dossier), _title(dossier)
    tables = [
        section
        for part in dossier.parts
        if may_show_tables(dossier, part.result)
        for section in tank_tables(dossier, part)
    ]
    facts: list[tuple[Words, Cell]] = [
        *(detail(dossier, key) for key in ("customer", "ship", "ship_type")),
        (Text("Number of tanks", "舱数"), Figure.of(len(tanks) or None, 0)),
        (Text("Kind of verification", "检定类别"), _INSPECTIONS.get(dossier.settings.get("inspection", ""))),
        (
            Text("Regulation", "检定依据"),
            Text("JJG 702, ships' liquid cargo tanks", "JJG 702《船舶液货计量舱容量》"),
        ),
    ]
    running = [detail(dossier, "ship")]
    return Document(
        title,
        [
            cover(dossier, title, facts, conclusion(dossier)),
            Section(
                Text("1 Verification", "1 检定情况"), [*_inner(dossier, facts, tanks, bool(tables))], running
            ),
            Section(Text("2 Notes", "2 说明"), [*_notes(dossier, tanks, bool(tables))], running),
            *tables,
        ],
    )


def _title(dossier: Dossier) -> Text:
    if held := title_if_held(dossier):
        return held
    if dossier.passed is False:
        return Text("Notice of Verification Results", "检定结果通知书")
    if is_in_service(dossier):
        return Text("Certificate of In-service Inspection", "使用中检查证书")
    return Text("Verification Certificate", "检定证书")


def _inner(
    dossier: Dossier, facts: Sequence[tuple[Words, Cell]], tanks: Sequence[ListedTank], has_tables: bool
) -> Iterator[Block]:
    yield Heading(Text("1.1 What was verified", "1.1 检定对象信息"))
    method = None if is_in_service(dossier) else _METHODS[dossier.kind]
    yield Facts([*facts, *([(Text("Method", "检定方法"), method)] if method else [])])
    yield Facts([(Text("Tanks", "舱名"), "; ".join(tank.name for tank in tanks))], 1)
    yield Heading(Text("1.2 Measurement standards", "1.2 检定所使用的计量标准"))
    yield from (block for block in standards(dossier) if not isinstance(block, Heading))
    yield Heading(Text("1.3 Conditions and place", "1.3 检定环境条件及地点"))
    in_file_c = getattr(dossier.parts[0].file, "ambient_c", None) if dossier.parts else None
    ambient = Figure.of(dossier.ambient.get("temperature_c", in_file_c), 1)
    yield Facts(
        [
            (Text("Temperature (℃)", "温度 (℃)"), or_not_done(dossier, "ambient_temperature", ambient)),
            detail(dossier, "humidity"),
            detail(dossier, "place"),
        ]
    )
    yield Heading(Text("1.4 Items and conclusions", "1.4 检定项目及结论"))
    yield items_table(dossier)
    yield from for_customer(dossier, failed_findings(dossier))
    yield Heading(Text("1.5 Result", "1.5 检定结果"))
    yield from tank_conclusions(dossier)
    if open_conclusion(dossier):
        yield Paragraph(
            Text(
                "No certificate or notice is issued until every tank has a valid result with no open doubt.",
                "各舱均取得有效结果且无存疑数据之前，不出具证书或通知书。",
            )
        )
    elif not dossier.passed:
        yield from _failure(dossier)
    if is_in_service(dossier):
        yield Paragraph(
            Text(
                "Capacity was not measured. This inspection neither replaces the capacity tables nor extends "
                "their validity.",
                "本次未测量容量。使用中检查不替代原容量表，也不延长其有效期。",
            )
        )
        return
    if has_tables:
        yield Paragraph(
            Text(f"{ATTACHED_PAGES} pages of tables are attached.", f"本证书附容量表 {ATTACHED_PAGES} 页。")
        )
    yield from _capacities(tanks)


def _failure(dossier: Dossier) -> Iterator[Block]:
    if items := failed_items(dossier):
        en, zh = zip(*items, strict=True)
        yield Paragraph(Text(f"Failed items: {'; '.join(en)}.", f"不合格项目：{'、'.join(zh)}。"))
    yield Paragraph(
        Text(
            "The tanks that failed do not meet the requirements named in 1.4, and must not be used for "
            "measuring (JJG 702 7.7.2). A notice has no capacity table.",
            "不合格的液舱不符合 1.4 所列要求，不得作为计量舱使用（JJG 702 7.7.2）。本通知书不附容量表。",
        )
    )


def _capacities(tanks: Sequence[ListedTank]) -> Iterator[Block]:
    total_l = layout.total_capacity_l(tanks)
    percents = [tank.result.get("expanded_uncertainty_percent") for tank in tanks]
    worst = None if total_l is None else max((each for each in percents if each is not None), default=None)
    yield Facts(
        [
            (Text("Total capacity (m³)", "总容量 (m³)"), layout.cubic_metres(total_l)),
            (
                Text("Largest U of a tank (%, k = 2)", "各舱最大扩展不确定度 (%，k = 2)"),
                Figure.uncertainty(worst),
            ),
        ]
    )
    headings = [
        TANK,
        Text("Capacity at 20 ℃ (m³)", "20 ℃ 容量 (m³)"),
        Text("U (%, k = 2)", "扩展不确定度 (%，k = 2)"),
        Text("Permitted (%)", "允许值 (%)"),
        Text("Least sounding (mm)", "最小计量高度 (mm)"),
    ]
    rows: list[list[Cell]] = [
        [
            tank.name,
            layout.cubic_metres(tank.result.get("max_capacity_l")),
            Figure.uncertainty(percent),
            Figure.of(tank.result.get("permitted_uncertainty_percent"), 1),
            Figure.of(
                tank.result.get("smallest_measurable_height_mm", MINIMUM_HEIGHT_MM if percent else None), 0
            ),
        ]
        for tank, percent in zip(tanks, percents, strict=True)
    ]
    yield Table(headings, rows, sheet=Text("Capacities", "检定结果"))


def _notes(dossier: Dossier, tanks: Sequence[ListedTank], has_tables: bool) -> Iterator[Block]:
    """They keep the form's numbers, so those on the use of tables leave a gap when there are none."""
    if has_tables:
        yield from map(Paragraph, _notes_on_tables(dossier))
    yield Paragraph(
        Text(
            "2.6 How high a tank may safely be loaded is for its user to decide.",
            "2.6 安全装载高度由使用单位确定。",
        )
    )
    yield Paragraph(
        Text(
            "2.7 Apply for a new verification if a tank is rebuilt or badly deformed, or its gauge is "
            "altered.",
            "2.7 液舱经改建、发生严重变形或计量管（口）有变动时，应重新申请检定。",
        )
    )
    if not tanks:
        return
    yield Heading(Text("2.8 Layout of the tanks", "2.8 液舱布置"))
    yield layout.tank_sketch(tanks)
    yield Heading(Text("2.9 Measuring positions (table D.1)", "2.9 计量位置参数（表 D.1）"))
    yield layout.gauge_table(tanks)
    if is_in_service(dossier):
        return
    yield Heading(Text("2.10 Pipelines", "2.10 液舱管系布置"))
    if any(tank.result.get("pipelines") for tank in tanks):
        yield layout.pipeline_sketch(tanks)
    else:
        yield Paragraph(Text("No pipeline was recorded.", "未记录舱内管线。"))
    yield Heading(
        Text("2.11 Volumes of tanks and pipelines (table D.2)", "2.11 舱容量及舱内管线容量（表 D.2）")
    )
    yield layout.pipeline_table(tanks)


def _notes_on_tables(dossier: Dossier) -> Iterator[Text]:
    # A job has one material for all its tanks.
    cubical = format_value(dossier.parts[0].file.cubical_expansion_per_c(), 6)
    yield Text(
        "2.1 The tables hold at 20 ℃. With the walls at a mean of t ℃, the volume is "
        f"Vt = V20 × [1 + 3α × (t - 20)], where V20 is read from the table after any correction for trim and "
        f"list, and α is the walls' linear expansion coefficient: 3α = {cubical} per ℃.",
        "2.1 表列容量以 20 ℃ 为准。舱壁平均温度为 t ℃ 时，体积 Vt = V20 × [1 + 3α × (t - 20)]。"
        f"其中 V20 为经倾斜修正后查得的容量，α 为舱体材料的线膨胀系数，3α = {cubical} /℃。",
    )
    if dossier.kind == "ship-tank-volumetric":
        yield Text(
            "2.2 The tables come from capacity comparison and have no corrections for trim or list. Use them "
            "with the ship upright and on an even keel.",
            "2.2 本容量表由容量比较法得出，不附倾斜修正，应在船舶正浮时使用。",
        )
    else:
        yield Text(
            "2.2 Under trim or list, either correct the reading before using the upright table, or use the "
            "table by trim; never allow for trim twice. Headings give the direction in words, in place of "
            "the "
            "signed trim of appendix D. No correction is made beyond 3° of trim or 5° of list.",
            "2.2 船舶倾斜时，可先修正检尺高度再查正浮容量表，或直接查按纵倾编制的容量表，纵倾不得重复修正。"
            "表头以“艏倾”“艉倾”标明方向，代替附录 D 的正负号。纵倾超过 3° 或横倾超过 5° 时不予修正。",
        )
    yield Text(
        "2.3 Between a table's rows or columns, interpolate linearly. Do not go beyond them.",
        "2.3 高度或倾斜介于表列数值之间时按线性内插求取，不得外推。",
    )
    yield Text(
        "2.4 The tables do not include the liquid inside a tank's pipelines; see 2.11.",
        "2.4 表列容量不含舱内管线中的液体，管线容量见 2.11。",
    )
    yield Text(
        f"2.5 U is that of the full tank. Measure only at soundings above {MINIMUM_HEIGHT_MM} mm, or above "
        "the tank's least sounding in 1.5 where that is higher.",
        f"2.5 所列扩展不确定度对应满舱容量。计量时实高应大于 {MINIMUM_HEIGHT_MM} mm；1.5 "
        "所列最小计量高度更大时，以其为准。",
    )
