"""The forms of JJG 702 appendix C, read back out of the PDF, for boxes worked by hand."""

import hashlib

import pytest

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import parse
from acquisition.certificates.dossier import dossier_of_file
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from api.documents.kinds.jjg702.record import record
from api.documents.make import pdf_bytes
from api.documents.model import Drawing
from tests.acquisition.kinds.ship_tank_geometric.survey import open_survey
from tests.acquisition.kinds.ship_tank_geometric.test_by_hand import box_obj
from tests.acquisition.kinds.ship_tank_geometric.test_by_total_station import half  # noqa: F401 (a fixture)
from tests.acquisition.kinds.ship_tank_geometric.test_job_file import BARS, GAUGE, PIPES, WELL, box, points
from tests.acquisition.kinds.ship_tank_volumetric.test_procedure import fill, prepare
from tests.acquisition.kinds.test_in_service import inspect_geometric
from tests.api.documents.reading import pages_of
from tests.job_views import dossier_of_job


def live(job):
    return dossier_of_job(job.bench.station.jobs.get(job.view["id"]))


def forms(dossier):
    """The English text of the pages under each title."""
    pages = [" ".join(page.split()) for page in pages_of(pdf_bytes([record(dossier)], dossier, "en"))]
    titles = {number: f"Record form {number}" for number in (1, 2, 3, 4)} | {"raw": "Raw readings"}
    found = {key: " ".join(page for page in pages if title in page) for key, title in titles.items()}
    return {key: text for key, text in found.items() if text} | {"first": pages[0]}


def open_port_tank():
    run = [(0, 0, 1), (-4, 0, 0), (-8, 0, 1), (-8, 5, 0), (-8, 9, 1)]
    return box(
        gauge=GAUGE | {"y_mm": -2000},
        sections=points(run),
        open_sections=[
            {"section": n, "centre_height_mm": 10000, "side_height_mm": 9000} for n in range(1, 6)
        ],
        spacings=[{"section": 2, "distance_mm": mm} for mm in (4999, 5000, 5001)],
        deadwood=[BARS, WELL],
        pipelines=PIPES,
    )


@pytest.mark.slow
def test_form_1_has_every_pour_and_the_repeat_that_failed(bench):
    job = prepare(bench)
    fill(job, 1, 0, measure_l=100)
    fill(job, 2, None)
    bench.void(fill(job, 3, 437.5, temperatures_c=(20, 25))[1])
    job.enter("tank.1.fill.3.level", value_mm=444.5)
    job.twice("tank.1.fill.3.level", 400)
    text = forms(live(job))
    assert "1 100.000 20.00 0.0 20.00 100.0 100.0" in text[1]
    assert "2 1000.000 20.00 20.00 1000.0 1100.0" in text[1]
    # Formula (8): 1000 (1 - 5 × 0.000036 + 5 × 0.0002) = 1000.82.
    assert "3 1000.000 20.00 400.0 25.00 1000.8 2100.8" in text[1]
    assert "Upper height h 300.0" in text[4]
    assert "437.5" in text["raw"]
    assert "444.5" in text["raw"]


def test_forms_2_and_4_of_a_job_file():
    text = forms(dossier_of_file(open_port_tank()))
    assert set(text) == {"first", 2, 4}
    # 8 m by a mean 9.5 m; over 20 m, less 400 L of bars and with a well of 150 L.
    assert "15000.0 10000.0 9000.0 76.0000" in text[2]
    assert "2 -4000.0 0.0 5 -8000.0 9000.0" in text[2]
    assert "4999.0, 5000.0, 5001.0" in text[2]
    assert "1519750.0" in text["first"]
    assert "z=200.0 400.0" in text[4]
    assert "z=0.0 -150.0" in text[4]
    assert "cargo 200.0 10000.0 314.2" in text[4]


def test_a_port_section_is_sketched_to_scale_with_its_bulkhead_on_the_right():
    form = record(dossier_of_file(open_port_tank())).sections[1]
    sketches = [block for block in form.blocks if isinstance(block, Drawing)]
    assert len(sketches) == 5
    keel, _, bilge, _, deck_edge = sketches[0].dots
    assert (keel[0] - bilge[0]) / (deck_edge[1] - bilge[1]) == pytest.approx(8 / 9)
    assert sketches[0].lines[1].points[1] == pytest.approx((keel[0], keel[1] + (keel[0] - bilge[0]) * 10 / 8))


def test_form_3_names_a_mesh_by_its_hash():
    mesh = Attachment.of_bytes(box_obj().encode(), "box.obj")
    gauge = GAUGE | {"reference_height_mm": 3500}
    file = parse(GeometricFile, {"mesh": mesh, "unit": "m", "axes": "hull", "gauge": gauge})
    text = forms(dossier_of_file(file))[3]
    assert hashlib.sha256(box_obj().encode()).hexdigest() in text.replace(" ", "")
    assert "Vertices of the solid 8" in text
    assert "72000.0" in text


@pytest.mark.slow
def test_form_3_has_the_set_ups_of_an_unfinished_survey(half):  # noqa: F811
    half.close(1, target=(0, 501.5, 2500))
    text = forms(live(half.job))[3]
    assert "1 1, 2, 3, 4 10 1.5" in text
    assert "12.0000" in text
    assert "T (unfinished)" in text


@pytest.mark.slow
def test_an_in_service_inspection_has_form_4_alone(bench):
    text = forms(live(inspect_geometric(bench)))
    assert set(text) == {"first", 4, "raw"}
    assert "In-service inspection" in text["first"]
    assert "Y -1234.0 Y -1234.0 Upper height h 500.0 Z 15.0" in text[4]


def test_a_job_with_no_tank_has_no_forms(bench):
    assert set(forms(live(open_survey(bench)))) == {"first", "raw"}
