import csv
import io
import zipfile

from openpyxl import load_workbook

from acquisition.certificates.dossier import Dossier
from api.documents.model import Document, Figure, LongTable, Section, Table
from api.documents.spreadsheets import csv_zip_bytes, sheets_of, xlsx_bytes
from calc.messages import Text

DOSSIER = Dossier("rail-car", "car", True, {}, {}, [], [], True, "ab" * 32)
MIXED = Table(["=name", Text("Error", "误差")], [["=1+1", Figure("-0.50")], ["007", None]], sheet="runs")


def sheets(*tables):
    document = Document(Text("T", "T"), [Section("S", [table]) for table in tables])
    return sheets_of([document], DOSSIER, "zh")


def test_numbers_are_numbers_and_text_is_text():
    long = LongTable(["mm", "L"], [["0", "1"], ["", "2.500"]], [("1P", 2)], sheet="table")
    book = load_workbook(io.BytesIO(xlsx_bytes(sheets(MIXED, long))))
    runs = book["runs"]
    assert runs["A1"].value == "草稿 · 模拟数据 · S"
    assert list(runs.values)[1:] == [("=name", "误差"), ("=1+1", -0.5), ("007", None)]
    assert (runs["A2"].data_type, runs["A3"].data_type, runs["B3"].number_format) == ("s", "s", "0.00")
    assert list(book["table"].values)[1:] == [("1P mm", "1P L"), (0, None), (1, 2.5)]


def test_csv_has_a_byte_order_mark_and_guards_only_text():
    content = zipfile.ZipFile(io.BytesIO(csv_zip_bytes(sheets(MIXED)))).read("runs.csv")
    assert content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert rows[1:] == [["'=name", "误差"], ["'=1+1", "-0.50"], ["007", ""]]


def test_sheet_names_are_legal_and_distinct():
    wanted = ["a/b:[c]", "A/B:[C]", "x" * 40, "x" * 41, "", "History", "说明"]
    made = sheets(*(Table(["h"], [], sheet=name) for name in wanted))
    names = ["a_b__c_", "A_B__C_ (2)", "x" * 31, "x" * 27 + " (2)", "_", "_History", "说明", "说明 (2)"]
    assert load_workbook(io.BytesIO(xlsx_bytes(made))).sheetnames == names
