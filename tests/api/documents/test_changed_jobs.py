"""The documents of jobs in which the crew skipped something or changed its mind."""

import pytest

from api.documents.kinds import fuel_meter, rail_car, ship_tank_geometric
from api.documents.model import Figure
from api.documents.pdf import check_printable
from tests.acquisition.jobs.worksheet.tanks import (
    add_tank,
    enter_at_once,
    measured_ship,
    open_ship,
    section_entries,
    tank_entries,
)
from tests.acquisition.kinds.fuel_meter import test_procedure as fuel
from tests.acquisition.kinds.rail_car import test_procedure as car
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling
from tests.api.documents.reading import pages
from tests.job_views import dossier_of_job

pytestmark = pytest.mark.slow


def printed(make, job):
    return " ".join(pages(make, dossier_of_job(job.bench.station.jobs.get(job.view["id"]))))


def skip(job, *keys):
    for key in keys:
        job.do("skip", key=key, reason="no access")


def test_the_record_says_which_act_each_value_came_by(bench):
    job = measured_ship(bench, stations_mm=(0, 2000, 6000))
    job.correct("tank.1.reference_height", {"value_mm": 3501}, {"value_mm": 3501})
    job.do("remeasure", key="tank.1.inner_height", reason="kink 𠮷")
    job.twice("tank.1.inner_height", 3001)
    job.do("insert", key="tank.1.section", after="tank.1.section.2")
    cells = dict(section_entries("tank.1.section.4", 2000, 2)).items()
    cells = [{"key": key, "values": body, "is_mean": "value_mm" in body} for key, body in cells]
    job.do("enter", transcribed=True, cells=cells)
    job.do("copy", from_key="tank.1", mirrored=True, name="1P")
    job.twice("tank.2.inner_height", 2987)
    job.do("void", key="tank.2", reason="not ordered")
    job.correct("tank.1", {"name": "One"})
    bench.post(f"{job.path}/amendments", settings={"tank_material": "stainless-steel"})
    text = printed(ship_tank_geometric.record, job)
    for words in (
        "3500 → 3501 Corrected: 3500 → 3501, because: mistyped",
        "3001 Remeasured",
        "3000 Set aside to be remeasured, because: kink [U+20BB7]",
        "Mean of two readings (mm) 2000 Transcribed from another record",
        "Layout mirrored from 1S",
        "1S → One",
        "Carbon steel → Stainless steel",
    ):
        assert words in text
    assert "2987" in text.partition("no longer part of the job")[2].partition("Voided entries")[0]
    assert text.index("One: Section 2 ·") < text.index("One: Section 4 ·") < text.index("One: Section 3 ·")
    assert "_mm" not in text


def test_a_skipped_checklist_neither_passes_nor_fails(bench):
    job = measured_ship(bench)
    job.do("void", key="tank.1.appearance", reason="not looked at")
    skip(job, "tank.1.appearance")
    text = printed(ship_tank_geometric.certificate, job)
    assert "Appearance and general condition Not established" in text
    assert "Failed" not in text


def test_capacity_does_not_pass_without_the_reference_height(bench):
    job = measured_ship(bench)
    job.do("void", key="tank.1.reference_height", reason="wrong tube")
    skip(job, "tank.1.reference_height")
    assert "3 Capacity Not established" in printed(ship_tank_geometric.certificate, job)


def test_a_tank_that_skips_left_with_no_capacity_gets_no_certificate(bench):
    job = open_ship(bench)
    entries = tank_entries(add_tank(job), stations_mm=(0, 6000))
    across = {key for key, _ in entries if ".point." in key and key.endswith(".y")}
    enter_at_once(job, [each for each in entries if each[0] not in across])
    skip(job, *across)
    text = printed(ship_tank_geometric.certificate, job)
    assert "Invalid measurement (no certificate)" in text
    assert "Capacity Not established" in text
    assert "1S No result" in printed(ship_tank_geometric.record, job)


def test_the_pours_before_a_skipped_one_do_not_pass_for_the_tank(bench):
    job = filling.prepare(bench)
    for number in range(1, 9):
        filling.fill(job, number, 140 * number)
    job.enter("tank.1.full")
    job.do("void", key="tank.1.fill.8.measure", reason="not noted")
    skip(job, "tank.1.fill.8.measure")
    assert "(unfinished) 7000.0" in printed(ship_tank_geometric.record, job)
    assert "7.000" not in printed(ship_tank_geometric.certificate, job)


def test_a_skipped_station_leaves_the_others_under_their_numbers(bench):
    job = car.open_car(bench, method="inside")
    skip(job, "vertical.2")
    job.twice("vertical.3", 2803)
    car.measure(job)
    job.enter("table_number")
    text = printed(rail_car.record, job)
    assert "mean 2804.00 Not done 2803.00 2804.00" in text
    assert "Conclusion Invalid" in text


def test_a_car_with_a_whole_dimension_skipped_is_invalid(bench):
    job = car.open_car(bench, method="inside")
    skip(job, "inner_length")
    car.measure(job)
    job.enter("table_number")
    assert "not done, because: no access" in printed(rail_car.certificate, job)
    assert "Skipped, because: no access" in printed(rail_car.record, job)


def test_a_meter_with_its_checklists_and_a_load_skipped(bench):
    job = bench.open_job("fuel-meter", settings=fuel.SETTINGS)
    skip(job, "appearance", "flow_modules", "temperature_modules")
    skip(job, "ambient_temperature", "ambient_humidity", "ambient_pressure", "run.1", "run.2", "run.3")
    fuel.typed_run(job, 4, 40)
    text = printed(fuel_meter.record, job)
    assert "Appearance Not done Nameplate Not done" in text
    assert "As required" not in text + printed(fuel_meter.certificate, job)


def test_the_dust_of_arithmetic_is_printed_as_zero():
    figures = [Figure.significant(value, 4).digits for value in (-1.819e-9, 0.0, 0.012345678, 72000.4)]
    assert figures == ["0", "0", "0.01235", "72000"]


def test_the_font_has_every_character_that_is_taken_for_granted():
    hanzi = (chr(code) for code in range(0x4E00, 0xA000))
    check_printable(" ".join(each for each in hanzi if each.encode("gb2312", "ignore")) + "“”·°℃²³→–±×≤≥")
