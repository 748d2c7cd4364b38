"""A level taken twice for a gauging: two typed values, or a length from /measurements."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

from pydantic import model_validator

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.base.inputs import Input, LengthMm, Name, labelled
from acquisition.instruments.register import Register
from acquisition.log.entry import Entry
from acquisition.log.store import Log
from acquisition.readings.audit import Audit, Use, length_role
from acquisition.readings.measurements import Measurements
from acquisition.readings.repeats import LENGTH
from acquisition.readings.voids import stored_entry
from calc.corrections import corrected
from calc.messages import Finding, InputError, Text
from calc.repeat import mean_mm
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
                    "already holds both readings and their instrument; leave out first_mm, second_mm, tape",
                    "已包含两次读数及所用器具，请勿再填 first_mm、second_mm 和 tape",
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
        today, uses, values_mm = self._log.clock.now().local_date, [], []
        for read_mm in pair_mm:
            correction_mm = certificate.record.correction_at(read_mm)
            uses.append(Use("level", tape, certificate.seq, today, read_mm, correction_mm is not None))
            values_mm.append(corrected(read_mm, correction_mm or 0))
        first_mm, second_mm = values_mm
        value_mm = None if apart else mean_mm(first_mm, second_mm)
        return Level(value_mm, (first_mm, second_mm), [*apart, *self._audit(uses)], [certificate.seq])

    def _measured(self, measurement_id: str) -> Level:
        try:
            measurement = self._measurements.get(measurement_id)
        except NotFoundError as missing:
            raise InputError("measurement", *Text.of(missing)) from None
        if measurement.value_mm is None:
            raise ConflictError(
                "measurement",
                f"is {measurement.status}, not accepted; take two readings that agree first",
                f"尚未通过复测（{measurement.status}），请先取得两次相符的读数",
            )
        pair = measurement.pairs[-1]
        # The measurement may have been opened with a wider tolerance than a level is allowed.
        apart = list(repeat_findings(0, pair.difference_mm))
        readings = [stored_entry(self._log, seq) for seq in pair.seqs]
        uses = [Use.of("level", LENGTH, reading) for reading in readings if reading.subject]
        findings = [*apart, *self._audit(uses), *self._age_findings(readings[0])]
        return Level(None if apart else measurement.value_mm, pair.values_mm, findings, pair.seqs)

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
