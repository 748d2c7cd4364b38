"""A job's opening, its amendments, and the answers to its forms."""

from typing import Any

from pydantic import BaseModel

from acquisition.log.entry import Entry
from acquisition.log.records.record import Record


class JobHeader(Record):
    """The subject is the kind of job, whose form gives the meaning of `settings`."""

    name: str
    settings: dict[str, Any]
    # By role.
    instruments: dict[str, str]
    details: dict[str, str]
    # By instrument.
    maker_mpe_percent: dict[str, float]

    def __getitem__(self, field: str) -> Any:
        """Kinds written for 0.1.0 read a header as a dict."""
        return self.model_dump()[field]


class CarriedOver(BaseModel):
    """The settings and roles that were not given, but taken from an earlier job."""

    job: str
    name: str
    settings: list[str]
    instruments: list[str]


class JobOpened(JobHeader):
    KIND = "job.opened"

    utc_offset_s: int
    carried_over: CarriedOver | None = None


class JobAmended(JobHeader):
    """The whole header anew."""

    KIND = "job.amended"


class JobCancelled(Record):
    """Here, and in archiving and restoring, the job is the subject."""

    KIND = "job.cancelled"

    reason: str


class JobArchived(Record):
    KIND = "job.archived"


class JobRestored(Record):
    """Ends a cancellation or an archiving."""

    KIND = "job.restored"


class StepAnswered(Record):
    KIND = "job.step"

    step: str
    # The step's form as it was then. If today's refuses it, the step is open again.
    data: dict[str, Any]
    # The instruments that were being polled, by role.
    polled: dict[str, str]
    # `transcribed` from another record, or `copied` from another tank.
    source: str | None = None


def header_of(entry: Entry) -> JobHeader:
    return JobOpened.of(entry) if entry.kind == JobOpened.KIND else JobAmended.of(entry)
