"""What a station and the office say to each other. Unknown fields are ignored, so either may be newer."""

import hashlib
from typing import Annotated

from pydantic import BaseModel, Field

from acquisition.sync.returns import Return
from acquisition.sync.segment import Hex32, StationId

STATION_HEADER = "Tankside-Station"
SIGNATURE_HEADER = "Tankside-Signature"
MAX_MARKS = 32
MAX_RETURNS = 100
MAX_PIECE_BYTES = 4_000_000

Count = Annotated[int, Field(ge=0, lt=2**62)]
# An entry's number and hash, which stand for a whole chain up to there.
Mark = tuple[Count, Hex32]
START: Mark = (0, "0" * 64)


def request_statement(office_key: str, station: str, target: str, body: bytes) -> bytes:
    """Names the office's key, so the signature is worthless at another. `target` is what follows /sync/."""
    return f"tankside request {office_key} {station} {target} {hashlib.sha256(body).hexdigest()}".encode()


def enrolment_statement(station: str, secret: str) -> bytes:
    return f"tankside enrol {station} {secret}".encode()


class Application(BaseModel):
    station: StationId
    public_key: Hex32
    secret: str = Field(pattern="^[0-9a-f]{16}$")
    signature: str


class Admission(BaseModel):
    office: StationId
    public_key: Hex32
    name: str


class Marks(BaseModel):
    marks: list[Mark] = Field(max_length=MAX_MARKS)


class Positions(BaseModel):
    heads: dict[str, Mark] = Field(description="Where each of the station's chains ends")
    held: list[bool] = Field(description="For each mark, whether any of those chains holds it")
    fork_open: bool = Field(description="Whether a fork still waits for a person")


class NewsWanted(BaseModel):
    after: Mark = Field(description="How far the office's own log has been heard")
    limit: int = Field(MAX_RETURNS, gt=0, le=MAX_RETURNS)


class News(BaseModel):
    returns: list[Return]
    reached: Mark
    more: bool
    wanted_files: dict[Hex32, Count] = Field(description="Those the office lacks, with the bytes it has")
    utc_us: Count | None = Field(default=None, description="The office's time, unless its clock is in doubt")


class PieceWanted(BaseModel):
    sha256: Hex32
    offset: Count
    length: int = Field(gt=0, le=MAX_PIECE_BYTES)


class Received(BaseModel):
    size_bytes: Count
