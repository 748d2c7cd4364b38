"""Every slip in a ship's table. Each is mended before the next is looked for, so that it is named once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from calc.messages import Text
from calc.ship_tank.existing_table import MAX_FINDINGS_OF_A_KIND, Corrections
from calc.ship_tank.existing_table_faults import CLAUSE, Floats, Grid, no_tank, without_strays
from calc.ship_tank.table_slips import cells, levels, whole
from calc.ship_tank.table_slips.naming import Scales, cell_slip, row_slip
from calc.ship_tank.table_slips.neighbours import resolution
from calc.verdicts.slips import Effect, Slip

# Below this share of what is permitted, an oddity is the table's own rounding or fairing.
_WORTH_A_WORD = 0.1
_AGAINST_COLUMN = Text("the rows above and below speak against it", "与上下各行不符")
_AGAINST_BOTH = Text("the rows and columns around it speak against it", "与上下各行及左右各列不符")


class Found(NamedTuple):
    """The slips, weightiest first, and the volumes as they would be without them."""

    slips: list[Slip]
    mended: Grid


def find_slips(volumes: Grid, corrections: Sequence[Corrections], reference_height_mm: float | None) -> Found:
    """`reference_height_mm` is the job file's own."""
    as_read, given, rounding = without_strays(volumes)[0], levels.rising(volumes), resolution(volumes.values)
    if no_tank(as_read):
        return Found([], volumes)
    wrong_rows = levels.misplaced(given, rounding)
    moves = {int(given.lines[each.row]): each.sounding_mm for each in wrong_rows}
    placed = without_strays(levels.put_right(given, moves))[0] if moves else as_read
    odd = cells.odd_volumes(placed, rounding)
    mended = _mended(placed, odd)
    upright_l = mended.values[:, int(np.abs(mended.tilts).argmin())]
    known = ~np.isnan(upright_l)
    if known.sum() < 2 or not upright_l[known].max() > 0:
        return Found([], volumes)
    tank = Scales(mended.sounding_mm[known], upright_l[known])
    weigh = partial(_weighed, tank, False)
    slips = [
        *_level_slips(given, as_read, wrong_rows, weigh),
        *_volume_slips(placed, odd, tank),
        *levels.rows_left_out(mended, weigh),
        *cells.rises_out_of_step(mended, rounding, weigh),
        *whole.wrong_height(mended, tank, reference_height_mm),
    ]
    for each in corrections:
        is_beside = each.grid.source.field == volumes.source.field
        slips += _correction_slips(each, moves if is_beside else None, tank)
    if not any(slip.effect is None or slip.effect.matters for slip in slips):
        slips += whole.wrong_size(mended, tank)
    return Found(_listed(slips), mended)


def _level_slips(
    given: Grid, as_read: Grid, wrong_rows: Sequence[levels.Misplaced], weigh: levels.Weigh
) -> Iterator[Slip]:
    for each in wrong_rows:
        # Only the rows around it, and around one whose sounding it took, so that no other slip counts.
        twins = np.flatnonzero(given.sounding_mm == given.sounding_mm[each.row])
        near = given.rows(np.unique(np.clip(twins[:, None] + np.arange(-2, 3), 0, len(given.lines) - 1)))
        read = as_read.rows(np.flatnonzero(np.isin(as_read.lines, near.lines)))
        right = without_strays(levels.put_right(near, {int(given.lines[each.row]): each.sounding_mm}))[0]
        if len(read.lines) and len(right.lines):
            yield levels.level_slip(given, each, levels.apart(read, right, weigh))


