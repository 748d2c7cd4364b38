"""JJF(津) 135: the record (appendix A) and the calibration certificate (8, appendix B)."""

from typing import Any

from acquisition.certificates.dossier import Dossier
from acquisition.history.items import joined
from acquisition.job_files.choices import CHOICES
from acquisition.kinds.fuel_meter.conditions import CHECKLISTS
from api.documents import common, findings
from api.documents.kinds import fuel_meter_tables as tables
from api.documents.kinds.fuel_meter_plot import error_plot
from api.documents.model import (
    Block,
    Cell,
    Document,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Section,
    Signatures,
    Words,
)
from api.documents.skips import NOT_DONE, is_skipped, or_not_done
from api.documents.verdicts import open_conclusion, title_if_held
from calc.fuel_meter.points import MPE_PERCENT
from calc.messages import Text
from calc.messages.sorting import LEFT_OUT
from calc.rounding import as_decimal
from calc.verdicts.words import COMPLETE

Pair = tuple[Words, Cell]

_SPECIFICATION = (
    Text("Specification", "校准依据"),
    Text(
        "JJF(津) 135—2024, calibration specification for marine fuel consumption metering",
        "JJF(津) 135—2024《船用燃油消耗计量校准规范》",
    ),
)
_METER = ("meter_name", "meter_make", "meter_model", "meter_serial_number")
_STATEMENTS = (
    # 8 o), 8 p) and 9.
    Text(
        "The results hold only for the meter calibrated, as measured on this occasion.",
        "校准结果仅对被校仪器本次测量有效。",
    ),
    Text(
        "A copy of part of this certificate is void without the laboratory's written approval.",
        "未经本实验室书面批准，部分复制本证书无效。",
    ),
    Text(
        "Recalibration is recommended within 12 months, and after a fault, a repair or a change of a main "
        "part.",
        "建议复校时间间隔不超过 12 个月；发生故障、修理或更换重要部件后应重新校准。",
    ),
)
_TRACEABILITY = Text(
    "Each standard is traceable through the certificate named, until the date shown.",
    "所用测量标准通过表中所列证书溯源，有效期见表。",
)
_ERROR_NOTE = Text(
    "δ is that of formula (7): the difference of the means, unsigned, as a share of full scale (FS). The "
    "other "
    "errors are positive when the meter reads high. U is the expanded uncertainty, k = 2. The permitted "
    "error is for reference.",
    "示值误差 δ 按式（7）计算，为两平均值之差的绝对值与最大测量范围（FS）之比；其余误差以燃油计示值偏大为正。"
    "U 为扩展不确定度，k = 2。最大允许误差仅供参考。",
)
_BUDGET_NOTE = Text(
    "After appendix C, with the larger of repeatability and resolution. Components are combined unrounded "
    "and "
    "shown rounded up. U per line, where given, puts the device's error on supply and return separately.",
    "按附录 C 评定，重复性与分辨力取较大者。各分量不经修约合成，显示值向上修约。"
    "按管路计的扩展不确定度（如有）对进油、回油分别计入校准装置误差。",
)
_SOUNDINGS_NOTE = Text(
    "The meter's volume is the fuel in its tank before a run less that after, each corrected for tilt and "
    "reduced to the reference temperature. The specification prescribes no such reduction for the meter.",
    "燃油计测量值为测量前后舱内油量之差，均经倾斜修正并换算至参考温度；规范未对燃油计规定此项换算。",
)


