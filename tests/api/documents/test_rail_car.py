"""The car worked in the regulation's reading, read back from its documents."""

import io
import re
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from acquisition.base.inputs import parse
from acquisition.certificates.dossier import dossier_of_file
from acquisition.kinds.rail_car.job_file import RailCarFile
from api.documents.kinds.rail_car import certificate, record
from api.documents.make import pdf_bytes
from api.documents.spreadsheets import sheets_of, xlsx_bytes
from tests.acquisition.kinds.rail_car.test_job_file import COMMON, WORKED
from tests.acquisition.kinds.rail_car.test_procedure import measure, open_car
from tests.api.documents.reading import pages, pages_of
from tests.job_views import dossier_of_job


def worked(fields=WORKED, **changed):
    return dossier_of_file(parse(RailCarFile, fields | changed))


@pytest.mark.slow
def test_the_certificate_has_the_back_page_and_every_millimetre():
    dossier = worked(volume_table_number="A-17")
    cover, back, *rest = pages(certificate, dossier)
    table = [page for page in rest if "Level (mm)" in page]
    assert "Passed" in cover
    assert f"Volume table, {len(table)} pages" in cover
    assert "Total volume (dm3) 62213" in back.replace("³", "3")
    for field in ("fill_height_mm", "exact_fill_height_mm"):
        assert f"(mm) {dossier.parts[0].result[field]:.0f}" in back
    # 19: ΔV = 53.4 dm³ over 28.04 dm.
    assert "1 1.9 11 20.9 21 40.0" in back
    assert all("A-17" in page for page in table)
    levels, volumes = [], []
    for page in table:
        # The text comes column by column, fifty rows to each.
        numbers = [int(word) for word in page.rpartition("(dm³)")[2].partition("Volumes at")[0].split()]
        for start in range(0, len(numbers), 100):
            bank = numbers[start : start + 100]
            levels += bank[: len(bank) // 2]
            volumes += bank[len(bank) // 2 :]
    assert levels == list(range(2805))
    assert volumes == pytest.approx(dossier.parts[0].file.capacity_table(1, 0, 0).volume_l, abs=0.5)
    assert (volumes[1402], volumes[-1]) == (31106, 62213)


def test_the_volume_table_is_numbers_in_the_spreadsheet():
    dossier = worked()
    book = load_workbook(io.BytesIO(xlsx_bytes(sheets_of([certificate(dossier)], dossier, "zh"))))
    rows = [row[:2] for row in book["容积表"].values if isinstance(row[0], int | float)]
    assert (len(rows), rows[1402], rows[-1]) == (2805, (1402, 31106), (2804, 62213))


@pytest.mark.slow
def test_a_failed_car_gets_a_notice_with_nothing_to_load_it_by():
    text = " ".join(pages(certificate, worked(load_kg=30000, volume_table_number="A-17")))
    assert "Notice of verification result" in text
    assert "Liquid-full at 50 °C" in text
    assert not re.search("Passed|A-17|illing height|Volume table", text)


@pytest.mark.slow
def test_the_outside_record_shows_places_corrections_and_assumptions():
    outside = {"method": "outside", "sunshade": "wide", "tape_correction_mm": {"outer_length": 1.5}}
    dossier = worked(COMMON | outside, outer_width_mm=[2856, 2857], outer_length_mm=[10546, 10547])
    text = " ".join(pages(record, dossier))
    assert "outside method" in text
    assert "10546.00 10547.00 10546.50 1.50" in text
    assert "Inner length L (mm) 10500.0" in text
    assert "1.003" in text


@pytest.mark.slow
@pytest.mark.parametrize("until", ["vertical.2", "table_number"])
def test_an_unfinished_job_has_no_verdict(bench, until):
    job = open_car(bench, method="inside", stations=6)
    measure(job, until=until)
    dossier = dossier_of_job(bench.station.jobs.get(job.view["id"]))
    draft = certificate(dossier)
    pdf = pdf_bytes([record(dossier), replace(draft, sections=draft.sections[:2])], dossier, "zh")
    text = "".join("".join(pages_of(pdf)).split())
    assert "内测检定记录" in text
    assert "HG60/2.2-3" in text
    assert ("62213" in text) == (until == "table_number")
    assert "计量罐车使用" not in text
