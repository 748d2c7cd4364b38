"""JJG 184: the record (appendix 5), the certificate (20, appendix 4) and the notice of failure (21)."""

from itertools import zip_longest
from typing import Any, cast

from acquisition.certificates.dossier import Dossier
from acquisition.job_files.choices import CHOICES
from acquisition.job_files.labels import figure, unit
from acquisition.kinds.rail_car.job_file import RailCarFile
from acquisition.kinds.registry import label
from api.documents import common, findings
from api.documents.batch_conditions import batch_conditions
from api.documents.kinds.rail_car_readings import measurements
from api.documents.model import (
    ATTACHED_PAGES,
    Block,
    Cell,
    Document,
    Facts,
    Figure,
    Heading,
    LongTable,
    Paragraph,
    Section,
    Signatures,
    Table,
    Words,
)
from api.documents.verdicts import may_show_tables, open_conclusion, title_if_held
from api.documents.wording import with_unit
from calc.messages import Text
from calc.rounding import brief, format_value

Pair = tuple[Words, Cell]

_REGULATION = Text(
    "JJG 184—1993, Volume of Liquefied Gas Railway Tank Car", "JJG 184—1993《液化气体铁路罐车容积》"
)
_RECORD_TITLES = {
    "inside": Text("Rail tank car volume: record of the inside method", "液化气体铁路罐车容积内测检定记录"),
    "outside": Text("Rail tank car volume: record of the outside method", "液化气体铁路罐车容积外测检定记录"),
    None: Text("Rail tank car volume: verification record", "液化气体铁路罐车容积检定记录"),
}
_PASSED = Text("Passed. The car may be used for measurement.", "合格，准许作为计量罐车使用。")
_FAILED = Text("Failed. The car may not be used for measurement.", "不合格，作为非计量罐车使用。")
_NOTICE = Text("Notice of verification result", "检定结果通知书")
_TEMPERATURE_NOTE = Text(
    "Volumes are at 20 °C. At t °C, Vt = V20 [1 + β (t − 20)], where β = 0.000033 /°C is the shell's cubical "
    "expansion, t is taken as the liquid's temperature, and V20 is the table's volume at the level H.",
    "容积表所列为 20 ℃ 时的容积。t ℃ 时 Vt = V20 [1 + β (t − 20)]，其中罐材体胀系数 β = 0.000033 /℃，"
    "t 取介质温度，V20 为液位 H 处的表载容积。",
)
_PRESSURE_NOTE = Text(
    "The table holds on level track and without pressure. Under pressure, add the increase at the level, "
    "in proportion to the pressure.",
    "容积表适用于平直轨道，不含压力修正。罐内有压力时，应加上该液位的增大容积（与压力成正比）。",
)
_FILLING_NOTE = Text(
    "The K method of appendix 2 takes the tank for a plain cylinder. The exact height includes the heads: "
    "it is where the volume table reaches the rated load.",
    "附录 2 的 K 值法将罐体视为圆筒；精确充装高度计入端板，是容积表中达到标称载重的液位。",
)
_PRESSURE_ROWS_PER_BANK = 10
# Printed whole, as in appendix 2's example.
_WHOLE = {"fill_height_mm", "exact_fill_height_mm", "total_volume_l"}


def record(dossier: Dossier) -> Document:
    file, result = _car(dossier)
    title = _RECORD_TITLES[_settings(dossier).get("method")]
    blocks: list[Block] = [
        Facts(
            [
                *_customer(dossier),
                *_plate(dossier),
                (Text("Date of verification", "检定日期"), common.day(dossier.measured_on)),
                (Text("Regulation", "检定依据"), "JJG 184—1993"),
            ]
        )
    ]
    if file:
        blocks += [Heading(Text("Measurements (mm)", "测量数据 (mm)")), *measurements(file, dossier.steps)]
        blocks += _computation(dossier, result)
    blocks += [
        *batch_conditions(dossier),
        *common.standards(dossier),
        *common.register_errata(dossier),
        *findings.for_record(dossier),
        Facts([(Text("Conclusion", "检定结论"), _conclusion(dossier))], 1),
        Signatures(),
    ]
    sections = [Section(title, blocks, _running(dossier))]
    if readings := common.readings(dossier):
        sections.append(Section(title, readings, _running(dossier)))
    return Document(title, sections)


