"""The tables that have a sheet name, as XLSX and as CSV: a caption, a row of headings, then the rows."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from acquisition.certificates.dossier import Dossier
from acquisition.formats.table import guard_text
from acquisition.log.records.certificates import Language
from api.documents.model import Cell, Document, Figure, LongTable, Table
from api.documents.wording import marks, say
from calc.messages import Text

_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?", re.ASCII)
# What Excel forbids in a sheet's name, or Windows in a file's.
_NOT_IN_NAMES = re.compile(r"""[\x00-\x1f\[\]:*?/\\<>|"']""")
_RESERVED = re.compile(r"(history|con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NAME_LENGTH = 31

Value = str | Figure | None


class Sheet(NamedTuple):
    name: str
    caption: str
    headings: list[str]
    rows: Sequence[Sequence[Value]]


def sheets_of(documents: Sequence[Document], dossier: Dossier, language: Language) -> list[Sheet]:
    """The last sheet says where the tables come from, and holds their notes."""

    def line(cell: Cell) -> str:
        return say(cell, language, " ")

    status = [*map(line, marks(dossier)), *filter(None, [dossier.number])]
    about: list[tuple[str, str]] = [
        (line(Text("Job", "作业")), dossier.name),
        (line(Text("Evidence SHA-256", "证据 SHA-256")), dossier.evidence_sha256),
        (line(Text("Software", "软件")), dossier.software),
    ]
    sheets: list[Sheet] = []
    taken: set[str] = set()
    for section in (section for document in documents for section in document.sections):
        running = [f"{line(label)}: {line(value)}" for label, value in section.running if value]
        for table in section.blocks:
            if not isinstance(table, Table | LongTable) or table.sheet is None:
                continue
            name = _free_name(say(table.sheet, "en" if language == "en" else "zh"), taken)
            groups = [line(words) for words, span in table.groups for _ in range(span)]
            headings = [
                f"{group} {line(heading)}".strip().replace("\n", " ")
                for group, heading in zip_longest(groups, table.headings, fillvalue="")
            ]
            rows: list[list[Value]]
            if isinstance(table, LongTable):
                rows = [list(map(_digits, row)) for row in zip_longest(*table.columns, fillvalue="")]
            else:
                rows = [[c if isinstance(c, Figure) else line(c) or None for c in row] for row in table.rows]
            sheets.append(Sheet(name, " · ".join([*status, line(section.title), *running]), headings, rows))
            about += [(name, line(note)) for note in section.notes]
    name = _free_name("About" if language == "en" else "说明", taken)
    headings = [line(Text("Item", "项目")), line(Text("Content", "内容"))]
    return [*sheets, Sheet(name, " · ".join(status), headings, about)]


def _digits(text: str) -> Value:
    return Figure(text) if _NUMBER.fullmatch(text) else text or None


def _free_name(wanted: str, taken: set[str]) -> str:
    base = _NOT_IN_NAMES.sub("_", wanted).strip(" .") or "_"
    if _RESERVED.fullmatch(base):
        base = f"_{base}"
    count = 1
    while True:
        suffix = f" ({count})" if count > 1 else ""
        # Excel counts UTF-16 units.
        cut = base.encode("utf-16-le")[: 2 * (_NAME_LENGTH - len(suffix))].decode("utf-16-le", "ignore")
        name = cut.rstrip() + suffix
        if name.casefold() not in taken:
            taken.add(name.casefold())
            return name
        count += 1


def xlsx_bytes(sheets: Sequence[Sheet]) -> bytes:
    workbook = Workbook(write_only=True)
    for sheet in sheets:
        page = workbook.create_sheet(sheet.name)
        page.freeze_panes = "A3"
        page.print_title_rows = "1:2"
        for at in range(len(sheet.headings)):
            page.column_dimensions[get_column_letter(at + 1)].width = 18
        page.append([_text_cell(page, sheet.caption)])
        headings = [_text_cell(page, heading) for heading in sheet.headings]
        for cell in headings:
            cell.font = Font(bold=True)
            cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
        page.append(headings)
        for row in sheet.rows:
            page.append(list(_cells(page, row)))
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _text_cell(page: Any, text: str) -> Any:
    cell = WriteOnlyCell(page, _NOT_IN_XML.sub("\ufffd", text))
    cell.data_type = "s"
    if guard_text(text) != text:
        # Keeps it text even after someone edits the cell.
        cell.quotePrefix = True
    return cell


def _cells(page: Any, row: Sequence[Value]) -> Iterator[Any]:
    for value in row:
        if not isinstance(value, Figure):
            yield None if value is None else _text_cell(page, value)
        elif decimals := len(value.digits.partition(".")[2]):
            cell: Any = WriteOnlyCell(page)
            cell.value = float(value.digits)
            cell.number_format = "0." + "0" * decimals
            yield cell
        else:
            yield int(value.digits)


def csv_zip_bytes(sheets: Sequence[Sheet]) -> bytes:
    """Excel reads a CSV file as UTF-8 only when it begins with a byte order mark."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for sheet in sheets:
            text = io.StringIO()
            csv.writer(text).writerows(
                [value.digits if isinstance(value, Figure) else guard_text(value or "") for value in row]
                for row in ([sheet.caption], sheet.headings, *sheet.rows)
            )
            archive.writestr(f"{sheet.name}.csv", text.getvalue().encode("utf-8-sig"))
    return file.getvalue()
