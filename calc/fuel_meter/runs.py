"""One run at one load: what the meter and the standard measured. JJF(津) 135 4.2 and 7.4.2."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from calc.fuel_meter.flow import VolumeIntegral
from calc.rounding import as_decimal


@dataclass(frozen=True)
class Run:
    """Volumes are at the reference temperature. A void run stays on record and enters no result."""

    run: int
    load_percent: float
    meter_m3: float
    standard_m3: float
    supply_m3: float | None = None
    return_m3: float | None = None
    duration_s: float | None = None
    temperature_c: float | None = None
    longest_gap_s: float | None = None
    void: bool = False


class LineTotal(NamedTuple):
    volume_m3: float
    longest_gap_s: float


def line_total(samples: Sequence[tuple[float, float]], duration_s: float) -> LineTotal:
    """The volume through one line over a whole run, from (elapsed_s, flow_m3_h). Formulas (2) to (4).

    The time before the first sample and after the last takes that sample's flow, and counts as a gap.
    """
    integral = VolumeIntegral()
    integral.add(0, samples[0][1])
    for elapsed_s, flow_m3_h in samples:
        integral.add(elapsed_s, flow_m3_h)
    integral.add(duration_s, samples[-1][1])
    return LineTotal(integral.volume_m3, integral.longest_gap_s)


def consumed_m3(supply_m3: float, return_m3: float) -> float:
    """The fuel that the engine burnt. Formula (5)."""
    return float(as_decimal(supply_m3) - as_decimal(return_m3))
