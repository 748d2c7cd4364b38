"""Everything that a job's documents are made from. It can be pickled, and holds no log."""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from typing import Any, NamedTuple

from acquisition.certificates.laboratory import Laboratory
from acquisition.history.items import History
from acquisition.instruments.register import InstrumentRecord
from acquisition.job_files.model import JobFile, findings_in, report
from acquisition.jobs.steps import StepView
from acquisition.kinds.registry import terms_for
from acquisition.log.records.certificates import SignerRole
from calc.messages import Finding, Text
from calc.verdicts.verdict import Verdict, verdict_of, worst


class Signer(NamedTuple):
    name: str
    day: date


class Voided(NamedTuple):
    step: Text
    seq: int
    values: dict[str, Any]
    reason: str


class DossierPart(NamedTuple):
    """One tank, car or meter: its job file, and its result as `tankside calc --json` gives it."""

    file: JobFile
    result: dict[str, Any]


@dataclass(frozen=True)
class Dossier:
    """A draft has no `number`. One made from a job file has no steps, standards or signers.

    `passed` is None while the job is unfinished. `ambient` is by quantity, such as temperature_c.
    """

    kind: str
    name: str
    simulated: bool
    details: dict[str, str]
    settings: dict[str, Any]
    parts: list[DossierPart]
    findings: list[Finding]
    passed: bool | None
    evidence_sha256: str
    steps: list[StepView] = field(default_factory=list)
    voided: list[Voided] = field(default_factory=list)
    standards: list[InstrumentRecord] = field(default_factory=list)
    ambient: dict[str, float] = field(default_factory=dict)
    measured_on: date | None = None
    valid_until: date | None = None
    laboratory: Laboratory | None = None
    seal: bytes | None = None
    signers: dict[SignerRole, Signer] = field(default_factory=dict)
    number: str | None = None
    replaces: str | None = None
    issued_on: date | None = None
    software: str = field(default_factory=lambda: f"Tankside {version('tankside')}")
    history: History = field(default_factory=History)

    @property
    def verdict(self) -> Verdict:
        if self.passed is not False:
            return "passed" if self.passed else "invalid"
        return worst([verdict_of(self.findings), *(part.result["verdict"] for part in self.parts)])


def dossier_of_file(file: JobFile) -> Dossier:
    """Its evidence is the file's own content."""
    result = report(file)
    findings = findings_in(result)
    measured_on = getattr(file, "verified_on", None)
    return Dossier(
        kind=file.kind,
        name=file.name,
        simulated=file.simulated,
        details=file.details,
        settings={},
        parts=[DossierPart(file, result)],
        findings=findings,
        passed=result["passed"] if file.is_finished else None,
        evidence_sha256=hashlib.sha256(file.model_dump_json().encode()).hexdigest(),
        measured_on=measured_on,
        valid_until=terms_for(file.kind).valid_until(measured_on)
        if measured_on and result["passed"]
        else None,
    )
