"""The platinum probe that several instruments share."""


def resistance_ohm(temperature_c: float) -> float:
    """Callendar-Van Dusen equation with the coefficients of IEC 60751."""
    t = temperature_c
    below_zero = -4.183e-12 * (t - 100) * t**3 if t < 0 else 0.0
    return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2 + below_zero)
