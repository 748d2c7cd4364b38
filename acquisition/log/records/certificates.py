"""The laboratory, and the signing and issuing of a job, which is then the subject."""

from datetime import date
from typing import Literal

from pydantic import Field

from acquisition.log.entry import Entry
from acquisition.log.records.record import Record

Language = Literal["zh", "en", "both"]
SignerRole = Literal["measured", "checked", "approved"]


class LaboratorySet(Record):
    KIND = "laboratory.set"

    name: str
    address: str
    name_en: str | None
    address_en: str | None
    telephone: str | None
    authorisation: str | None
    seal_sha256: str | None


class Signature(Record):
    KIND = "paper.signed"

    station: str = Field(description="Where the job was measured")
    role: SignerRole
    name: str
    day: date
    evidence_sha256: str


class Issue(Record):
    """`files` gives each document's hash, for GET /files/{sha256}. The job's log is frozen at
    `evidence_seq`.
    """

    KIND = "paper.issued"

    number: str
    revision: int
    replaces: str | None
    job: str
    station: str
    kind: str
    name: str
    details: dict[str, str]
    measured_things: list[str]
    passed: bool
    simulated: bool
    language: Language
    issued_on: date
    valid_until: date | None
    signatures: list[Signature]
    evidence_seq: int
    evidence_sha256: str
    software: str
    files: dict[str, str]


class EntryReturned(Record):
    """A station's copy of a signature or an issue from the office's log, with what proves it alone."""

    KIND = "paper.returned"

    hash: str
    previous_hash: str
    columns: tuple[str, int, int, int, str, str, str | None, str | None, int, str, str, str | None, str]
    signature: str


def station_measured_at(entry: Entry) -> str | None:
    """Of a signature or an issue. Every version keeps it here, so an older station can store a newer one."""
    station: str | None = entry.payload.get("station")
    return station
