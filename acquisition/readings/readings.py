"""Readings: a wired sample or a typed value, corrected by its certificate and written to the log."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, Self

from pydantic import BaseModel

from acquisition.base.errors import NotFoundError
from acquisition.instruments.instruments import Instruments
from acquisition.instruments.register import Certificate, Register
from acquisition.log.entry import Author, Draft, Entry
from acquisition.log.records.instruments import InstrumentRegistered
from acquisition.log.records.readings import ReadingTaken
from acquisition.log.store import Log
from calc.corrections import corrected, tape_sag_mm
from calc.messages import InputError, Text
from firmware_bridge.base.sample import Sample
from firmware_bridge.base.words import quantity_words


class RawFrame(BaseModel):
    direction: Literal["sent", "received"]
    hex: str


class Reading(BaseModel):
    """`values` are corrected by the certificate in force; `indicated` is what the instrument showed."""

    seq: int
    instrument: str | None
    time: str
    quality: Literal["good", "bad"]
    cause: str | None
    cause_zh: str | None
    values: dict[str, float]
    indicated: dict[str, float]
    corrections: dict[str, float]
    certificate_seq: int | None
    serial_number: str | None
    source: Literal["wired", "typed"]
    frames: list[RawFrame]
    operator: str
    simulated: bool
    void_reason: str | None = None

    @classmethod
    def of(cls, entry: Entry, void_reason: str | None = None) -> Self:
        taken = ReadingTaken.of(entry)
        cause = taken.cause
        return cls(
            seq=entry.seq,
            instrument=entry.subject or None,
            time=entry.at.iso,
            quality="bad" if cause else "good",
            cause=cause.en if cause else None,
            cause_zh=cause.zh if cause else None,
            values=taken.values,
            indicated=indicated_values(entry),
            corrections=taken.corrections,
            certificate_seq=taken.certificate,
            serial_number=taken.serial_number,
            source="typed" if taken.typed else "wired",
            frames=[RawFrame(direction=way, hex=data) for way, data in taken.frames],
            operator=entry.author.operator,
            simulated=entry.simulated,
            void_reason=void_reason,
        )


def indicated_values(entry: Entry) -> dict[str, float]:
    taken = ReadingTaken.of(entry)
    return taken.values | taken.indicated


class Purpose(NamedTuple):
    """The job or measurement, and the step of it, that a reading was taken for."""

    owner: str
    step: str
    # What the step's form says of the reading, such as which mark was aimed at.
    notes: Mapping[str, Any] | None = None


class Typed(NamedTuple):
    """A value read by eye, and the instrument it was read from."""

    quantity: str
    value: float
    instrument: str | None
    unsupported_tape: bool = False
    companions: Mapping[str, float] | None = None


class Readings:
    def __init__(
        self, log: Log, register: Register, connect: Callable[[Callable[[str, Sample], None]], Instruments]
    ) -> None:
        self._log = log
        self._register = register
        self.instruments = connect(self.store_poll)

    def take(
        self,
        instrument: str,
        author: Author,
        quantity: str | None = None,
        purpose: Purpose | None = None,
        pushed: Sample | None = None,
    ) -> Entry:
        """Reads a wired instrument. A failed read is stored too, as a bad reading with its cause."""
        self.require_quantities(instrument, [quantity] if quantity else [])
        fields = _sample_fields(pushed or self.instruments.read(instrument))
        return self._log.append(self._wired_draft(instrument, fields, purpose), author)

    def type_in(
        self,
        quantity: str,
        value: float,
        instrument: str | None,
        author: Author,
        purpose: Purpose,
        unsupported_tape: bool = False,
        companions: Mapping[str, float] | None = None,
    ) -> Entry:
        typed = Typed(quantity, value, instrument, unsupported_tape, companions)
        return self._log.append(self.typed_draft(typed, purpose), author)

    def typed_draft(self, typed: Typed, purpose: Purpose, **marks: Any) -> Draft:
        certificate = self._register.in_force(typed.instrument) if typed.instrument else None
        return _typed_draft(typed, certificate, purpose, marks)

    def retyped_draft(self, reading: Entry, typed: Typed, purpose: Purpose) -> Draft:
        """What a typed reading should have been, under the certificate in force when it was taken."""
        taken, name = ReadingTaken.of(reading), typed.instrument or ""
        if name == reading.subject:
            cited = taken.certificate
        else:
            then = self._log.last(kind=InstrumentRegistered.KIND, subject=name, before=reading.seq)
            cited = then.seq if then else None
        marks = taken.model_dump(include={"source", "is_mean"}, exclude_unset=True)
        return _typed_draft(typed, self._register.cited(cited) if cited else None, purpose, marks)

    def is_known(self, instrument: str) -> bool:
        return instrument in self.instruments.names or self._register.in_force(instrument) is not None

    def require_known(self, instrument: str) -> None:
        if not self.is_known(instrument):
            raise NotFoundError(
                "instrument",
                f"{instrument!r} is neither connected nor registered; check the name or register it",
                f"“{instrument}”既未连接也未登记，请核对名称或先登记",
            )

    def require_quantities(
        self, instrument: str, quantities: Iterable[str], field: str = "instrument"
    ) -> None:
        for quantity in quantities:
            if quantity not in self.instruments.quantities(instrument):
                raise _wrong_quantity(instrument, quantity, field)

    def store_poll(self, instrument: str, sample: Sample) -> None:
        self._log.submit([self._wired_draft(instrument, _sample_fields(sample), None)])

    def _wired_draft(self, instrument: str, fields: dict[str, Any], purpose: Purpose | None) -> Draft:
        return _draft(instrument, self._register.in_force(instrument), fields, purpose)


def _typed_draft(
    typed: Typed, certificate: Certificate | None, purpose: Purpose, marks: Mapping[str, Any]
) -> Draft:
    if certificate and certificate.record.quantity != typed.quantity:
        raise _wrong_quantity(certificate.record.name, typed.quantity)
    sag_mm = _sag_mm(certificate, typed.value) if typed.unsupported_tape else None
    fields = {"values": {typed.quantity: typed.value, **(typed.companions or {})}, "typed": True, **marks}
    return _draft(typed.instrument or "", certificate, fields, purpose, sag_mm)


def _sag_mm(certificate: Certificate | None, length_mm: float) -> float:
    record = certificate.record if certificate else None
    if record is None or record.tape_mass_kg_m is None or record.tape_tension_n is None:
        raise InputError(
            "unsupported_tape",
            "sag needs the tape's mass and tension; name a tape that is registered with both",
            "悬空修正需要尺带重量和拉力，请指定已登记这两项的钢卷尺",
        )
    return tape_sag_mm(length_mm, record.tape_mass_kg_m, record.tape_tension_n)


def _draft(
    instrument: str,
    certificate: Certificate | None,
    fields: dict[str, Any],
    purpose: Purpose | None,
    sag_mm: float | None = None,
) -> Draft:
    if certificate is not None:
        fields["certificate"] = certificate.seq
        quantity = certificate.record.quantity
        indicated = fields["values"].get(quantity)
        if indicated is not None and "cause" not in fields:
            parts = {"certificate": certificate.record.correction_at(indicated), "sag": sag_mm}
            if corrections := {name: part for name, part in parts.items() if part is not None}:
                fields["corrections"] = corrections
                fields["indicated"] = {quantity: indicated}
                fields["values"][quantity] = corrected(indicated, *corrections.values())
    if purpose is None:
        return ReadingTaken(**fields).draft(instrument)
    if purpose.notes:
        fields["notes"] = dict(purpose.notes)
    return ReadingTaken(**fields, step=purpose.step).draft(instrument, purpose.owner)


def _sample_fields(sample: Sample) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "values": dict(sample.values),
        "frames": [[frame.direction, frame.data.hex()] for frame in sample.frames],
    }
    if sample.serial_number is not None:
        fields["serial_number"] = sample.serial_number
    if sample.cause is not None:
        fields["cause"] = {
            "code": sample.cause.code,
            "en": sample.cause.message,
            "zh": sample.cause.message_zh,
        }
    return fields


def _wrong_quantity(instrument: str, quantity: str, field: str = "instrument") -> InputError:
    measured = Text(*quantity_words(quantity))
    return InputError(
        field,
        f"{instrument!r} does not measure {measured.en}; choose another instrument",
        f"“{instrument}”不测量{measured.zh}，请改用其他器具",
    )
