import io
import re
import subprocess
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from acquisition.certificates.dossier import Dossier
from acquisition.certificates.laboratory import Laboratory
from api.documents import pdf
from api.documents.common import cover
from api.documents.make import make_files, pdf_bytes
from api.documents.model import (
    ATTACHED_PAGES,
    Document,
    Facts,
    LongTable,
    Paragraph,
    Section,
    Signatures,
    Table,
)
from calc.messages import InputError, Text
from tests.api.documents.pictures import CMYK_JPEG, png
from tests.api.documents.reading import pages_of
from tests.system.service import COMMAND

TITLE = Text("Certificate", "证书")
DRAFT = Dossier("rail-car", "car", False, {}, {}, [], [], True, "ab" * 32)
ISSUED = replace(DRAFT, number="A-7", laboratory=Laboratory(name="港口实验室", address="一号路"))


def set_pdf(*sections, dossier=ISSUED, language="en"):
    return pdf_bytes([Document(TITLE, sections)], dossier, language)


def test_a_book_set_in_parts_is_one_numbered_pdf_a(monkeypatch):
    monkeypatch.setattr(pdf, "PART_WEIGHT", 120)
    volumes = [f"{n / 8:.3f}" for n in range(230)]
    shares = []
    sections = [
        Section(TITLE, [Paragraph(Text(f"{ATTACHED_PAGES} pages attached", ""))]),
        Section("Table", [LongTable(["volume"], [volumes], banks=2)], [("Tank", "1P")], attached=True),
        Section("List", [Table(["row"], [[f"r{n}"] for n in range(60)])], attached=True),
    ]
    book = pdf_bytes([Document(TITLE, sections)], ISSUED, "en", shares.append)
    pages = pages_of(book)
    assert len(pages) == 6
    for number, page in enumerate(pages, start=1):
        for expected in (f"Page {number} of 6", "港口实验室", "A-7", "ab" * 32):
            assert expected in page
    assert "5 pages attached" in pages[0]
    assert re.findall(r"\d+\.\d{3}", "\n".join(pages[1:4])) == volumes
    assert all("row" in page for page in pages[4:])
    assert len(shares) > 2
    assert shares == sorted(shares)
    reader = PdfReader(io.BytesIO(book))
    assert b"<pdfaid:part>2" in reader.root_object["/Metadata"].get_data()
    assert reader.root_object["/OutputIntents"]
    assert reader.trailer["/ID"]
    assert [reader.get_destination_page_number(mark) for mark in reader.outline] == [0, 1, 4]


def test_a_blank_in_a_long_table_keeps_its_row():
    heights = {}
    book = set_pdf(Section("T", [LongTable(["a", "b"], [["101", "102", "103"], ["", "", "203"]])]))

    def note(text, matrix, text_matrix, *_):
        heights[text.strip()] = matrix[5] + matrix[3] * text_matrix[5]

    PdfReader(io.BytesIO(book)).pages[0].extract_text(visitor_text=note)
    assert heights["203"] == pytest.approx(heights["103"], abs=0.01)


@pytest.mark.parametrize(
    ("dossier", "marks"),
    [(DRAFT, ["DRAFT"]), (ISSUED, []), (replace(ISSUED, simulated=True), ["SIMULATED"])],
)
def test_watermarks(dossier, marks):
    (page,) = pages_of(set_pdf(Section("T", []), dossier=dossier))
    assert [mark for mark in ("DRAFT", "SIMULATED") if mark in page] == marks


def test_text_stays_text_and_long_words_wrap():
    markup = '#panic("x") *b* $y$ <z> \\ m³'
    (page,) = pages_of(set_pdf(Section("T", [Paragraph(markup), Facts([("a", "Q" * 200)])])))
    assert markup.replace(" ", "") in page.replace(" ", "")
    assert page.count("Q") == 200
    assert max(line.count("Q") for line in page.splitlines()) < 100


@pytest.mark.parametrize("character", ["😀", "\U00020000", "\x07", "\ue001"])
def test_a_character_that_cannot_be_printed_is_named(character):
    with pytest.raises(InputError) as caught:
        set_pdf(Section("T", [Facts([("Ship", f"海洋{character}号")])]))
    for message in (caught.value.message, caught.value.message_zh):
        assert f"U+{ord(character):04X}" in message
        assert "海洋" in message


def test_the_seal_is_printed():
    book = set_pdf(cover(ISSUED, TITLE, [], None), dossier=replace(ISSUED, seal=png()))
    assert b"/Image" in book.replace(b"/ImageC", b"").replace(b"/ImageB", b"")


@pytest.mark.parametrize("seal", [b"", b"<svg/>", png()[:40], b"\xff\xd8\xff\xe0junk", CMYK_JPEG])
def test_a_bad_seal_is_named(seal):
    with pytest.raises(InputError) as caught:
        pdf.pdf_bytes(
            [Document(Text("t", "题"), [Section("t", [Signatures(approval=True)])])],
            replace(ISSUED, seal=seal),
            "zh",
        )
    assert caught.value.field == "seal_sha256"


@pytest.mark.slow
def test_the_workers_error_comes_back_and_nothing_is_written(tmp_path):
    with pytest.raises(InputError, match="1F600"):
        make_files(replace(DRAFT, details={"customer": "😀"}), "zh", tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_calc_writes_drafts(tmp_path):
    (tmp_path / "job.toml").write_text(
        'kind = "ship-tank-volumetric"\nname = "1P"\nmeasure_material = "stainless-steel"\n'
        'tank_material = "carbon-steel"\nfills = "fills.csv"\n[gauge]\nreference_height_mm = 2500\n'
    )
    fills = "".join(f"400,20,{40 * n},20\n" for n in range(4))
    (tmp_path / "fills.csv").write_text(f"measure_l,measure_c,level_mm,tank_c\n{fills}")
    files = [tmp_path / "job.toml", "--pdf", tmp_path / "a.pdf", "--xlsx", tmp_path / "a.xlsx"]
    subprocess.run([*COMMAND, "calc", *files, "--language", "en"], check=True)
    pages = pages_of((tmp_path / "a.pdf").read_bytes())
    assert all("DRAFT" in page for page in pages)
    assert sum("Page 1 of" in page for page in pages) == 2
    assert "DRAFT" in load_workbook(tmp_path / "a.xlsx").worksheets[0]["A1"].value


def test_a_crowded_title_page_stays_on_one_sheet():
    section = cover(ISSUED, TITLE, [(TITLE, f"fact-{n}") for n in range(14)], None)
    (page,) = pages_of(set_pdf(section, dossier=replace(ISSUED, seal=png()), language="both"))
    assert "fact-13" in page
