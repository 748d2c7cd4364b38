"""This station's link to its office."""

from fastapi import APIRouter

from acquisition.base.inputs import Input, Name
from acquisition.sync.office_sync import SyncStatus
from api.auth.access import FOR_FIELD
from api.auth.this_pc import OnlyThisPc
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep

router = APIRouter(tags=["sync"])


class Enrolment(Input):
    url: Name
    code: Name


@router.get("/sync", dependencies=FOR_FIELD)
def sync_status(station: StationDep) -> SyncStatus:
    """What is waiting, the last sync and the last fault."""
    return station.sync.status()


@router.post("/sync", status_code=202, dependencies=FOR_FIELD)
def sync_now(station: StationDep, write: WriteDep) -> SyncStatus:
    """Has the background sync try at once. It does not wait for the outcome."""
    station.sync.wake()
    return station.sync.status()


@router.post("/enrolment")
def enrol(_: OnlyThisPc, body: Enrolment, station: StationDep, write: WriteDep) -> SyncStatus:
    """Enrols this station at an office, in place of any earlier one. Only from the station's own PC."""
    write.once(lambda author: station.sync.enrol(body.url, body.code, author))
    return station.sync.status()
