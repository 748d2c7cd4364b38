"""CSV text split into records, from the header down."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from acquisition.formats.numbers import is_number
from acquisition.formats.text import place
from calc.messages import InputError

if TYPE_CHECKING:
    from _csv import Reader

MAX_ROWS = 500_000
MAX_LINE_CHARACTERS = 10_000
MAX_TITLE_LINES = 50
_MAX_LINES = 4 * MAX_ROWS
_MAX_HEADER_LINES = 40
_DELIMITERS = ",;\t"
# Starts with #, but is not a spreadsheet's #N/A or #### standing where a reading should be.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$|\d)")


class CsvRecord(NamedTuple):
    line: int
    cells: list[str]


def split_csv(text: str, file: str, score: Callable[[list[str]], int]) -> tuple[list[CsvRecord], str]:
    """The header and the rows below it, and their delimiter. The header is the line that scores best."""
    if text.count("\n") > _MAX_LINES:
        raise _too_many_rows(file)
    lines = [f"{line}\n" for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_CHARACTERS + 1:
            raise InputError(
                place(file, number),
                f"is longer than the limit of {MAX_LINE_CHARACTERS:,} characters; check that this is a table",
                f"此行超过 {MAX_LINE_CHARACTERS} 个字符的上限，请确认该文件是否为表格",
            )
    filled = (index for index, line in enumerate(lines) if line.strip(_DELIMITERS + ' \n"'))
    candidates = [(index, mark) for index in islice(filled, MAX_TITLE_LINES + 1) for mark in _DELIMITERS]
    if not candidates:
        raise InputError(file, "is empty; add the header and the rows", "文件为空，请填入表头和数据")
    start, delimiter = max(candidates, key=lambda candidate: score(_cells_at(lines, *candidate)))
    for index, mark in candidates:
        if index < start and mark == delimiter:
            _refuse_row_above_header(_cells_at(lines, index, mark), place(file, index + 1))
    records = list(islice(_records(lines, start, delimiter, file), MAX_ROWS + 2))
    if len(records) > MAX_ROWS + 1:
        raise _too_many_rows(file)
    return records, delimiter


def _too_many_rows(file: str) -> InputError:
    return InputError(
        file,
        f"has more than the limit of {MAX_ROWS:,} rows; split the job",
        f"超过 {MAX_ROWS} 行的上限，请拆分作业",
    )


def _refuse_row_above_header(cells: list[str], where: str) -> None:
    filled = [cell for cell in cells if cell]
    if len(filled) > 1 and all(map(is_number, filled)):
        raise InputError(
            where,
            "is a row of numbers above the header; move it below the header, or delete it",
            "表头上方有一行数据，请移到表头下方或删除",
        )


def _cells_at(lines: list[str], index: int, delimiter: str) -> list[str]:
    try:
        return _tidy(next(_reader(lines[index : index + _MAX_HEADER_LINES], delimiter)), delimiter)
    except csv.Error:
        return []


def _reader(lines: list[str], delimiter: str) -> "Reader":
    padding = re.compile(rf'(?<=") +(?={delimiter}|$)')
    unpadded = (padding.sub("", line) if '" ' in line else line for line in lines)
    return csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=True)


def _tidy(cells: list[str], delimiter: str, width: int = 2) -> list[str]:
    # A Chinese input method types ， for a comma. It parts cells only in a row that is short of them.
    if len(cells) < width:
        wide = {",": "，", ";": "；"}.get(delimiter, delimiter)
        cells = [part for cell in cells for part in cell.split(wide)]
    return [cell.strip() for cell in cells]


def _records(lines: list[str], start: int, delimiter: str, file: str) -> Iterator[CsvRecord]:
    reader = _reader(lines[start:], delimiter)
    width = 2
    while (line := start + reader.line_num + 1) <= len(lines):
        try:
            cells = _tidy(next(reader), delimiter, width)
        except csv.Error:
            raise _stray_quote(file, line) from None
        if line == start + 1:
            width = len(cells)
        elif not any(cells) or (_COMMENT.match(cells[0]) and not any(map(is_number, cells[1:]))):
            continue
        elif start + reader.line_num > line and any(_holds_row(cell, delimiter, width) for cell in cells):
            raise _stray_quote(file, line)
        yield CsvRecord(line, cells)


def _holds_row(cell: str, delimiter: str, width: int) -> bool:
    """Whether two stray quotes, such as ditto marks, have swallowed the rows between them."""
    return any(part.count(delimiter) >= max(width - 1, 1) for part in cell.split("\n"))


def _stray_quote(file: str, line: int) -> InputError:
    return InputError(
        place(file, line),
        'has a quotation mark (") that is not closed at the end of its cell; close it or remove it',
        '引号（"）未在单元格末尾闭合，请补全或删除',
    )
