"""Files that jobs refer to by SHA-256: meshes, scans and ships' tables."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from acquisition.base.inputs import Name
from acquisition.log.records.station import FileStored
from acquisition.office.file_names import name_of
from api.auth.access import FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.downloads import download
from api.http.uploads import BYTES, RAW, RAW_BODY, IncomingFileDep

router = APIRouter(tags=["files"], dependencies=FOR_FIELD_AND_OFFICE)


class StoredFile(BaseModel):
    name: str
    sha256: str
    size_bytes: int


@router.post("/files", status_code=201, openapi_extra=RAW_BODY)
async def upload_file(
    station: StationDep, name: Annotated[Name, Query()], file: IncomingFileDep
) -> StoredFile:
    """Stores the body, which is the file itself, of up to 8 GB. Sending it again stores nothing twice."""
    async with file.received() as (upload, write):
        entry = await run_in_threadpool(write.once, partial(station.blobs.store, upload, name))
    return StoredFile(**dict(FileStored.of(entry)))


@router.get("/files/{sha256}", response_class=StreamingResponse, responses={200: RAW})
def download_file(sha256: str, station: StationDep) -> StreamingResponse:
    """A stored file, always as a download: a browser never shows or runs it."""
    file = station.blobs.attachment(sha256, name_of(station, sha256))
    # Once the first byte is sent, damage can no longer be reported.
    file.verify()
    return download(file.chunks(), file.size_bytes, file.name, BYTES)
