"""Conditions of a survey by the geometric method that do not depend on the tank's shape."""

import math
from collections.abc import Sequence

from calc.messages import Finding, Text

# What a leaning tube may add to a full tank's sounding: the table's own step (JJG 702 7.6.2).
_LEAN_ERROR_LIMIT_MM = 1.0


def acclimatisation_s(instrument_c: float, ambient_c: float) -> float:
    """JJG 702 7.3.5 a): 2 min for each °C of difference, and at least 15 min.

    >>> acclimatisation_s(22, 5) / 60, acclimatisation_s(20, 21) / 60
    (34.0, 15.0)
    """
    return 60.0 * max(15, 2 * abs(instrument_c - ambient_c))


def repeatability_mm(differences_mm: Sequence[float]) -> float:
    """The standard deviation of one reading, pooled from pairs: s² = Σd² / 2n.

    >>> round(repeatability_mm([1, 1, 0, 0]), 3)
    0.5
    """
    return math.hypot(*differences_mm) / math.sqrt(2 * len(differences_mm))


def leaning_gauge(offset_mm: float, reference_height_mm: float) -> list[Finding]:
    """Formula (5) and the tables take the upper reference point as straight above the dipping point."""
    error_mm = math.hypot(reference_height_mm, offset_mm) - reference_height_mm
    if error_mm <= _LEAN_ERROR_LIMIT_MM:
        return []
    words = Text(
        f"the upper reference point is {offset_mm:.0f} mm off the vertical through the dipping point, which "
        f"lengthens a sounding by up to {error_mm:.1f} mm; check both positions",
        f"上部基准点偏离下部基准点的垂线 {offset_mm:.0f} mm，实高最多偏大 {error_mm:.1f} mm；请复核两点坐标",
    )
    return [Finding("gauge-leans", "JJG 702 7.4.2.1", "error", *words)]
