"""A slip is told at the entry that shows it, long before the car has a result."""

import math

import pytest

from acquisition.job_files.model import report
from tests.acquisition.kinds.rail_car.test_procedure import READINGS_MM, measure, open_car
from tests.acquisition.kinds.ship_tank_geometric.survey import exported

pytestmark = pytest.mark.slow


def told(job, key, **values):
    answer = job.bench.client.post(
        f"{job.path}/steps/{key}", json=values, headers={"Prefer": "return=minimal"}
    )
    return [each for each in answer.json()["findings"] if each["doubt"]]


def confirm(job):
    doubted = job.finding("in-doubt")
    job.do("confirm", key=doubted["cell"], value=doubted["doubt"]["value"], reason="measured again")


def finish(job, **changed_mm):
    measure(job, **changed_mm)
    job.enter("table_number", volume_table_number="A-17")


@pytest.mark.parametrize("slipped", [1, 2])
def test_8984_is_named_at_the_second_girth_and_a_correction_ends_it(bench, slipped):
    job = open_car(bench, method="outside")
    measure(job, until="circumference.1")
    assert told(job, "circumference.1", distance_mm=8984 if slipped == 1 else 8947) == []
    (finding,) = told(job, "circumference.2", distance_mm=8984 if slipped == 2 else 8947)
    assert (finding["cell"], finding["doubt"]["likely_value"]) == (f"circumference.{slipped}", 8948)
    assert finding["doubt"]["effect_percent"] == pytest.approx(100 * 36 / math.pi / 2804, abs=0.02)
    finish(job)
    assert (job.view["verdict"], job.finding("in-doubt")["cell"]) == ("in-doubt", finding["cell"])
    assert job.finding("uncertainty-exceeded")["bearing"] == "follows"
    job.correct(finding["cell"], {"distance_mm": 8948})
    assert job.view["verdict"] == "passed"


def test_a_pair_confirmed_on_a_half_measured_car_is_still_confirmed_in_the_export(bench, tmp_path):
    job = open_car(bench, method="inside")
    measure(job, until="inner_length")
    job.enter("inner_length", value_mm=10600)
    (finding,) = told(job, "inner_length", value_mm=10601)
    assert finding["cell"] == "inner_length"
    confirm(job)
    finish(job)
    assert (job.view["verdict"], job.codes() & {"in-doubt", "doubt-confirmed"}) == (
        "passed",
        {"doubt-confirmed"},
    )
    assert report(exported(job, tmp_path / "export"))["verdict"] == "passed"


@pytest.mark.parametrize(
    ("settings", "field", "verdict"),
    [
        ({"product": "mixed-lpg", "density_kg_m3": 850}, "density_kg_m3", "passed"),
        ({"product": "propylene", "design_pressure_mpa": 0.8}, "design_pressure_mpa", "failed"),
        ({"load_kg": 62000}, "load_kg", "failed"),
    ],
)
def test_a_bad_setting_is_told_before_any_reading_and_stays_confirmed(bench, settings, field, verdict):
    job = open_car(bench, method="outside", **settings)
    assert [each["cell"] for each in job.view["findings"] if each["doubt"]] == [f"settings.{field}"]
    confirm(job)
    finish(job)
    assert job.view["verdict"] == verdict


def test_a_station_measured_out_of_turn_keeps_its_number(bench):
    job = open_car(bench, method="inside")
    job.twice("vertical.3", 2084)
    finding = job.finding("in-doubt")
    assert (finding["cell"], "station 3" in finding["message"]) == ("vertical.3", True)
    job.do("remeasure", key="vertical.3", reason="misread")
    assert "in-doubt" not in job.codes()


def test_a_first_knuckle_is_checked_before_there_is_a_second(bench):
    job = open_car(bench, method="inside")
    bench.register("radius_gauge", "radius-gauge", (0, 500), mpe=1)
    bench.post(f"{job.path}/amendments", instruments={"radius_gauge": "radius_gauge"})
    finish(job)
    job.enter("knuckle.1.chord", distance_mm=300)
    (finding,) = told(job, "knuckle.1.rise", distance_mm=3.1)
    assert finding["cell"] == "knuckle.1.rise"


@pytest.mark.parametrize("settings", [{"method": "inside"}, {"method": "outside", "car_type": "unlisted"}])
def test_a_true_car_raises_nothing_on_the_way(bench, settings):
    job = open_car(bench, **settings)
    while (step := job.view["next_step"])["key"] != "table_number":
        value_mm = READINGS_MM[step["key"].partition(".")[0]]
        assert (
            told(job, step["key"], **{"value_mm" if step["type"] == "length" else "distance_mm": value_mm})
            == []
        )


def test_a_narrow_cars_radii_wait_for_its_diameter(bench):
    job = open_car(bench, method="inside", car_type="unlisted", crown_radius_mm=1760)
    assert job.view["findings"] == []
