"""What stations ask of the office. They sign each request, and every request is safe to repeat."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from acquisition.log.blobs import MAX_UPLOAD_BYTES
from acquisition.office.enrolment import admit
from acquisition.sync import protocol
from acquisition.sync.segment import Hex32
from api.auth.access import FOR_ANYONE_AT_OFFICE
from api.auth.stations import SignedCall
from api.http.dependencies import StationDep

router = APIRouter(prefix="/sync", tags=["stations"])


@router.post("/enrol", dependencies=FOR_ANYONE_AT_OFFICE)
def enrol_station(body: protocol.Application, office: StationDep) -> protocol.Admission:
    """Spends a one-time code."""
    return admit(office, body)


@router.post("/positions")
def tell_positions(body: protocol.Marks, call: SignedCall) -> protocol.Positions:
    return call.reception.positions(call.station, body.marks)


@router.post("/segment")
def take_segment(call: SignedCall) -> protocol.Positions:
    """The body is a segment. Answers once it is verified and committed."""
    return call.reception.take_segment(call.station, call.body)


@router.post("/news")
def tell_news(body: protocol.NewsWanted, call: SignedCall) -> protocol.News:
    """Signatures and issues on the station's jobs, and the files that the office lacks."""
    return call.reception.news(call.station, body.after, body.limit)


@router.post("/upload")
def take_piece(
    sha256: Annotated[Hex32, Query()],
    offset: Annotated[int, Query(ge=0, le=MAX_UPLOAD_BYTES)],
    size_bytes: Annotated[int, Query(gt=0, le=MAX_UPLOAD_BYTES)],
    call: SignedCall,
) -> protocol.Received:
    """The body is a piece of a file that the station's log names."""
    received = call.reception.take_piece(call.station, sha256, offset, size_bytes, call.body)
    return protocol.Received(size_bytes=received)


@router.post("/download")
def give_piece(body: protocol.PieceWanted, call: SignedCall) -> Response:
    """The size of a document issued for the station, as 8 bytes big-endian, then a piece of it."""
    piece, size_bytes = call.reception.give_piece(call.station, body)
    return Response(size_bytes.to_bytes(8) + piece, media_type="application/octet-stream")
