"""The trim and list tables of JJG 702 7.6.2 and appendix D."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.capacity_table import CapacityTable
from calc.geometry.mesh import Floats
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.tilt import max_trim_m

TRIMS_BY_STERN_M = tuple(map(float, range(-3, 7)))
LISTS_DEG = tuple(map(float, range(-5, 6)))


@dataclass(frozen=True, eq=False)
class TiltTable:
    """The upright table's rows, with a column for each trim (m by the stern) or list (° to starboard)."""

    columns: tuple[float, ...]
    sounding_mm: NDArray[np.int64]
    ullage_mm: Floats
    values: Floats


def volumes_by_trim(tank: GaugedTank, step_mm: int, trims_m: Iterable[float] = TRIMS_BY_STERN_M) -> TiltTable:
    """Litres. Trims over 3° are left out, and all but 0 when the length between draft marks is unknown."""
    length_m = tank.length_between_draft_marks_m
    trims = tuple(trim_m for trim_m in trims_m if abs(trim_m) <= max_trim_m(length_m or 0))
    return _volumes(tank, step_mm, trims, [(trim_m, 0) for trim_m in trims])


def trim_corrections(
    tank: GaugedTank, step_mm: int, trims_m: Iterable[float] = TRIMS_BY_STERN_M
) -> TiltTable:
    """Millimetres to add to a sounding before reading the upright table; NaN where no row has the volume."""
    return _corrections(tank, volumes_by_trim(tank, step_mm, trims_m))


def list_corrections(tank: GaugedTank, step_mm: int, lists_deg: Sequence[float] = LISTS_DEG) -> TiltTable:
    """As `trim_corrections`, for a list on an even keel."""
    tilts = [(0, list_deg) for list_deg in lists_deg]
    return _corrections(tank, _volumes(tank, step_mm, tuple(lists_deg), tilts))


def litres_per_cm(table: CapacityTable) -> Floats:
    """The rise from each row to the next, for reading between them. The last row repeats the one before."""
    rises = 10 * np.diff(table.volume_l) / np.diff(table.sounding_mm)
    return np.append(rises, rises[-1] if len(rises) else np.nan)


def _volumes(
    tank: GaugedTank, step_mm: int, columns: tuple[float, ...], tilts: Sequence[tuple[float, float]]
) -> TiltTable:
    soundings_mm = tank.table(step_mm).sounding_mm
    volumes_l = np.array([tank.volumes_l(soundings_mm, *tilt) for tilt in tilts])
    ullages_mm = tank.gauge.reference_height_mm - soundings_mm.astype(np.float64)
    return TiltTable(columns, soundings_mm, ullages_mm, volumes_l.reshape(-1, len(soundings_mm)).T)


def _corrections(tank: GaugedTank, tilted: TiltTable) -> TiltTable:
    soundings_mm = np.append(np.arange(math.ceil(tank.full_sounding_mm - 1e-6)), tank.full_sounding_mm)
    upright_l = tank.volumes_l(soundings_mm)
    rounding_l = 1e-9 * tank.max_capacity_l
    exists = (tilted.values >= upright_l[0] - rounding_l) & (tilted.values <= upright_l[-1] + rounding_l)
    corrections_mm = np.interp(tilted.values, upright_l, soundings_mm) - tilted.sounding_mm[:, None]
    corrections_mm[~exists] = np.nan
    # Where the upright table is flat, many corrections are right: prefer none.
    unchanged = np.abs(tilted.values - tank.volumes_l(tilted.sounding_mm)[:, None]) <= rounding_l
    corrections_mm[unchanged] = 0
    return TiltTable(tilted.columns, tilted.sounding_mm, tilted.ullage_mm, corrections_mm)
