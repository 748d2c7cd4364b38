"""One sheet of an XLSX workbook as CSV text, a line for each row, for the one table reader."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import chain, dropwhile
from typing import Any

from acquisition.formats.csv_records import MAX_ROWS
from acquisition.formats.text import WORKBOOK_MARKS, decode
from calc.messages import InputError

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000

# A program that writes formulas without working them out leaves cells that would read as empty.
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def table_text(data: bytes, file: str, sheet: str | None = None) -> str:
    """The text of a CSV file, or of a workbook's sheet. The content tells which it is."""
    if not data.startswith(WORKBOOK_MARKS):
        return decode(data, file)
    try:
        _check_parts(data, file)
        with warnings.catch_warnings(action="ignore"):
            return _sheet_text(data, file, sheet)
    except (InputError, ImportError):
        raise
    # openpyxl passes on whatever its ZIP and XML parsers raise.
    except Exception:
        raise InputError(
            file,
            "is an old .xls workbook, or is locked with a password, damaged or not a workbook; "
            'open it and save it as .xlsx or "CSV UTF-8"',
            "这是旧版 .xls 工作簿，或文件已加密、已损坏、不是工作簿；请打开后另存为 .xlsx 或“CSV UTF-8”",
        ) from None


def _check_parts(data: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that a part states.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(file)
        for name in archive.namelist():
            if "worksheets/" in name and (formula := _UNCALCULATED.search(archive.read(name))):
                raise InputError(
                    f"{file}, {formula[1].decode()}",
                    "holds a formula that was never worked out; open the file in a spreadsheet and save it",
                    "含有尚未计算的公式，请用表格软件打开后重新保存",
                )


def _too_large(file: str) -> InputError:
    return InputError(
        file,
        f"is over a workbook's limit of {MAX_UNPACKED_BYTES // 10**6} MB unpacked, {MAX_ROWS:,} rows or "
        f"{MAX_CELLS:,} cells; copy the table alone into a new workbook",
        f"超过工作簿的上限（解压后 {MAX_UNPACKED_BYTES // 10**6} MB、{MAX_ROWS} 行或 {MAX_CELLS} 个单元格），"
        "请将表格单独复制到新工作簿",
    )


def _sheet_text(data: bytes, file: str, wanted: str | None) -> str:
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)) as book:
        filled = [sheet for sheet in book.worksheets if any(chain.from_iterable(_rows(sheet, file)))]
        if wanted is None:
            chosen = [sheet for sheet in filled if sheet.sheet_state == "visible"]
        else:
            chosen = [sheet for sheet in filled if sheet.title.strip() == wanted.strip()]
        if not filled:
            return ""
        if len(chosen) != 1:
            names = ", ".join(repr(sheet.title) for sheet in filled)[:500]
            raise InputError(
                file,
                f"has the sheets {names}; keep only the one meant, or for a ship's table name it in `sheet`",
                f"含有工作表 {names}；请只保留所需的一张，船舶舱容表也可在 `sheet` 中指定",
            )
        rows = list(_rows(chosen[0], file))
    width = max(map(len, rows))
    if width * len(rows) > MAX_CELLS:
        raise _too_large(file)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()


def _rows(sheet: Any, file: str) -> Iterator[list[str]]:
    # The size that a sheet states is often wrong, and openpyxl would stop at it.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows()):
        cells += len(row)
        if number > MAX_ROWS or cells > MAX_CELLS:
            raise _too_large(file)
        yield list(dropwhile(lambda text: not text, map(_shown, reversed(row))))[::-1]


def _shown(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return cell_text(value)
    # A cell that shows 25% holds 0.25.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{value * 100:.15g}%"
    # Fifteen figures are all that a spreadsheet shows; the rest is the noise of its arithmetic.
    return cell_text(float(f"{value:.15g}"))


def cell_text(value: object) -> str:
    """A value as one line of text. A fourth decimal shows that a point does not part thousands."""
    if isinstance(value, float):
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value).removesuffix(".0"))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else " ".join(str(value).splitlines())
