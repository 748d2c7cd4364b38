"""One job as it stands, and the work on its steps."""

from typing import Annotated, Any

from fastapi import APIRouter, Body
from pydantic import BaseModel

from acquisition.jobs.job import summarise
from acquisition.jobs.steps import StepView
from acquisition.jobs.views import JobSummary, JobView
from acquisition.readings.voids import VOID
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep
from api.routes.readings import EntryView

router = APIRouter(tags=["jobs"])


class StepPage(BaseModel):
    items: list[StepView]


class EntryPage(BaseModel):
    items: list[EntryView]


class StepTaken(BaseModel):
    """The entry that was stored, the step as it now stands, and the job after it."""

    seq: int
    step: StepView | None
    job: JobView


@router.get("/jobs/{id}", dependencies=FOR_FIELD_AND_OFFICE)
def get_job(id: str, station: StationDep) -> JobView:
    """The next step, the live figures, the results so far and the findings."""
    return station.jobs.get(id).view()


@router.get("/jobs/{id}/steps", dependencies=FOR_FIELD_AND_OFFICE)
def list_steps(id: str, station: StationDep) -> StepPage:
    """Every step so far, with its value and the entries behind it."""
    job = station.jobs.get(id)
    return StepPage(items=[job.step_view(step) for step in job.walk().plan.steps])


@router.get("/jobs/{id}/steps/{key}/entries", dependencies=FOR_FIELD_AND_OFFICE)
def list_step_entries(id: str, key: str, station: StationDep) -> EntryPage:
    """All that was ever entered for a step, failed and voided entries included."""
    entries = station.jobs.get(id).walk().plan.record.history(key)
    return EntryPage(
        items=[
            EntryView.of(entry, station.voids.reason(entry.seq)) for entry in entries if entry.kind != VOID
        ]
    )


@router.post("/jobs/{id}/steps/{key}", dependencies=FOR_FIELD)
def enter_step(
    id: str,
    key: str,
    station: StationDep,
    write: WriteDep,
    body: Annotated[dict[str, Any] | None, Body()] = None,
) -> StepTaken:
    """Enters one of the job's `open_steps`. The body follows that step's `form`."""
    entry = write.once(lambda author: station.jobs.enter(id, key, body or {}, author))
    job = station.jobs.get(id)
    step = next((step for step in job.walk().plan.steps if step.key == key), None)
    return StepTaken(seq=entry.seq, step=job.step_view(step) if step else None, job=job.view())


@router.post("/jobs/{id}/steps/{key}/focus", dependencies=FOR_FIELD)
def focus_step(id: str, key: str, station: StationDep, write: WriteDep) -> JobSummary:
    """Says which open step an instrument's own key should go to. Stores nothing."""
    station.pushes.aim(id, key)
    job = station.jobs.get(id)
    return summarise(job.record.opened, job.record.header)
