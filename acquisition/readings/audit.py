"""Were the instruments behind a job's readings fit for it? Registered, in date, corrected, fine enough."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Self

from acquisition.instruments.register import InstrumentKind, InstrumentRecord, Register
from acquisition.log.entry import Entry
from acquisition.log.records.readings import ReadingTaken
from acquisition.readings.readings import indicated_values
from acquisition.timekeeping.comparing import EARLIEST, WRONG_CLOCK
from calc.messages import Finding, Severity, Text
from calc.rounding import brief


class Limit(NamedTuple):
    """The coarsest instrument of one kind that a regulation admits. None: it states no figure."""

    mpe: float | None = None
    mpe_percent: float = 0
    needs_corrections: bool = False
    angle_mpe_arcsec: float | None = None


@dataclass(frozen=True)
class Role:
    """The part an instrument plays in a job. A role with no limits is not audited."""

    title: Text
    quantity: str
    clause: str = ""
    limits: Mapping[InstrumentKind, Limit] = field(default_factory=dict)
    # Values that come with every reading, such as a total station's two angles.
    companions: tuple[str, ...] = ()
    # What is being calibrated is not listed among the standards.
    under_test: bool = False


def instrument_name(roles: Mapping[str, Role], role: str, instrument: str | None) -> Text:
    """An instrument named after its role, such as supply_temperature, goes by the role's title."""
    return Text(instrument, instrument) if instrument and instrument != role else roles[role].title


class Use(NamedTuple):
    """One occasion on which a result leaned on an instrument."""

    role: str
    instrument: str
    certificate_seq: int | None
    day: date
    value: float | None = None
    corrected: bool = False
    serial_number: str | None = None

    @classmethod
    def of(cls, role: str, quantity: str, reading: Entry) -> Self:
        taken = ReadingTaken.of(reading)
        return cls(
            role,
            reading.subject,
            taken.certificate,
            reading.at.local_date,
            indicated_values(reading)[quantity],
            "certificate" in taken.corrections,
            taken.serial_number,
        )


def hardest(uses: Sequence[Use]) -> list[Use]:
    """Of like uses, the first and those with extreme values. They show every fault of the rest."""
    groups: dict[object, list[int]] = {}
    for index, (role, instrument, certificate_seq, day, value, *manner) in enumerate(uses):
        groups.setdefault((role, instrument, certificate_seq, day, value is None, *manner), []).append(index)
    kept: set[int] = set()
    for group in groups.values():
        values = {uses[index].value or 0: index for index in reversed(group)}
        least = min(filter(None, values), key=abs, default=min(values))
        kept |= {group[0], values[min(values)], values[max(values)], values[least]}
    return [uses[index] for index in sorted(kept)]


class Audit:
    def __init__(self, roles: Mapping[str, Role], register: Register, ratings: Mapping[str, float]) -> None:
        self._roles = roles
        self._register = register
        self._maker_percent = ratings
        self.uses: list[Use] = []

    def record(self, use: Use) -> InstrumentRecord | None:
        """The certificate a use cites; for a reading taken before registration, the first one."""
        if use.certificate_seq is not None:
            return self._register.cited(use.certificate_seq).record
        certificate = self._register.first(use.instrument)
        return certificate.record if certificate else None

    def worst_mpe(self, *roles: str, percent: bool = False) -> float | None:
        """The largest permitted error of the instruments used, for an uncertainty budget."""
        errors = []
        for use in self.uses:
            if use.role not in roles:
                continue
            record = self.record(use)
            if record is None:
                errors += [self._maker_percent.get(use.instrument, 0)] if percent else []
            elif value := record.range_max if use.value is None else use.value:
                errors.append(record.mpe_at(value) * (100 / abs(value) if percent else 1))
        return max(errors, default=None) or None

    def budget_errors(self, **roles_by_field: Sequence[str]) -> dict[str, float]:
        """Job-file fields for the registered errors of what was used. One that is not known is left out."""
        errors = {
            name: self.worst_mpe(*roles, percent=name.endswith("_percent"))
            for name, roles in roles_by_field.items()
        }
        return {name: round(error, 6) for name, error in errors.items() if error}

    def findings(self, dates: bool = True) -> list[Finding]:
        """One finding for each instrument and fault, however many readings share it.

        A job judges its `dates` itself, since it knows more of them and can be re-dated.
        """
        found: dict[tuple[str, str], Finding] = {}
        if dates and any(use.day.year < EARLIEST.year for use in self.uses):
            found["", WRONG_CLOCK] = Finding(WRONG_CLOCK, "", "error", *_UNDATED)
        for use in self.uses:
            role = self._roles[use.role]
            if role.limits:
                subject = instrument_name(self._roles, use.role, use.instrument)
                for code, severity, text in self._faults(use, role):
                    finding = Finding(code, role.clause, severity, *text)
                    found.setdefault((use.instrument or subject.en, code), finding.about(subject))
        return list(found.values())

    def _faults(self, use: Use, role: Role) -> Iterator[tuple[str, Severity, Text]]:
        if not use.instrument:
            yield "instrument-unnamed", "error", _UNNAMED
            return
        record = self.record(use)
        maker_percent = self._maker_percent.get(use.instrument)
        percent_limit = max(
            (limit.mpe_percent for limit in role.limits.values() if limit.mpe == 0), default=0
        )
        if maker_percent and 0 < percent_limit < maker_percent:
            # A certificate may vouch for more than the maker does, but someone should look.
            severity: Severity = "warning" if record else "error"
            text = Text(
                f"its maker rates it at {brief(maker_percent)} %, "
                f"coarser than the {brief(percent_limit)} % required",
                f"制造单位标称准确度为 {brief(maker_percent)} %，低于要求的 {brief(percent_limit)} %",
            )
            yield "instrument-rated-coarse", severity, text
        if record is None:
            yield "instrument-unregistered", "error", _UNREGISTERED
            return
        for code, text in _certificate_faults(use, record, role.limits.get(record.kind)):
            yield code, "error", text


