"""Where the diameters are measured."""

from fractions import Fraction


def station_positions(count: int) -> list[Fraction]:
    """JJG 184 12.1, as shares of the shell's length: the end stations lie half a spacing from the welds.

    >>> [str(share) for share in station_positions(4)]
    ['1/8', '3/8', '5/8', '7/8']
    """
    return [Fraction(2 * station + 1, 2 * count) for station in range(count)]
