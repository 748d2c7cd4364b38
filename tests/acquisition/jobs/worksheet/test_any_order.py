"""A step is refused only when something that it truly needs is missing."""

import random
import threading

import pytest

from firmware_bridge.base.sample import Sample
from tests.acquisition.jobs.worksheet.tanks import (
    add_tank,
    capacities_l,
    enter_all,
    enter_at_once,
    open_ship,
    section_entries,
    tank_entries,
)
from tests.acquisition.kinds.fuel_meter import test_procedure as fuel
from tests.acquisition.kinds.rail_car.test_procedure import READINGS_MM, SETTINGS, TOTAL_L, open_car
from tests.acquisition.kinds.ship_tank_geometric.survey import BOX_L, begin_tank, open_survey
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling
from tests.bench_station import Bench

MINIMAL = {"Prefer": "return=minimal"}


@pytest.mark.parametrize("method", ["inside", "outside"])
def test_a_rail_car_measured_backwards_is_the_worked_car(bench, method):
    open_car(bench, method=method)
    job = bench.open_job("rail-car", settings=SETTINGS | {"method": method})
    for step in reversed([each for each in bench.get(f"{job.path}/steps")["items"] if not each["optional"]]):
        assert job.view["status"] == "in_progress"
        if step["type"] == "form":
            job.tick(step["key"]) if step["key"] != "table_number" else job.enter("table_number")
        elif step["type"] == "length":
            job.twice(step["key"], READINGS_MM[step["key"].partition(".")[0]])
        else:
            job.enter(step["key"], distance_mm=READINGS_MM[step["key"].partition(".")[0]])
    assert job.view["passed"], job.view["findings"]
    assert job.view["results"][0]["total_volume_l"] == pytest.approx(TOTAL_L, abs=0.05)


@pytest.mark.parametrize("seed", ["backwards", 1, 2])
def test_a_tank_measured_in_any_order_is_the_same_box(bench, seed):
    job = open_ship(bench)
    entries = tank_entries(add_tank(job))[::-1]
    if seed != "backwards":
        random.Random(seed).shuffle(entries)
    enter_all(job, entries)
    assert job.view["passed"], job.view["findings"]
    assert capacities_l(job) == {"1S": pytest.approx(BOX_L)}


def test_a_point_that_was_passed_over_is_due_and_never_silently_missing(bench):
    job = open_ship(bench)
    entries = tank_entries(add_tank(job))
    enter_at_once(job, [each for each in entries if ".section.2.point.3." not in each[0]])
    assert (job.view["status"], job.next_key) == ("in_progress", "tank.1.section.2.point.3.y")


def test_all_deck_work_is_done_in_one_round_before_the_instruments_have_arrived(bench):
    job = bench.open_job("ship-tank-geometric")
    keys = [add_tank(job, name) for name in ("1S", "2S", "3S")]
    for key in reversed(keys):
        job.twice(f"{key}.reference_height", 3500)
    job.enter("ambient_temperature", temperature_c=25)
    job.enter("arrival", instrument_c=5)
    assert [part["done"] for part in job.sheet()["parts"]] == [2, 3, 3, 3]
    assert "wait-too-short" not in job.codes()


def test_a_survey_begun_before_the_instruments_have_acclimatised_is_found_out(bench):
    job = open_survey(bench, minutes_on_site=10)
    job.twice(f"{add_tank(job)}.dipping.x", 1000)
    bench.clock.advance(3600)
    job.enter("acclimatised")
    # 20 °C of difference takes 40 min (JJG 702 7.3.5 a), of which 10 had passed.
    assert "30 min" in job.finding("wait-too-short")["message"]
    job.correct("arrival", {"minutes_on_site": 40})
    assert "wait-too-short" not in job.codes()


