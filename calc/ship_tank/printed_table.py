"""The rows of a printed capacity table, and the aid for reading millimetres between them (JJG 702 7.6)."""

from typing import NamedTuple

import numpy as np

from calc.capacity_table import CapacityTable
from calc.ship_tank.tilt_tables import litres_per_cm

# A table no taller than this is short enough to print every millimetre.
_EVERY_MM_UP_TO_MM = 3000
# Within a band the aid errs by half of this share of 9 mm: under 0.05 mm of level.
_BAND_SHARE = 0.01
_ROUNDING_L = 1e-6


class Band(NamedTuple):
    """What 1 to 9 mm add to a row, for the soundings from `from_mm` up to but not including `to_mm`."""

    from_mm: int
    to_mm: int
    added_l: tuple[float, ...]


def printed_step_mm(every_mm: CapacityTable) -> int:
    return 1 if every_mm.sounding_mm[-1] <= _EVERY_MM_UP_TO_MM else 10


def printed_rows(every_mm: CapacityTable, step_mm: int) -> CapacityTable:
    """The multiples of the step and both ends, so that the table reaches the maximum capacity."""
    kept = every_mm.sounding_mm % step_mm == 0
    kept[[0, -1]] = True
    ullages_mm = None if every_mm.ullage_mm is None else every_mm.ullage_mm[kept]
    return CapacityTable(every_mm.sounding_mm[kept], ullages_mm, every_mm.volume_l[kept])


def millimetre_bands(table: CapacityTable) -> list[Band]:
    """Runs of rows that rise at nearly one rate, which is taken midway between the run's extremes."""
    rises_l, soundings_mm = litres_per_cm(table)[:-1].tolist(), table.sounding_mm.tolist()
    runs: list[tuple[int, int, float, float]] = []
    for from_mm, to_mm, rise_l in zip(soundings_mm, soundings_mm[1:], rises_l, strict=False):
        if runs:
            start_mm, _, least_l, most_l = runs[-1]
            least_l, most_l = min(least_l, rise_l), max(most_l, rise_l)
            if most_l - least_l <= _BAND_SHARE * least_l + _ROUNDING_L:
                runs[-1] = (start_mm, to_mm, least_l, most_l)
                continue
        runs.append((from_mm, to_mm, rise_l, rise_l))
    return [
        Band(from_mm, to_mm, tuple((np.arange(1, 10) * (least_l + most_l) / 20).tolist()))
        for from_mm, to_mm, least_l, most_l in runs
    ]
