"""Live rail-car jobs on the car worked in the regulation's reading: a = b = 2804, L = 10500, h = 750 mm."""

import math

import pytest

from acquisition.job_files.model import report
from tests.acquisition.kinds.ship_tank_geometric.survey import NO_CORRECTION, exported

TOTAL_L = 62212.61
READINGS_MM = {
    "shell_length": 9000,
    "horizontal": 2804,
    "vertical": 2804,
    "inner_length": 10500,
    "shell_thickness": 22,
    "head_thickness": 24,
    "circumference": math.pi * 2848,
    "outer_width": 2848,
    "outer_length": 10548,
}
SETTINGS = {"car_type": "HG60/2.2-3", "design_pressure_mpa": 2.2, "load_kg": 26000, "density_kg_m3": 500}


def open_car(bench, tape_correction_mm=0, **settings):
    bench.register("rule", "telescopic-rule", (0, 3000), mpe=0.5)
    bench.register(
        "tape", "tape", mpe=0.5, corrections=[(0, tape_correction_mm), (30000, tape_correction_mm)]
    )
    bench.register("inner_length", "tape", mpe=0.5, corrections=NO_CORRECTION)
    bench.register("thickness_gauge", "thickness-gauge", (0, 30), mpe=0.1)
    job = bench.open_job("rail-car", settings=SETTINGS | settings)
    job.tick("conditions")
    job.tick("fittings")
    return job


def measure(job, until="table_number", **changed_mm):
    while (step := job.view["next_step"])["key"] != until:
        value_mm = (READINGS_MM | changed_mm)[step["key"].partition(".")[0]]
        job.enter(step["key"], **{"value_mm" if step["type"] == "length" else "distance_mm": value_mm})


@pytest.mark.parametrize(
    "settings", [{"method": "inside"}, {"method": "inside", "stations": 6}, {"method": "outside"}]
)
def test_each_method_finds_the_worked_car_with_the_tape_corrected(bench, tmp_path, settings):
    job = open_car(bench, 2, **settings)
    measure(
        job,
        **{
            name: READINGS_MM[name] - 2
            for name in ("shell_length", "circumference", "outer_width", "outer_length")
        },
    )
    job.enter("table_number", volume_table_number="A-17")
    (result,) = job.view["results"]
    assert job.view["passed"], job.view["findings"]
    assert result["total_volume_l"] == pytest.approx(TOTAL_L, abs=0.05)
    assert result["due_on"].startswith("2030-0")
    assert report(exported(job, tmp_path / "export")) == result


def test_a_station_is_given_in_millimetres_and_each_length_has_its_own_tolerance(bench):
    job = open_car(bench, method="inside")
    measure(job, until="horizontal.1")
    assert "1125 mm" in job.view["next_step"]["instruction_zh"]
    job.enter("horizontal.1", value_mm=2803)
    job.enter("horizontal.1", value_mm=2804.5)
    assert job.view["next_step"]["repeat"]["status"] == "remeasure"
    measure(job, until="inner_length")
    job.enter("inner_length", value_mm=10499)
    job.enter("inner_length", value_mm=10501)
    assert job.next_key == "shell_thickness.1"


def test_a_slipped_digit_is_queried_at_once(bench):
    job = open_car(bench, method="inside")
    measure(job, until="horizontal.1")
    assert job.view["findings"] == []
    job.twice("horizontal.1", 2084)
    (finding,) = job.view["findings"]
    assert (finding["code"], finding["doubt"]["likely_value"]) == ("in-doubt", 2804)


def test_a_sunshade_takes_no_circumference(bench):
    job = open_car(bench, method="outside", sunshade="wide")
    measure(job, outer_width=2848 * 1.003)
    assert not [step for step in bench.get(f"{job.path}/steps")["items"] if "circumference" in step["key"]]
    assert job.view["results"][0]["total_volume_l"] == pytest.approx(TOTAL_L, rel=1e-4)


def test_a_shell_longer_than_the_tank_names_what_to_retake(bench):
    job = open_car(bench, method="inside")
    measure(job, shell_length=10900)
    assert job.view["results"] == []
    assert job.finding("no-result")["message"].startswith("Shell length L1, place 1 is 10900 mm")


def test_a_knuckle_once_begun_is_measured_twice(bench):
    job = open_car(bench, method="inside")
    bench.register("radius_gauge", "radius-gauge", (0, 500), mpe=1)
    bench.post(f"{job.path}/amendments", instruments={"radius_gauge": "radius_gauge"})
    measure(job)
    job.enter("table_number")
    default_l = job.view["results"][0]["total_volume_l"]
    for number in (1, 2):
        job.enter(f"knuckle.{number}.chord", distance_mm=360)
        assert job.view["status"] == "in_progress"
        job.enter(f"knuckle.{number}.rise", distance_mm=60)
    # r0 = 180² / (2 × 60) + 60 / 2 = 300 mm, tighter than the default 381 mm, so the heads hold more.
    assert job.view["passed"], job.view["findings"]
    assert job.view["results"][0]["knuckle_radius_mm"] == pytest.approx(300)
    assert job.view["results"][0]["total_volume_l"] > default_l


def test_the_next_car_of_a_type_takes_the_settings_and_none_of_the_readings(bench):
    first = open_car(bench, method="outside", sunshade="narrow")
    measure(first)
    bench.post(f"{first.path}/amendments", settings={"load_kg": 25000}, instruments={"rule": "tape"})
    second = bench.open_job("rail-car", settings={"car_type": "hg60/2.2-3", "design_pressure_mpa": 1.6}).view
    assert second["settings"] == first.view["settings"] | {
        "car_type": "hg60/2.2-3",
        "design_pressure_mpa": 1.6,
    }
    assert (second["instruments"]["rule"], second["results"], second["next_step"]["key"]) == (
        "tape",
        [],
        "conditions",
    )
    assert bench.get("/job-kinds/rail-car/starting-point", type="GH70")["job"] is None
