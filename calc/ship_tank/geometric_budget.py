"""The uncertainty of a capacity found from geometry. JJG 702 sets a limit (5.2) but prints no budget.

A wall misplaced by 1 mm changes the volume by 1 L for each wetted m², so most sensitivities are areas.
An instrument's own error moves all the points together; scatter moves each alone, and averages out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from calc.messages import Text
from calc.ship_tank.b_spline import Floats
from calc.ship_tank.deadwood import Deadwood
from calc.ship_tank.fills import STANDARD_TEMPERATURE_C
from calc.ship_tank.geometric_shape import TankShape
from calc.ship_tank.volumetric_budget import STEEL_EXPANSION_FRACTION
from calc.uncertainty import Component, rectangular

Instrument = Literal["total-station", "rangefinder", "tape", "scanner"]


class Rating(NamedTuple):
    """An instrument's limits in tables 1 and 2, and how far 1 mm of its error moves the average wall."""

    length_mpe_mm: float
    length_mpe_ppm: float
    angle_mpe_arcsec: float
    wall_share: float


# A length from wall to wall shares its error between two walls. A ray from inside moves one wall by the
# cosine of its incidence: 0.79 on average from the middle of a cube, and less in any longer box.
RATINGS: dict[Instrument, Rating] = {
    "total-station": Rating(2, 2, 2, 0.8),
    "scanner": Rating(2, 0, 0, 0.8),
    "rangefinder": Rating(1.5, 50, 0, 0.5),
    "tape": Rating(0.3, 200, 0, 0.5),
}
THERMOMETER_MPE_C = 0.1
TAPE_CUBICAL_EXPANSION_PER_C = 3 * 11.5e-6

# Half-widths of rectangular distributions.
REPEAT_MM = 1.0  # What a pair of readings may differ by, 7.3.5 d).
STEEL_GRADIENT_C = 2.0  # Between the thermometer's place and the mean of the plating.
STEEL_FROM_AMBIENT_C = 5.0
UNKNOWN_STEEL_C = 20.0  # Anywhere in the 0 to 40 °C of 7.1.1 e).
DEADWOOD_PERCENT = 5.0  # Rolling tolerances, welds and cut-outs, alike in every piece.

_LENGTH = Text("Distance measurement, fixed part", "测距固定误差")
_SCALE = Text("Distance measurement, proportional part", "测距比例误差")
_ANGLE = Text("Angle measurement", "测角误差")
_REPEATS = Text("Repeatability of the points", "测量点重复性")
_DIPPING_POINT = Text("Height of the dipping point", "下部基准点竖坐标")
_REGISTRATION = Text("Joining the set-ups", "多站坐标转换")
_INTERPOLATION = Text("Interpolation between points and sections", "测量点及剖面间插值")
_DEADWOOD = Text("Deadwood", "构件与附件体积")
_STEEL_C = Text("Temperature of the steel", "舱壁温度")
_EXPANSION = Text("Expansion coefficient of the tank", "液舱体积膨胀系数")


@dataclass(frozen=True)
class Conditions:
    """How a survey was made. A limit that is left out is that of tables 1 and 2."""

    tank_expansion_per_c: float
    instrument: Instrument = "total-station"
    steel_c: float | None = None
    ambient_c: float | None = None
    length_mpe_mm: float | None = None
    angle_mpe_arcsec: float | None = None
    thermometer_mpe_c: float | None = None
    repeat_sd_mm: float | None = None
    registration_rms_mm: float | None = None

    @property
    def apparent_expansion_per_c(self) -> float:
        """A steel tape is at the plating's temperature (7.3.2), so it grows with the tank."""
        return self.tank_expansion_per_c - (TAPE_CUBICAL_EXPANSION_PER_C if self.instrument == "tape" else 0)

    @property
    def above_20c(self) -> float:
        return 0 if self.steel_c is None else self.steel_c - STANDARD_TEMPERATURE_C

    @property
    def scale_to_20c(self) -> float:
        """What lengths are multiplied by: appendix D 2.1, backwards."""
        return math.cbrt(1 / (1 + self.apparent_expansion_per_c * self.above_20c))

    @property
    def steel_half_width_c(self) -> float:
        if self.steel_c is not None:
            return math.hypot(self.thermometer_mpe_c or THERMOMETER_MPE_C, STEEL_GRADIENT_C)
        if self.ambient_c is None:
            return UNKNOWN_STEEL_C
        # Here the whole of the missing reduction is an error, so it counts as a standard uncertainty.
        return math.hypot(math.sqrt(3) * (self.ambient_c - STANDARD_TEMPERATURE_C), STEEL_FROM_AMBIENT_C)


