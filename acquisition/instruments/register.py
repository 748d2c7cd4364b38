"""The instrument register: what each instrument is, and the certificate it works under."""

import threading
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Self

from pydantic import model_validator

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.base.inputs import Input, Name, NonNegative, Number, Positive, Remark, labelled, parse
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Entry
from acquisition.log.records.instruments import InstrumentCorrected, InstrumentRegistered, revalued
from acquisition.log.records.readings import READING, ReadingTaken
from calc.corrections import corrected, interpolate_correction, tape_sag_mm
from calc.messages import InputError

REGISTERED = InstrumentRegistered.KIND
CORRECTED = InstrumentCorrected.KIND

InstrumentKind = Literal[
    "rangefinder",
    "dip-tape",
    "tape",
    "telescopic-rule",
    "thickness-gauge",
    "radius-gauge",
    "total-station",
    "scanner",
    "thermometer",
    "flow-module",
    "fuel-rig",
    "standard-measure",
]
_QUANTITY_UNLESS_LENGTH = {
    "thermometer": "temperature_c",
    "flow-module": "flow_m3_h",
    "fuel-rig": "total_m3",
    "standard-measure": "volume_l",
}
# The fields that decide a reading's value.
_APPLIED_FIELDS = {"kind", "corrections", "tape_mass_kg_m", "tape_tension_n"}


class Correction(Input):
    """One row of a certificate's table: true value = indicated + correction."""

    indicated: Number = labelled("Indicated value", "示值")
    correction: Number = labelled("Correction", "修正值")


class InstrumentRecord(Input):
    """Range, `mpe` and corrections are in the unit of the kind: mm, °C, m³/h, m³ or L."""

    name: Name = labelled("Name", "名称")
    kind: InstrumentKind = labelled("Kind", "类别")
    make: Name = labelled("Make", "制造单位")
    model: Remark = labelled("Model", "型号", "")
    serial_number: Name = labelled("Serial number", "出厂编号")
    range_min: Number = labelled("Range from", "测量范围下限")
    range_max: Number = labelled("Range to", "测量范围上限")
    mpe: NonNegative = labelled("Permitted error, fixed part", "最大允许误差（固定部分）", 0)
    mpe_percent: NonNegative = labelled("Permitted error, % of reading", "最大允许误差（读数的 %）", 0)
    angle_mpe_arcsec: Positive | None = labelled("Permitted angle error (″)", "测角最大允许误差 (″)", None)
    certificate_number: Name = labelled("Certificate number", "证书编号")
    valid_until: date = labelled("Valid until", "有效期至")
    corrections: list[Correction] = labelled("Corrections", "修正值表", [], max_length=1000)
    tape_mass_kg_m: Positive | None = labelled("Tape mass (kg/m)", "尺带单位长度重量 (kg/m)", None, le=10)
    tape_tension_n: Positive | None = labelled("Tape tension (N)", "检定拉力 (N)", None, ge=1)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.range_max < self.range_min:
            raise InputError("range_max", "must not be below the start of the range", "不能小于测量范围下限")
        if not self.mpe and not self.mpe_percent:
            raise InputError(
                "mpe",
                "give the permitted error as a fixed part, a % of the reading, or both",
                "请填写最大允许误差：固定部分、读数的 %，或两者都填",
            )
        for row, (lower, upper) in enumerate(pairwise(self.corrections), start=1):
            if upper.indicated <= lower.indicated:
                raise InputError(
                    f"corrections[{row}].indicated",
                    "must be above the row before; list the table in rising order",
                    "应大于上一行，请按示值从小到大排列",
                )
        return self

    @property
    def quantity(self) -> str:
        """The value of a reading that the certificate speaks of."""
        return _QUANTITY_UNLESS_LENGTH.get(self.kind, "distance_mm")

    def is_another_than(self, reported: str | None) -> bool:
        """Whether a serial number read from an instrument is not this one. Plates add zeros and dashes."""

        def bare(serial_number: str) -> str:
            return "".join(filter(str.isalnum, serial_number)).upper().lstrip("0")

        return reported is not None and bare(reported) != bare(self.serial_number)

    def mpe_at(self, value: float) -> float:
        return self.mpe + abs(value) * self.mpe_percent / 100

    def correction_at(self, indicated: float) -> float | None:
        """None where the certificate has no table, or the table does not reach the value."""
        if not self.corrections:
            return None
        table = [(row.indicated, row.correction) for row in self.corrections]
        return interpolate_correction(table, indicated)


