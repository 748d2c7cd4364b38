"""Where a tank is sounded, and the liquid surface that a sounding means."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from calc.geometry.mesh import Floats
from calc.geometry.volume import Slope
from calc.messages import InputError


@dataclass(frozen=True)
class Gauge:
    """The dipping point in hull axes; the upper reference point is one reference height above it.

    A tube holds the tape square to the hull. At a hatch the tape hangs along gravity.
    """

    kind: Literal["tube", "hatch"]
    x_mm: float
    y_mm: float
    z_mm: float
    reference_height_mm: float

    def __post_init__(self) -> None:
        if self.kind not in ("tube", "hatch"):
            raise InputError("gauge.kind", "must be `tube` or `hatch`", "应为 `tube` 或 `hatch`")
        for field in ("x_mm", "y_mm", "z_mm"):
            if not math.isfinite(getattr(self, field)):
                raise InputError(f"gauge.{field}", "must be a finite number", "应为有限数值")
        if not 0 < self.reference_height_mm < math.inf:
            raise InputError("gauge.reference_height_mm", "must be more than 0", "基准高度应大于 0")

    def levels_mm(self, soundings_mm: Floats, slope: Slope) -> Floats:
        """The height, at x = y = 0, of the surface that each sounding means."""
        dipping_level_mm = self._dipping_level_mm(slope)
        stretch = self._stretch(slope)
        return soundings_mm * stretch + (dipping_level_mm - self.reference_height_mm * (stretch - 1))

    def sounding_mm(self, level_mm: float, slope: Slope) -> float:
        """The inverse of `levels_mm`."""
        return (level_mm - float(self.levels_mm(np.zeros(1), slope)[0])) / self._stretch(slope)

    def printed_corrections_mm(
        self, soundings_mm: Floats, slope: Slope, centroid_x_mm: Floats, centroid_y_mm: Floats
    ) -> Floats:
        """Δz + Δz' of JJG 702 formulas (15) to (18), as printed, with L the ullage and α by the head."""
        corrections_mm = np.zeros_like(soundings_mm)
        for arm_mm, tangent in ((centroid_x_mm - self.x_mm, slope.x), (centroid_y_mm - self.y_mm, slope.y)):
            corrections_mm += arm_mm * tangent
            if self.kind == "hatch":
                swing_mm = (self.reference_height_mm - soundings_mm) * math.sin(math.atan(tangent))
                # Note 1 takes "-" on the centroid too, so rounding must not decide that case.
                corrections_mm += np.where(arm_mm > -1e-6, -swing_mm, swing_mm) * tangent
        return corrections_mm

    def _dipping_level_mm(self, slope: Slope) -> float:
        return self.z_mm - slope.x * self.x_mm - slope.y * self.y_mm

    def _stretch(self, slope: Slope) -> float:
        """Hull height per length of tape: a free tape measures the ullage square to the surface."""
        return math.hypot(1, *slope) if self.kind == "hatch" else 1.0
