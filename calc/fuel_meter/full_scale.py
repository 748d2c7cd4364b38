"""Errors and uncertainties on the scale of the permitted error."""


def percent_of_full_scale(volume_l: float, full_scale_m3: float) -> float:
    """JJF(津) 135 formula (7), keeping the sign.

    >>> percent_of_full_scale(-15, 3)
    -0.5
    """
    return volume_l / (10 * full_scale_m3)
