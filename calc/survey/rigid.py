"""A turn and a shift, and the one that best carries one set of points onto another."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# An instrument is level, and 3° of trim with 5° of list lean a ship by under 6°.
MAX_LEAN_DEG = 10.0


@dataclass(frozen=True, eq=False)
class Rigid:
    """Takes a point p to rotation · p + shift_mm."""

    rotation: Floats
    shift_mm: Floats

    def apply(self, points: ArrayLike) -> Floats:
        """One point (3,) or many (n, 3), in mm."""
        given = np.asarray(points, dtype=np.float64)
        if given.size == 0:
            return np.empty((0, 3))
        return given @ self.rotation.T + self.shift_mm

    @property
    def lean_deg(self) -> float:
        """The angle between the z axes of the two frames."""
        return math.degrees(math.atan2(math.hypot(*self.rotation[:2, 2]), self.rotation[2, 2]))


def best_fit(source_mm: Floats, target_mm: Floats) -> Rigid:
    """Least squares: JJG 702 7.4.3.2 formula (7) with m = 0 and a full rotation, never a reflection."""
    source_centre, target_centre = source_mm.mean(axis=0), target_mm.mean(axis=0)
    left, _, right = np.linalg.svd((target_mm - target_centre).T @ (source_mm - source_centre))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    rotation = left @ right
    return Rigid(rotation, target_centre - rotation @ source_centre)


def scale_ppm(source_mm: Floats, target_mm: Floats, fit: Rigid) -> float:
    """The m of formula (7), had it been left free: positive when the target is the larger."""
    turned = (source_mm - source_mm.mean(axis=0)) @ fit.rotation.T
    return float(np.sum(turned * (target_mm - target_mm.mean(axis=0))) / np.sum(turned**2) - 1) * 1e6
