"""Tanks as they are drawn: a light mesh, a thinned capacity curve, and what a scan saw."""

from fastapi import APIRouter

from acquisition.base.errors import NotFoundError
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from acquisition.vessels.drawing import TankDrawing, draw, named
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from calc.scan.advice import CoverageMap, coverage_map

router = APIRouter(tags=["tanks"])


@router.get("/jobs/{id}/shape", dependencies=FOR_FIELD_AND_OFFICE)
def get_job_tank_shape(id: str, name: str, station: StationDep) -> TankDrawing:
    """The job's tank of this name, upright, as far as it has been measured."""
    return draw(named(station.jobs.get(id).files(), name))


@router.get("/jobs/{id}/coverage", dependencies=FOR_FIELD)
def get_scan_coverage(id: str, name: str, station: StationDep) -> CoverageMap:
    """The holes and residuals of the job's scanned tank of this name, on each of its six sides."""
    file = named(station.jobs.get(id).files(), name)
    shell = file.shell() if isinstance(file, GeometricFile) else None
    if shell is None:
        raise NotFoundError("name", "must name a tank that was scanned", "应为已扫描的液舱的舱名")
    return coverage_map(shell)


@router.get("/tanks/{id}/shape", dependencies=FOR_FIELD)
def get_tank_shape(
    id: str, station: StationDep, trim_by_stern_m: float = 0, list_deg: float = 0
) -> TankDrawing:
    """Trim and list tilt the liquid's surface; the curve is always the upright one."""
    return draw(station.tanks.get(id).file, trim_by_stern_m, list_deg)
