"""The register of instruments, and how each is connected. The subject is its name."""

from datetime import date

from pydantic import BaseModel

from acquisition.log.entry import Entry, Payload
from acquisition.log.records.record import Record


class StoredCorrection(BaseModel):
    indicated: float
    correction: float


class InstrumentRegistered(Record):
    KIND = "instrument.registered"

    name: str
    kind: str
    make: str
    model: str
    serial_number: str
    range_min: float
    range_max: float
    mpe: float
    mpe_percent: float
    angle_mpe_arcsec: float | None
    certificate_number: str
    valid_until: date
    corrections: list[StoredCorrection]
    tape_mass_kg_m: float | None
    tape_tension_n: float | None


class InstrumentCorrected(InstrumentRegistered):
    """A mistyped register entry, whole and as it should have been. It holds for earlier readings too."""

    KIND = "instrument.corrected"

    # The entry that registered the certificate.
    certificate: int
    reason: str


def revalued(reading: Entry, fields: dict[str, dict[str, float]]) -> Entry:
    """A reading as a corrected certificate gives it. It is for computing with, and is never stored."""
    return reading._replace(payload=Payload(reading.payload | fields))


class InstrumentWired(Record):
    """Takes the place of any block of that name in station.toml."""

    KIND = "instrument.wired"

    name: str
    driver: str
    port: str
    unit: int | None = None
    framing: str | None = None
    poll_hz: float | None = None
    timeout_s: float | None = None
    baud: int | None = None
    parity: str | None = None
    data_bits: int | None = None
    stop_bits: int | None = None
    listen: bool | None = None
    channel: int | None = None
    request: str | None = None
    pattern: str | None = None
    quantity: str | None = None
    value_unit: str | None = None
    scale: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    decimal_comma: bool | None = None


class InstrumentUnwired(Record):
    """Not connected, even if station.toml lists it."""

    KIND = "instrument.unwired"


class InstrumentRestored(Record):
    """As in station.toml again."""

    KIND = "instrument.restored"