def test_what_is_physically_impossible_is_refused_with_its_cause(bench):
    meter, tank, survey = fuel.prepare(bench), filling.prepare(bench), begin_tank(bench, "total-station")
    shot = {"hz_deg": 1, "zenith_deg": 90, "distance_mm": 1000}
    assert "请先读取燃油计" in meter.refusal("run.1.start", load_percent=20)["detail_zh"]
    assert "请先开始" in meter.refusal("run.1.end")["detail_zh"]
    assert "请先将量器内介质注入" in tank.refusal("tank.1.fill.1.level", value_mm=1)["detail_zh"]
    assert "请先架设全站仪" in survey.refusal("tank.1.dipping_shot", **shot)["detail_zh"]
    assert "请先添加所在液舱" in survey.refusal("tank.2.reference_height", value_mm=1)["detail_zh"]
    survey.refusal("tank.1.section.5000.begin")


def test_a_run_can_come_before_the_checklists(bench):
    job = bench.open_job("fuel-meter", settings=fuel.SETTINGS)
    fuel.typed_run(job, 1, load=60)
    fuel.typed_run(job, 2, load=20)
    assert [point["load_percent"] for point in job.view["results"][0]["points"]] == [20, 60]
    assert job.next_key == "appearance"


def test_the_short_answer_names_the_next_step_of_the_same_tank_and_what_is_newly_wrong(bench):
    job = open_ship(bench)
    add_tank(job, "1S")
    key = add_tank(job, "2S")
    answer = bench.client.post(
        f"{job.path}/steps/{key}.steel_temperature", json={"temperature_c": 20}, headers=MINIMAL
    )
    assert (answer.headers["Preference-Applied"], answer.json()["part"]) == ("return=minimal", key)
    assert (answer.json()["next_step"]["key"], answer.json()["findings"]) == (f"{key}.reference_height", [])
    enter_at_once(job, tank_entries(key)[1:-1])
    answer = bench.client.post(
        f"{job.path}/steps/{key}.upper_point", json={"x_mm": 1000, "y_mm": 763}, headers=MINIMAL
    )
    assert [(each["code"], each["cell"]) for each in answer.json()["findings"]] == [
        ("gauge-leans", f"{key}.upper_point")
    ]
    assert len(answer.content) < 20_000


def test_a_view_of_one_tank_gives_the_others_in_brief(bench):
    job = open_ship(bench)
    for name in ("1S", "2S"):
        enter_at_once(job, tank_entries(add_tank(job, name)))
    whole, narrow = job.view, bench.get(job.path, part="tank.2")
    assert narrow["results"][1] == whole["results"][1]
    assert narrow["results"][0]["max_capacity_l"] == pytest.approx(BOX_L)
    assert [len(tank["sections"]) for tank in narrow["live"]["tanks"]] == [0, 4]
    assert {step["part"] for step in narrow["open_steps"]} == {"", "tank.2"}


def test_a_slow_instrument_holds_up_nobody_and_its_reading_is_kept_if_the_cell_is_taken(
    tmp_path, monkeypatch
):
    laser = {"name": "distance", "driver": "dimetix", "port": str(tmp_path / "laser")}
    with Bench(tmp_path / "data", instruments=[laser]) as bench:
        job = open_ship(bench)
        key = add_tank(job)
        aiming, answered, statuses = threading.Event(), threading.Event(), []

        def read(_name):
            aiming.set()
            assert answered.wait(30)
            return Sample({"distance_mm": 999.0}, None, ())

        monkeypatch.setattr(bench.station.instruments, "read", read)
        path = f"{job.path}/steps/{key}.dipping.x"
        first = threading.Thread(target=lambda: statuses.append(bench.client.post(path, json={}).status_code))
        first.start()
        assert aiming.wait(30)
        enter_all(job, section_entries(f"{key}.section.1")[:3])
        job.twice(f"{key}.dipping.x", 1000)
        answered.set()
        first.join()
        bench.post("/measurements", label="waits for the log")
        assert (statuses, job.cell(f"{key}.dipping.x")["step"]["value"]) == ([409], {"value_mm": 1000})
        assert bench.get("/readings")["items"][-1]["values"] == {"distance_mm": 999}
