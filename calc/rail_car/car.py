"""A rail car's tank: its volumes at a level, under pressure and at temperature."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.capacity_table import CapacityTable, multiples_of_step
from calc.rail_car.head import Head, segment_share

JJG = "JJG 184"
CUBICAL_EXPANSION_PER_C = 33e-6  # Appendix 4.
_ELASTIC_MODULUS_MPA = 205_900  # 18.
_POISSON_RATIO = 0.3


def at_temperature_l(volume_20c_l: float, temperature_c: float) -> float:
    """Appendix 4."""
    return volume_20c_l * (1 + CUBICAL_EXPANSION_PER_C * (temperature_c - 20))


@dataclass(frozen=True)
class Car:
    """Inner dimensions at 20 °C. The heads of an oval shell hold what round ones of the mean diameter do."""

    vertical_diameter_mm: float
    horizontal_diameter_mm: float
    shell_length_mm: float
    head: Head
    shell_thickness_mm: float
    head_thickness_mm: float

    @property
    def inner_length_mm(self) -> float:
        return self.shell_length_mm + 2 * self.head.height_mm

    @property
    def shell_volume_l(self) -> float:
        """V1 of chapter 1."""
        return (
            math.pi / 4 * self.vertical_diameter_mm * self.horizontal_diameter_mm * self.shell_length_mm / 1e6
        )

    @property
    def heads_volume_l(self) -> float:
        """V2."""
        return 2 * self.head.volume_l

    @property
    def total_volume_l(self) -> float:
        return self.shell_volume_l + self.heads_volume_l

    def volumes_l(self, levels_mm: NDArray[np.float64]) -> NDArray[np.float64]:
        height_share = np.clip(levels_mm / self.vertical_diameter_mm, 0, 1)
        return self.shell_volume_l * segment_share(height_share) + 2 * self.head.volumes_l(height_share)

    def volume_l(self, level_mm: float) -> float:
        return float(self.volumes_l(np.array([level_mm], dtype=float))[0])

    def table(self, step_mm: int) -> CapacityTable:
        """The ullage is measured from the top of the shell."""
        levels_mm = multiples_of_step(step_mm, 0, self.vertical_diameter_mm)
        exact_mm = levels_mm.astype(float)
        return CapacityTable(levels_mm, self.vertical_diameter_mm - exact_mm, self.volumes_l(exact_mm))

    def pressure_increase_l(self, pressure_mpa: float, level_mm: float | None = None) -> float:
        """ΔV of 18, or Δv of 19 below a level. R is (a + b) / 4."""
        radius_mm = self.head.radius_mm
        strain_mm = pressure_mpa * radius_mm / _ELASTIC_MODULUS_MPA
        whole_l = strain_mm * (
            self.shell_volume_l * 2 / self.shell_thickness_mm * (5 / 4 - _POISSON_RATIO)
            + self.heads_volume_l * 3 / (2 * self.head_thickness_mm) * (1 - _POISSON_RATIO)
        )
        return whole_l if level_mm is None else whole_l / (2 * radius_mm) * level_mm
