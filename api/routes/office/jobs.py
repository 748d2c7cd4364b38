"""Jobs across stations, what falls due, and the stations themselves."""

from datetime import date
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field

from acquisition.base.inputs import Input, Name
from acquisition.log.entry import Author
from acquisition.log.records.certificates import Issue
from acquisition.log.signatures import station_of
from acquisition.office.catalogue import HeldJob
from acquisition.office.enrolment import last_contacts, new_code
from api.auth.access import FOR_OFFICE
from api.auth.office_users import FOR_ADMINISTRATORS, OfficeDep
from api.http.idempotency import WriteDep
from api.routes.jobs import Offset, WantedStatuses
from api.routes.readings import Reason

router = APIRouter(prefix="/office", tags=["office"])

Limit = Annotated[int, Query(ge=1, le=100_000)]


class HeldJobPage(BaseModel):
    items: list[HeldJob]
    total: int
    more: bool = Field(description="Whether a later page has jobs")
    unchecked: int = Field(description="Jobs shown as unchecked, or left out for it; ask again until it is 0")


class DuePage(BaseModel):
    items: list[Issue]
    total: int


class ForkView(BaseModel):
    chain: str
    seq: int = Field(description="The first entry in which the two branches differ")
    accepted: bool


class StationView(BaseModel):
    station: str
    name: str
    revoked: bool
    last_sync: str | None = Field(description="Its last contact over the network")
    head_seq: int
    newest_entry: str | None = Field(description="When its newest held entry was made, by its own clock")
    forks: list[ForkView]


class StationPage(BaseModel):
    items: list[StationView]


class NewCode(Input):
    name: Name


class Code(BaseModel):
    code: str


@router.get("/jobs", dependencies=FOR_OFFICE)
def search_jobs(
    office: OfficeDep,
    search: Annotated[str, Query(max_length=200)] = "",
    opened_from: date = date.min,
    opened_to: date = date.max,
    unissued: bool = False,
    limit: Limit = 100,
    offset: Offset = 0,
    status: WantedStatuses = None,
) -> HeldJobPage:
    """Newest first. Each word of `search` must be in the name (a car's number) or the details (ship,
    customer).
    """
    found = office.catalogue.search(search, opened_from, opened_to, unissued, limit, offset, status or ())
    more = found.total > offset + limit
    return HeldJobPage(items=found.jobs, total=found.total, more=more, unchecked=found.unchecked)


@router.get("/due", dependencies=FOR_OFFICE)
def list_due_everywhere(
    office: OfficeDep, overdue: bool = False, limit: Limit = 100, offset: Offset = 0
) -> DuePage:
    """What runs out within three months, soonest first; or with `overdue` what has run out, latest first."""
    today = office.station.log.clock.now().local_date
    due = [
        issue for issue in office.catalogue.due(today) if ((issue.valid_until or today) < today) == overdue
    ]
    return DuePage(items=(due[::-1] if overdue else due)[offset : offset + limit], total=len(due))


@router.get("/stations", dependencies=FOR_OFFICE)
def list_stations(office: OfficeDep) -> StationPage:
    archive = office.station.archive
    contacts, forks = last_contacts(office.station), archive.forks()
    ends = ((chain.station_id, chain.last()) for chain in archive.chains())
    by_time = sorted(((name, end) for name, end in ends if end), key=lambda each: each[1].at.utc_us)
    newest = {station_of(name): end for name, end in by_time}
    return StationPage(
        items=[
            StationView(
                station=member.station,
                name=member.name,
                revoked=member.revoked,
                last_sync=contacts.get(member.station),
                head_seq=entry.seq if (entry := newest.get(member.station)) else 0,
                newest_entry=entry.at.iso if entry else None,
                forks=[ForkView(**fork._asdict()) for fork in forks if fork.station == member.station],
            )
            for member in archive.members()
        ]
    )


@router.post("/codes", dependencies=FOR_ADMINISTRATORS)
def make_enrolment_code(body: NewCode, request: Request, office: OfficeDep) -> Code:
    """A one-time code for a station of this name. It is shown only here; a retry makes another."""
    return Code(code=new_code(office.station, body.name, office.tls_sha256, Author(request.state.user)))


@router.post("/stations/{station_id}/revoke", dependencies=FOR_ADMINISTRATORS)
def revoke_station(station_id: str, body: Reason, office: OfficeDep, write: WriteDep) -> StationPage:
    """What it has sent stays."""
    write.once(partial(office.station.archive.revoke, station_id, body.reason))
    return list_stations(office)


@router.post("/forks/{chain}/accept", dependencies=FOR_OFFICE)
def accept_fork(chain: str, body: Reason, office: OfficeDep, write: WriteDep) -> StationPage:
    """Keeps both branches, and lets that station's jobs be signed again."""
    write.once(partial(office.station.archive.accept_fork, chain, body.reason))
    return list_stations(office)
