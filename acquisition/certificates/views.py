"""Signatures and issues as programs send and see them."""

from typing import Literal

from pydantic import BaseModel, Field

from acquisition.base.inputs import Input, Name, labelled
from acquisition.jobs.views import DetailView
from acquisition.log.records.certificates import Issue, Language, Signature, SignerRole
from calc.verdicts.verdict import Verdict


class NewSignature(Input):
    """`evidence_sha256` is that of the job as the signer saw it."""

    role: SignerRole
    name: Name = labelled("Your name", "姓名")
    evidence_sha256: str = Field(pattern="^[0-9a-f]{64}$")


class NewIssue(Input):
    language: Language = "zh"


class AmendmentEffect(BaseModel):
    """What an amendment would do."""

    changes: bool = Field(description="If false, it would store nothing")
    ends_signatures: list[Signature]
    issued_as: str | None = Field(description="The issue that would no longer be of the job as it stands")


class CertificateState(BaseModel):
    """`next` is what issuing waits for. A signature stands only while the evidence is what was signed."""

    next: Literal[
        "cancelled",
        "measurements",
        "details",
        "clock",
        "measured",
        "checked",
        "approved",
        "laboratory",
        "issue",
        "nothing",
    ]
    verdict: Verdict = Field(description="`measurements` is next while this is `invalid` or `in-doubt`")
    evidence_sha256: str | None
    missing_details: list[DetailView]
    clock_fault: str | None = Field(default=None, description="Why `clock` is next, and the way out")
    clock_fault_zh: str | None = None
    signatures: list[Signature]
    issues: list[Issue]
    progress: float | None = Field(description="From 0 to 1 while documents are being made")