def _volume_slips(grid: Grid, odd: Sequence[cells.OddCell], tank: Scales) -> Iterator[Slip]:
    by_row = defaultdict(list)
    for cell in odd:
        by_row[cell.row].append(cell)
    for row, found in by_row.items():
        errors_l = [float(grid.values[row, cell.column]) - cell.expected for cell in found]
        sounding_mm = float(grid.sounding_mm[row])
        is_whole_row = len(found) > max(1, len(grid.tilts) / 2) and 0 < row < len(grid.lines) - 1
        if not is_whole_row:
            for cell, error_l in zip(found, errors_l, strict=True):
                effect = tank.effect(error_l, sounding_mm)
                if cell.counts(effect):
                    yield _cell_slip(grid, cell, effect)
            continue
        effect, steps_mm = tank.effect(max(errors_l, key=abs), sounding_mm), np.diff(grid.sounding_mm)
        if not np.isclose(steps_mm[row - 1], steps_mm[row]):
            near, column = slice(row - 1, row + 2, 2), found[0].column
            fits_mm = np.interp(grid.values[row, column], grid.values[near, column], grid.sounding_mm[near])
            yield levels.level_slip(grid, levels.Misplaced(row, round(float(fits_mm), 1)), effect)
        elif abs(effect.percent) > effect.permitted_percent:
            # A deck and its girders shift a whole row too, but by less.
            yield row_slip(grid, row, _AGAINST_COLUMN, effect)


def _correction_slips(
    corrections: Corrections, moves: dict[int, float] | None, tank: Scales
) -> Iterator[Slip]:
    """`moves` are those of the volumes' rows, where the corrections share them."""
    given, rounding = levels.rising(corrections.grid), resolution(corrections.grid.values)
    weigh = partial(_weighed, tank, corrections.to == "sounding")
    has_own_rows = moves is None
    if moves is None:
        wrong_rows = levels.misplaced(given, rounding)
        yield from _level_slips(given, without_strays(given)[0], wrong_rows, weigh)
        moves = {int(given.lines[each.row]): each.sounding_mm for each in wrong_rows}
    grid = without_strays(levels.put_right(given, moves))[0]
    for columns, slip in cells.lost_signs(grid, weigh):
        yield replace(slip, place=f"{grid.source.field}.{grid.headings[columns[0]][:100]}")
        return
    odd = cells.odd_corrections(grid, rounding, tank)
    for cell in odd:
        error = grid.values[cell.row, cell.column] - cell.expected
        effect = weigh(grid.sounding_mm[[cell.row]], np.array([[error]]))
        if cell.counts(effect):
            yield _cell_slip(grid, cell, effect)
    if has_own_rows:
        yield from levels.rows_left_out(_mended(grid, odd), weigh)


def _cell_slip(grid: Grid, cell: cells.OddCell, effect: Effect) -> Slip:
    heading, value = grid.source.columns[grid.tilts[cell.column]], float(grid.values[cell.row, cell.column])
    why = _AGAINST_BOTH if len(grid.tilts) > 2 else _AGAINST_COLUMN
    return cell_slip(grid, cell.row, heading, value, cell.expected, why, effect)


def _mended(grid: Grid, odd: Sequence[cells.OddCell]) -> Grid:
    values = grid.values.copy()
    for cell in odd:
        values[cell.row, cell.column] = cell.expected
    return replace(grid, values=values)


def _weighed(tank: Scales, are_mm: bool, soundings_mm: Floats, errors: Floats) -> Effect:
    errors = np.nan_to_num(errors)
    worst = errors[np.arange(len(errors)), np.abs(errors).argmax(axis=1)]
    litres = tank.litres_of(soundings_mm, worst) if are_mm else worst
    row = int(np.abs(litres).argmax())
    return tank.effect(float(litres[row]), float(soundings_mm[row]))


def _listed(slips: Sequence[Slip]) -> list[Slip]:
    def weight(slip: Slip) -> float:
        return abs(slip.effect.percent) / slip.effect.permitted_percent if slip.effect else np.inf

    ranked = sorted((slip for slip in slips if weight(slip) > _WORTH_A_WORD), key=weight, reverse=True)
    listed, rest = ranked[:MAX_FINDINGS_OF_A_KIND], ranked[MAX_FINDINGS_OF_A_KIND:]
    if more := sum(slip.effect is None or slip.effect.matters for slip in rest):
        why = Text(
            f"at least {more} more values look mistyped; check all of it against the certified table",
            f"另有至少 {more} 处数值疑为误输，请与舱容表原件逐行核对",
        )
        listed.append(Slip("table.others", Text("The table", "舱容表"), more, None, why, CLAUSE))
    return listed
