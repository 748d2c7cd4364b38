"""A depot day's summary sheet: one line for each car. It is no certificate."""

import hashlib
from collections import Counter
from dataclasses import replace

from acquisition.batches.views import BatchView, CarView
from acquisition.certificates.dossier import Dossier
from acquisition.certificates.laboratory import Laboratory
from acquisition.history.items import joined
from acquisition.job_files.choices import CHOICES
from acquisition.log.records.certificates import Language, SignerRole
from api.documents import common
from api.documents.findings import without_advice
from api.documents.model import Block, Cell, Document, Facts, Figure, Heading, Paragraph, Section, Table
from api.documents.pdf import pdf_bytes
from api.documents.rare_characters import spelt_out
from calc.messages import Text
from calc.verdicts.verdict import is_settled
from calc.verdicts.words import WORDS, Standing

_TITLE = Text("Rail tank car volume: summary of a batch", "液化气体铁路罐车容积检定汇总表")
_HEADINGS = [
    Text("No.", "序号"),
    Text("Car number", "车号"),
    Text("Car type", "车型"),
    Text("Product", "充装介质"),
    Text("Total volume (dm³)", "总容积\n(dm³)"),
    Text("Filling height (mm)", "充装高度\n(mm)"),
    Text("Table number", "容积表号"),
    Text("Conclusion", "检定结论"),
    Text("Certificate or notice", "证书（通知书）编号"),
    Text("Valid until", "有效期至"),
]
_SIGNERS: dict[SignerRole, Text] = {
    "measured": Text("Verified by", "检定员"),
    "checked": Text("Checked by", "核验员"),
    "approved": Text("Approved by", "批准人"),
}
_NOTE = Text(
    "Volumes are at 20 °C. This sheet is no certificate: each car's own certificate or notice governs.",
    "容积为 20 ℃ 时的数值。本表不是证书，各车以其检定证书或检定结果通知书为准。",
)
_BLANK = Dossier("rail-car", "", False, {}, {}, [], [], None, "")


def summary_pdf(batch: BatchView, laboratory: Laboratory | None, language: Language) -> bytes:
    """A draft until every car that is not cancelled is issued as it stands."""
    is_final = all(car.next in ("nothing", "cancelled") for car in batch.cars)
    hashes = "".join(car.evidence_sha256 or "" for car in batch.cars if car.next != "cancelled")
    dossier = replace(
        _BLANK,
        simulated=batch.simulated,
        details=batch.details,
        evidence_sha256=hashlib.sha256(bytes.fromhex(hashes)).hexdigest(),
        laboratory=laboratory,
        number=batch.id.upper() if is_final else None,
    )
    return pdf_bytes([Document(_TITLE, [Section(_TITLE, _blocks(batch, dossier))])], dossier, language)


def _blocks(batch: BatchView, dossier: Dossier) -> list[Block]:
    present = [car for car in batch.cars if car.next != "cancelled"]
    days = sorted({car.measured_on.isoformat() for car in present if car.measured_on})
    total, cancelled = len(batch.cars), len(batch.cars) - len(present)
    counts = Counter(map(_standing, present))
    tallies = [
        Text(f"{counts[standing]} {words.en.lower()}", f"{words.zh} {counts[standing]}")
        for standing, words in WORDS.items()
        if counts[standing] or is_settled(standing)
    ]
    tally = joined([*tallies, Text(f"{cancelled} cancelled", f"已取消 {cancelled}")], ", ", "，").about(
        Text(f"{total} listed", f"共 {total} 辆")
    )
    facts = [
        common.detail(dossier, "customer"),
        common.detail(dossier, "place"),
        (Text("Date of verification", "检定日期"), " ～ ".join(dict.fromkeys(days[:1] + days[-1:]))),
        (Text("Regulation", "检定依据"), "JJG 184—1993"),
    ]
    rows = [_row(number, car) for number, car in enumerate(batch.cars, start=1)]
    blocks: list[Block] = [
        Facts(facts),
        Facts([(Text("Cars", "车辆"), tally)], 1),
        Table(_HEADINGS, spelt_out(rows), widths=(0.7, 1.4, 1.7, 1.5, 1.2, 1.4, 1.4, 1.4, 3, 1.6)),
        Paragraph(_NOTE, small=True),
    ]
    if remarks := [(car.name, remark) for car in batch.cars for remark in _remarks(batch, car, dossier)]:
        headings = [Text("Car number", "车号"), Text("Remark", "说明")]
        blocks += [Heading(Text("Remarks", "备注")), Table(headings, spelt_out(remarks), widths=(1, 5))]
    return [*blocks, Facts([(title, _signers(present, role)) for role, title in _SIGNERS.items()], 3)]


def _signers(cars: list[CarView], role: SignerRole) -> str:
    """Whoever did not sign for every car is shown with their share."""
    counts = Counter(each.name for car in cars for each in car.signatures if each.role == role)
    shares = (
        name if count == len(cars) else f"{name} ({count}/{len(cars)})" for name, count in counts.items()
    )
    return ", ".join(shares)


def _standing(car: CarView) -> Standing:
    return "in-progress" if car.passed is None or car.next == "conditions" else car.verdict


def _row(number: int, car: CarView) -> list[Cell]:
    """Only a car that passed has figures, as only its certificate has: nobody may load another by them."""
    figures: list[Cell] = [
        Figure.of(car.total_volume_l, 0),
        Figure.of(car.fill_height_mm, 0),
        car.table_number,
    ]
    issue = car.issue if car.next == "nothing" else None
    standing = None if car.next == "cancelled" else _standing(car)
    return [
        str(number),
        car.name,
        car.settings.get("car_type"),
        CHOICES.get(car.settings.get("product") or "", car.details.get("product")),
        *(figures if standing == "passed" else [None] * len(figures)),
        WORDS[standing] if standing else Text("Cancelled", "已取消"),
        issue.number if issue else None,
        common.day(issue.valid_until) if issue else None,
    ]


def _remarks(batch: BatchView, car: CarView, dossier: Dossier) -> list[Text]:
    if car.next == "cancelled":
        return [Text(car.waits_for, car.waits_for_zh)]
    standing = _standing(car)
    remarks = [
        without_advice(each) for each in car.findings if (standing, each.bearing) == ("failed", "fails")
    ]
    if standing in ("invalid", "in-doubt"):
        remarks += [Text.of(each) for each in car.findings if each.bearing in ("doubt", "invalidates")]
    for key in ("customer", "place"):
        label = common.detail(dossier, key)[0]
        if (own := car.details.get(key)) and own != batch.details.get(key) and isinstance(label, Text):
            remarks.append(Text(own, own).about(label))
    if car.issue and car.next != "nothing":
        number = car.issue.number
        remarks.append(Text(f"Changed since it was issued as {number}", f"签发 {number} 后已有更改"))
    return remarks
