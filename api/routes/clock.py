"""The PC's clock: whether it is trusted, statements that it is right, and the dates of a job's entries."""

from functools import partial
from typing import Self

from fastapi import APIRouter
from pydantic import BaseModel, Field

from acquisition.base.clock import Instant
from acquisition.base.inputs import Input, Name
from acquisition.jobs.dating import Sitting, cause_of, misdated, sittings
from acquisition.jobs.views import JobSummary
from acquisition.log.records.clock import ClockSettled
from acquisition.timekeeping.comparing import CalendarTime, is_too_early, local_time, shifted
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep
from api.routes.readings import Reason, Seq

router = APIRouter(tags=["clock"])

_STATEMENTS_SHOWN = 5


class NewClockStatement(Input):
    time: CalendarTime = Field(description="Now, as read from another clock. With no zone, in this PC's")
    reason: Name
    was_paused: bool = Field(False, description="After a jump forward: the clock was right before it too")


class ClockStatement(BaseModel):
    seq: int
    time: str
    operator: str
    reason: str


class JobsToRedate(BaseModel):
    items: list[JobSummary]


class ClockView(BaseModel):
    time: str = Field(description="In this PC's zone")
    fault: str | None = Field(description="Why signing is held, and the way out")
    fault_zh: str | None
    can_be_right: bool = Field(description="If false, no statement is taken; the clock must be set")
    has_jumped: bool = Field(description="Forward, which a pause of a virtual machine explains too")
    statements: list[ClockStatement] = Field(description="The last few that stand, newest first")


class SittingView(BaseModel):
    """Entries between which the clock was not moved and the PC not restarted. Times are in the job's zone."""

    seq: int = Field(description="The first entry, whose true time a re-dating gives")
    count: int
    began: str
    ended: str
    stored_began: str = Field(description="As the PC's clock gave it")
    redated_by: int | None = Field(description="The entry to undo")
    cause: str | None = Field(description="Why its times cannot be right")
    cause_zh: str | None
    invalidates: bool
    suggested: str | None = Field(description="The true time of the first entry, as the log implies it")
    is_exact: bool = Field(description="By the monotonic count; otherwise by a later step of the clock")

    @classmethod
    def of(cls, sitting: Sitting, invalidates: bool) -> Self:
        first, fault = sitting.entries[0], sitting.fault
        cause, cause_zh = cause_of(fault) if fault else (None, None)
        suggested = shifted(first.at, fault.shift_s) if fault and fault.shift_s else None
        return cls(
            seq=first.seq,
            count=len(sitting.entries),
            began=_time(sitting.began),
            ended=_time(sitting.ended),
            stored_began=_time(first.at),
            redated_by=sitting.act.seq if sitting.act else None,
            cause=cause,
            cause_zh=cause_zh,
            invalidates=invalidates,
            suggested=_time(suggested) if suggested and not is_too_early(suggested) else None,
            is_exact=bool(fault and fault.is_exact),
        )


class SittingPage(BaseModel):
    items: list[SittingView]


def _time(at: Instant) -> str:
    return local_time(at).isoformat(timespec="milliseconds")


@router.get("/clock", dependencies=FOR_FIELD_AND_OFFICE)
def get_clock(station: StationDep) -> ClockView:
    (fault, fault_zh), now = station.clock.fault() or (None, None), station.log.clock.now()
    return ClockView(
        time=_time(now),
        fault=fault,
        fault_zh=fault_zh,
        can_be_right=not is_too_early(now),
        has_jumped=station.clock.has_jumped,
        statements=[
            ClockStatement(
                seq=each.seq,
                time=_time(each.at),
                operator=each.author.operator,
                reason=ClockSettled.of(each).reason,
            )
            for each in reversed(station.clock.statements()[-_STATEMENTS_SHOWN:])
        ],
    )


@router.get("/clock/misdated-jobs", dependencies=FOR_FIELD)
def list_misdated_jobs(station: StationDep) -> JobsToRedate:
    """Of this station's last 200 jobs, those that must be re-dated."""
    station.clock.catch_up()
    return JobsToRedate(items=list(station.jobs.to_redate(station.clock.history)))


@router.post("/clock/statements", dependencies=FOR_FIELD_AND_OFFICE)
def state_clock(body: NewClockStatement, station: StationDep, write: WriteDep) -> ClockView:
    """Says that the clock is right now, whatever the log shows. Refused unless `time` agrees with it."""
    write.once(partial(station.clock.state, body.time, body.reason, body.was_paused))
    return get_clock(station)


@router.post("/clock/statements/{seq}/withdraw", dependencies=FOR_FIELD_AND_OFFICE)
def withdraw_statement(seq: Seq, body: Reason, station: StationDep, write: WriteDep) -> ClockView:
    write.once(partial(station.clock.withdraw, seq, body.reason))
    return get_clock(station)


@router.get("/jobs/{id}/sittings", dependencies=FOR_FIELD_AND_OFFICE)
def list_sittings(id: str, station: StationDep) -> SittingPage:
    """When a job's entries were made. The action `redate` at /changes moves one sitting."""
    station.clock.catch_up()
    job = station.jobs.get(id).trial()
    plan = job.walk().plan
    with job.record.in_its_zone():
        invalid = {sitting.entries[0].seq for sitting in misdated(plan, job.clock)}
        found = sittings(job.record, job.clock)
        return SittingPage(items=[SittingView.of(each, each.entries[0].seq in invalid) for each in found])
