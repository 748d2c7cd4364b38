"""Proves that an enrolled station signed a request to the office."""

from typing import Annotated, NamedTuple

from fastapi import Depends, Header, Request
from fastapi.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from acquisition.base.errors import UntrustedError
from acquisition.office.reception import Reception
from acquisition.sync import protocol
from api.auth.access import Access, Caller, declares
from api.auth.refusals import ONLY_STATIONS
from api.http.dependencies import StationDep


class _Call(NamedTuple):
    reception: Reception
    station: str
    body: bytes


@declares(Access(Caller.SIGNING_STATION))
async def _signed(
    request: Request,
    office: StationDep,
    station: Annotated[str, Header(alias=protocol.STATION_HEADER, max_length=16)] = "",
    signature: Annotated[str, Header(alias=protocol.SIGNATURE_HEADER)] = "",
) -> _Call:
    if not station:
        raise UntrustedError("", *ONLY_STATIONS)
    # Only the event loop's thread comes here, so there is never a second one.
    if not hasattr(request.app.state, "reception"):
        request.app.state.reception = Reception(office)
    reception: Reception = request.app.state.reception
    reception.key_of(station)
    try:
        body = await request.body()
    except ClientDisconnect:
        raise HTTPException(400) from None
    query = request.scope["query_string"].decode("latin-1")
    target = request.scope["path"].rpartition("/sync/")[2] + (f"?{query}" if query else "")
    await run_in_threadpool(reception.authenticate, station, signature, target, body)
    return _Call(reception, station, body)


SignedCall = Annotated[_Call, Depends(_signed)]
"""A parameter of this type declares its route to be for stations, and checks the signature."""
