"""Slips in the rows of a table: a mistyped sounding or ullage, and rows that are left out."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.existing_table_faults import HEIGHT_TOLERANCE_MM, Floats, Grid, gaps, stated_height_mm
from calc.ship_tank.table_slips.naming import cell_slip, row_slip
from calc.ship_tank.table_slips.neighbours import ABOVE, BELOW, CHORD, CURVE, CURVED, STRAIGHT, predicted
from calc.verdicts.keystrokes import meant_near
from calc.verdicts.slips import Effect, Slip

# The most that a difference in the values, at some soundings, does to a volume.
Weigh = Callable[[Floats, Floats], Effect]

_SAME_MM = 1e-3
_MAX_ROWS_TRIED = 200
# A row belongs at another level if its values miss their neighbours there by this share of what they do now.
_BETTER_FIT = 0.3


class Misplaced(NamedTuple):
    """A row of a grid in rising order, and the sounding that it belongs at. That may be the one it has."""

    row: int
    sounding_mm: float


def rising(grid: Grid) -> Grid:
    """In the file's order or its reverse, without rows that only repeat the one before."""
    cells = np.nan_to_num(np.column_stack([grid.sounding_mm, grid.values]))
    rows = np.flatnonzero(np.append(True, np.diff(cells, axis=0).any(axis=1)))
    return grid.rows(rows if np.sign(np.diff(grid.sounding_mm)).sum() >= 0 else rows[::-1])


def misplaced(grid: Grid, rounding: float) -> list[Misplaced]:
    """Rows that break the table's step, its order or their ullage, while their values go on as before."""
    x, levels = grid.sounding_mm, grid.sounding_mm[:, None]
    index = np.arange(len(x), dtype=np.float64)
    on_from, steady = (
        [predicted(index, levels, each)[:, 0] for each in way] for way in ((BELOW, ABOVE), CURVED[:2])
    )
    in_step = [
        np.where(abs(line - curve) < _SAME_MM, line, np.nan)
        for line, curve in zip(on_from, steady, strict=True)
    ]
    before, after = np.append(-np.inf, x[:-1]), np.append(x[1:], np.inf)
    by_ullage = (stated_height_mm(grid) or np.nan) - grid.ullage_mm
    at_odds = abs(by_ullage - x) > HEIGHT_TOLERANCE_MM
    keeps_step = (abs(on_from[0] - x) < _SAME_MM) | (abs(on_from[1] - x) < _SAME_MM)
    out_of_order = ~((before < x) & (x < after))
    has_place = np.any([(before < each) & (each < after) for each in in_step], axis=0)
    odd = (before < after) & (at_odds | (~keeps_step & (out_of_order | has_place)))
    odd &= ~(abs(by_ullage - x) <= HEIGHT_TOLERANCE_MM) | out_of_order

    tried = []
    rows = sorted(np.flatnonzero(odd).tolist(), key=lambda row: not (at_odds[row] or out_of_order[row]))
    for row in rows[:_MAX_ROWS_TRIED]:
        places = [x[row], by_ullage[row]] if at_odds[row] else [each[row] for each in in_step]
        places = [float(each) for each in places if before[row] < each < after[row]]
        is_left_out = bool(at_odds[row] or out_of_order[row])
        if is_left_out and not _values_belong(grid, row, rounding):
            continue
        if places:
            misses = [_miss(grid, row, each) for each in places]
            miss, place = min(misses), places[int(np.argmin(misses))]
            if is_left_out or (
                _is_one_keystroke(grid, row, place)
                and miss < _BETTER_FIT * _miss(grid, row, x[row]) - rounding
            ):
                tried.append((False, miss, Misplaced(row, place)))
        elif is_left_out and before[row] < (place := _level_of_values(grid, row)) < after[row]:
            tried.append((True, _miss(grid, row, place, CURVED), Misplaced(row, place)))
    found: list[Misplaced] = []
    for *_, each in sorted(tried):
        if all(abs(each.row - other.row) > 2 for other in found):
            found.append(each)
    return found


def put_right(grid: Grid, sounding_mm_by_line: dict[int, float]) -> Grid:
    soundings_mm, ullages_mm = grid.sounding_mm.copy(), grid.ullage_mm.copy()
    for line, sounding_mm in sounding_mm_by_line.items():
        soundings_mm[grid.lines == line], ullages_mm[grid.lines == line] = sounding_mm, np.nan
    return replace(grid, sounding_mm=soundings_mm, ullage_mm=ullages_mm)