class Erratum(NamedTuple):
    """One correction of a mistyped register entry."""

    seq: int
    time: str
    day: date
    operator: str
    reason: str
    before: InstrumentRecord
    after: InstrumentRecord

    @property
    def fields(self) -> list[str]:
        """Those that it changed."""
        return [name for name, value in self.after if value != getattr(self.before, name)]


class _CorrectedRecord(InstrumentRecord):
    """It takes its errata along, so that whatever prints a record can say why it was corrected."""

    _errata: tuple[Erratum, ...] = ()


def errata_of(record: InstrumentRecord) -> tuple[Erratum, ...]:
    """Oldest first."""
    return record._errata if isinstance(record, _CorrectedRecord) else ()


def _record_of(stored: InstrumentRegistered) -> InstrumentRecord:
    """It was checked when it was entered, and a later rule of the form must not unregister it."""
    fields = {name: getattr(stored, name) for name in InstrumentRegistered.model_fields}
    fields["corrections"] = [Correction.model_construct(**dict(row)) for row in stored.corrections]
    return InstrumentRecord.model_construct(**fields)


class Certificate(NamedTuple):
    """An instrument's record, and the log entry that readings cite it by."""

    seq: int
    record: InstrumentRecord

    @classmethod
    def of(cls, entry: Entry) -> Self:
        """As it was first entered."""
        return cls(entry.seq, _record_of(InstrumentRegistered.of(entry)))