def certificate(dossier: Dossier) -> Document:
    title = Text("Verification certificate", "检定证书")
    file, result = _car(dossier)
    if not may_show_tables(dossier, result):
        return _without_figures(
            dossier, title_if_held(dossier) or (_NOTICE if dossier.passed is False else title)
        )
    facts = [*_cover_facts(dossier), _table_number(dossier)]
    back: list[Block] = [
        Facts([*_plate(dossier), _table_number(dossier)]),
        Facts(
            _figures(
                result,
                "vertical_diameter_mm",
                "horizontal_diameter_mm",
                "inner_length_mm",
                "total_volume_l",
                "fill_height_mm",
                "exact_fill_height_mm",
                "density_kg_m3",
                "expanded_uncertainty_percent",
            )
        ),
        *(Paragraph(note, small=True) for note in (_TEMPERATURE_NOTE, _FILLING_NOTE)),
    ]
    if file:
        facts.append((Text("Attached", "附件"), _attached()))
        back += _pressure_table(result)
    back += [*common.standards(dossier), *findings.for_customer(dossier)]
    sections = [
        common.cover(dossier, title, facts, _conclusion(dossier)),
        Section(Text("Results of the verification", "检定结果"), back),
    ]
    if file:
        sections.append(_volume_table(dossier, file))
    return Document(title, sections)


def _without_figures(dossier: Dossier, title: Text) -> Document:
    """It has no table, table number or filling height, which someone might load the car by."""
    blocks = [Facts(_plate(dossier)), *findings.for_customer(dossier), *common.standards(dossier)]
    return Document(
        title,
        [
            common.cover(dossier, title, _cover_facts(dossier), _conclusion(dossier)),
            Section(Text("Results of the verification", "检定结果"), blocks),
        ],
    )


def _conclusion(dossier: Dossier) -> Text:
    return open_conclusion(dossier) or (_PASSED if dossier.passed else _FAILED)


def _car(dossier: Dossier) -> tuple[RailCarFile | None, dict[str, Any]]:
    if not dossier.parts:
        return None, {}
    file, result = dossier.parts[0]
    return cast(RailCarFile, file), result


def _settings(dossier: Dossier) -> dict[str, Any]:
    file, _ = _car(dossier)
    return dict(file) if file else dossier.settings


def _attached() -> Text:
    return Text(f"Volume table, {ATTACHED_PAGES} pages", f"容积表 {ATTACHED_PAGES} 页")


def _customer(dossier: Dossier) -> list[Pair]:
    return [common.detail(dossier, "customer"), common.detail(dossier, "place")]


def _running(dossier: Dossier) -> list[Pair]:
    return [
        (Text("Car number", "车号"), dossier.name),
        (Text("Car type", "车型"), _settings(dossier).get("car_type")),
    ]


def _table_number(dossier: Dossier) -> Pair:
    return Text("Volume table number", "容积表号"), _settings(dossier).get("volume_table_number")


def _cover_facts(dossier: Dossier) -> list[Pair]:
    return [
        *_customer(dossier),
        (Text("Instrument", "计量器具名称"), Text("Liquefied-gas rail tank car", "液化气体铁路罐车")),
        *_running(dossier),
        (Text("Regulation", "检定依据"), _REGULATION),
    ]


def _plate(dossier: Dossier) -> list[Pair]:
    settings, total_l = _settings(dossier), _car(dossier)[1].get("total_volume_l")
    load_kg = settings.get("load_kg")
    return [
        *_running(dossier),
        (Text("Model", "型号"), dossier.details.get("car_model")),
        (
            Text("Product", "充装介质"),
            CHOICES.get(settings.get("product", ""), dossier.details.get("product")),
        ),
        (Text("Rated load (t)", "载重 (t)"), Figure(brief(load_kg / 1000, 3)) if load_kg else None),
        (Text("Volume (m³)", "容积 (m³)"), Figure.of(total_l and total_l / 1000, 1)),
        (Text("Loading temperature (°C)", "充装温度 (℃)"), Figure.of(settings.get("load_temperature_c"), 1)),
        (Text("Design pressure (MPa)", "设计压力 (MPa)"), Figure.of(settings.get("design_pressure_mpa"), 2)),
        (Text("Method", "测量方法"), CHOICES.get(settings.get("method", ""))),
    ]


