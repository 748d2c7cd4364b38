"""A level taken twice for a gauging: two typed values, or a length from /measurements."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple, Self

from pydantic import model_validator

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.base.inputs import Input, LengthMm, Name, labelled
from acquisition.instruments.register import REGISTERED, Certificate, Register, errata_of
from acquisition.log.entry import Entry
from acquisition.log.records.readings import READING, ReadingTaken
from acquisition.log.records.tanks import TankGauged
from acquisition.log.store import Log
from acquisition.readings.audit import Audit, Use, length_role
from acquisition.readings.measurements import Measurements
from acquisition.readings.repeats import LENGTH
from acquisition.readings.voids import stored_entry
from calc.corrections import corrected
from calc.messages import Finding, InputError, Text
from calc.repeat import mean_mm
from calc.rounding import format_value
from calc.ship_tank.hatch import repeat_findings

_ROLES = {"level": length_role(Text("Level", "液位"))}
# No regulation sets this. It catches the id of an earlier gauging's length, sent again.
_STALE_AFTER_S = 1800


class LevelForm(Input):
    first_mm: LengthMm | None = labelled("First reading (mm)", "第一次读数 (mm)", None)
    second_mm: LengthMm | None = labelled("Second reading (mm)", "第二次读数 (mm)", None)
    tape: Name | None = labelled("Registered tape", "所用测深钢卷尺（已登记）", None)
    measurement: Name | None = labelled("Or the id of an accepted length", "或已通过复测的测量编号", None)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.measurement is not None:
            if (self.first_mm, self.second_mm, self.tape) != (None, None, None):
                raise InputError(
                    "measurement",
                    "already holds both readings and their instrument; leave out the readings and the tape",
                    "已包含两次读数及所用器具，请勿再填读数和测深钢卷尺",
                )
        elif self.first_mm is None or self.second_mm is None:
            raise InputError(
                "first_mm" if self.first_mm is None else "second_mm",
                "is missing; take the level twice, or give the id of an accepted measurement",
                "缺少此项；液位应测量两次，或填写已通过复测的测量编号",
            )
        return self


class Level(NamedTuple):
    """`value_mm` is the corrected mean, or None if the pair disagrees. `cites` are the entries behind it."""

    value_mm: float | None
    readings_mm: tuple[float, float]
    findings: Sequence[Finding] = ()
    cites: Sequence[int] = ()


class Levels:
    def __init__(self, log: Log, register: Register, measurements: Measurements) -> None:
        self._log, self._register, self._measurements = log, register, measurements

    def take(self, form: LevelForm) -> Level:
        if form.first_mm is None or form.second_mm is None:
            return self._measured(form.measurement or "")
        return self._typed((form.first_mm, form.second_mm), form.tape)

    def certificates_behind(self, gauging: TankGauged) -> list[Certificate]:
        found: dict[int, Certificate] = {}
        for entry in self._cited(gauging):
            seq = entry.seq if entry.kind == REGISTERED else ReadingTaken.of(entry).certificate
            if certificate := self._register.cited(seq) if seq else self._register.first(entry.subject):
                found[certificate.seq] = certificate
        return list(found.values())

    def findings_now(self, entry: Entry) -> list[Finding]:
        """A gauging's findings, judged again where a certificate behind it has since been corrected."""
        gauging = TankGauged.of(entry)
        certificates = (
            self.certificates_behind(gauging) if self._register.last_correction_seq > entry.seq else []
        )
        errata = [each for _, record in certificates for each in errata_of(record) if each.seq > entry.seq]
        if not errata:
            return gauging.findings
        if "tape" in gauging.inputs:
            pair_mm = (gauging.inputs["first_mm"], gauging.inputs["second_mm"])
            values_mm, audited = self._by_certificate(pair_mm, certificates[0], entry.at.local_date)
        else:
            values_mm, audited = self._by_readings(self._cited(gauging))
        shown_then_mm, shown_now_mm = (
            format_value(mean_mm(*pair), 2) for pair in (gauging.readings_mm, values_mm)
        )
        reasons = [erratum.reason for erratum in errata]
        en = f"The instrument's register entry was corrected since ({'; '.join(reasons)})"
        zh = f"所用器具的登记内容此后已更正（{'；'.join(reasons)}）"
        if shown_then_mm == shown_now_mm or gauging.result is None:
            news = Finding("register-corrected", "", "info", en, zh)
        else:
            news = Finding(
                "level-corrected",
                "",
                "error",
                f"{en}. The level is {shown_now_mm} mm, not {shown_then_mm} mm, "
                "so this result does not hold; "
                "enter the gauging again",
                f"{zh}。液位应为 {shown_now_mm} mm，而非 {shown_then_mm} mm，本结果不再有效，"
                "请重新录入本次计量",
            )
        return [news, *audited, *(each for each in gauging.findings if each.clause != _ROLES["level"].clause)]

    def _cited(self, gauging: TankGauged) -> list[Entry]:
        entries = (stored_entry(self._log, seq) for seq in gauging.cites)
        return [entry for entry in entries if entry.kind in (REGISTERED, READING)]

    def _typed(self, pair_mm: tuple[float, float], tape: str | None) -> Level:
        # Compared as read: a sloping correction must not fail a pair exactly 1 mm apart.
        apart = list(repeat_findings(*pair_mm))
        if tape is None:
            return Level(None if apart else mean_mm(*pair_mm), pair_mm, apart)
        certificate = self._register.in_force(tape)
        if certificate is None or certificate.record.quantity != LENGTH:
            raise InputError(
                "tape",
                f"{tape!r} is not registered as an instrument for lengths; check the name or register it",
                f"“{tape}”未登记为长度器具，请核对名称或先登记",
            )
        values_mm, audited = self._by_certificate(pair_mm, certificate, self._log.clock.now().local_date)
        return Level(None if apart else mean_mm(*values_mm), values_mm, [*apart, *audited], [certificate.seq])

    def _by_certificate(
        self, pair_mm: tuple[float, float], certificate: Certificate, day: date
    ) -> tuple[tuple[float, float], list[Finding]]:
        tape, uses, values_mm = certificate.record.name, [], []
        for read_mm in pair_mm:
            correction_mm = certificate.record.correction_at(read_mm)
            uses.append(Use("level", tape, certificate.seq, day, read_mm, correction_mm is not None))
            values_mm.append(corrected(read_mm, correction_mm or 0))
        first_mm, second_mm = values_mm
        return (first_mm, second_mm), self._audit(uses)

    def _by_readings(self, stored: list[Entry]) -> tuple[tuple[float, float], list[Finding]]:
        readings = list(map(self._register.as_corrected, stored))
        first_mm, second_mm = (ReadingTaken.of(reading).values[LENGTH] for reading in readings)
        uses = [Use.of("level", LENGTH, reading) for reading in readings if reading.subject]
        return (first_mm, second_mm), self._audit(uses)

    def _measured(self, measurement_id: str) -> Level:
        try:
            measurement = self._measurements.get(measurement_id)
        except NotFoundError as missing:
            raise InputError("measurement", *Text.of(missing)) from None
        if measurement.value_mm is None:
            raise ConflictError(
                "measurement",
                "is not accepted yet; take two readings that agree first",
                "尚未通过复测，请先取得两次相符的读数",
            )
        pair = measurement.pairs[-1]
        # The measurement may have been opened with a wider tolerance than a level is allowed.
        apart = list(repeat_findings(0, pair.difference_mm))
        readings = [stored_entry(self._log, seq) for seq in pair.seqs]
        values_mm, audited = self._by_readings(readings)
        findings = [*apart, *audited, *self._age_findings(readings[0])]
        return Level(None if apart else mean_mm(*values_mm), values_mm, findings, pair.seqs)

    def _audit(self, uses: list[Use]) -> list[Finding]:
        audit = Audit(_ROLES, self._register, {})
        audit.uses += uses
        return audit.findings()

    def _age_findings(self, reading: Entry) -> Iterator[Finding]:
        age_s = self._log.clock.now().seconds_since(reading.at)
        if age_s is None or age_s > _STALE_AFTER_S:
            yield Finding(
                "level-not-fresh",
                "",
                "warning",
                f"The level was read at {reading.at.iso}; check that it is the one meant",
                f"液位读数时间为 {reading.at.iso}，请确认未误用以前的测量",
            )