def level_slip(grid: Grid, wrong: Misplaced, effect: Effect) -> Slip:
    row, source = wrong.row, grid.source
    typed_mm, ullage_mm = float(grid.sounding_mm[row]), float(grid.ullage_mm[row])
    if source.ullage and (source.sounding is None or wrong.sounding_mm == typed_mm):
        likely_mm = (stated_height_mm(grid) or typed_mm + ullage_mm) - wrong.sounding_mm
        heading, typed_mm = source.ullage, ullage_mm
    else:
        assert source.sounding
        heading, likely_mm = source.sounding, wrong.sounding_mm
    why = Text(
        "the rest of its row, and the rows around, belong to another level",
        "同行其他数值及上下各行均与此液位不符",
    )
    return cell_slip(grid, row, heading, typed_mm, likely_mm, why, effect)


def apart(grid: Grid, mended: Grid, weigh: Weigh) -> Effect:
    """What it does to read the one in place of the other."""
    at_mm = np.union1d(grid.sounding_mm, mended.sounding_mm)
    now, then = (
        np.column_stack([np.interp(at_mm, each.sounding_mm, column) for column in each.values.T])
        for each in (grid, mended)
    )
    return weigh(at_mm, now - then)


def rows_left_out(grid: Grid, weigh: Weigh) -> Iterator[Slip]:
    """A long step amid even ones, weighed by how far the table curves across it."""
    x, steps_mm = grid.sounding_mm, np.diff(grid.sounding_mm)
    for gap in gaps(grid)[:_MAX_ROWS_TRIED]:
        row = int(np.searchsorted(x, gap.below_mm))
        below_mm, above_mm = steps_mm[max(row - 3, 0) : row - 1], steps_mm[row : row + 2]
        around_mm = np.append(below_mm, above_mm)
        steps = steps_mm[row - 1] / around_mm[0]
        is_even = len(around_mm) > 1 and np.ptp(around_mm) < _SAME_MM and abs(steps - round(steps)) < _SAME_MM
        # Many tables end with one long step, to the top of the pipe.
        if not is_even or (round(steps) > 2 and not (len(below_mm) and len(above_mm))):
            continue
        first, middle_mm = max(row - 2, 0), (x[row - 1] + x[row]) / 2
        near_mm = np.insert(x[first : row + 2], row - first, middle_mm)
        near = np.insert(grid.values[first : row + 2], row - first, np.nan, axis=0)
        bent = CURVE if len(below_mm) and len(above_mm) else (-2, -1, 1) if len(below_mm) else (-1, 1, 2)
        chord, curve = (predicted(near_mm, near, each)[row - first] for each in (CHORD, bent))
        step = brief(float(around_mm[0]))
        why = Text(
            f"rows seem to be left out before it, as those around are {step} mm apart",
            f"此行之前似有漏行，上下各行的间隔均为 {step} mm",
        )
        yield row_slip(grid, row, why, weigh(np.array([middle_mm]), (chord - curve)[None, :]))


def _miss(
    grid: Grid, row: int, sounding_mm: float, ways: tuple[tuple[int, ...], ...] = STRAIGHT + CURVED
) -> float:
    """How far the row's values are from the nearest thing that the neighbours predict at a sounding."""
    first = max(row - 3, 0)
    x, values = grid.sounding_mm[first : row + 4], grid.values[first : row + 4]
    at_mm = np.full(len(x), sounding_mm)
    misses = np.fmin.reduce([abs(predicted(x, values, each, at_mm) - values)[row - first] for each in ways])
    return float(np.nan_to_num(misses).mean())


def _values_belong(grid: Grid, row: int, rounding: float) -> bool:
    """Whether they lie between those of the rows beside it, as those of a row from another tank do not."""
    if not 0 < row < len(grid.lines) - 1:
        return True
    before, own, after = grid.values[row - 1 : row + 2]
    return bool(np.mean(abs(own - before) + abs(own - after) > abs(after - before) + 2 * rounding) < 0.5)


def _level_of_values(grid: Grid, row: int) -> float:
    first = max(row - 2, 0)
    x, values = grid.sounding_mm[first : row + 3], np.nan_to_num(grid.values[first : row + 3]).sum(axis=1)
    levels_mm = (float(predicted(values, x[:, None], each)[row - first, 0]) for each in (CHORD, BELOW, ABOVE))
    return round(next((each for each in levels_mm if not np.isnan(each)), np.nan), 1)


def _is_one_keystroke(grid: Grid, row: int, sounding_mm: float) -> bool:
    """A last row is often off the step, at the top of the tank or its pipe. So it must look mistyped too."""
    if 0 < row < len(grid.lines) - 1 or grid.source.sounding is None:
        return True
    size = grid.source.sounding.size
    return meant_near(round(grid.sounding_mm[row] / size, 6), sounding_mm / size, 1e-6) is not None
