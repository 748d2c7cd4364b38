"""The tank library and its gaugings. The entry's job is the tank. Those with a `step` can be voided."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, PlainSerializer

from acquisition.log.records.record import Record
from calc.messages import Finding


def _as_stored(finding: Finding) -> dict[str, Any]:
    """Without what is sorted anew whenever it is read."""
    sorted_anew = {"concerns", "audience", *([] if finding.bearing in ("to-do", "follows") else ["bearing"])}
    return {
        name: value
        for name, value in asdict(finding).items()
        if value is not None and name not in sorted_anew
    }


StoredFinding = Annotated[Finding, PlainSerializer(_as_stored)]


class TankFileKept(Record):
    """A whole job file, whose other fields are those of its kind."""

    model_config = ConfigDict(extra="allow")

    KIND = "tank.file"

    kind: str


class TankAdded(Record):
    """Apart from the file, so that listing the library reads no tables. The subject is the kind of job."""

    KIND = "tank.added"

    step: Literal["tank"]
    name: str
    details: dict[str, str]
    job: str | None
    # Which of the job's tanks it is, whatever that is named later.
    part: str | None = None
    simulated: bool
    passed: bool
    figures: dict[str, Any]
    findings: list[StoredFinding]


class TankDoubtConfirmed(Record):
    """Vouches for a doubted value of a library tank. The words are the doubt's, as they were shown."""

    KIND = "tank.confirmed"

    step: Literal["confirmation"]
    place: str
    value: float
    reason: str
    message: str
    message_zh: str


class TankGauged(Record):
    KIND = "tank.gauged"

    step: Literal["gauging"]
    simulated: bool
    inputs: dict[str, Any]
    readings_mm: list[float]
    cites: list[int]
    result: dict[str, Any] | None
    findings: list[StoredFinding]
