"""Whether a job is in use, cancelled or archived.

These entries have the job as their subject and belong to no job, so they are no part of its evidence.
"""

from typing import Literal

from pydantic import BaseModel, Field

from acquisition.base.errors import ConflictError
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import JobArchived, JobCancelled, JobRestored
from acquisition.log.store import Log
from calc.messages import Text

LifeState = Literal["active", "cancelled", "archived"]

STATE_AFTER: dict[str, LifeState] = {
    JobCancelled.KIND: "cancelled",
    JobArchived.KIND: "archived",
    JobRestored.KIND: "active",
}
LIFE_KINDS = tuple(STATE_AFTER)
CANCELLED = Text("this job is cancelled; restore it first", "该作业已取消，请先恢复")
_ARCHIVED = Text("this job is archived; restore it first", "该作业已归档，请先恢复")


class Life(BaseModel):
    state: LifeState = "active"
    reason: str | None = Field(default=None, description="Why it was cancelled")
    operator: str | None = Field(default=None, description="Who last cancelled, archived or restored it")
    since: str | None = None

    def require_active(self) -> None:
        if self.state != "active":
            raise ConflictError("id", *(CANCELLED if self.state == "cancelled" else _ARCHIVED))


def life_of(log: Log, station_id: str, job_id: str) -> Life:
    """By the whole chain of the job's station, which may go on after the job's last entry."""
    chain: Chain = log
    if station_id != log.station_id:
        chain = log.held(station_id, next(seq for name, seq, _ in log.heads() if name == station_id))
    return life_after(chain.last(kind=LIFE_KINDS, subject=job_id))


def life_after(entry: Entry | None) -> Life:
    if entry is None:
        return Life()
    return Life(
        state=STATE_AFTER[entry.kind],
        reason=JobCancelled.of(entry).reason if entry.kind == JobCancelled.KIND else None,
        operator=entry.author.operator,
        since=entry.at.iso,
    )
