"""Readings, their voids, and lengths measured outside a job."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from acquisition.log.entry import Draft, Entry
from acquisition.log.records.record import Record
from calc.messages import Text


class StoredCause(BaseModel):
    code: str
    en: str
    zh: str

    @property
    def text(self) -> Text:
        return Text(self.en, self.zh)


class ReadingTaken(Record):
    """The subject is the instrument, if one is named."""

    KIND = "reading"

    # Corrected. `indicated` holds what the instrument showed, where that differs.
    values: dict[str, float]
    # Direction, and the bytes in hexadecimal.
    frames: tuple[tuple[Literal["sent", "received"], str], ...] = ()
    serial_number: str | None = None
    cause: StoredCause | None = None
    typed: bool = False
    # The entry that registered the instrument's certificate.
    certificate: int | None = None
    corrections: dict[str, float] = Field(default_factory=dict)
    indicated: dict[str, float] = Field(default_factory=dict)
    # What the step's form says of the reading, such as which mark was aimed at.
    notes: dict[str, Any] = Field(default_factory=dict)
    step: str | None = None
    # `transcribed`: read from another record, so the entry's time is not the measurement's.
    source: str | None = None
    # A transcribed length that is already the mean of its two readings.
    is_mean: bool = False


class EntryVoided(Record):
    KIND = "void"

    seq: int
    reason: str
    step: str | None = None
    # The value was right or wrong, but is to be measured anew.
    remeasure: bool = False
    # What is left of an accepted pair gives way to a reading that disagrees with it. Not so in format 1.
    doubts_mate: bool = False

    @staticmethod
    def target_of(draft: Draft) -> int:
        seq: int = draft.payload["seq"]
        return seq


class MeasurementOpened(Record):
    KIND = "measurement.opened"

    label: str
    tolerance_mm: float


READING = ReadingTaken.KIND


def is_good(entry: Entry) -> bool:
    """False for a bad reading alone."""
    return entry.kind != READING or ReadingTaken.of(entry).cause is None
