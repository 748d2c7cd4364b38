"""What it takes to draw a tank: a light mesh, the liquid's plane, and a thinned capacity curve."""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel

from acquisition.base.errors import NotFoundError
from acquisition.job_files.model import JobFile
from calc.geometry.thinning import thinned
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.tilt import Tilt

MOST_TRIANGLES = 2000
MOST_CURVE_POINTS = 200


class Surface(BaseModel):
    """The liquid lies at z = level_at_zero_mm + rise_per_mm × sounding + slope_x × x + slope_y × y."""

    level_at_zero_mm: float
    rise_per_mm: float
    slope_x: float
    slope_y: float


class Solid(BaseModel):
    """In hull axes, without deadwood. For drawing only."""

    vertices_mm: list[list[int]]
    triangles: list[list[int]]
    dipping_point_mm: tuple[float, float, float]
    reference_height_mm: float
    surface: Surface


class TankDrawing(BaseModel):
    """Rows of the upright table, ends included. `solid` is null where the tank's shape is not known."""

    sounding_mm: list[int]
    volume_l: list[float]
    solid: Solid | None


def draw(file: JobFile, trim_by_stern_m: float = 0, list_deg: float = 0) -> TankDrawing:
    table, tank = file.capacity_table(1, 0, 0), file.shaped_tank()
    count = len(table.sounding_mm)
    rows = np.linspace(0, count - 1, min(count, MOST_CURVE_POINTS)).round().astype(np.int64)
    return TankDrawing(
        sounding_mm=table.sounding_mm[rows].tolist(),
        volume_l=table.volume_l[rows].round(3).tolist(),
        solid=_solid(tank, trim_by_stern_m, list_deg) if tank else None,
    )


def named(files: Sequence[JobFile], name: str) -> JobFile:
    for file in files:
        if file.name == name:
            return file
    names = ", ".join(file.name for file in files)
    raise NotFoundError(
        "name",
        f"must name a tank of the job that has a result: {names or 'there is none yet'}",
        f"应为该作业中已有结果的舱名：{names or '目前没有'}",
    )


def _solid(tank: GaugedTank, trim_by_stern_m: float, list_deg: float) -> Solid:
    mesh, gauge = thinned(tank.mesh, MOST_TRIANGLES), tank.gauge
    slope = Tilt(trim_by_stern_m, list_deg, tank.length_between_draft_marks_m).slope
    at_zero_mm, at_one_mm = gauge.levels_mm(np.array([0.0, 1.0]), slope).tolist()
    return Solid(
        vertices_mm=mesh.vertices_mm.round().astype(np.int64).tolist(),
        triangles=mesh.triangles.tolist(),
        dipping_point_mm=(gauge.x_mm, gauge.y_mm, gauge.z_mm),
        reference_height_mm=gauge.reference_height_mm,
        surface=Surface(
            level_at_zero_mm=at_zero_mm, rise_per_mm=at_one_mm - at_zero_mm, slope_x=slope.x, slope_y=slope.y
        ),
    )
