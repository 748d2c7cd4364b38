"""The instrument register: what each instrument is, and the certificate it works under."""

import threading
from datetime import date
from itertools import pairwise
from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from acquisition.base.errors import NotFoundError
from acquisition.base.inputs import Input, Name, NonNegative, Number, Positive, Remark, labelled
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Entry
from acquisition.log.records.instruments import InstrumentRegistered
from calc.corrections import interpolate_correction
from calc.messages import InputError

REGISTERED = InstrumentRegistered.KIND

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
            raise InputError("range_max", "must not be below range_min", "不能小于 range_min")
        if not self.mpe and not self.mpe_percent:
            raise InputError(
                "mpe",
                "give the permitted error as mpe, mpe_percent or both",
                "请填写最大允许误差：mpe、mpe_percent 或两者",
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


class Certificate(NamedTuple):
    """An instrument's record, and the log entry that readings cite it by."""

    seq: int
    record: InstrumentRecord

    @classmethod
    def of(cls, entry: Entry) -> Self:
        """It was checked when it was entered, and a later rule of the form must not unregister it."""
        stored = InstrumentRegistered.of(entry)
        fields = dict(stored)
        fields["corrections"] = [Correction.model_construct(**dict(row)) for row in stored.corrections]
        return cls(entry.seq, InstrumentRecord.model_construct(**fields))


class Register:
    """Registering a name again puts the new record in force; earlier readings keep the old one."""

    def __init__(self, log: Chain) -> None:
        self._log = log
        self._lock = threading.Lock()
        self._by_seq: dict[int, Certificate] = {}
        self._in_force: dict[str, Certificate] = {}
        for entry in log.entries(kind=REGISTERED):
            self._remember(entry)

    def add(self, record: InstrumentRecord, author: Author) -> Entry:
        with self._lock:
            entry = self._log.append(InstrumentRegistered(**record.model_dump()).draft(record.name), author)
            self._remember(entry)
        return entry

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

    def first(self, name: str) -> Certificate | None:
        return next((each for each in list(self._by_seq.values()) if each.record.name == name), None)

    @property
    def count(self) -> int:
        return len(self._by_seq)

    def cited(self, seq: int) -> Certificate:
        return self._by_seq[seq]

    def all(self) -> list[Certificate]:
        return sorted(self._in_force.values(), key=lambda certificate: certificate.record.name)

    def _remember(self, entry: Entry) -> None:
        certificate = self._by_seq[entry.seq] = Certificate.of(entry)
        self._in_force[entry.subject] = certificate
