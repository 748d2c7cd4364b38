"""The one table reader. It gives the clean file's values, or names the line and the cause."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from acquisition.formats.csv_records import CsvRecord, split_csv
from acquisition.formats.headings import (
    UNITS,
    Column,
    Match,
    Words,
    is_unit,
    known_headings,
    resembled,
    words,
)
from acquisition.formats.numbers import DecimalMark, decimal_mark, is_number, read_number
from acquisition.formats.text import place, read_bytes
from acquisition.formats.workbook import table_text
from calc.messages import InputError, Text

Value = int | float | str

_NOTES = {
    words(heading)
    for heading in (
        *("no", "id", "index", "row", "note", "notes", "remark", "remarks", "comment", "comments", "date"),
        *("序号", "编号", "备注", "说明", "日期"),
    )
}
_TRUTHS = {"是": "true", "否": "false", "１": "true", "０": "false"}
_FORMULA = re.compile(r"['\s]*[-+=@＝＋－＠]")


@dataclass(frozen=True)
class Table:
    """Rows keyed by column name, in the columns' own units. An empty cell is left out of its row."""

    file: str
    rows: list[dict[str, Value]]
    lines: list[int]
    headings: dict[str, str]

    def place(self, row: int, column: str = "") -> str:
        """A row or cell as its author sees it."""
        where = place(self.file, self.lines[row])
        heading = " ".join(self.headings.get(column, column).split())
        return f"{where}, {heading}" if column else where


class Split(NamedTuple):
    header: CsvRecord
    records: list[CsvRecord]
    delimiter: str
    has_line_end: bool


