"""A torispherical head: crown, knuckle and straight flange (JJG 184 chapter 1, figure 2)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# Appendix 1, as shares of the inner diameter.
KNUCKLE_PER_DIAMETER = 0.136
CROWN_PER_DIAMETER = 0.918

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_SHARES = (_NODES + 1) / 2


def segment_share(height_share: NDArray[np.float64]) -> NDArray[np.float64]:
    """How much of a circle or an ellipse lies below a share of its height.

    Appendix 2's K is twice that share.
    """
    from_centre = 1 - 2 * np.clip(height_share, 0, 1)
    share: NDArray[np.float64] = (np.arccos(from_centre) - from_centre * np.sqrt(1 - from_centre**2)) / np.pi
    return share


def radius_from_chord_mm(chord_mm: float, rise_mm: float) -> float:
    """16.6 and appendix 5: the radius of an arc.

    >>> radius_from_chord_mm(8, 2)  # the 3-4-5 triangle
    5.0
    """
    return chord_mm**2 / (8 * rise_mm) + rise_mm / 2


@dataclass(frozen=True)
class Head:
    """r1, h, r0 and r of chapter 1. It exists if r0 < r1 < r and h is at least the dish's depth."""

    radius_mm: float
    height_mm: float
    knuckle_radius_mm: float
    crown_radius_mm: float

    @property
    def dish_depth_mm(self) -> float:
        """δ0."""
        return self.crown_radius_mm - (self.crown_radius_mm - self.knuckle_radius_mm) * math.cos(
            self._joint_rad
        )

    @property
    def volume_l(self) -> float:
        """V21 + V22 + V23."""
        r, r0, offset_mm = self.crown_radius_mm, self.knuckle_radius_mm, self._offset_mm
        crown_depth_mm = r * (1 - math.cos(self._joint_rad))
        knuckle_depth_mm = self.dish_depth_mm - crown_depth_mm
        crown_mm3 = math.pi * crown_depth_mm**2 * (r - crown_depth_mm / 3)
        knuckle_mm3 = math.pi * (
            knuckle_depth_mm
            * (
                r0**2
                + offset_mm * (offset_mm + math.sqrt(r0**2 - knuckle_depth_mm**2))
                - knuckle_depth_mm**2 / 3
            )
            + offset_mm * r0**2 * math.asin(knuckle_depth_mm / r0)
        )
        return (self._flange_mm3 + crown_mm3 + knuckle_mm3) / 1e6

    def volumes_l(self, height_share: NDArray[np.float64]) -> NDArray[np.float64]:
        """Below each share of the diameter. The head is symmetric, so only the smaller part is integrated."""
        lower_share = np.minimum(height_share, 1 - height_share)
        from_axis_mm = self.radius_mm * (1 - 2 * lower_share)
        smaller_mm3 = (
            self._flange_mm3 * segment_share(lower_share)
            + _beyond_mm3(from_axis_mm, 0, self.crown_radius_mm, 0, self._joint_rad)
            + _beyond_mm3(from_axis_mm, self._offset_mm, self.knuckle_radius_mm, self._joint_rad, math.pi / 2)
        )
        return np.where(height_share <= 0.5, smaller_mm3 / 1e6, self.volume_l - smaller_mm3 / 1e6)

    @property
    def _offset_mm(self) -> float:
        return self.radius_mm - self.knuckle_radius_mm

    @property
    def _joint_rad(self) -> float:
        """From the axis to the normal where crown and knuckle meet."""
        return math.asin(self._offset_mm / (self.crown_radius_mm - self.knuckle_radius_mm))

    @property
    def _flange_mm3(self) -> float:
        return math.pi * self.radius_mm**2 * (self.height_mm - self.dish_depth_mm)


def _beyond_mm3(
    from_axis_mm: NDArray[np.float64],
    offset_mm: float,
    arc_radius_mm: float,
    first_rad: float,
    last_rad: float,
) -> NDArray[np.float64]:
    """What lies beyond a plane, of an arc turned about the axis: its discs' segments, by Gauss-Legendre."""
    plane_mm = from_axis_mm[..., None]
    start_rad = np.clip(np.arcsin(np.clip((plane_mm - offset_mm) / arc_radius_mm, 0, 1)), first_rad, last_rad)
    span_rad = last_rad - start_rad
    # A segment grows as the power 3/2 from where the plane first cuts; squaring the nodes makes that smooth.
    sines = np.sin(start_rad + span_rad * _SHARES**2)
    disc_mm = offset_mm + arc_radius_mm * sines
    segment_mm2 = np.pi * disc_mm**2 * segment_share((1 - plane_mm / disc_mm) / 2)
    volume_mm3: NDArray[np.float64] = (segment_mm2 * arc_radius_mm * sines * span_rad) @ (_WEIGHTS * _SHARES)
    return volume_mm3
