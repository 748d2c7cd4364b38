"""Finding a scanned tank's shell, which takes too long for one request."""

from fastapi import APIRouter

from acquisition.scans.scans import Processing
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep

router = APIRouter(tags=["scans"], prefix="/jobs/{id}/steps/{key}/processing", dependencies=FOR_FIELD)


@router.post("")
def start_processing(id: str, key: str, station: StationDep, write: WriteDep) -> Processing:
    """Starts on an open shell step, and enters it when the shell is found. Safe to repeat."""
    return station.scans.start(id, key, write.operator)


@router.get("")
def get_processing(id: str, key: str, station: StationDep) -> Processing:
    return station.scans.status(id, key)


@router.post("/cancel")
def cancel_processing(id: str, key: str, station: StationDep, write: WriteDep) -> Processing:
    """Stops the worker. The step stays open."""
    return station.scans.cancel(id, key)
