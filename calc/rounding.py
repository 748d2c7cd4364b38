"""The one rounding rule. Figures are computed unrounded and pass through here only to be shown."""

import math
from decimal import ROUND_HALF_EVEN, ROUND_UP, Context, Decimal

_WIDE = Context(prec=400)  # Holds any float in full.


def as_decimal(value: float) -> Decimal:
    """The decimal number a float stands for: 15 figures, which sheds the dust of binary arithmetic.

    >>> as_decimal(0.1 + 0.2)
    Decimal('0.3')
    """
    return Decimal(f"{value:.15g}")


def format_value(value: float, decimals: int) -> str:
    """A value to so many decimal places, a half going to the even digit. Zero has no sign.

    >>> format_value(2.675, 2), format_value(2.665, 2), format_value(-0.001, 2)
    ('2.68', '2.66', '0.00')
    """
    rounded = as_decimal(value).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_EVEN, _WIDE)
    return f"{rounded if rounded else abs(rounded):f}"


def brief(value: float, decimals: int = 2) -> str:
    """A figure within a sentence: rounded, with no trailing zeros and no exponent.

    Below 1 it keeps three significant figures, as far as six places, so that a small limit is not shown as 0.

    >>> brief(672.5535693), brief(12508.25), brief(1e6), brief(0.025), brief(0.1 + 0.2), brief(-1e-9)
    ('672.55', '12508.25', '1000000', '0.025', '0.3', '0')
    """
    if not abs(value) < 1e15:
        return "–" if math.isnan(value) else "< -10¹⁵" if value < 0 else "> 10¹⁵"
    if abs(value) < 1:
        decimals = max(decimals, min(2 - as_decimal(value).adjusted(), 6))
    return f"{Decimal(format_value(value, decimals)).normalize():f}"


def round_value(value: float, decimals: int) -> float:
    """The number that format_value shows."""
    return float(format_value(value, decimals))


def round_figures(value: float, figures: int) -> float:
    """A value to so many significant figures.

    >>> round_figures(8947.6, 4), round_figures(1250, 2), round_figures(0.012345, 3)
    (8948.0, 1200.0, 0.0123)
    """
    return float(Context(prec=figures, rounding=ROUND_HALF_EVEN).plus(as_decimal(value)))


def format_uncertainty(value: float) -> str:
    """An uncertainty rounded up to two significant figures, so that it is never understated.

    >>> format_uncertainty(15.15), format_uncertainty(0.3), format_uncertainty(9.91)
    ('16', '0.30', '10')
    """
    if value == 0:
        return "0"
    rounded = Context(prec=2, rounding=ROUND_UP).plus(as_decimal(value))
    return f"{rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - 1)):f}"
