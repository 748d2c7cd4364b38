"""Tanks as they are drawn: a light mesh and a thinned capacity curve."""

from fastapi import APIRouter

from acquisition.tanks.drawing import TankDrawing, draw, draw_named
from api.dependencies import StationDep

router = APIRouter(tags=["tanks"])


@router.get("/jobs/{id}/shape")
def get_job_tank_shape(id: str, name: str, station: StationDep) -> TankDrawing:
    """The job's tank of this name, upright, as far as it has been measured."""
    return draw_named(station.jobs.get(id).files(), name)


@router.get("/tanks/{id}/shape")
def get_tank_shape(
    id: str, station: StationDep, trim_by_stern_m: float = 0, list_deg: float = 0
) -> TankDrawing:
    """Trim and list tilt the liquid's surface; the curve is always the upright one."""
    return draw(station.tanks.get(id).file, trim_by_stern_m, list_deg)
