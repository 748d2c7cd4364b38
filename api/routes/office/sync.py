"""What stations ask of the office. They sign each request, and every request is safe to repeat."""

from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from acquisition.base.errors import UntrustedError
from acquisition.log.blobs import MAX_UPLOAD_BYTES
from acquisition.office.enrolment import admit
from acquisition.office.reception import Reception
from acquisition.sync import protocol
from acquisition.sync.segment import Hex32
from api.http.dependencies import StationDep

router = APIRouter(prefix="/sync", tags=["stations"])


class _Call(NamedTuple):
    reception: Reception
    station: str
    body: bytes


async def _signed(
    request: Request,
    office: StationDep,
    station: Annotated[str, Header(alias=protocol.STATION_HEADER, max_length=16)] = "",
    signature: Annotated[str, Header(alias=protocol.SIGNATURE_HEADER)] = "",
) -> _Call:
    if not station:
        raise UntrustedError("", "Only an enrolled station may ask this.", "仅限已注册的站点访问。")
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


Call = Annotated[_Call, Depends(_signed)]


@router.post("/enrol")
def enrol_station(body: protocol.Application, office: StationDep) -> protocol.Admission:
    """Spends a one-time code."""
    return admit(office, body)


@router.post("/positions")
def tell_positions(body: protocol.Marks, call: Call) -> protocol.Positions:
    return call.reception.positions(call.station, body.marks)


@router.post("/segment")
def take_segment(call: Call) -> protocol.Positions:
    """The body is a segment. Answers once it is verified and committed."""
    return call.reception.take_segment(call.station, call.body)


@router.post("/news")
def tell_news(body: protocol.NewsWanted, call: Call) -> protocol.News:
    """Signatures and issues on the station's jobs, and the files that the office lacks."""
    return call.reception.news(call.station, body.after, body.limit)


@router.post("/upload")
def take_piece(
    sha256: Annotated[Hex32, Query()],
    offset: Annotated[int, Query(ge=0, le=MAX_UPLOAD_BYTES)],
    size_bytes: Annotated[int, Query(gt=0, le=MAX_UPLOAD_BYTES)],
    call: Call,
) -> protocol.Received:
    """The body is a piece of a file that the station's log names."""
    received = call.reception.take_piece(call.station, sha256, offset, size_bytes, call.body)
    return protocol.Received(size_bytes=received)


@router.post("/download")
def give_piece(body: protocol.PieceWanted, call: Call) -> Response:
    """The size of a document issued for the station, as 8 bytes big-endian, then a piece of it."""
    piece, size_bytes = call.reception.give_piece(call.station, body)
    return Response(size_bytes.to_bytes(8) + piece, media_type="application/octet-stream")
