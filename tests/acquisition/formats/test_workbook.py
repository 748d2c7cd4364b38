import pytest
from openpyxl import Workbook

from acquisition.formats import workbook
from acquisition.formats.headings import Column
from acquisition.formats.table import read_table
from calc.messages import InputError

COLUMNS = [Column("level_mm"), Column("load_percent", required=False)]
HEADER = ["Level (m)", "load_percent"]


def saved(tmp_path, *sheets, percent_cell=None):
    book = Workbook()  # Its first sheet stays empty.
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    if percent_cell:
        sheet[percent_cell].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


def test_cells_are_read_as_the_spreadsheet_shows_them(tmp_path):
    rows = [["标题\n两行"], [], HEADER, [2.002, 0.25], [0.1 + 0.2], ["1,5", 50]]
    table = read_table(saved(tmp_path, rows, percent_cell="B4"), COLUMNS)
    assert table.rows == [
        {"level_mm": 2002, "load_percent": 25},
        {"level_mm": 300},
        {"level_mm": 1500, "load_percent": 50},
    ]
    assert table.lines == [4, 5, 6]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ([[HEADER, [1, "#DIV/0!"]]], "line 2.*not a number"),
        ([[HEADER, [1, "=A2*2"]]], "B2.*never worked out"),
        ([[HEADER, [1]], [HEADER, [2]]], "'Sheet1', 'Sheet2'"),
        ([], "empty"),
    ],
)
def test_doubtful_workbooks_are_refused(tmp_path, sheets, cause):
    with pytest.raises(InputError, match=cause):
        read_table(saved(tmp_path, *sheets), COLUMNS)


def test_a_cut_or_oversized_workbook_is_refused(tmp_path, monkeypatch):
    path = saved(tmp_path, [HEADER, [1]])
    with pytest.raises(InputError, match="damaged"):
        workbook.table_text(path.read_bytes()[:-100], "t")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="unpacked"):
        read_table(path, COLUMNS)
