"""From what an instrument indicates to the measured value: JJG 702 7.3.2 and tables 1 and 2."""

from collections.abc import Sequence
from itertools import pairwise

from calc.messages import InputError
from calc.rounding import as_decimal

GRAVITY_M_S2 = 9.806  # As printed in formula (3).


def interpolate_correction(table: Sequence[tuple[float, float]], indicated: float) -> float | None:
    """The correction at an indication, on straight lines between (indication, correction) points.

    None outside the table: a certificate says nothing about what lies beyond its points.

    >>> interpolate_correction([(0, 0.0), (1000, 0.4)], 250)
    0.1
    """
    points = sorted((as_decimal(at), as_decimal(correction)) for at, correction in table)
    wanted = as_decimal(indicated)
    if wanted.is_nan():
        return None
    for at, correction in points:
        if at == wanted:
            return float(correction)
    for (below, from_correction), (above, to_correction) in pairwise(points):
        if below < wanted < above:
            change = (to_correction - from_correction) * (wanted - below) / (above - below)
            return float(from_correction + change)
    return None


def tape_sag_mm(length_mm: float, mass_kg_m: float, tension_n: float) -> float:
    """The correction for an unsupported tape, never positive. JJG 702 7.3.2, formula (3).

    >>> round(tape_sag_mm(20_000, 0.02, 49), 2)
    -5.34
    """
    for field, value in (("length_mm", length_mm), ("mass_kg_m", mass_kg_m)):
        if not value >= 0:
            raise InputError(field, "must be 0 or more", "应不小于 0")
    if not tension_n > 0:
        raise InputError("tension_n", "must be greater than 0", "应大于 0")
    length_m = length_mm / 1000
    return 0 - length_m**3 / 24 * (mass_kg_m * GRAVITY_M_S2 / tension_n) ** 2 * 1000


def corrected(indicated: float, *corrections: float) -> float:
    """The indication plus its corrections, all in one unit. JJG 702 7.3.2, formula (4).

    >>> corrected(4095.1, 0.2, -0.1)
    4095.2
    """
    return float(sum(map(as_decimal, corrections), as_decimal(indicated)))
