"""Opening, listing, amending and exporting jobs."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from acquisition.certificates.export import write_export
from acquisition.jobs.views import Amendment, JobSummary, JobView, KindView, NewJob, StartingPoint
from acquisition.kinds.views import kind_views
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.downloads import ZIP, spooled_download
from api.http.idempotency import WriteDep

router = APIRouter(tags=["jobs"])


class KindPage(BaseModel):
    items: list[KindView]


class JobPage(BaseModel):
    items: list[JobSummary]


@router.get("/job-kinds", dependencies=FOR_FIELD_AND_OFFICE)
def list_kinds() -> KindPage:
    """Each kind's settings, as a JSON schema, and the roles that instruments play in it."""
    return KindPage(items=kind_views())


@router.get("/job-kinds/{kind}/starting-point", dependencies=FOR_FIELD)
def get_starting_point(kind: str, type: str, station: StationDep) -> StartingPoint:
    """What a new job would take over from the last one whose `type_setting` had this value."""
    return station.jobs.starting_point(kind, type)


@router.post("/jobs", dependencies=FOR_FIELD)
def open_job(body: NewJob, station: StationDep, write: WriteDep) -> JobView:
    entry = write.once(lambda author: station.jobs.open(body, author))
    return station.jobs.get(entry.job or "").view()


@router.get("/jobs", dependencies=FOR_FIELD)
def list_jobs(
    station: StationDep, search: str = "", limit: Annotated[int, Query(ge=1, le=10_000)] = 100
) -> JobPage:
    """Newest first. `search` looks in the name and the details."""
    return JobPage(items=station.jobs.search(search, limit))


@router.post("/jobs/{id}/amendments", dependencies=FOR_FIELD)
def amend_job(id: str, body: Amendment, station: StationDep, write: WriteDep) -> JobView:
    """Corrects the name, details, settings or instruments. Results are recomputed from the same readings."""
    write.once(lambda author: station.jobs.amend(id, body, author))
    return station.jobs.get(id).view()


@router.get(
    "/jobs/{id}/export",
    response_class=Response,
    responses={200: {"content": {ZIP: {}}}},
    dependencies=FOR_FIELD_AND_OFFICE,
)
def export_job(id: str, station: StationDep) -> Response:
    """A zip of job files that `tankside calc` gives the same results for, and the evidence for `tankside
    verify`.
    """
    job = station.jobs.get(id)
    return spooled_download(partial(write_export, job, station.certificates), f"job-{job.record.id}.zip", ZIP)
