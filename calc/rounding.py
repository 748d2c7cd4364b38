"""The one rounding rule. Figures are computed unrounded and pass through here only to be shown."""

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


def round_value(value: float, decimals: int) -> float:
    """The number that format_value shows."""
    return float(format_value(value, decimals))


def format_uncertainty(value: float) -> str:
    """An uncertainty rounded up to two significant figures, so that it is never understated.

    >>> format_uncertainty(15.15), format_uncertainty(0.3), format_uncertainty(9.91)
    ('16', '0.30', '10')
    """
    if value == 0:
        return "0"
    rounded = Context(prec=2, rounding=ROUND_UP).plus(as_decimal(value))
    return f"{rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - 1)):f}"