def record(dossier: Dossier) -> Document:
    title, result = Text("Fuel meter calibration record", "船用燃油消耗计量校准记录"), _result(dossier)
    blocks: list[Block] = [
        Facts(
            [
                *_details(dossier, "customer", "ship", *_METER),
                *_terms(dossier),
                *_conditions(dossier),
                (Text("Appearance", "外观"), _checked(dossier, "appearance", but="nameplate")),
                (
                    Text("Nameplate", "铭牌"),
                    or_not_done(
                        dossier, "appearance", _met([_answers(dossier, "appearance").get("nameplate")])
                    ),
                ),
                (Text("Date of calibration", "校准日期"), common.day(dossier.measured_on)),
                (_SPECIFICATION[0], "JJF(津) 135—2024"),
            ]
        ),
        *common.standards(dossier),
        *common.register_errata(dossier),
    ]
    if result.get("points"):
        blocks += [
            Heading(Text("Error of indication", "示值误差")),
            tables.form_table(result),
            Paragraph(
                Text(
                    "Time and temperature are means of the row's runs.",
                    "校准时间、温度为该行各次测量的平均值。",
                ),
                small=True,
            ),
        ]
    blocks += [*findings.for_record(dossier), Facts([(Text("Conclusion", "结论"), _conclusion(dossier))], 1)]
    sections = [Section(title, [*blocks, Signatures()])]
    if result.get("runs"):
        runs = [tables.runs_table(result), *_soundings(result)]
        sections.append(Section(Text("Runs", "测量记录"), runs, _running(dossier)))
    sections += _budget(dossier)
    if readings := common.readings(dossier):
        sections.append(Section(title, readings, _running(dossier)))
    return Document(title, sections)


def certificate(dossier: Dossier) -> Document:
    """The specification knows no notice of failure, so the cover says what a meter does not meet."""
    title = title_if_held(dossier) or Text("Calibration certificate", "校准证书")
    facts = [*_details(dossier, "customer", "customer_address", "ship", *_METER), _SPECIFICATION]
    basis: list[Block] = [
        Heading(Text("Conditions and place", "校准环境条件及地点")),
        Facts(_conditions(dossier)),
    ]
    basis += common.standards(dossier)
    if dossier.standards:
        basis.append(Paragraph(_TRACEABILITY, small=True))
    basis += [Heading(Text("Statements", "声明")), *map(Paragraph, _STATEMENTS)]
    return Document(
        title,
        [
            common.cover(dossier, title, facts, _conclusion(dossier)),
            Section(Text("Conditions and standards", "校准条件及测量标准"), basis, _running(dossier)),
            Section(Text("Results of the calibration", "校准结果"), _results(dossier), _running(dossier)),
            *_budget(dossier),
        ],
    )


def _results(dossier: Dossier) -> list[Block]:
    result = _result(dossier)
    blocks: list[Block] = [Facts(_terms(dossier))]
    if result.get("points"):
        full_scale_m3 = _settings(dossier)["full_scale_m3"]
        blocks += [
            tables.errors_table(result, full_scale_m3),
            Paragraph(_ERROR_NOTE, small=True),
            error_plot(result["points"], full_scale_m3, result["mpe_percent"]),
        ]
    if result.get("soundings"):
        blocks.append(Paragraph(_SOUNDINGS_NOTE, small=True))
    blocks += findings.for_customer(dossier)
    is_whole = not any(finding.code == "skipped" for finding in dossier.findings)
    if dossier.passed and is_whole and not result.get("soundings") and not _has_deviation(dossier):
        blocks.append(Paragraph(Text("Deviations from the specification: none.", "对校准规范的偏离：无。")))
    return blocks


def _has_deviation(dossier: Dossier) -> bool:
    return any(finding.severity == "deviation" for finding in dossier.findings)


def _conclusion(dossier: Dossier) -> Text:
    if words := open_conclusion(dossier):
        return words
    codes = {finding.code for finding in dossier.findings if finding.bearing == "fails"}
    said = [Text(f"{COMPLETE.en}.", f"{COMPLETE.zh}。")] if dossier.passed else []
    if "over-permitted-error" in codes:
        said.append(Text("The meter's error is over the permitted error.", "示值误差超出最大允许误差。"))
    if codes - {"over-permitted-error"}:
        said.append(Text("The meter does not meet the specification.", "燃油计不符合规范要求。"))
    if any(finding.code in LEFT_OUT for finding in dossier.findings):
        said.append(Text("Some items were not done.", "部分项目未进行。"))
    if _has_deviation(dossier):
        said.append(Text("The calibration deviates from the specification.", "本次校准对规范有偏离。"))
    return joined(said, " ", "")


