"""The blocks that every kind's documents share."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from acquisition.certificates.dossier import Dossier
from acquisition.instruments.register import InstrumentRecord
from acquisition.kinds.registry import terms_for
from acquisition.kinds.terms import DEVIATION_REASON
from api.documents.model import Block, Cell, Facts, Figure, Heading, Section, Signatures, Table, Words
from api.documents.raw_readings import readings
from api.documents.register_errata import register_errata
from api.documents.verdicts import open_conclusion, title_if_held
from api.documents.wording import plain_number
from calc.messages import Text
from calc.verdicts.words import WORDS

__all__ = [
    "budget",
    "conclusion",
    "cover",
    "day",
    "detail",
    "readings",
    "register_errata",
    "standards",
    "verdict",
]

_UNITS = {"distance_mm": "mm", "temperature_c": "℃", "flow_m3_h": "m³/h", "total_m3": "m³", "volume_l": "L"}


def verdict(passed: bool | None) -> Text | None:
    return None if passed is None else WORDS["passed" if passed else "failed"]


def conclusion(dossier: Dossier) -> Text:
    return open_conclusion(dossier) or WORDS[dossier.verdict]


def day(when: date | None) -> str | None:
    return when.isoformat() if when else None


def detail(dossier: Dossier, key: str) -> tuple[Words, Cell]:
    labels = {**terms_for(dossier.kind).details, **DEVIATION_REASON}
    return labels.get(key, key), dossier.details.get(key) or None


def cover(dossier: Dossier, title: Text, facts: Sequence[tuple[Words, Cell]], conclusion: Text) -> Section:
    """The title page. A meter is calibrated, which gives no term of validity; the rest are verified."""
    calibrated = dossier.kind == "fuel-meter"
    pairs = [*facts, (Text("Conclusion", "结论" if calibrated else "检定结论"), conclusion)]
    if calibrated:
        measured = Text("Date of calibration", "校准日期")
        until = Text("Recalibration advised by", "建议复校日期")
    else:
        measured, until = Text("Date of verification", "检定日期"), Text("Valid until", "有效期至")
    dates: list[tuple[Words, Cell]] = [(measured, day(dossier.measured_on))]
    if dossier.passed:
        dates.append((until, day(dossier.valid_until)))
    # What cannot be signed has no place for a signature or a seal.
    signatures = [] if title_if_held(dossier) else [Signatures(approval=True)]
    return Section(title, [Facts(pairs, 1), *signatures, Facts(dates, 1)], cover=True)


def standards(dossier: Dossier) -> list[Block]:
    """With none on record, a blank row is left to fill in."""
    headings = [
        Text("Name", "名称"),
        Text("Make and model", "制造单位/型号"),
        Text("Serial number", "出厂编号"),
        Text("Range", "测量范围"),
        Text("Permitted error", "最大允许误差"),
        Text("Certificate", "证书编号"),
        Text("Valid until", "有效期至"),
    ]
    rows = [_standard_row(record) for record in dossier.standards] or [[None] * len(headings)]
    return [Heading(Text("Measurement standards used", "使用的计量标准器具")), Table(headings, rows)]


def _standard_row(record: InstrumentRecord) -> list[Cell]:
    unit = _UNITS[record.quantity]
    terms = [
        f"{plain_number(size)} {of}" for size, of in ((record.mpe, unit), (record.mpe_percent, "%")) if size
    ]
    error = f"±({' + '.join(terms)})" if len(terms) > 1 else f"±{terms[0]}"
    if record.angle_mpe_arcsec:
        error += f"; ±{plain_number(record.angle_mpe_arcsec)}″"
    return [
        record.name,
        f"{record.make} {record.model}".strip(),
        record.serial_number,
        f"({plain_number(record.range_min)}～{plain_number(record.range_max)}) {unit}",
        error,
        record.certificate_number,
        day(record.valid_until),
    ]


def budget(components: Sequence[dict[str, Any]]) -> Table:
    headings = [
        Text("Source", "不确定度来源"),
        Text("Standard uncertainty", "标准不确定度"),
        Text("Unit", "单位"),
        Text("Sensitivity (L per unit)", "灵敏系数 (L/单位)"),
        Text("Contribution (L)", "不确定度分量 (L)"),
    ]
    rows = [
        (
            Text(component["name"], component["name_zh"]),
            Figure.uncertainty(component["standard_uncertainty"]),
            component["unit"],
            Figure.significant(component["sensitivity"], 4),
            Figure.uncertainty(component["contribution_l"]),
        )
        for component in components
    ]
    return Table(headings, rows, widths=(3.2, 1.4, 0.8, 1.5, 1.5))