class Budget:
    """The budget of an upright tank's capacity at any level."""

    def __init__(
        self, shape: TankShape, deadwood: Sequence[Deadwood], dipping_z_mm: float, conditions: Conditions
    ) -> None:
        self._shape, self._deadwood, self._conditions = shape, deadwood, conditions
        self._dipping_z_mm = dipping_z_mm
        vertices_mm, triangles = shape.mesh.vertices_mm, shape.mesh.triangles
        first, second, third = corners = vertices_mm[triangles.T]
        self._normals_m2 = np.cross(second - first, third - first).T / 2e6
        self._projected_m2 = np.abs(self._normals_m2)
        self._areas_m2 = np.linalg.norm(self._normals_m2, axis=0)
        # Splines err where the shell bends, and a shell that bends is not square to the axes.
        self._slanting_m2 = self._areas_m2 * (1 + 1e-6) - self._projected_m2.max(axis=0)
        self._heights_mm = np.sort(corners[..., 2], axis=0)
        self._reach_mm = float(np.linalg.norm(np.ptp(vertices_mm, axis=0))) / 2
        self._owners = triangles.T.ravel()
        if shape.measured_mm is not None:
            from scipy.spatial import KDTree

            self._owners = np.asarray(KDTree(shape.measured_mm).query(vertices_mm)[1])[self._owners]

    def at(self, sounding_mm: float, volume_l: float) -> list[Component]:
        """An infinite sounding stands for the full tank, which no longer depends on the dipping point."""
        given, rating = self._conditions, RATINGS[self._conditions.instrument]
        level_mm = self._dipping_z_mm + sounding_mm
        wet = _share_below(level_mm, *self._heights_mm)
        wetted_m2 = float(self._areas_m2 @ wet)
        surface_m2 = max(0.0, -float(self._normals_m2[2] @ wet)) if math.isfinite(sounding_mm) else 0
        # A tank that grows as a whole takes the dipping point along, but not the sounding.
        swelling_l = volume_l - (surface_m2 * sounding_mm / 3 if surface_m2 else 0)
        length_mm = rectangular(given.length_mpe_mm or rating.length_mpe_mm)
        repeat_mm = rectangular(REPEAT_MM) if given.repeat_sd_mm is None else given.repeat_sd_mm
        slanting = float(self._slanting_m2 @ wet / self._slanting_m2.sum())
        deadwood_l = sum(abs(item.volume_l) * _height_share(item, level_mm) for item in self._deadwood)
        scan = self._shape.scan_errors
        lines = [
            # The bottom moves with the dipping point; what it does not share is under _DIPPING_POINT.
            (_LENGTH, length_mm, "mm", rating.wall_share * (wetted_m2 - surface_m2)),
            (_SCALE, rectangular(rating.length_mpe_ppm), "ppm", 3e-6 * swelling_l),
            (
                _ANGLE,
                rectangular(given.angle_mpe_arcsec or rating.angle_mpe_arcsec),
                "″",
                math.radians(1 / 3600) * self._reach_mm * wetted_m2 / 2,
            ),
            *(scan.lines(wet) if scan else [(_REPEATS, repeat_mm, "mm", self._scatter_m2(wet))]),
            (_DIPPING_POINT, math.hypot(repeat_mm, length_mm / 2), "mm", surface_m2),
            # At worst one set-up saw one wall, and another the wall opposite.
            (
                _REGISTRATION,
                (given.registration_rms_mm or 0) / math.sqrt(3),
                "mm",
                max(float((self._projected_m2 @ wet).max()) / 2, surface_m2),
            ),
            (_INTERPOLATION, self._shape.interpolation_u_l, "L", math.sqrt(slanting)),
            (_DEADWOOD, rectangular(DEADWOOD_PERCENT), "%", -deadwood_l / 100),
            (
                _STEEL_C,
                rectangular(given.steel_half_width_c),
                "°C",
                -given.apparent_expansion_per_c * swelling_l,
            ),
            (
                _EXPANSION,
                rectangular(STEEL_EXPANSION_FRACTION * given.tank_expansion_per_c),
                "1/°C",
                -given.above_20c * swelling_l,
            ),
        ]
        return [Component.of(*line) for line in lines if line[1] * line[3]]

    def _scatter_m2(self, wet: Floats) -> float:
        """The root sum of squares of the wetted area that each measured point answers for."""
        shares = (np.bincount(self._owners, np.tile(axis_m2 * wet / 3, 3)) for axis_m2 in self._normals_m2)
        return math.sqrt(sum(float(share @ share) for share in shares))


def _share_below(level_mm: float, low_mm: Floats, middle_mm: Floats, high_mm: Floats) -> Floats:
    """How much of each triangle's area lies at or below a level, from the heights of its corners."""
    share = (high_mm <= level_mm).astype(np.float64)
    lower = (low_mm < level_mm) & (level_mm < middle_mm)
    upper = (middle_mm <= level_mm) & (level_mm < high_mm)
    low, middle, high = low_mm[lower], middle_mm[lower], high_mm[lower]
    share[lower] = (level_mm - low) ** 2 / ((middle - low) * (high - low))
    low, middle, high = low_mm[upper], middle_mm[upper], high_mm[upper]
    share[upper] = 1 - (high - level_mm) ** 2 / ((high - middle) * (high - low))
    return share


def _height_share(item: Deadwood, level_mm: float) -> float:
    if level_mm >= item.to_z_mm:
        return 1
    return 0 if level_mm <= item.from_z_mm else (level_mm - item.from_z_mm) / (item.to_z_mm - item.from_z_mm)