def _figures(result: dict[str, Any], *fields: str) -> list[Pair]:
    return [(_heading(field), _figure(field, result.get(field))) for field in fields]


def _heading(field: str) -> Text:
    words, symbol = label(field, "rail-car"), "dm³" if field.endswith("_l") else unit(field)
    if field.startswith("expanded_uncertainty"):
        words = Text(words.en, f"{words.zh} k = 2")
    return with_unit(words, symbol)


def _figure(field: str, value: float | None) -> Figure | None:
    if value is None or field in _WHOLE:
        return Figure.of(value, 0)
    return Figure.of(value, 3) if field == "k_factor" else Figure(figure(field, value))


def _computation(dossier: Dossier, result: dict[str, Any]) -> list[Block]:
    figures = _figures(
        result,
        *("vertical_diameter_mm", "horizontal_diameter_mm", "inner_length_mm", "shell_length_mm"),
        *("head_height_mm", "knuckle_radius_mm", "crown_radius_mm", "shell_volume_l", "heads_volume_l"),
        *("total_volume_l", "density_kg_m3", "load_volume_l", "filled_percent", "k_factor"),
        *("fill_height_mm", "exact_fill_height_mm", "pressure_mpa", "pressure_increase_l"),
    )
    uncertainties = _figures(
        result,
        *("expanded_uncertainty_l", "expanded_uncertainty_percent"),
        *("fill_uncertainty_percent", "permitted_uncertainty_percent"),
    )
    return [
        Heading(Text("Computation", "有关数据处理")),
        Facts([*figures, _table_number(dossier)]),
        Paragraph(_FILLING_NOTE, small=True),
        Heading(Text("Uncertainty of the total volume", "总容积的测量不确定度")),
        common.budget(result["budget"]),
        Facts(uncertainties),
    ]


def _pressure_table(result: dict[str, Any]) -> list[Block]:
    pairs: list[tuple[Cell, Cell]] = [
        (Figure.of(row["height_dm"], 0), Figure.of(row["increase_l"], 1)) for row in result["pressure_table"]
    ]
    rows_per_bank = max(_PRESSURE_ROWS_PER_BANK, -(-len(pairs) // 3))
    banks = [pairs[bank * rows_per_bank : (bank + 1) * rows_per_bank] for bank in range(3)]
    rows = [[cell for pair in row for cell in pair] for row in zip_longest(*banks, fillvalue=(None, None))]
    pressure = figure("pressure_mpa", result["pressure_mpa"])
    return [
        Heading(Text(f"Increase in volume at {pressure} MPa", f"空罐容积压力修正值（{pressure} MPa）")),
        Table(
            [_heading("height_dm"), _heading("increase_l")] * 3,
            rows,
            sheet=Text(f"Increase at {pressure} MPa", f"压力修正值 {pressure} MPa"),
        ),
    ]


def _volume_table(dossier: Dossier, file: RailCarFile) -> Section:
    title, table = Text("Volume table", "容积表"), file.capacity_table(1, 0, 0)
    columns = [
        [str(level_mm) for level_mm in table.sounding_mm.tolist()],
        [format_value(volume_l, 0) for volume_l in table.volume_l.tolist()],
    ]
    headings = [Text("Level (mm)", "高度 (mm)"), Text("Volume (dm³)", "容积 (dm³)")]
    return Section(
        title,
        [LongTable(headings, columns, banks=5, sheet=title)],
        running=[*_running(dossier), _table_number(dossier)],
        notes=[
            Text("Volumes at 20 °C; levels from the bottom.", "20 ℃ 时的容积，高度自罐底起算。"),
            _PRESSURE_NOTE,
        ],
        attached=True,
    )
