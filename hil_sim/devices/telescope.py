"""What all simulated total stations share: a telescope, a distance meter, and their faults."""

import math
from collections.abc import Callable
from typing import Literal, get_args

ShotFault = Literal["success with no values", "angles only", "old distance re-sent"]
SHOT_FAULTS: tuple[ShotFault, ...] = get_args(ShotFault)
# Gives the true hz_deg, zenith_deg and distance_mm of whatever is aimed at now.
Aim = Callable[[], dict[str, float]]


def scaled_aim(scale: Callable[[], float]) -> Aim:
    """In whole millimetres and seconds of arc, which every protocol can carry."""

    def aim() -> dict[str, float]:
        distance_mm = float(round(5000 * scale()))
        return {"hz_deg": distance_mm / 100, "zenith_deg": 30 + distance_mm / 100, "distance_mm": distance_mm}

    return aim


class Telescope:
    """Set `fault` to spoil every shot until it is None again."""

    def __init__(self, aim: Aim) -> None:
        self.fault: ShotFault | None = None
        self.counts_from_horizon = False
        self._aim = aim
        self._slope_mm = 0.0

    def shoot(self) -> tuple[float, float, float, float]:
        """Hz and V in degrees; slope and horizontal distance in millimetres, 0 for none."""
        target = self._aim()
        if self.fault != "old distance re-sent":
            self._slope_mm = 0.0 if self.fault else target["distance_mm"]
        zenith_deg = target["zenith_deg"]
        vertical_deg = (90 - zenith_deg) % 360 if self.counts_from_horizon else zenith_deg
        horizontal_mm = abs(self._slope_mm * math.sin(math.radians(zenith_deg)))
        return target["hz_deg"], vertical_deg, self._slope_mm, horizontal_mm


def dddmmss(angle_deg: float) -> str:
    minutes, seconds = divmod(round(angle_deg * 3600) % 1_296_000, 60)
    return f"{minutes // 60:03d}{minutes % 60:02d}{seconds:02d}"
