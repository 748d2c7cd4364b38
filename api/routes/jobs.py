"""Opening, listing, amending and exporting jobs."""

from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from acquisition.certificates.export import write_export
from acquisition.certificates.statuses import JobStatus, ListedJob
from acquisition.certificates.views import AmendmentEffect
from acquisition.jobs.changes import Consequences, consequences
from acquisition.jobs.life import Life
from acquisition.jobs.views import Amendment, JobView, KindView, NewJob, StartingPoint
from acquisition.kinds.views import kind_views
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.downloads import ZIP, spooled_download
from api.http.idempotency import WriteDep
from api.routes.readings import Reason
from calc.messages import InputError

router = APIRouter(tags=["jobs"])

Offset = Annotated[int, Query(ge=0, le=10_000_000, description="How many jobs to pass over")]
WantedStatuses = Annotated[list[JobStatus] | None, Query(description="May be given several times")]


class AmendmentPreview(AmendmentEffect):
    consequences: Consequences | None


class KindPage(BaseModel):
    items: list[KindView]


class JobPage(BaseModel):
    items: list[ListedJob]
    more: bool = Field(description="Whether a later page has jobs")
    unchecked: int = Field(description="Jobs shown as unchecked, or left out for it; ask again until it is 0")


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
    station: StationDep,
    search: str = "",
    limit: Annotated[int, Query(ge=1, le=10_000)] = 100,
    offset: Offset = 0,
    status: WantedStatuses = None,
    kind: str = "",
) -> JobPage:
    """Newest first. `search` looks in the name and the details."""
    found = station.job_list.page(search, status or (), offset, limit, kind)
    return JobPage(items=found.jobs, more=found.more, unchecked=found.unchecked)


@router.post("/jobs/{id}/amendments", dependencies=FOR_FIELD)
def amend_job(id: str, body: Amendment, station: StationDep, write: WriteDep) -> JobView:
    """Corrects the name, details, settings or instruments. Results are recomputed from the same readings.

    It ends the job's signatures. One that changes nothing stores nothing, and ends none.
    """
    write.once(lambda author: station.jobs.amend(id, body, author))
    return station.jobs.get(id).view()


@router.post("/jobs/{id}/amendments/preview", dependencies=FOR_FIELD)
def preview_amendment(id: str, body: Amendment, station: StationDep, write: WriteDep) -> AmendmentPreview:
    """Stores nothing."""
    job, draft, foreseen = station.jobs.get(id), station.jobs.amendment(id, body), None
    # A job whose settings today's form refuses has nothing to compare with.
    with suppress(InputError):
        foreseen = consequences(job, [draft]) if draft else None
    effect = station.certificates.effect_of(job, draft is not None)
    return AmendmentPreview(**dict(effect), consequences=foreseen)


@router.get("/jobs/{id}/carried-over", dependencies=FOR_FIELD)
def get_carried_over(id: str, station: StationDep) -> StartingPoint:
    """The settings and instruments that the job still has from an earlier one."""
    return station.jobs.carried_over(station.jobs.get(id))


@router.get("/jobs/{id}/life", dependencies=FOR_FIELD_AND_OFFICE)
def get_life(id: str, station: StationDep) -> Life:
    """Whether the job is in use, cancelled or archived."""
    return station.jobs.life(station.jobs.get(id))


@router.post("/jobs/{id}/cancel", dependencies=FOR_FIELD)
def cancel_job(id: str, body: Reason, station: StationDep, write: WriteDep) -> Life:
    """It then takes no entry, amendment, signature or issue. A job that is issued cannot be cancelled."""
    write.once(partial(station.jobs.cancel, id, body.reason))
    return get_life(id, station)


@router.post("/jobs/{id}/archive", dependencies=FOR_FIELD)
def archive_job(id: str, station: StationDep, write: WriteDep) -> Life:
    """It then takes no entry or amendment. It can still be signed and issued, and still falls due."""
    write.once(partial(station.jobs.archive, id))
    return get_life(id, station)


@router.post("/jobs/{id}/restore", dependencies=FOR_FIELD)
def restore_job(id: str, station: StationDep, write: WriteDep) -> Life:
    """Takes a cancelled or archived job back into use, with its signatures."""
    write.once(partial(station.jobs.restore, id))
    return get_life(id, station)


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
