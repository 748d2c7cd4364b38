"""A fuel meter's record and certificate, read back from the PDF."""

from dataclasses import replace
from datetime import date

import pytest
from acquisition.kinds.fuel_meter.terms import TERMS

from acquisition.base.inputs import parse
from acquisition.certificates.dossier import Signer, dossier_of_file
from acquisition.certificates.laboratory import Laboratory
from acquisition.kinds.fuel_meter.job_file import FuelMeterFile
from api.documents.kinds.fuel_meter import certificate, record
from api.documents.kinds.fuel_meter_plot import error_plot
from tests.acquisition.kinds.fuel_meter.test_procedure import SETTINGS, prepare, typed_run
from tests.acquisition.kinds.fuel_meter.test_soundings import END, METER, RUN, START, fuel_m3
from tests.acquisition.vessels.box import BOX, box_l
from tests.api.documents.reading import pages
from tests.job_views import dossier_of_job

LOADS = [load for load in (20, 40, 60, 80, 100) for _ in range(3)]
DETAILS = {key: f"<{key}>" for key in TERMS.details}


def calibrated(meters_m3=(0.202,) * 15, loads=LOADS, **changed):
    runs = [
        {"run": run, "load_percent": load, "meter_m3": meter_m3, "standard_m3": 0.2, "duration_s": 1800}
        for run, (load, meter_m3) in enumerate(zip(loads, meters_m3, strict=True), start=1)
    ]
    return dossier_of_file(parse(FuelMeterFile, SETTINGS | {"runs": runs} | changed))


@pytest.mark.slow
def test_the_certificate_has_every_item_of_clause_8(bench):
    bench.register("rig", "fuel-rig", (0, 3), mpe_percent=0.2)
    job = prepare(bench, ambient_c=23.4, details=DETAILS)
    for number, load in enumerate(LOADS, start=1):
        typed_run(job, number, load)
    dossier = replace(
        dossier_of_job(bench.station.jobs.get(job.view["id"])),
        laboratory=Laboratory(name="模拟计量所", address="模拟路1号"),
        number="T-0007",
        issued_on=date(2031, 2, 3),
        signers={role: Signer(f"<{role}>", date(2031, 2, 1)) for role in ("measured", "checked", "approved")},
    )
    printed = [page.replace(" ", "") for page in pages(certificate, dossier, "zh")]
    text = "".join(printed)
    wanted = [
        *("校准证书", "模拟计量所", "模拟路1号", "专用章", "校准日期", *DETAILS.values()),
        *("JJF(津)135—2024《船用燃油消耗计量校准规范》", dossier.standards[0].certificate_number),
        *("23.4", "相对湿度(%)50.0", "安装情况符合要求", "对校准规范的偏离：无", "2031"),
        *("<measured>", "<checked>", "<approved>", "仅对被校仪器本次测量有效", "部分复制本证书无效"),
    ]
    assert [item for item in wanted if item not in text] == []
    assert all("T-0007" in page and f"共{len(printed)}页" in page for page in printed)
    assert "合格" not in text


def test_errors_and_uncertainty_are_those_of_a_closed_form():
    # U = 2 √(0.5² + 0.4² + 0.2²) / √3 = 0.775 L, which is 0.0258 % of 3 m³.
    text = " ".join(pages(certificate, calibrated()))
    assert "60 0.202000 0.200000 2.00 1.000 0.067 0.78 0.026" in text


def test_an_error_over_the_limit_and_a_deviation_are_on_the_cover():
    dossier = calibrated(
        [0.202] * 12 + [0.17] * 3, reference_temperature_c=20, details={"deviation_reason": "By contract"}
    )
    cover, *rest = pages(certificate, dossier)
    text = " ".join(rest)
    assert "over the permitted error" in cover
    assert "deviates from the specification" in cover
    assert "-30.00 -15.000 1.000 0.78 0.026 Over the limit" in text.replace("−", "-")
    assert "reduced to 20" in text
    assert "By contract" in text
    assert "specification: none" not in text


def test_a_fourth_run_is_in_the_record_and_its_mean():
    text = " ".join(pages(record, calibrated([0.202] * 15 + [0.206], [*LOADS, 100])))
    assert (
        "100 30.0 0.2020 0.2020 0.2020 0.2030 0.2000 0.2000 0.2000 0.2000 0.100 100 30.0 0.2060 0.2000"
        in text
    )


def test_a_job_with_no_run_has_blank_documents(bench):
    job = bench.open_job("fuel-meter", settings=SETTINGS)
    dossier = dossier_of_job(bench.station.jobs.get(job.view["id"]))
    text = " ".join(pages(record, dossier) + pages(certificate, dossier))
    assert "Electromagnetic" in text
    assert "As required" not in text
    assert "specification: none" not in text


def test_the_plot_keeps_the_sign_and_the_scale_of_the_band():
    # The permitted error is 15 L.
    plot = error_plot([{"load_percent": 150, "error_l": -30, "expanded_uncertainty_l": 15}], 3, 0.5)
    band, bar = (next(line for line in plot.lines if line.style == style) for style in ("shaded", "bold"))
    low_mm, high_mm = sorted({y for _, y in band.points})
    assert [y for _, y in bar.points] == pytest.approx([low_mm - (high_mm - low_mm), low_mm])
    assert all(0 <= x <= plot.width_mm and 0 <= y <= plot.height_mm for x, y in bar.points)


def test_a_dipstick_has_the_fuel_at_each_end_of_its_run():
    file = parse(FuelMeterFile, METER | {"runs": [RUN], "soundings": [START, END], "tank": BOX})
    text = " ".join(pages(record, dossier_of_file(file)))
    assert f"1 End 4900.0 {box_l(4900):.1f} {box_l(4900):.1f} {fuel_m3(box_l(4900), 20):.6f}" in text
    assert "prescribes no such reduction" in text
