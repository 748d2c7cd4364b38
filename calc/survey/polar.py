"""One shot as coordinates in the frame of its own set-up."""

import math


def to_local_mm(hz_deg: float, zenith_deg: float, distance_mm: float) -> tuple[float, float, float]:
    """North, east and up from the instrument's centre (JJG 702 7.4.3.2). Left-handed, like hull axes.

    North is the circle's zero and Hz runs clockwise. Face II (zenith over 180°) gives the same point.

    >>> [round(mm) for mm in to_local_mm(90, 60, 2000)]
    [0, 1732, 1000]
    """
    hz_rad, zenith_rad = math.radians(hz_deg), math.radians(zenith_deg)
    level_mm = distance_mm * math.sin(zenith_rad)
    return level_mm * math.cos(hz_rad), level_mm * math.sin(hz_rad), distance_mm * math.cos(zenith_rad)