_UNDATED = Text(
    "The PC's clock showed a date that cannot be right, so no instrument's validity can be judged; set it",
    "电脑时钟的日期明显有误，无法判断器具是否在有效期内，请校准时钟",
)
_UNNAMED = Text("no instrument is named, so the values are not traceable", "未指定所用器具，量值无法溯源")
_UNREGISTERED = Text("is not in the register; register its certificate", "未在器具台账中登记，请登记其证书")


def _certificate_faults(
    use: Use, record: InstrumentRecord, limit: Limit | None
) -> Iterator[tuple[str, Text]]:
    if record.is_another_than(use.serial_number):
        yield (
            "serial-number-differs",
            Text(
                f"it reports serial number {use.serial_number}, but {record.serial_number} is registered; "
                "check the cables",
                f"仪器报告的出厂编号为 {use.serial_number}，而登记的是 {record.serial_number}，"
                "请检查是否接错",
            ),
        )
    if use.day > record.valid_until:
        yield (
            "certificate-expired",
            Text(
                f"certificate {record.certificate_number} expired on {record.valid_until}",
                f"证书 {record.certificate_number} 已于 {record.valid_until} 到期",
            ),
        )
    if limit is None:
        yield (
            "instrument-kind",
            Text("this kind of instrument is not admitted here", "此处不允许使用该类器具"),
        )
        return
    value = record.range_max if use.value is None else use.value
    if not record.range_min <= value <= record.range_max:
        span = f"{brief(record.range_min)}–{brief(record.range_max)}"
        yield (
            "instrument-range",
            Text(
                f"read {brief(value)}, outside its range of {span}",
                f"读数 {brief(value)} 超出其测量范围 {span}",
            ),
        )
    if limit.needs_corrections and not record.corrections:
        yield (
            "correction-missing",
            Text(
                "its certificate must give corrections, and none is registered", "证书必须有修正值，但未登记"
            ),
        )
    elif record.corrections and use.value is not None and not use.corrected:
        yield (
            "correction-missing",
            Text(
                f"no correction was applied at {brief(value)}: the table in force did not reach that value",
                f"读数 {brief(value)} 未作修正：当时的修正值表未覆盖该示值",
            ),
        )
    if limit.angle_mpe_arcsec and (record.angle_mpe_arcsec or math.inf) > limit.angle_mpe_arcsec:
        yield (
            "instrument-angles-coarse",
            Text(
                f"its register entry must show an angle error within ±{brief(limit.angle_mpe_arcsec)}″",
                f"器具台账中的测角最大允许误差应不大于 ±{brief(limit.angle_mpe_arcsec)}″",
            ),
        )
    if limit.mpe is not None:
        actual, permitted = record.mpe_at(value), limit.mpe + abs(value) * limit.mpe_percent / 100
        if actual > permitted * (1 + 1e-9):
            yield (
                "instrument-too-coarse",
                Text(
                    f"is too coarse: ±{brief(actual)} at {brief(value)}, "
                    f"where ±{brief(permitted)} is permitted",
                    f"准确度不足：在 {brief(value)} 处为 ±{brief(actual)}，规程允许 ±{brief(permitted)}",
                ),
            )


def length_role(title: Text) -> Role:
    """What JJG 702 tables 1 and 2 ask of an instrument for lengths, in a job or at the hatch."""
    return Role(
        title,
        "distance_mm",
        "JJG 702 7.1.4",
        {
            "rangefinder": Limit(1.5, 0.005, needs_corrections=True),
            "dip-tape": Limit(2.0, needs_corrections=True),
            "tape": Limit(0.3, 0.02, needs_corrections=True),
        },
    )
