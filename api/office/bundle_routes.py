"""A stick's bundle, taken in while the office runs and holds its data folder."""

from typing import Annotated, Any

from fastapi import APIRouter, Header, Request
from fastapi.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from acquisition.sync.bundle_import import Imported, checked, take_in
from api.dependencies import StationDep
from api.idempotency import begin_write
from api.office.gate import require_administrator

router = APIRouter(tags=["office"])

_RAW = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


@router.post("/office/bundles", openapi_extra={"requestBody": _RAW | {"required": True}})
async def upload_bundle(
    request: Request,
    station: StationDep,
    trust: bool = False,
    key: Annotated[str | None, Header(alias="Idempotency-Key", min_length=1, max_length=255)] = None,
    operator: Annotated[str, Header(alias="Operator")] = "",
) -> Imported:
    """Imports the body, a bundle of up to 8 GB, as `tankside import` does. Again, it stores nothing twice."""
    if trust:
        await require_administrator(request, request.state.office)
    # The limit on JSON bodies is not for this one, which goes to the disk as it comes.
    request.scope["streams_body"] = True
    with station.blobs.receiving() as upload:
        try:
            async for chunk in request.stream():
                await run_in_threadpool(upload.write, chunk)
        except ClientDisconnect:
            raise HTTPException(400) from None
        await run_in_threadpool(upload.finish)

        async def hash_as_body() -> dict[str, Any]:
            return {"type": "http.request", "body": upload.sha256.encode()}

        write = await begin_write(Request(request.scope, hash_as_body), station, key, operator)
        with upload.path.open("rb") as file:
            label = await run_in_threadpool(checked, file, "bundle")
            # An office enrols stations; it never pins an office over itself.
            trust = trust and label.for_station is None
            return await run_in_threadpool(take_in, station, file, label, trust, write.once)
