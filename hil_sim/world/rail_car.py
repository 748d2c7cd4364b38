"""A liquefied-gas rail car's tank. Its volume is summed from thin slices, with no formula for a head."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

_SLICES = 2000


@dataclass(frozen=True)
class RailCar:
    """Inner dimensions at 20 °C and no pressure. The defaults are an HG60/2.2-3 that has sagged a little."""

    vertical_mm: float = 2797.0
    horizontal_mm: float = 2811.0
    waviness_mm: float = 1.5
    shell_length_mm: float = 9001.4
    head_height_mm: float = 750.6
    knuckle_radius_mm: float = 381.0
    crown_radius_mm: float = 2574.0
    shell_thickness_mm: float = 22.0
    head_thickness_mm: float = 24.0

    @property
    def inner_length_mm(self) -> float:
        return self.shell_length_mm + 2 * self.head_height_mm

    def diameters_mm(self, along: float) -> tuple[float, float]:
        """Vertical and horizontal, at a share of the shell's length. The welds hold both ends to size."""
        return (
            self.vertical_mm + self.waviness_mm * math.sin(2 * math.pi * along),
            self.horizontal_mm + self.waviness_mm * math.sin(3 * math.pi * along),
        )

    def circumference_mm(self, along: float) -> float:
        """Outside. A plate laid round any convex outline adds 2π times its thickness."""
        vertical_mm, horizontal_mm = self.diameters_mm(along)
        angles = np.linspace(0, 2 * math.pi, 360, endpoint=False)
        inner_mm = math.pi * np.hypot(vertical_mm * np.cos(angles), horizontal_mm * np.sin(angles)).mean()
        return float(inner_mm) + 2 * math.pi * self.shell_thickness_mm

    def volume_l(self, level_mm: float = math.inf) -> float:
        """Below a level, which is measured from the bottom of the shell at its welds."""
        half_height_mm, half_width_mm, thickness_mm = self._slices_mm
        surface = np.clip((level_mm - self.vertical_mm / 2) / half_height_mm, -1, 1)
        unit_circle_area = math.pi / 2 + np.arcsin(surface) + surface * np.sqrt(1 - surface**2)
        return float(np.sum(unit_circle_area * half_height_mm * half_width_mm * thickness_mm)) / 1e6

    @cached_property
    def _slices_mm(self) -> NDArray[np.float64]:
        """Half height, half width and thickness of each elliptic slice. A head's slice counts for both."""
        middles = (np.arange(_SLICES) + 0.5) / _SLICES
        shell = np.array([self.diameters_mm(along) for along in middles]).T / 2
        mean_radius_mm = (self.vertical_mm + self.horizontal_mm) / 4
        scale = self._head_radius_mm(middles * self.head_height_mm, mean_radius_mm) / mean_radius_mm
        heads = np.outer((self.vertical_mm / 2, self.horizontal_mm / 2), scale)
        thickness_mm = np.repeat((self.shell_length_mm, 2 * self.head_height_mm), _SLICES) / _SLICES
        return np.vstack((np.hstack((shell, heads)), thickness_mm))

    def _head_radius_mm(self, from_apex_mm: NDArray[np.float64], radius_mm: float) -> NDArray[np.float64]:
        """The crown's arc, then the knuckle's from where the two touch, then the straight flange."""
        crown_mm, knuckle_mm = self.crown_radius_mm, self.knuckle_radius_mm
        touch_angle = math.asin((radius_mm - knuckle_mm) / (crown_mm - knuckle_mm))
        touch_mm = crown_mm * (1 - math.cos(touch_angle))
        to_flange_mm = np.clip(touch_mm + knuckle_mm * math.cos(touch_angle) - from_apex_mm, 0, knuckle_mm)
        return np.where(
            from_apex_mm < touch_mm,
            np.sqrt(from_apex_mm * (2 * crown_mm - from_apex_mm)),
            radius_mm - knuckle_mm + np.sqrt(knuckle_mm**2 - to_flange_mm**2),
        )