def _budget(dossier: Dossier) -> list[Section]:
    result = _result(dossier)
    if not result.get("points"):
        return []
    blocks = [Paragraph(_BUDGET_NOTE, small=True), *tables.budgets(result)]
    return [Section(Text("Uncertainty budget", "测量不确定度评定"), blocks, _running(dossier))]


def _soundings(result: dict[str, Any]) -> list[Block]:
    if not result.get("soundings"):
        return []
    return [
        Heading(Text("Soundings", "液位记录")),
        tables.soundings_table(result),
        Paragraph(_SOUNDINGS_NOTE, small=True),
    ]


def _result(dossier: Dossier) -> dict[str, Any]:
    return dossier.parts[0].result if dossier.parts else {}


def _settings(dossier: Dossier) -> dict[str, Any]:
    return dict(dossier.parts[0].file) if dossier.parts else dossier.settings


def _details(dossier: Dossier, *keys: str) -> list[Pair]:
    return [common.detail(dossier, key) for key in keys]


def _running(dossier: Dossier) -> list[Pair]:
    return _details(dossier, "ship", "meter_serial_number")


def _as_given(value: float | None) -> Figure | None:
    return None if value is None else Figure(f"{as_decimal(value):f}")


def _terms(dossier: Dossier) -> list[Pair]:
    settings = _settings(dossier)
    meter_type = settings.get("meter_type", "")
    return [
        (Text("Type of meter", "燃油计类型"), CHOICES.get(meter_type)),
        (Text("Permitted error (% FS)", "最大允许误差 (% FS)"), _as_given(MPE_PERCENT.get(meter_type))),
        (Text("Full scale FS (m³)", "最大测量范围 FS (m³)"), _as_given(settings.get("full_scale_m3"))),
        (Text("Resolution (m³)", "分辨力 (m³)"), _as_given(settings.get("resolution_m3"))),
        (Text("Expansion α (1/°C)", "燃油体膨胀系数 α (1/℃)"), _as_given(settings.get("expansion_per_c"))),
        (
            Text("Reference temperature (°C)", "参考温度 (℃)"),
            _as_given(settings.get("reference_temperature_c")),
        ),
    ]


def _conditions(dossier: Dossier) -> list[Pair]:
    def ambient(quantity: str) -> Cell:
        key = f"ambient_{quantity.partition('_')[0]}"
        return or_not_done(dossier, key, Figure.of(dossier.ambient.get(quantity), 1))

    return [
        (Text("Temperature (°C)", "环境温度 (℃)"), ambient("temperature_c")),
        common.detail(dossier, "place"),
        (Text("Relative humidity (%)", "相对湿度 (%)"), ambient("humidity_percent")),
        (
            Text("Installation of the device", "校准装置安装情况"),
            _checked(dossier, "flow_modules", "temperature_modules"),
        ),
        (Text("Air pressure (kPa)", "气压 (kPa)"), ambient("pressure_kpa")),
        (Text("Job", "作业名称"), dossier.name),
    ]


def _answers(dossier: Dossier, key: str) -> dict[str, bool]:
    return next((step.value or {} for step in dossier.steps if step.key == key), {})


def _checked(dossier: Dossier, *keys: str, but: str = "") -> Text | None:
    met = _met(
        [
            _answers(dossier, key).get(item)
            for key in keys
            for item in CHECKLISTS[key].form.model_fields
            if item != but
        ]
    )
    return NOT_DONE if met is None and any(is_skipped(dossier, key) for key in keys) else met


def _met(answers: list[bool | None]) -> Text | None:
    if False in answers:
        return Text("Not as required", "不符合要求")
    return None if None in answers else Text("As required", "符合要求")
