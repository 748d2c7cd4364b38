"""Slips in the body of a table: one volume or correction, or the sign of whole columns."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from calc.messages import Text
from calc.ship_tank.existing_table_faults import Floats, Grid
from calc.ship_tank.table_slips.levels import Weigh
from calc.ship_tank.table_slips.naming import Scales, row_slip
from calc.ship_tank.table_slips.neighbours import (
    ABOVE,
    BELOW,
    CHORD,
    CURVE_BELOW,
    Oddness,
    oddness,
    outside,
    predicted,
    roughness,
)
from calc.verdicts.slips import Effect, Slip

_MAX_CELLS_TRIED = 500
_FEWEST_ROWS = 5
_PLAINLY_ODD = 4


class OddCell(NamedTuple):
    row: int
    column: int
    expected: float
    # Far odder than stringers and girders can make it.
    is_plain: bool

    def counts(self, effect: Effect) -> bool:
        return self.is_plain or abs(effect.percent) > effect.permitted_percent


def odd_volumes(grid: Grid, rounding: float) -> list[OddCell]:
    x, volumes_l = grid.sounding_mm, grid.values
    if len(x) < _FEWEST_ROWS - 1:
        return []
    up, across = oddness(x, volumes_l, rounding), _across(grid, rounding)
    up.score[_bends_with_its_row(x, volumes_l, up)] = 0
    # A volume that is out of order is wrong whatever the shape, unless its neighbour is.
    before_l, after_l = volumes_l[:-2], volumes_l[2:]
    astray = np.where(before_l <= after_l, outside(volumes_l[1:-1], [before_l, after_l], 0, up.noise), 0)
    is_only_astray = (astray > 1) & (up.score[1:-1] <= 1)
    up.expected[1:-1][is_only_astray] = np.clip(volumes_l[1:-1], before_l, after_l)[is_only_astray]
    up.score[1:-1] = np.fmax(up.score[1:-1], astray)
    _judge_ends(x, volumes_l, up)
    # Beside a knuckle the column alone cannot tell. The trims can, if the column leans the same way.
    off_l, off_across_l = volumes_l - up.expected, volumes_l - across.expected
    agrees = (across.score > 1) & (off_l * off_across_l > 0) & (abs(off_l) > 0.5 * abs(off_across_l))
    agrees[[0, -1]] = across.score[[0, -1]] > 1
    agrees &= ~_repeats_up_the_column(off_across_l)
    return _one_for_each_slip(x, volumes_l, np.fmax(up.score, agrees * across.score), up, across, agrees)


def odd_corrections(grid: Grid, rounding: float, tank: Scales) -> list[OddCell]:
    """A correction may leap wherever the tank's plan changes, but then its fellows in the row leap too."""
    x, values, tilts = grid.sounding_mm, grid.values, np.array(grid.tilts, np.float64)
    if len(x) < _FEWEST_ROWS - 1:
        return []
    up, across = oddness(x, values, 2 * rounding), _across(grid, 2 * rounding)
    up.expected[0], up.expected[-1] = predicted(x, values, ABOVE)[0], predicted(x, values, BELOW)[-1]
    off, off_across = values - up.expected, values - across.expected
    # What the nearest fellows miss by, scaled to this column's tilt.
    by_tilt = np.nan_to_num(abs(off[:, tilts != 0] / tilts[tilts != 0]))
    fellows = np.sort(by_tilt, axis=1)[:, -2:-1] * abs(tilts) if by_tilt.shape[1] > 1 else np.zeros_like(off)
    alone = abs(off) > 3 * fellows + up.noise
    agrees = (across.score > 1) & (off * off_across > 0) & (abs(off) > 0.5 * abs(off_across))
    agrees &= ~_repeats_up_the_column(off_across)
    score = np.fmax.reduce([up.score * alone, agrees * across.score, _beyond_fellows(grid, up.noise)])
    # Where the liquid meets a deck, corrections come to a sharp point, which the rows on one side lead up to.
    lines = [predicted(x, values, each) for each in (BELOW, ABOVE, CHORD)]
    is_no_point = outside(values, [np.fmin.reduce(lines), np.fmax.reduce(lines)], 0.25, up.noise) > 1
    score *= (tilts != 0) & (is_no_point | agrees)
    odd = _one_for_each_slip(x, values, score, up, across, agrees)
    return [cell for cell in odd if not _is_over_a_ledge(grid, cell, tank)]


