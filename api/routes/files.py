"""Files that jobs refer to by SHA-256: meshes, scans and ships' tables."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from acquisition.blobs import MAX_UPLOAD_BYTES
from acquisition.files.text import too_large
from acquisition.inputs import Name
from acquisition.office.file_names import name_of
from api.dependencies import StationDep
from api.downloads import download
from api.idempotency import begin_write
from calc.messages import InputError

router = APIRouter(tags=["files"])

_BYTES = "application/octet-stream"
_RAW: dict[str, Any] = {"content": {_BYTES: {"schema": {"type": "string", "format": "binary"}}}}


class StoredFile(BaseModel):
    name: str
    sha256: str
    size_bytes: int


@router.post("/files", status_code=201, openapi_extra={"requestBody": _RAW | {"required": True}})
async def upload_file(
    request: Request,
    station: StationDep,
    name: Annotated[Name, Query()],
    key: Annotated[str | None, Header(alias="Idempotency-Key", min_length=1, max_length=255)] = None,
    operator: Annotated[str, Header(alias="Operator")] = "",
) -> StoredFile:
    """Stores the body, which is the file itself, of up to 8 GB. Sending it again stores nothing twice."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise InputError(
            "Content-Type", "send the file itself as the body, not a form", "请直接发送文件内容，不要用表单"
        )
    if int(request.headers.get("content-length", 0)) > MAX_UPLOAD_BYTES:
        raise too_large("body", MAX_UPLOAD_BYTES)
    # The limit on JSON bodies is not for this one, which goes to the disk as it comes.
    request.scope["streams_body"] = True
    with station.blobs.receiving() as upload:
        try:
            async for chunk in request.stream():
                await run_in_threadpool(upload.write, chunk)
        except ClientDisconnect:
            raise HTTPException(400) from None

        # A retry is told by its body, which is too large to hold: its hash stands in for it.
        async def hash_as_body() -> dict[str, Any]:
            return {"type": "http.request", "body": upload.sha256.encode()}

        write = await begin_write(Request(request.scope, hash_as_body), station, key, operator)
        entry = await run_in_threadpool(write.once, partial(station.blobs.store, upload, name))
    return StoredFile(**entry.payload)


@router.get("/files/{sha256}", response_class=StreamingResponse, responses={200: _RAW})
def download_file(sha256: str, station: StationDep) -> StreamingResponse:
    """A stored file, always as a download: a browser never shows or runs it."""
    file = station.blobs.attachment(sha256, name_of(station, sha256))
    # Once the first byte is sent, damage can no longer be reported.
    file.verify()
    return download(file.chunks(), file.size_bytes, file.name, _BYTES)
