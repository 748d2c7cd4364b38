"""The tank library, and the volume at the hatch."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Response
from pydantic import BaseModel

from acquisition.job_files.capacity_csv import TableOptions, capacity_csv
from acquisition.job_files.confirmations import ConfirmedValue
from acquisition.kinds.registry import kind_named
from acquisition.log.entry import Author, Entry
from acquisition.vessels.preview import preview
from acquisition.vessels.views import Gauging, NewTank, Preview, TankSummary, TankUpload, TankView
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep
from api.routes.calc import CsvResponse
from api.routes.readings import MAX_SEQ

router = APIRouter(prefix="/tanks", tags=["tanks"], dependencies=FOR_FIELD)

Limit = Annotated[int, Query(ge=1, le=10_000)]


class TankPage(BaseModel):
    items: list[TankSummary]


class GaugingPage(BaseModel):
    items: list[Gauging]


@router.post("")
def add_tank(body: NewTank, station: StationDep, write: WriteDep) -> TankView:
    """Freezes a tank as it is now. Later changes to its job reach its verdict, never its table."""

    def add(author: Author) -> Entry:
        if body.dropped:
            return station.tanks.add_uploaded(body.dropped, body.source, body.name, author)
        if body.job is None:
            return station.tanks.add_inline(body.file or {}, body.name, author)
        return station.tanks.add_from_job(body.job, station.jobs.get(body.job).files(), body.name, author)

    return station.tanks.view(write.once(add).job or "")


@router.post("/preview")
def preview_tanks(body: TankUpload, station: StationDep) -> Preview:
    """The tanks that uploaded files would give, and why any would be refused. Nothing is stored."""
    return preview(body, station.blobs, kind_named)


@router.get("")
def list_tanks(station: StationDep, search: str = "", limit: Limit = 100, verdicts: bool = True) -> TankPage:
    """Newest first. `search` looks in the name and the details.

    The first verdict on a tank since the start takes its whole calculation; `verdicts=false` answers at once.
    """
    return TankPage(items=station.tanks.search(search, limit, verdicts))


@router.get("/{id}")
def get_tank(id: str, station: StationDep) -> TankView:
    return station.tanks.view(id)


@router.post("/{id}/confirmations")
def confirm_tank_doubt(id: str, body: ConfirmedValue, station: StationDep, write: WriteDep) -> TankView:
    """Settles a doubt by vouching for its value. `place` and `value` are the doubt's."""
    write.once(lambda author: station.tanks.confirm(id, body, author))
    return station.tanks.view(id)


@router.get("/{id}/table", response_class=CsvResponse)
def get_tank_table(id: str, station: StationDep, options: Annotated[TableOptions, Query()]) -> Response:
    """The capacity table, as `tankside table` gives it."""
    return CsvResponse(capacity_csv(station.tanks.get(id).file, options))


@router.post("/{id}/gaugings")
def gauge_tank(
    id: str, body: Annotated[dict[str, Any], Body()], station: StationDep, write: WriteDep
) -> Gauging:
    """The body follows the tank's `gauging_form`. A pair that disagrees is stored, with no result."""
    return station.gaugings.view(write.once(lambda author: station.gaugings.take(id, body, author)))


@router.get("/{id}/gaugings")
def list_gaugings(
    id: str, station: StationDep, after: Annotated[int, Query(ge=0, le=MAX_SEQ)] = 0, limit: Limit = 1000
) -> GaugingPage:
    """In the order they were taken, failed and voided ones included."""
    return GaugingPage(items=station.gaugings.of_tank(id, after, limit))
