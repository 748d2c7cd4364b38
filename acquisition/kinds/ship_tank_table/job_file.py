"""A ship's existing capacity table, as a job file."""

import csv
import io
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import NOT_BOOL, Input, Name
from acquisition.formats.numbers import is_number
from acquisition.formats.table import guard_text
from acquisition.formats.workbook import cell_text
from acquisition.job_files.confirmations import settled
from acquisition.job_files.model import JobFile, Result, TankVolume
from acquisition.kinds.ship_tank_table.headings import Conventions, Role
from acquisition.kinds.ship_tank_table.sheet import Sheet
from calc.capacity_table import CapacityTable, multiples_of_step
from calc.messages import Finding, InputError, Text
from calc.rounding import brief
from calc.ship_tank.existing_table import Corrections, ExistingTable, ExistingTableResult
from calc.ship_tank.existing_table_faults import CLAUSE, HEIGHT_TOLERANCE_MM, Grid, stated_height_mm
from calc.ship_tank.fills import Material
from calc.ship_tank.table_slips.finder import Found, find_slips
from calc.verdicts.slips import Slip

_TABLE = Text("the table", "舱容表")
_CORRECTION_TABLES = {
    "trim": Text("the trim table", "纵倾修正表"),
    "list": Text("the list table", "横倾修正表"),
}


class TableGauge(Input):
    reference_height_mm: Annotated[float, Field(gt=0, le=1_000_000), NOT_BOOL]


class _Contents(NamedTuple):
    table: ExistingTable
    reference_height_mm: float | None
    notes: list[Finding]
    volumes: Grid
    corrections: list[Corrections]


