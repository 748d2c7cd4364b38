"""From sampled flow to the volume through one line: JJF(津) 135 4.2, formulas (1) to (4)."""

import math

from calc.messages import InputError
from calc.rounding import brief

# The regulation sets no limit. Half a minute is under 2 % of the shortest run.
DEFAULT_MAX_GAP_S = 30

SECONDS_PER_HOUR = 3600


def reference_flow_m3_h(
    flow_m3_h: float, temperature_c: float, expansion_per_c: float, reference_temperature_c: float
) -> float:
    """Flow reduced to the reference temperature. Formula (1), which is printed for 0 °C.

    >>> round(reference_flow_m3_h(1.0, 25.0, 0.0008, 0.0), 6)
    0.98
    """
    return flow_m3_h * (1 - expansion_per_c * (temperature_c - reference_temperature_c))


class VolumeIntegral:
    """The volume between the first and the latest sample, at a constant cost per sample.

    Formulas (2) to (4), with the mean weighted by time (trapezoids) so that a missed poll cannot bias it.
    """

    def __init__(self) -> None:
        self.volume_m3 = 0.0
        self.longest_gap_s = 0.0
        self._latest: tuple[float, float] | None = None

    def add(self, elapsed_s: float, flow_m3_h: float) -> None:
        for field, value in (("elapsed_s", elapsed_s), ("flow_m3_h", flow_m3_h)):
            if not math.isfinite(value):
                raise InputError(field, "must be a finite number", "应为有限数值")
        if self._latest is not None:
            latest_s, latest_m3_h = self._latest
            gap_s = elapsed_s - latest_s
            if gap_s < 0:
                raise InputError(
                    "elapsed_s",
                    f"{brief(elapsed_s)} s comes after {brief(latest_s)} s; put the samples in time order",
                    f"{brief(elapsed_s)} s 排在 {brief(latest_s)} s 之后，请按时间顺序排列",
                )
            self.volume_m3 += (latest_m3_h + flow_m3_h) / 2 * gap_s / SECONDS_PER_HOUR
            # To the microsecond, or 32.2 - 2.2 would exceed a limit of 30.
            self.longest_gap_s = max(self.longest_gap_s, round(gap_s, 6))
        self._latest = (elapsed_s, flow_m3_h)
