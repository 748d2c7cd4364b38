"""What is wrong in a ship's existing table: stray rows, gaps, and volumes that fall, jump or never rise."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc.messages import Finding, Severity, Text
from calc.rounding import brief

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

CLAUSE = "JJG 702 appendix D 2.3"
# Sounding and ullage are each rounded, so their sum may be this far from the reference height.
HEIGHT_TOLERANCE_MM = 1.001
_GAP_RATIO = 1.5
_GAP_NEIGHBOURS = 3
_JUMP_RATIO = 3
_FLAT_SHARE = 0.001
_JUMP_SHARE_OF_CAPACITY = 0.01


class Heading(NamedTuple):
    """A column as its file has it. `size` is its unit's, in mm or litres."""

    words: str
    unit: str
    size: float


class Source(NamedTuple):
    """Where a grid was typed, to name a cell by. `lines` are those of all its rows; `columns` go by tilt."""

    field: str
    lines: Sequence[int]
    sounding: Heading | None
    ullage: Heading | None
    columns: Mapping[float, Heading]


_UNTYPED = Source("", (), None, None, {})


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows as their file has them, with a column for each tilt, in rising order. An empty cell is NaN."""

    title: Text
    lines: NDArray[np.int64]
    sounding_mm: Floats
    ullage_mm: Floats
    tilts: tuple[float, ...]
    headings: tuple[str, ...]
    values: Floats
    source: Source = _UNTYPED

    def rows(self, chosen: NDArray[np.int64]) -> "Grid":
        return replace(
            self,
            lines=self.lines[chosen],
            sounding_mm=self.sounding_mm[chosen],
            ullage_mm=self.ullage_mm[chosen],
            values=self.values[chosen],
        )


class Fault(NamedTuple):
    """A finding about the soundings strictly between two others, in one column or (None) in all."""

    finding: Finding
    above_mm: float
    below_mm: float
    column: int | None = None


def stated_height_mm(grid: Grid) -> float | None:
    """Sounding plus ullage, if most rows agree on it. Along a bent or sloping pipe they do not."""
    sums_mm = grid.sounding_mm + grid.ullage_mm
    sums_mm = np.sort(sums_mm[~np.isnan(sums_mm)])
    if not len(sums_mm):
        return None
    height_mm = round(float(sums_mm[len(sums_mm) // 2]), 6)
    return height_mm if np.mean(np.abs(sums_mm - height_mm) <= HEIGHT_TOLERANCE_MM) > 2 / 3 else None


def without_strays(grid: Grid) -> tuple[Grid, list[Fault]]:
    """The rows that belong together, by rising sounding, and a fault for each row that is left out."""
    causes: dict[int, Text] = {}
    soundings_mm: list[float] = grid.sounding_mm.tolist()
    if (height_mm := stated_height_mm(grid)) is not None:
        at_odds = abs(grid.sounding_mm + grid.ullage_mm - height_mm) > HEIGHT_TOLERANCE_MM
        for row in np.flatnonzero(at_odds).tolist():
            causes[row] = Text(
                f"its sounding and ullage do not add up to {brief(height_mm)} mm as the others do",
                f"实高与空高之和不等于其他各行的 {brief(height_mm)} mm",
            )
    first_rows: dict[float, int] = {}
    for row, sounding_mm in enumerate(soundings_mm):
        if row not in causes and (first := first_rows.setdefault(sounding_mm, row)) != row:
            if np.array_equal(grid.values[row], grid.values[first], equal_nan=True):
                causes[row] = Text(f"it repeats line {grid.lines[first]}", f"与第 {grid.lines[first]} 行重复")
            else:
                causes[row] = causes[first] = Text(
                    "another line gives other values for this sounding", "同一实高在另一行有不同的数值"
                )
    rest = [row for row in range(len(soundings_mm)) if row not in causes]
    kept = max(_longest_rise(rest, soundings_mm), _longest_rise(rest[::-1], soundings_mm), key=len)
    causes |= dict.fromkeys(set(rest) - set(kept), Text("its sounding is out of order", "实高顺序不对"))
    sound = grid.rows(np.array(kept, np.int64))
    lines_between = np.sort(sound.lines)
    edges_mm = sound.sounding_mm[np.argsort(sound.lines)]
    faults = []
    for row, cause in sorted(causes.items()):
        # The doubt lies where the row stood in the file, whatever its sounding says.
        after = int(np.searchsorted(lines_between, grid.lines[row]))
        around_mm = edges_mm[max(after - 1, 0) : after + 1].tolist() or [0]
        words = Text(f"stray row, left out: {cause.en}", f"该行异常，未予采用：{cause.zh}")
        finding = _finding(grid, row, row, "table-stray-row", "warning", words)
        faults.append(Fault(finding, min(around_mm), max(around_mm)))
    return sound, faults


def _longest_rise(rows: list[int], soundings_mm: list[float]) -> list[int]:
    """The longest run of rows, not necessarily adjacent, whose soundings rise (patience sorting)."""
    ends: list[int] = []
    before: dict[int, int] = {}
    for row in rows:
        length = bisect_left(ends, soundings_mm[row], key=soundings_mm.__getitem__)
        if length:
            before[row] = ends[length - 1]
        ends[length : length + 1] = [row]
    run = ends[-1:]
    while run and run[-1] in before:
        run.append(before[run[-1]])
    return run[::-1]


def no_tank(grid: Grid) -> list[Finding]:
    """Columns of volumes that stay as they are from the first row to the last, such as zeros."""
    least_l, most_l = np.fmin.reduce(grid.values), np.fmax.reduce(grid.values)
    is_flat = (most_l - least_l <= _FLAT_SHARE * most_l) & ((~np.isnan(grid.values)).sum(axis=0) > 1)
    if not is_flat.any():
        return []
    names, volume = ", ".join(compress(grid.headings, is_flat)), brief(float(most_l[is_flat][0]))
    words = Text(
        f"[{names}] stays at {volume} L however the level rises, so this is no tank's table; "
        "check that the right file, sheet and columns were saved, with their values",
        f"[{names}] 不随液位上升，始终为 {volume} L，不是有效的舱容表；"
        "请核对文件、工作表和列是否正确，数值是否已保存",
    )
    return [Finding("table-no-tank", CLAUSE, "error", *words).about(grid.title)]


def gaps(grid: Grid) -> list[Fault]:
    """Steps much longer than those on both sides. One over which nothing changes, as when full, is no gap."""
    steps_mm = np.diff(grid.sounding_mm)
    changes = np.abs(np.diff(grid.values, axis=0)) > 0
    faults = []
    for row in np.flatnonzero(changes.any(axis=1) & (steps_mm > _GAP_RATIO * steps_mm.min())).tolist():
        sides = (steps_mm[max(row - _GAP_NEIGHBOURS, 0) : row], steps_mm[row + 1 : row + 1 + _GAP_NEIGHBOURS])
        if steps_mm[row] > _GAP_RATIO * max(sorted(side)[len(side) // 2] for side in sides if len(side)):
            names = ", ".join(compress(grid.headings, changes[row]))
            words = Text(
                f"rows seem to be missing, so {names} is interpolated over a longer step than usual",
                f"其间似有缺行，{names} 按大于常规的间隔内插",
            )
            finding = _finding(grid, row, row + 1, "table-gap", "warning", words)
            faults.append(Fault(finding, *grid.sounding_mm[row : row + 2].tolist()))
    return faults


def without_falls(grid: Grid) -> tuple[Grid, list[Fault]]:
    """The volumes with every doubtful one blanked, so that nothing can be read from it, and the faults."""
    values, faults = grid.values.copy(), []
    for column, volumes_l in enumerate(grid.values.T):
        empty = np.isnan(volumes_l)
        for first, last in _runs(empty):
            words = Text("has no volume, so none is given here", "容量为空，此段不给出容量")
            faults.append(_fault(grid, first, last, column, "table-empty-cell", "warning", words))
        given = np.flatnonzero(~empty)
        doubtful = np.zeros_like(empty)
        doubtful[given] = _out_of_order(volumes_l[given])
        falls = np.diff(volumes_l[given]) < 0
        for low, high in zip(given[:-1][falls].tolist(), given[1:][falls].tolist(), strict=True):
            first, last = next(run for run in _runs(doubtful) if run[1] >= low)
            span = f"{brief(grid.sounding_mm[first])}–{brief(grid.sounding_mm[last])} mm"
            before, after = f"{brief(volumes_l[low])} L", f"{brief(volumes_l[high])} L"
            words = Text(
                f"the volume falls from {before} to {after} as the level rises, so none is read from the "
                f"rows at {span}; check them against the certified table",
                f"液位升高而容量由 {before} 降至 {after}，{span} 各行不予采用；请与舱容表原件核对",
            )
            stretch = _fault(grid, first, last, column, "table-volume-falls", "error", words)
            finding = _finding(grid, low, high, "table-volume-falls", "error", words, column)
            faults.append(stretch._replace(finding=finding))
        values[doubtful, column] = np.nan
        faults += _jumps(grid, values[:, column], column)
    return replace(grid, values=values), faults


def _out_of_order(volumes_l: Floats) -> Flags:
    """Both volumes of every pair that falls, however far apart, unless one slip plainly explains it."""
    slips = np.zeros(len(volumes_l), bool)
    padded = np.concatenate([[-np.inf], volumes_l, [np.inf]])
    before, high, low, after = padded[:-3], padded[1:-2], padded[2:-1], padded[3:]
    slips[:-1] |= (high > after) & (before <= low) & (low <= after)
    slips[1:] |= (low < before) & (high <= after) & (before <= high)
    rest, doubtful = volumes_l[~slips], slips.copy()
    doubtful[~slips] = (rest < np.maximum.accumulate(rest)) | (rest > np.minimum.accumulate(rest[::-1])[::-1])
    return doubtful


def _jumps(grid: Grid, volumes_l: Floats, column: int) -> list[Fault]:
    """A slip upwards in the last row, or in all from some row on, makes nothing fall."""
    if len(volumes_l) < 4 or np.isnan(volumes_l).all():
        return []
    rises_l = np.diff(volumes_l)
    slopes = rises_l / np.diff(grid.sounding_mm)
    neighbours = np.maximum(np.append(slopes[1:], 0), np.append(np.inf, slopes[:-1]))
    jumps = (slopes > _JUMP_RATIO * neighbours) & (rises_l > _JUMP_SHARE_OF_CAPACITY * np.nanmax(volumes_l))
    words = Text(
        "the volume rises far faster than in the rows around; check it against the certified table",
        "容量的增幅远大于相邻各行，请与舱容表原件核对",
    )
    return [
        Fault(
            _finding(grid, row, row + 1, "table-volume-jumps", "warning", words, column),
            float(grid.sounding_mm[row]),
            np.inf,
            column,
        )
        for row in np.flatnonzero(jumps).tolist()
    ]


def _runs(flags: Flags) -> list[list[int]]:
    """The first and last index of each run of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [[start, end - 1] for start, end in edges.tolist()]


def _fault(
    grid: Grid, first: int, last: int, column: int, code: str, severity: Severity, words: Text
) -> Fault:
    above_mm = grid.sounding_mm[first - 1] if first else -np.inf
    below_mm = grid.sounding_mm[last + 1] if last + 1 < len(grid.lines) else np.inf
    finding = _finding(grid, first, last, code, severity, words, column)
    return Fault(finding, float(above_mm), float(below_mm), column)


def _finding(
    grid: Grid, first: int, last: int, code: str, severity: Severity, words: Text, column: int | None = None
) -> Finding:
    rows = sorted({first, last})
    lines = "–".join(str(grid.lines[row]) for row in rows)
    soundings = "–".join(f"{brief(grid.sounding_mm[row])}" for row in rows)
    heading = "" if column is None else f" [{grid.headings[column]}]"
    where = Text(
        f"{grid.title.en}, line {lines} (sounding {soundings} mm){heading}",
        f"{grid.title.zh}第 {lines} 行（实高 {soundings} mm）{heading}",
    )
    return Finding(code, CLAUSE, severity, *words).about(where)
