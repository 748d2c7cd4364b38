"""A stick's bundle, taken in while the office runs and holds its data folder."""

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool

from acquisition.sync.bundle_import import Imported, checked, take_in
from api.auth.access import FOR_OFFICE
from api.auth.office_users import require_administrator
from api.http.dependencies import StationDep
from api.http.uploads import RAW_BODY, IncomingFileDep

router = APIRouter(tags=["office"], dependencies=FOR_OFFICE)


@router.post("/office/bundles", openapi_extra=RAW_BODY)
async def upload_bundle(
    request: Request, station: StationDep, bundle: IncomingFileDep, trust: bool = False
) -> Imported:
    """Imports the body, a bundle of up to 8 GB, as `tankside import` does. Again, it stores nothing twice."""
    if trust:
        await require_administrator(request, request.state.office)
    async with bundle.received() as (upload, write):
        await run_in_threadpool(upload.finish)
        with upload.path.open("rb") as file:
            label = await run_in_threadpool(checked, file, "bundle")
            # An office enrols stations; it never pins an office over itself.
            trust = trust and label.for_station is None
            return await run_in_threadpool(take_in, station, file, label, trust, write.once)
