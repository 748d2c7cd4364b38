"""A tank's shape from any source, with what the result and the budget need to know of how it was got."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from calc.geometry.mesh import Mesh, closed_mesh
from calc.geometry.self_crossing import refuse_self_crossing
from calc.scan.budget import ScanErrors
from calc.ship_tank.b_spline import Floats
from calc.ship_tank.sections import Section, loft

LengthUnit = Literal["m", "cm", "mm"]
Axes = Literal["hull", "right-handed"]

_MM_PER: dict[LengthUnit, float] = {"m": 1000, "cm": 10, "mm": 1}


@dataclass(frozen=True)
class SectionArea:
    """The whole area of one section: JJG 702 7.5.2.2, formula (10)."""

    name: str
    frame: str | None
    x_mm: float
    point_count: int
    area_m2: float


@dataclass(frozen=True, eq=False)
class TankShape:
    """In hull axes. Without `measured_mm`, every vertex counts as a measured point."""

    mesh: Mesh
    measured_mm: Floats | None = None
    interpolation_u_l: float = 0
    sections: tuple[SectionArea, ...] = ()
    scan_errors: ScanErrors | None = None

    def scaled(self, scale: float) -> "TankShape":
        if scale == 1:
            return self
        return TankShape(
            Mesh(self.mesh.vertices_mm * scale, self.mesh.triangles),
            None if self.measured_mm is None else self.measured_mm * scale,
            self.interpolation_u_l * scale**3,
            tuple(replace(s, x_mm=s.x_mm * scale, area_m2=s.area_m2 * scale**2) for s in self.sections),
            self.scan_errors,
        )


def shape_of_sections(sections: Sequence[Section], frames: Mapping[str, str | None]) -> TankShape:
    lofted = loft(sections)
    areas = (
        SectionArea(s.name, frames.get(s.name), mean_x_mm(s), len(s.points), _area_m2(outline))
        for s, outline in zip(sections, lofted.outlines, strict=True)
    )
    measured_mm = np.array([(p.x_mm, p.y_mm, p.z_mm) for section in sections for p in section.points])
    return TankShape(lofted.mesh, measured_mm, lofted.interpolation_u_l, tuple(areas))


def shape_of_mesh(vertices: Floats, triangles: NDArray[np.int64], unit: LengthUnit, axes: Axes) -> TankShape:
    """Mirrored first, so that a hole is reported in hull axes."""
    mesh = closed_mesh(vertices * to_hull_mm(unit, axes) + 0.0, triangles, "mesh")
    refuse_self_crossing(mesh, "mesh")
    return TankShape(mesh)


def to_hull_mm(unit: LengthUnit, axes: Axes) -> Floats:
    """What a file's x, y and z are multiplied by."""
    return np.array([1, -1 if axes == "right-handed" else 1, 1], dtype=np.float64) * _MM_PER[unit]


def mean_x_mm(section: Section) -> float:
    return sum(point.x_mm for point in section.points) / len(section.points)


def _area_m2(outline_mm: Floats) -> float:
    _, y_mm, z_mm = outline_mm.T
    return abs(float(y_mm @ np.roll(z_mm, -1) - z_mm @ np.roll(y_mm, -1))) / 2e6