def _is_over_a_ledge(grid: Grid, cell: OddCell, tank: Scales) -> bool:
    """A tilted surface that crosses a ledge moves a correction by a share of those around it."""
    first = max(cell.row - 2, 0)
    near = abs(grid.values[first : cell.row + 3])
    near[cell.row - first, cell.column] = 0
    share = tank.leap_of_plan(float(grid.sounding_mm[cell.row]))
    return bool(abs(grid.values[cell.row, cell.column] - cell.expected) <= share * np.nanmax(near))


def lost_signs(grid: Grid, weigh: Weigh) -> Iterator[tuple[list[int], Slip]]:
    """Half way up a tank a correction grows with the tilt, and so has opposite signs on the two sides."""
    tilted = np.flatnonzero(grid.tilts)
    quarter = len(grid.lines) // 4
    rows = slice(quarter, len(grid.lines) - quarter)
    rates = np.nan_to_num(grid.values[rows, tilted]) / np.array(grid.tilts)[tilted]
    usual = np.median(rates, axis=0)
    sides = [tilted[usual < 0], tilted[usual > 0]]
    if not (usual.all() and all(map(len, sides))) or np.ptp(abs(usual)) > 0.3 * abs(usual).max():
        return
    # A flared tank gives the same sign on both sides too, but one that grows as the square of the tilt.
    if len(set(np.abs(grid.tilts)[tilted])) == 1 and (grid.values < 0).any():
        return
    unsigned = [side for side in sides if not (grid.values[:, side] < 0).any()]
    if unsigned:
        columns = min(unsigned, key=len)
        names = ", ".join(grid.headings[column] for column in columns)
        why = Text(
            f"the corrections have one sign whichever way the ship leans, so [{names}] or the opposite "
            "columns seem to have lost a minus",
            f"船舶向两侧倾斜时修正值符号相同，[{names}] 或其对侧各列似丢失了负号",
        )
        errors = np.zeros_like(grid.values[rows])
        errors[:, columns] = 2 * grid.values[rows, columns]
        yield (
            columns.tolist(),
            row_slip(grid, len(grid.lines) // 2, why, weigh(grid.sounding_mm[rows], errors)),
        )


def rises_out_of_step(grid: Grid, rounding: float, weigh: Weigh) -> Iterator[Slip]:
    """One step that holds nothing, or twice its share: the volumes have slid against their soundings."""
    x, rises_l = grid.sounding_mm, np.diff(grid.values, axis=0)
    slopes = rises_l / np.diff(x)[:, None]
    before, own, after = slopes[:-2], slopes[1:-1], slopes[2:]
    usual = (before + after) / 2
    usual_l = usual * np.diff(x)[1:-1, None]
    is_even = (abs(before - after) < 0.25 * usual) & (usual_l > 8 * rounding)
    for is_odd, why in (
        (
            own == 0,
            Text(
                "the volume does not rise from the row before, so a row of volumes seems to be entered twice",
                "容量与前一行相同，似有一行容量重复录入",
            ),
        ),
        (
            own > 1.85 * usual,
            Text(
                "the volume leaps and stays high, so a row of volumes seems to be left out",
                "容量较前一行陡增且此后不再回落，似漏录了一行容量",
            ),
        ),
    ):
        for step in np.flatnonzero((is_even & is_odd).mean(axis=1) > 0.5)[:_MAX_CELLS_TRIED].tolist():
            errors_l = rises_l[step + 1] - usual_l[step]
            yield row_slip(grid, step + 2, why, weigh(x[step + 2 : step + 3], errors_l[None, :]))


def _beyond_fellows(grid: Grid, noise: Floats) -> Floats:
    """Where corrections change fast, one still lies among those above, below and at the next tilt."""
    values, tilts = grid.values, np.array(grid.tilts, np.float64)
    rows = np.pad(values, ((1, 1), (0, 0)), constant_values=np.nan)
    near = [rows[:-2], rows[2:]]
    for way in (1, -1):
        other = np.roll(tilts, way)
        ratios = np.divide(tilts, other, out=np.full(len(tilts), np.nan), where=tilts * other > 0)
        near.append(np.roll(values, way, axis=1) * ratios)
    span = [np.fmin.reduce(near), np.fmax.reduce(near)]
    witnesses = (~np.isnan(near)).sum(axis=0)
    margin = np.where(witnesses > 2, 0.7, 3)
    score: Floats = np.where(witnesses > 1, outside(values, span, margin, noise), 0)
    # Corrections grow fast towards the top and bottom, but not in one column alone.
    for end, rows_near in ((0, values[:2]), (-1, values[-2:])):
        sizes = np.sort(np.nan_to_num(abs(rows_near)), axis=None)
        score[end] = np.nan_to_num(abs(values[end])) / (4 * sizes[-2] + noise)
    return score


def _across(grid: Grid, rounding: float) -> Oddness:
    """Of each value, among those of its row. The two outer columns have nothing to be judged between."""
    tilts, values = np.array(grid.tilts, np.float64), grid.values.T
    below, above, chord = (predicted(tilts, values, each) for each in (BELOW, ABOVE, CHORD))
    noise = 2 * rounding
    score = np.fmax.reduce(
        [
            outside(values, [below, above, chord], 0.5, noise),
            *(outside(values, [line, chord], 5, noise) for line in (below, above)),
        ]
    )
    score[np.fmin(abs(values - below), abs(values - above)) <= noise] = 0
    return Oddness(np.nan_to_num(score.T), chord.T, np.full(len(tilts), noise))


def _bends_with_its_row(x: Floats, volumes_l: Floats, up: Oddness) -> np.ndarray:
    """Odd in one column by chance, where the next trim, which is not odd, bends the same way."""
    bends_l, off_l = volumes_l - predicted(x, volumes_l, CHORD), abs(volumes_l - up.expected)
    sound_l = np.pad(np.where(up.score > 1, np.nan, bends_l), ((0, 0), (1, 1)), constant_values=np.nan)
    bends: np.ndarray = np.fmin(abs(bends_l - sound_l[:, :-2]), abs(bends_l - sound_l[:, 2:])) < 0.5 * off_l
    return bends


def _repeats_up_the_column(off: Floats) -> np.ndarray:
    """What stands out from its row as the rows beside it do is the tank's shape, and no slip."""
    padded = np.pad(np.nan_to_num(off), ((1, 1), (0, 0)))
    repeats: np.ndarray = np.maximum(padded[:-2] * off, padded[2:] * off) > 0.4 * off**2
    return repeats


def _judge_ends(x: Floats, volumes_l: Floats, up: Oddness) -> None:
    """A tank may begin or end within any step. But it never holds less, nor flares at the lid."""
    line_l, curve_l = (predicted(x[-4:], volumes_l[-4:], each)[-1] for each in (BELOW, CURVE_BELOW))
    last_l, before_l = volumes_l[-1], volumes_l[-2]
    fullest_l = np.fmax.reduce(last_l) if len(last_l) > 1 else np.inf
    up.expected[-1] = np.maximum(np.minimum(line_l, fullest_l), before_l)
    up.score[-1] = np.nan_to_num((before_l - last_l) / up.noise)
    if len(x) >= _FEWEST_ROWS:
        most_l = np.maximum.reduce([line_l, curve_l, before_l])
        too_high = np.nan_to_num((last_l - most_l) / (up.noise + 0.1 * (most_l - before_l)))
        # Under trim, liquid can still be rising at one end when the others have long been full.
        up.score[-1] = np.maximum(
            up.score[-1], too_high if len(last_l) == 1 or (too_high > 1).sum() == 1 else 0
        )
    up.expected[0] = np.clip(predicted(x[:3], volumes_l[:3], ABOVE)[0], 0, volumes_l[1])
    up.score[0] = np.nan_to_num((volumes_l[0] - volumes_l[1]) / up.noise)


def _one_for_each_slip(
    x: Floats, values: Floats, score: Floats, up: Oddness, across: Oddness, by_row: np.ndarray
) -> list[OddCell]:
    """A slip makes its neighbours look odd too. The culprit is the one whose mending smooths them most."""
    expected = np.where(by_row & (across.score > up.score), across.expected, up.expected)
    left = np.where(np.isnan(expected), 0, score)
    odd = np.argwhere(left > 1)
    found = []
    for row, column in odd[np.argsort(-abs(values - expected)[left > 1])][: 10 * _MAX_CELLS_TRIED].tolist():
        if left[row, column] <= 1:
            continue
        first, end = max(row - 5, 0), row + 6
        rough = {}
        for rival in range(max(row - 2, 0), min(row + 3, len(x))):
            if left[rival, column] > 1:
                mended = values[first:end, column].copy()
                mended[rival - first] = expected[rival, column]
                rough[rival] = roughness(x[first:end], mended)
        culprit = min(rough, key=rough.__getitem__)
        is_plain = bool(left[culprit, column] > _PLAINLY_ODD)
        left[max(culprit - 2, 0) : culprit + 3, column] = 0
        found.append(OddCell(culprit, column, float(expected[culprit, column]), is_plain))
        if len(found) == _MAX_CELLS_TRIED:
            break
    return found