class TableFile(Conventions, JobFile):
    """`table`, `trim_table` and `list_table` are each a CSV or XLSX file, or a list of rows by heading."""

    kind: Literal["ship-tank-table"] = "ship-tank-table"
    table: Attachment
    sheet: Name | None = None
    trim_table: Attachment | None = None
    trim_sheet: Name | None = None
    list_table: Attachment | None = None
    list_sheet: Name | None = None
    tank_material: Material = "carbon-steel"
    gauge: TableGauge | None = None

    @field_validator(
        "table",
        "trim_table",
        "list_table",
        mode="before",
        json_schema_input_type=Attachment | list[dict[str, Any]],
    )
    @classmethod
    def _rows_as_file(cls, rows: object) -> object:
        """Inline rows become a CSV file, so that they are read, checked and exported like any other."""
        if not isinstance(rows, list):
            return rows
        for index, row in enumerate(rows):
            if not isinstance(row, dict):
                raise InputError(
                    "",
                    f"row {index + 1} must be a set of named fields",
                    f"第 {index + 1} 行应为一组带名称的字段",
                )
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        text = io.StringIO()
        writer = csv.writer(text)
        for cells in (headings, *(map(row.get, headings) for row in rows)):
            writer.writerow(cell if is_number(cell) else guard_text(cell) for cell in map(cell_text, cells))
        return Attachment.of_bytes(text.getvalue().encode("utf-8-sig", "replace"), "rows.csv")

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        _ = self._contents
        return self

    def evaluate(self) -> ExistingTableResult:
        return self._contents.table.result(self.reference_height_mm(), self._contents.notes)

    def slips(self) -> list[Slip]:
        return self._found.slips

    def examined(self, result: Result, slips: Iterable[Slip] | None = None) -> list[Finding]:
        """The cells lie in attached files, which cannot be mended, so the finder weighs its own slips."""
        found = self.slips() if slips is None else slips
        doubts = [settled(slip.finding(slip.effect), self.confirmations) for slip in found]
        own = list(result.findings)
        if not (np.diff(self._found.mended.values, axis=0) < 0).any():
            own = [each.but(bearing="follows") if each.code == "table-volume-falls" else each for each in own]
        return [*doubts, *own]

    def reference_height_mm(self) -> float | None:
        return self._contents.reference_height_mm

    def volume_at(self, sounding_mm: float, trim_by_stern_m: float, list_deg: float) -> TankVolume:
        volume_l, findings = self._contents.table.volume_at(sounding_mm, trim_by_stern_m, list_deg)
        return TankVolume(
            volume_l, findings + [note for note in self._contents.notes if note.severity != "info"]
        )

    def capacity_table(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> CapacityTable:
        return self._contents.table.table(step_mm, trim_by_stern_m, list_deg, self.reference_height_mm())

    def table_findings(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> Sequence[Finding]:
        result = self.evaluate()
        findings = [finding for finding in self.examined(result) if finding.severity != "info"]
        wanted = len(multiples_of_step(step_mm, result.min_sounding_mm, result.max_sounding_mm))
        if missing := wanted - len(self.capacity_table(step_mm, trim_by_stern_m, list_deg).sounding_mm):
            words = Text(
                f"{missing} rows are left out: the ship's table has no sound value for them",
                f"有 {missing} 行未输出：船舶舱容表在这些位置没有可靠的数值",
            )
            findings.append(Finding("table-rows-left-out", CLAUSE, "warning", *words))
        return findings

    @cached_property
    def _found(self) -> Found:
        given_mm = self.gauge.reference_height_mm if self.gauge else None
        return find_slips(self._contents.volumes, self._contents.corrections, given_mm)

    @cached_property
    def _contents(self) -> _Contents:
        sheet = Sheet(self.table, self.sheet, _TABLE, self, "trim" if self.trim_positive else None)
        given_mm = self.gauge.reference_height_mm if self.gauge else None
        volumes = sheet.grid("trim", "volume", given_mm)
        if volumes is None or np.isnan(volumes.values).all():
            raise InputError(
                sheet.header_place,
                "has no column of volumes; head one “Volume (L)” or “Volume (m3)”",
                "缺少容量列，请将表头写成“容量(L)”或“容量(m3)”",
            )
        own_mm = stated_height_mm(volumes)
        trim = self._corrections("trim", sheet, self.trim_table, self.trim_sheet, own_mm or given_mm)
        list_ = self._corrections("list", sheet, self.list_table, self.list_sheet, own_mm or given_mm)
        if trim and (volumes.tilts != (0,) or trim.to == "volume"):
            raise InputError(
                "trim_table",
                "trim is given twice; give volumes by trim, or even-keel volumes and sounding corrections",
                "纵倾重复给出；请只给各纵倾下的容量，或只给平吃水容量和实高修正值",
            )
        if list_ and list_.to == "volume" and (abs(list_.grid.values) > np.nanmax(volumes.values) / 2).any():
            raise InputError(
                "list_table" if self.list_table else sheet.header_place,
                "the list columns reach over half the capacity, so they are not corrections; "
                "give what is to be added to the upright volume, and check its unit",
                "横倾列的数值超过总容量的一半，不是修正量；请填应加到正浮容量上的数值，并核对单位",
            )
        notes = _height_notes(volumes, own_mm, given_mm)
        if names := ", ".join(sheet.passed_over):
            words = Text(f"columns not used: {names}", f"未采用的列：{names}")
            notes.append(Finding("table-columns-not-used", CLAUSE, "info", *words))
        corrections = [each for each in (trim, list_) if each]
        return _Contents(ExistingTable(volumes, trim, list_), given_mm or own_mm, notes, volumes, corrections)

    def _corrections(
        self, role: Role, main: Sheet, file: Attachment | None, name: str | None, height_mm: float | None
    ) -> Corrections | None:
        """From the table's own columns, another sheet of its workbook, or another file."""
        field = f"{role}_table"
        found = [(main, "length"), (main, "volume")] if role == "list" else [(main, "length")]
        if file or name:
            sheet = Sheet(file or self.table, name, _CORRECTION_TABLES[role], self, role, field)
            found += [(sheet, "length"), (sheet, "volume")]
        grids = [
            (sheet, holds, grid) for sheet, holds in found if (grid := sheet.grid(role, holds, height_mm))
        ]
        if not grids and not (file or name):
            return None
        if len(grids) != 1 or ((file or name) and grids[0][0] is main):
            raise InputError(
                field,
                f"{_CORRECTION_TABLES[role].en} must be given once, in one file and of one sort; "
                "check the headings",
                f"{_CORRECTION_TABLES[role].zh}应有且只有一组，且位于同一文件、属同一种修正，请检查表头",
            )
        sheet, holds, grid = grids[0]
        if holds == "length" and not sheet.has_soundings:
            raise InputError(
                sheet.header_place,
                "corrections beside ullages alone could be meant for either; "
                "give soundings, and what to add to them",
                "只有空高时无法确定修正值加在实高还是空高上，请给出实高及其修正值",
            )
        return Corrections(_with_upright(grid, sheet), "sounding" if holds == "length" else "volume")


def _with_upright(grid: Grid, sheet: Sheet) -> Grid:
    """Most tables leave out the column of zeros."""
    at = bisect_left(grid.tilts, 0)
    if 0 not in grid.tilts:
        tilts, headings = (
            (*grid.tilts[:at], 0, *grid.tilts[at:]),
            (*grid.headings[:at], "0", *grid.headings[at:]),
        )
        return replace(grid, tilts=tilts, headings=headings, values=np.insert(grid.values, at, 0, axis=1))
    if np.nan_to_num(grid.values[:, at]).any():
        raise InputError(
            f"{sheet.header_place}, {grid.headings[at]}",
            "must be all zeros, as an upright ship needs no correction; check what the column holds",
            "正浮时无需修正，此列应全为 0，请核对该列内容",
        )
    return grid


def _height_notes(volumes: Grid, own_mm: float | None, given_mm: float | None) -> list[Finding]:
    if own_mm is None and not np.isnan(volumes.ullage_mm).all():
        words = Text(
            "sounding plus ullage varies from row to row, so the ullages are not used; gauge by sounding",
            "各行实高与空高之和不一致，表中空高未予采用，请按实高计量",
        )
    elif own_mm is not None and given_mm is not None and abs(own_mm - given_mm) > HEIGHT_TOLERANCE_MM:
        words = Text(
            f"the reference height is taken as {brief(given_mm)} mm, but the table's is {brief(own_mm)} mm; "
            "check both",
            f"基准高度按 {brief(given_mm)} mm 计，而舱容表中为 {brief(own_mm)} mm，请核对",
        )
    else:
        return []
    return [Finding("table-reference-height", CLAUSE, "warning", *words)]