def guard_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. Reading the table takes the guard off."""
    return f"'{text}" if _FORMULA.match(text) else text


def read_table(path: Path, columns: Sequence[Column]) -> Table:
    """The table in a CSV file, or in the one sheet of an XLSX workbook."""
    return parse_table(table_text(read_bytes(path), str(path)), str(path), columns)


def parse_table(text: str, file: str, columns: Sequence[Column]) -> Table:
    """The table in CSV text. `file` names the source in errors."""
    known = known_headings(columns)

    def score(cells: list[str]) -> int:
        return sum(2 if words(cell) in known else bool(resembled(cell, columns)) for cell in cells)

    split = split_table(text, file, score)
    return read_rows(split, _match_columns(split.header, split.records, columns, known, file), file)


def split_table(text: str, file: str, score: Callable[[list[str]], int]) -> Split:
    """The line that scores best as the header, with any row of units joined to it, and the rows below."""
    (header, *records), delimiter = split_csv(text, file, score)
    # Files joined end to end repeat their header.
    records = [record for record in records if record.cells != header.cells]
    if records and _is_unit_row(records[0].cells):
        units = records[0].cells
        header, records = _with_units(header, units), [record for record in records if record.cells != units]
    return Split(header, records, delimiter, text.endswith("\n"))


def read_rows(split: Split, matches: dict[int, Match], file: str) -> Table:
    """The values in the matched columns, which are keyed by their position."""
    header, records, delimiter, has_line_end = split
    if not records:
        raise InputError(file, "has a header but no rows; add them", "只有表头，没有数据行，请补填")
    _check_widths(header, records, matches, delimiter, file)
    numeric = [index for index, match in matches.items() if match.column.holds == "number"]
    if not has_line_end and len(records[-1].cells) - 1 in numeric:
        _refuse_cut_number(records, file)
    mark = decimal_mark((record.cells[index] for record in records for index in numeric), delimiter)
    headings = {match.column.name: header.cells[index] for index, match in matches.items()}
    table = Table(file, [], [record.line for record in records], headings)
    # A log repeats few values many times.
    seen: dict[int, dict[str, Value]] = {index: {} for index in matches}
    for record in records:
        row = {}
        for index, match in matches.items():
            cell = record.cells[index]
            if cell or match.column.required:
                if cell not in seen[index]:
                    try:
                        seen[index][cell] = _read_cell(cell, match, mark)
                    except InputError as error:
                        where = table.place(len(table.rows), match.column.name)
                        raise InputError(where, *Text.of(error)) from None
                row[match.column.name] = seen[index][cell]
        table.rows.append(row)
    return table


def _read_cell(cell: str, match: Match, mark: DecimalMark | None) -> Value:
    if not cell:
        raise InputError("", "is empty; fill it in, or delete the row", "单元格为空，请补填或删除此行")
    if match.column.holds == "number":
        return read_number(cell, match, mark)
    if match.column.holds == "truth":
        return _TRUTHS.get(cell, cell)
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def _is_unit_row(cells: list[str]) -> bool:
    units = any(is_unit(cell, unit) for cell in cells for unit in UNITS.values())
    return units and not any(map(is_number, cells))


def _with_units(header: CsvRecord, units: list[str]) -> CsvRecord:
    cells = list(header.cells)
    for index, unit in enumerate(units[: len(cells)]):
        if words(unit):
            cells[index] = f"{cells[index]} ({unit})"
    return CsvRecord(header.line, cells)


def _match_columns(
    header: CsvRecord,
    records: list[CsvRecord],
    columns: Sequence[Column],
    known: dict[Words, Match],
    file: str,
) -> dict[int, Match]:
    """The column at each position of the header."""
    where = place(file, header.line)
    matches: dict[int, Match] = {}
    unknown: dict[int, str] = {}
    absent = list(columns)
    for index, heading in enumerate(header.cells):
        match = known.get(words(heading))
        if match is None:
            unknown[index] = heading
        elif match.column in absent:
            absent.remove(match.column)
            matches[index] = match
        else:
            name = match.column.name
            raise InputError(
                where, f"has two columns for {name}; keep one", f"{name} 列出现两次，请只保留一列"
            )
    for heading in unknown.values():
        if meant := resembled(heading, absent):
            raise InputError(where, *_unit_problem(heading, meant))
    if missing := [column for column in absent if column.required]:
        raise InputError(where, *_missing_columns(missing, header.cells))
    for index, heading in unknown.items():
        # Passing over a misspelt optional column would silently change the result.
        set_aside = not heading or heading.startswith("#") or words(heading) in _NOTES
        cells = (cell for record in records for cell in record.cells[index : index + 1] if cell)
        any_text = any(column.holds != "number" for column in absent)
        if absent and not set_aside and any(any_text or is_number(cell) for cell in cells):
            names = ", ".join(column.name for column in absent)
            raise InputError(
                where,
                f"the column {heading!r} is not known; rename it if it is {names}, "
                "or start its heading with # to leave it out",
                f"无法识别 {heading!r} 列；若为 {names} 请改名，不需要的列请在表头前加 #",
            )
    return matches


def _unit_problem(heading: str, meant: list[Column]) -> Text:
    names = " / ".join(column.name for column in meant)
    units = ", ".join(unit.spellings[0] for column in meant for unit in column.units())
    if not units:
        return Text(
            f"the heading {heading!r} is not known; write {names}",
            f"无法识别表头 {heading!r}，请写成 {names}",
        )
    return Text(
        f"the heading {heading!r} has no unit, or one that cannot be used; "
        f"write {names}, or give one of these units in brackets: {units}",
        f"表头 {heading!r} 缺少单位或单位不可用；请写成 {names}，或在括号中注明以下单位之一：{units}",
    )


def _missing_columns(missing: list[Column], headings: list[str]) -> Text:
    names = ", ".join(column.name for column in missing)
    found = repr(" | ".join(headings)[:200])
    return Text(
        f"the header has no column {names}; add it, and part cells with commas, semicolons or tabs "
        f"(found {found})",
        f"表头缺少 {names} 列；请补上，并用逗号、分号或制表符分隔各列（现有表头 {found}）",
    )


def _refuse_cut_number(records: list[CsvRecord], file: str) -> None:
    """A copy that stops within its last number leaves a shorter one, with no line end after it."""
    line, cells = records[-1]
    above = [len(cell) for record in records[:-1] if (cell := record.cells[len(cells) - 1])]
    if len(above) >= 3 and len(cells[-1]) < min(above):
        raise InputError(
            place(file, line),
            f"the file ends in {cells[-1]!r}, shorter than any value above it, so it may be cut short; "
            "if the value is right, press Enter after it and save",
            f"文件以 {cells[-1]!r} 结尾，比上方各值都短，可能不完整；若数值无误，请在行末按回车后保存",
        )


def _check_widths(
    header: CsvRecord, records: list[CsvRecord], matches: dict[int, Match], delimiter: str, file: str
) -> None:
    """Refuses a row whose cells may have slid under the wrong headings."""
    named = [index for index, heading in enumerate(header.cells) if heading]
    width, needed = named[-1] + 1, max(matches) + 1
    unnamed = [index for index in range(named[0], width) if index not in named]
    # An unquoted 2,5 pushes cells to the right. That shows only if the last column is always filled.
    may_hide_shift = delimiter == "," and not (width == needed and matches[width - 1].column.required)
    widest = max(len(header.cells), min(len(record.cells) for record in records))
    for line, cells in records:
        if len(cells) < needed:
            raise InputError(
                place(file, line),
                f"has {len(cells)} of the header's {width} cells; complete the row if it was cut short, "
                "or delete it if it is a note",
                f"此行只有 {len(cells)} 个单元格，表头有 {width} 列；数据不全请补齐，说明行请删除",
            )
        if (
            any(cells[width:])
            or any(cells[index] for index in unnamed if index < len(cells))
            or (may_hide_shift and len(cells) > widest)
        ):
            raise InputError(
                place(file, line),
                f"has more cells than the header's {len(named)} headings; write numbers with a decimal point "
                "and no comma, or give the extra column a heading",
                f"此行的单元格多于表头的 {len(named)} 列；数字请用小数点且不带逗号，或为多出的列加上表头",
            )
