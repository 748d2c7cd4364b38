"""Signatures and issues as programs send and see them."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, Field

from acquisition.base.inputs import Input, Name, labelled
from acquisition.certificates.dossier import Language, SignerRole
from acquisition.jobs.views import DetailView


class NewSignature(Input):
    """`evidence_sha256` is that of the job as the signer saw it."""

    role: SignerRole
    name: Name = labelled("Your name", "姓名")
    evidence_sha256: str = Field(pattern="^[0-9a-f]{64}$")


class NewIssue(Input):
    language: Language = "zh"


class Signature(BaseModel):
    station: str = Field(description="Where the job was measured")
    role: SignerRole
    name: str
    day: date
    evidence_sha256: str


class Issue(BaseModel):
    """`files` gives each document's hash, for GET /files/{sha256}. The job's log is frozen at
    `evidence_seq`.
    """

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


class CertificateState(BaseModel):
    """`next` is what issuing waits for. A signature stands only while the evidence is what was signed."""

    next: Literal[
        "measurements", "details", "measured", "checked", "approved", "laboratory", "issue", "nothing"
    ]
    evidence_sha256: str | None
    missing_details: list[DetailView]
    signatures: list[Signature]
    issues: list[Issue]
    progress: float | None = Field(description="From 0 to 1 while documents are being made")
