"""Figures in closed form, from a box 20 m by 8 m by 10 m (160 L to the millimetre) gauged 8 m aft and
2 m to port of its centre, in a ship of 120 m."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from acquisition.certificates.dossier import dossier_of_file
from api.documents.kinds.jjg702.certificate import certificate
from api.documents.make import make_files, pdf_bytes
from api.documents.model import Figure, Table
from calc.capacity_table import CapacityTable
from calc.messages import Finding
from calc.ship_tank.printed_table import millimetre_bands, printed_rows
from tests.acquisition.kinds.ship_tank_geometric.survey import NO_CORRECTION
from tests.acquisition.kinds.ship_tank_geometric.test_job_file import GAUGE, PIPES, box, points
from tests.acquisition.kinds.ship_tank_volumetric.test_job_file import job as filled_tank
from tests.api.documents.reading import pages_of
from tests.bench_station import Bench
from tests.job_views import dossier_of_job


@pytest.fixture(scope="module")
def dossier():
    return dossier_of_file(box(name="No.1 #[P]", pipelines=PIPES, details={"ship": "Example"}))


def attached(dossier):
    return {each.title.en: each.blocks[0] for each in certificate(dossier).sections if each.attached}


def row_at(table, sounding):
    index = table.columns[0].index(sounding)
    return {
        getattr(h, "en", h): column[index] for h, column in zip(table.headings, table.columns, strict=True)
    }


def rows_under(dossier, heading):
    blocks = (block for section in certificate(dossier).sections for block in section.blocks)
    tables = (block for block in blocks if isinstance(block, Table))
    return next(each.rows for each in tables if heading in [getattr(h, "en", h) for h in each.headings])


def printed(dossier, language="en"):
    pages = pages_of(pdf_bytes([certificate(dossier)], dossier, language))
    return [" ".join(page.split()) for page in pages]


@pytest.mark.slow
def test_the_pdf_has_the_result_and_every_row_of_the_upright_table(dossier):
    pages = printed(dossier)
    text = " ".join(pages)
    for expected in ("1600.000", "0.314", "0.334", "No.1 #[P]", "0.000036"):
        assert expected in text
    for number in [f"1.{n}" for n in range(1, 6)] + [f"2.{n}" for n in range(1, 12)]:
        assert re.search(rf"(?<![\d.]){number} [A-Z]", text)
    table_pages = [page for page in pages if "Copies of the certificate" in page]
    assert f"{len(table_pages)} pages of tables" in text
    assert all("No.1 #[P]" in page and "10800" in page for page in table_pages)
    upright = set(" ".join(page for page in table_pages if "upright and on an even keel" in page).split())
    assert {f"{1.6 * cm:.3f}" for cm in range(1001)} <= upright


def test_corrections_have_the_sign_that_their_headings_name(dossier):
    tables = attached(dossier)
    trim = row_at(tables["Trim correction table"], "5.000")
    assert (trim["By the stern 3m"], trim["Even keel"], trim["By the head 3m"]) == ("-200", "0", "200")
    heel, rise_mm = row_at(tables["List correction table"], "5.000"), round(2000 * math.tan(math.radians(5)))
    assert (heel["Stbd 5°"], heel["Port 5°"]) == (str(rise_mm), str(-rise_mm))
    by_trim = row_at(tables["Capacity table by trim"], "5.000")
    assert (by_trim["By the stern 0.6m"], by_trim["By the head 0.6m"]) == ("793.600", "806.400")
    assert list(row_at(tables["Capacity table"], "5.000").values()) == ["5.000", "5.800", "800.000", "1.600"]
    assert row_at(tables["Millimetre interpolation table"], "0.000")["7 mm"] == "1.120"


def test_the_millimetre_aid_follows_a_curved_tank_up_to_its_last_millimetre():
    soundings_mm = np.arange(500, 4004)
    volumes_l = 0.01 * soundings_mm**2.0
    rows = printed_rows(CapacityTable(soundings_mm, None, volumes_l), 10)
    assert rows.sounding_mm[-2:].tolist() == [4000, 4003]
    bands = millimetre_bands(rows)
    for mm in soundings_mm[soundings_mm % 10 > 0][:-1]:
        (band,) = (band for band in bands if band.from_mm <= mm < band.to_mm)
        read_l = 0.01 * (mm - mm % 10) ** 2 + band.added_l[mm % 10 - 1]
        assert read_l == pytest.approx(0.01 * mm**2, abs=0.06 * 0.02 * mm)


def test_a_half_millimetre_in_the_reference_height_leaves_the_ullages_even():
    draft = replace(dossier_of_file(filled_tank(gauge={"reference_height_mm": 1900.5})), passed=None)
    table = attached(draft)["Capacity table"]
    assert table.columns[1][:3] == ["1.500", "1.499", "1.498"]


def test_capacity_comparison_has_the_upright_table_alone():
    file = filled_tank()
    draft = replace(dossier_of_file(file), passed=None)
    ((title, table),) = attached(draft).items()
    assert (title, len(table.columns[0])) == ("Capacity table", 801)
    assert float(table.columns[2][-1]) == pytest.approx(file.evaluate().max_capacity_l / 1000, abs=0.0005)


def test_no_trim_tables_without_the_ships_length():
    draft = replace(dossier_of_file(box(length_between_draft_marks_m=None)), passed=None)
    assert list(attached(draft)) == [
        "List correction table",
        "Capacity table",
        "Millimetre interpolation table",
    ]


def test_a_notice_names_the_failed_item_and_has_no_tables():
    leak = Finding("condition-not-met", "JJG 702 6.3.1", "error", "It leaks", "舱壁泄漏")
    failed = dossier_of_file(box(recorded_findings=[leak]))
    text = "".join(printed(failed, "zh")).replace(" ", "")
    for expected in ("检定结果通知书", "不合格项目：外观及一般性能。", "舱壁泄漏", "不得作为计量舱使用"):
        assert expected in text
    assert not attached(failed)


def test_unfit_equipment_lets_no_item_pass():
    rows = rows_under(dossier_of_file(box(length_mpe_mm=9)), "Conclusion")
    assert not any(row[2].zh == "合格" for row in rows)
    assert rows[1][2].en.startswith("Not established")


def test_the_total_waits_for_every_tank(dossier):
    begun = dossier_of_file(box(name="begun", sections=points()[:8], gauge=GAUGE))
    draft = replace(dossier, parts=dossier.parts + begun.parts, passed=None)
    assert rows_under(dossier, "Pipeline")[-1][3] == Figure("1600.000")
    assert rows_under(draft, "Pipeline")[-1][3] is None
    assert [row[2] for row in rows_under(draft, "Conclusion")] == [None] * 3


def test_an_in_service_inspection_has_gauges_and_no_capacity(tmp_path):
    with Bench(tmp_path) as bench:
        bench.register("gauge", "dip-tape", mpe=1, corrections=NO_CORRECTION)
        job = bench.open_job("ship-tank-geometric", settings={"inspection": "in-service"})
        assert "Number of tanks" in printed(dossier_of_job(bench.station.jobs.get(job.view["id"])))[0]
        job.tick("site")
        job.enter("ambient_temperature", temperature_c=25)
        job.enter("arrival", instrument_c=25, minutes_on_site=60)
        job.enter("acclimatised")
        job.enter("tank.1", name="SLOP", side="port", method="mesh", gauge_kind="tube")
        job.tick("tank.1.appearance")
        heights_mm = {"reference_height": 3507, "upper_height_fore": 502, "upper_height_aft": 504}
        for name, height_mm in (heights_mm | {"inner_height": 3000}).items():
            job.twice(f"tank.1.{name}", height_mm)
        job.enter("tank.1.dipping_point", x_mm=1200, y_mm=-800, z_mm=0)
        job.enter("tank.1.upper_point", x_mm=1203, y_mm=-801)
        inspected = dossier_of_job(bench.station.jobs.get(job.view["id"]))
    text = " ".join(printed(inspected))
    assert re.search(r"SLOP 3507 Upper reference point 1203 [-−]801 503", text)
    assert "Certificate of In-service Inspection" in text
    assert "Not part of an in-service inspection" in text
    assert "Total capacity" not in text


@pytest.mark.slow
def test_the_workbook_has_the_upright_table_as_numbers(dossier, tmp_path):
    parts = dossier.parts
    (path,) = make_files(replace(dossier, parts=parts), "en", tmp_path, ["tables.xlsx"])
    book = load_workbook(path, read_only=True)
    (sheet,) = (sheet for sheet in book if sheet.title.endswith("capacity"))
    rows = [row[:3] for row in sheet.values if row and isinstance(row[0], int | float)]
    book.close()
    assert np.array(rows) == pytest.approx(
        np.array([(cm / 100, 10.8 - cm / 100, 1.6 * cm) for cm in range(1001)])
    )
