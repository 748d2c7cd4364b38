"""A ship's existing capacity table, read by linear interpolation (JJG 702 appendix D 2.2 and 2.3)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from calc.capacity_table import CapacityTable, multiples_of_step
from calc.messages import Finding, InputError, Text
from calc.rounding import brief
from calc.ship_tank.existing_table_faults import (
    CLAUSE,
    Fault,
    Floats,
    Grid,
    gaps,
    no_tank,
    without_falls,
    without_strays,
)
from calc.ship_tank.tilt import Tilt

MAX_FINDINGS_OF_A_KIND = 20
# Sums such as 1.7 m less 0.3 cm must still land on a row.
_DECIMALS = 6


class Corrections(NamedTuple):
    """What to add: mm to the sounding before the table is read, or litres to the volume after."""

    grid: Grid
    to: Literal["sounding", "volume"]


@dataclass(frozen=True)
class ExistingTableResult:
    # None where the top of the table is itself in doubt.
    max_capacity_l: float | None
    reference_height_mm: float | None
    min_sounding_mm: float
    max_sounding_mm: float
    findings: tuple[Finding, ...]


def outside_table(sounding_mm: float, lowest_mm: float, highest_mm: float) -> InputError:
    return InputError(
        "sounding_mm",
        f"{brief(sounding_mm)} mm is outside the table, "
        f"which runs from {brief(lowest_mm)} to {brief(highest_mm)} mm "
        f"and is never extrapolated ({CLAUSE}); check the reading",
        f"{brief(sounding_mm)} mm 超出表列范围（{brief(lowest_mm)} mm 至 {brief(highest_mm)} mm），"
        "不能外推（JJG 702 附录 D 2.3），请核对读数",
    )


class _Lookup:
    """One grid without its faulty cells, read at any sounding and tilt within it."""

    def __init__(self, grid: Grid, field: str, holds_volumes: bool) -> None:
        self._field = field
        self.as_given, self.faults = without_strays(grid)
        if len(self.as_given.lines) < 2:
            raise InputError(
                "table",
                f"{grid.title.en} needs at least two rows with different soundings; add them",
                f"{grid.title.zh}至少需要两行不同的实高，请补填",
            )
        self.grid, falls = without_falls(self.as_given) if holds_volumes else (self.as_given, [])
        self.faults += gaps(self.as_given) + falls
        self.range_mm: list[float] = self.grid.sounding_mm[[0, -1]].tolist()

    def weights(self, tilt: float) -> dict[int, float]:
        """The share of the one or two columns that a tilt is read from."""
        tilts = self.grid.tilts
        if not tilts[0] <= tilt <= tilts[-1]:
            raise InputError(
                self._field,
                f"{brief(tilt, 3)} is outside the table, "
                f"whose columns run from {brief(tilts[0], 3)} to {brief(tilts[-1], 3)} and "
                f"are never extrapolated ({CLAUSE}); check it, or use a table that covers it",
                f"{brief(tilt, 3)} 超出表列范围（{brief(tilts[0], 3)} 至 {brief(tilts[-1], 3)}），"
                "不能外推（JJG 702 附录 D 2.3）；请核对，或改用涵盖该值的舱容表",
            )
        shares = (float(np.interp(tilt, tilts, column)) for column in np.eye(len(tilts)))
        return {column: share for column, share in enumerate(shares) if share > 1e-9}

    def at(self, soundings_mm: Floats, tilt: float) -> Floats:
        """NaN outside the rows, and next to a cell that is empty or in doubt."""
        rows_mm, total = self.grid.sounding_mm, np.zeros(len(soundings_mm))
        for column, share in self.weights(tilt).items():
            total += share * np.interp(soundings_mm, rows_mm, self.grid.values[:, column], np.nan, np.nan)
        return total

    def findings_at(self, sounding_mm: float, tilt: float) -> list[Finding]:
        columns = (None, *self.weights(tilt))
        return [
            fault.finding
            for fault in self.faults
            if fault.column in columns and fault.above_mm < sounding_mm < fault.below_mm
        ]

    def refusal(self, sounding_mm: float, tilt: float) -> InputError:
        if not self.range_mm[0] <= sounding_mm <= self.range_mm[1]:
            error, title = outside_table(sounding_mm, *self.range_mm), self.grid.title
            return InputError(error.field, f"{title.en}: {error.message}", f"{title.zh}：{error.message_zh}")
        for finding in sorted(
            self.findings_at(sounding_mm, tilt), key=lambda found: found.severity != "error"
        ):
            return InputError(
                "sounding_mm",
                f"{brief(sounding_mm)} mm lies in a faulty stretch. {finding.message}",
                f"{brief(sounding_mm)} mm 位于有误的表段。{finding.message_zh}",
            )
        return InputError(
            "sounding_mm",
            f"{self.grid.title.en} has no value at {brief(sounding_mm)} mm for this tilt; "
            "gauge with the ship upright",
            f"{self.grid.title.zh}在 {brief(sounding_mm)} mm 处没有该倾斜状态的数值，请在正浮状态下计量",
        )


class ExistingTable:
    """Volumes in litres by trim by the stern in m, and corrections by that trim or by list to starboard."""

    def __init__(self, volumes: Grid, trim: Corrections | None, list_: Corrections | None) -> None:
        self._volumes = _Lookup(volumes, "trim_by_stern_m", holds_volumes=True)
        self._trim = trim and _Lookup(trim.grid, "trim_by_stern_m", holds_volumes=False)
        self._list = list_ and _Lookup(list_.grid, "list_deg", holds_volumes=False)
        self._list_corrects_volume = list_ is not None and list_.to == "volume"

    def result(self, reference_height_mm: float | None, notes: Iterable[Finding]) -> ExistingTableResult:
        lookups = filter(None, (self._volumes, self._trim, self._list))
        faults = _first_of_each_kind(fault for lookup in lookups for fault in lookup.faults)
        findings = (*no_tank(self._volumes.as_given), *notes, *faults)
        lowest_mm, highest_mm = self._volumes.range_mm
        return ExistingTableResult(self._top_l(), reference_height_mm, lowest_mm, highest_mm, findings)

    def _top_l(self) -> float | None:
        """The last volume of the column nearest even keel. One in doubt counts only if it is given twice."""
        column = int(np.abs(self._volumes.grid.tilts).argmin())
        given_l = self._volumes.as_given.values[:, column]
        rows = np.flatnonzero(~np.isnan(given_l))[-2:]
        if len(rows) < 2 or (np.isnan(self._volumes.grid.values[rows[1], column]) and np.ptp(given_l[rows])):
            return None
        return float(given_l[rows[1]])

    def volume_at(
        self, sounding_mm: float, trim_by_stern_m: float, list_deg: float
    ) -> tuple[float, list[Finding]]:
        """The volume and the faults that bear on it. Refused where the table has none that can be trusted."""
        volumes_l, steps = self._read(np.array([sounding_mm], np.float64), trim_by_stern_m, list_deg)
        findings = []
        for lookup, at_mm, tilt in steps:
            if np.isnan(lookup.at(at_mm, tilt)[0]):
                raise lookup.refusal(float(at_mm[0]), tilt)
            findings += lookup.findings_at(float(at_mm[0]), tilt)
        if np.isnan(volumes_l[0]):
            raise InputError(
                "list_deg",
                "its correction is larger than the volume at this sounding; gauge with the ship upright",
                "横倾修正量大于该实高的容量，请在正浮状态下计量",
            )
        return float(volumes_l[0]), list(dict.fromkeys(findings))

    def table(
        self, step_mm: int, trim_by_stern_m: float, list_deg: float, reference_height_mm: float | None
    ) -> CapacityTable:
        """Soundings at which `volume_at` would refuse are left out."""
        soundings_mm = multiples_of_step(step_mm, *self._volumes.range_mm)
        volumes_l, _ = self._read(soundings_mm.astype(np.float64), trim_by_stern_m, list_deg)
        known = ~np.isnan(volumes_l)
        if not known.any():
            self.volume_at(float(soundings_mm[0]), trim_by_stern_m, list_deg)
        soundings_mm = soundings_mm[known]
        ullages_mm = (
            None if reference_height_mm is None else reference_height_mm - soundings_mm.astype(np.float64)
        )
        return CapacityTable(soundings_mm, ullages_mm, volumes_l[known])

    def _read(
        self, soundings_mm: Floats, trim_by_stern_m: float, list_deg: float
    ) -> tuple[Floats, list[tuple[_Lookup, Floats, float]]]:
        """The volumes, and each look-up that they took. Corrections are read at the observed sounding."""
        Tilt(list_deg=list_deg)
        if list_deg and self._list is None:
            raise InputError(
                "list_deg",
                "the table has no list corrections; add them as `list_table`, or gauge with the ship upright",
                "舱容表没有横倾修正；请用 `list_table` 补充，或在正浮状态下计量",
            )
        steps = []
        corrected_mm = soundings_mm = soundings_mm.round(_DECIMALS)
        added_l = np.zeros(len(soundings_mm))
        if self._trim and trim_by_stern_m:
            steps.append((self._trim, soundings_mm, trim_by_stern_m))
            corrected_mm = corrected_mm + self._trim.at(soundings_mm, trim_by_stern_m)
        if self._list and list_deg:
            steps.append((self._list, soundings_mm, list_deg))
            if self._list_corrects_volume:
                added_l = self._list.at(soundings_mm, list_deg)
            else:
                corrected_mm = corrected_mm + self._list.at(soundings_mm, list_deg)
        corrected_mm = corrected_mm.round(_DECIMALS)
        column_m = 0 if self._trim else trim_by_stern_m
        steps.append((self._volumes, corrected_mm, column_m))
        volumes_l = (self._volumes.at(corrected_mm, column_m) + added_l).round(_DECIMALS)
        return np.where(volumes_l < 0, np.nan, volumes_l), steps


def _first_of_each_kind(faults: Iterable[Fault]) -> list[Finding]:
    counts: Counter[str] = Counter()
    findings = []
    # Grids from one file share their rows, and so their faults.
    for finding in dict.fromkeys(fault.finding for fault in faults):
        counts[finding.code] += 1
        if counts[finding.code] <= MAX_FINDINGS_OF_A_KIND:
            findings.append(finding)
    if more := counts.total() - len(findings):
        words = Text(f"{more} more faults of these kinds are not listed", f"另有 {more} 处同类问题未列出")
        findings.append(Finding("table-more-faults", CLAUSE, "warning", *words))
    return findings
