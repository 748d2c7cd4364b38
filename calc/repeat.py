"""Two readings of one length: JJG 702 7.3.5 d) and 7.4.3.1 d).

The arithmetic is decimal, because in binary 4096.1 - 4095.1 is a little more than 1.
"""

from calc.rounding import as_decimal


def difference_mm(first_mm: float, second_mm: float) -> float:
    """How far apart two readings are; never negative."""
    return float(abs(as_decimal(first_mm) - as_decimal(second_mm)))


def within_tolerance(first_mm: float, second_mm: float, tolerance_mm: float = 1.0) -> bool:
    """Whether a pair may be accepted. Exactly the tolerance apart passes.

    >>> within_tolerance(4095.1, 4096.1)
    True
    """
    return difference_mm(first_mm, second_mm) <= tolerance_mm


def mean_mm(first_mm: float, second_mm: float) -> float:
    """The value of an accepted pair."""
    return float((as_decimal(first_mm) + as_decimal(second_mm)) / 2)