class Register:
    """Registering a name again puts the new record in force; earlier readings keep the old one.

    Correcting a record mends it for every reading that cites it, earlier or later.
    """

    def __init__(self, log: Chain) -> None:
        self._log = log
        self._lock = threading.Lock()
        self._by_seq: dict[int, Certificate] = {}
        self._in_force: dict[str, Certificate] = {}
        # The certificates whose readings may be stored with a value that no longer holds.
        self._reapplied: set[int] = set()
        self._count = 0
        self.last_correction_seq = 0
        for entry in log.entries(kind=(REGISTERED, CORRECTED)):
            self._remember(entry)

    def add(self, record: InstrumentRecord, author: Author) -> Entry:
        with self._lock:
            entry = self._log.append(InstrumentRegistered(**record.model_dump()).draft(record.name), author)
            self._remember(entry)
        return entry

    def correct(self, seq: int, changes: Mapping[str, Any], reason: str, author: Author) -> Entry:
        """Mends the given fields of a certificate, whether it is in force or superseded."""
        with self._lock:
            before = self.numbered(seq).record
            after = parse(InstrumentRecord, before.model_dump() | dict(changes))
            self._check_correction(seq, before, after)
            correction = InstrumentCorrected(**after.model_dump(), certificate=seq, reason=reason)
            entry = self._log.append(correction.draft(after.name), author)
            self._remember(entry)
        return entry

    def as_corrected(self, entry: Entry) -> Entry:
        """A reading with the value that its certificate gives now. Any other entry comes back as it is."""
        if not self._reapplied or entry.kind != READING:
            return entry
        taken = ReadingTaken.of(entry)
        if taken.certificate is None or taken.certificate not in self._reapplied or taken.cause:
            return entry
        fields = _applied(self.cited(taken.certificate).record, taken)
        if all(getattr(taken, name) == value for name, value in fields.items()):
            return entry
        return revalued(entry, fields)

    def in_force(self, name: str) -> Certificate | None:
        return self._in_force.get(name)

    def require(self, name: str) -> Certificate:
        certificate = self.in_force(name)
        if certificate is None:
            raise NotFoundError(
                "instrument",
                f"{name!r} is not in the register; register it first",
                f"器具台账中没有“{name}”，请先登记",
            )
        return certificate

    def numbered(self, seq: int) -> Certificate:
        if seq not in self._by_seq:
            raise NotFoundError(
                "certificate_seq",
                f"entry {seq} is not a certificate in the register",
                f"第 {seq} 条记录不是器具台账中的证书",
            )
        return self._by_seq[seq]

    def history(self, name: str) -> list[Certificate]:
        """An instrument's certificates, oldest first."""
        return [each for each in list(self._by_seq.values()) if each.record.name == name]

    def first(self, name: str) -> Certificate | None:
        return next(iter(self.history(name)), None)

    @property
    def count(self) -> int:
        """Of registrations and corrections together, so it serves as the register's version."""
        return self._count

    def cited(self, seq: int) -> Certificate:
        return self._by_seq[seq]

    def all(self) -> list[Certificate]:
        return sorted(self._in_force.values(), key=lambda certificate: certificate.record.name)

    def _check_correction(self, seq: int, before: InstrumentRecord, after: InstrumentRecord) -> None:
        if after.name != before.name:
            raise InputError(
                "name",
                "cannot be corrected, since readings and jobs know the instrument by it",
                "不能更正，读数和作业均以此名称指代该器具",
            )
        if after.model_dump() == before.model_dump():
            # Stored, it would end signatures for nothing.
            raise ConflictError(
                "", "Nothing was changed, so there is nothing to correct.", "内容没有改动，无需更正。"
            )
        for field in ("tape_mass_kg_m", "tape_tension_n"):
            if getattr(after, field) is None and getattr(before, field) and self._gave_sag(seq, before.name):
                raise InputError(
                    field,
                    "is needed, since readings under this certificate were taken with the tape hanging free",
                    "不能留空，该证书下已有钢卷尺无依托时的读数",
                )

    def _gave_sag(self, seq: int, name: str) -> bool:
        readings = map(ReadingTaken.of, self._log.entries(seq, kind=READING, subject=name))
        return any(taken.certificate == seq and "sag" in taken.corrections for taken in readings)

    def _remember(self, entry: Entry) -> None:
        certificate = Certificate.of(entry) if entry.kind == REGISTERED else self._corrected_by(entry)
        self._by_seq[certificate.seq] = certificate
        if certificate.seq >= self._in_force.get(entry.subject, certificate).seq:
            self._in_force[entry.subject] = certificate
        # Last, so that no cache files the old record under the new version.
        self._count += 1

    def _corrected_by(self, entry: Entry) -> Certificate:
        stored = InstrumentCorrected.of(entry)
        old, after = self.cited(stored.certificate).record, _record_of(stored)
        before = InstrumentRecord.model_construct(**dict(old))
        at, operator = entry.at, entry.author.operator
        erratum = Erratum(entry.seq, at.iso, at.local_date, operator, stored.reason, before, after)
        record = _CorrectedRecord.model_construct(**dict(after))
        record._errata = (*errata_of(old), erratum)
        self.last_correction_seq = entry.seq
        if _APPLIED_FIELDS.intersection(erratum.fields):
            self._reapplied.add(stored.certificate)
        return Certificate(stored.certificate, record)


def _applied(record: InstrumentRecord, taken: ReadingTaken) -> dict[str, dict[str, float]]:
    """The fields that a reading would have been stored with under this record."""
    shown = taken.values | taken.indicated
    # A tape that hung free sagged, whatever kind it is now said to be.
    quantity = "distance_mm" if "sag" in taken.corrections else record.quantity
    corrections = {}
    applies = quantity == record.quantity and quantity in shown
    if applies and (correction := record.correction_at(shown[quantity])) is not None:
        corrections["certificate"] = correction
    if "sag" in taken.corrections:
        mass_kg_m, tension_n = record.tape_mass_kg_m, record.tape_tension_n
        corrections["sag"] = (
            tape_sag_mm(shown[quantity], mass_kg_m, tension_n)
            if mass_kg_m and tension_n
            else taken.corrections["sag"]
        )
    if not corrections:
        return {"values": shown, "indicated": {}, "corrections": {}}
    return {
        "values": shown | {quantity: corrected(shown[quantity], *corrections.values())},
        "indicated": {quantity: shown[quantity]},
        "corrections": corrections,
    }
