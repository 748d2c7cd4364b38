"""Whether the service is up, and how each part is doing."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from acquisition.instruments.instruments import InstrumentStatus
from acquisition.maintenance.health import PartHealth
from api.auth.access import Access, Caller, allow
from api.http.dependencies import StationDep

router = APIRouter(tags=["service"])


class Health(BaseModel):
    status: Literal["ok", "degraded"] = Field(description="degraded while any part has a fault")
    role: Literal["station", "office"]
    user: str | None = Field(description="Who is logged in, at an office")
    held_entries: int = Field(description="Of other stations. They are not on the event stream")
    station_id: str
    simulated: bool
    head_seq: int = Field(description="The number of the last stored entry")
    log_fault: str | None
    log_fault_zh: str | None
    instruments: list[InstrumentStatus]
    parts: list[PartHealth] = Field(description="log, disk, clock, instruments, threads, sync and backup")


class _BriefWithoutLogin(Access):
    """A monitor may learn that an office is up, and nothing more."""

    def answer_instead(self, caller: Caller, request: Request) -> Response | None:
        if Caller.LOGGED_OUT not in caller:
            return None
        fault = request.state.office.station.log.fault
        return JSONResponse({"status": "degraded" if fault else "ok", "role": "office"})


@router.get("/health", dependencies=allow(_BriefWithoutLogin(Caller.FIELD | Caller.OFFICE)))
def health(request: Request, station: StationDep) -> Health:
    """Answers 200 whenever the service is up; `parts` says what is wrong, if anything."""
    log, fault = station.log, station.log.fault
    office = hasattr(request.state, "office")
    parts = station.maintenance.parts()
    return Health(
        status="degraded" if any(part.state == "fault" for part in parts) else "ok",
        role="office" if office else "station",
        user=request.state.user if office else None,
        held_entries=sum(chain.head_seq for chain in station.archive.chains()) if office else 0,
        station_id=log.station_id,
        simulated=log.simulated,
        head_seq=log.head_seq,
        log_fault=fault.message if fault else None,
        log_fault_zh=fault.message_zh if fault else None,
        instruments=station.instruments.status(),
        parts=parts,
    )
