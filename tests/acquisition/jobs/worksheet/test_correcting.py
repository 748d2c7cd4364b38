"""Correcting, remeasuring, voiding and undoing."""

import pytest

from tests.acquisition.jobs.worksheet.tanks import add_tank, capacities_l, measured_ship, open_ship
from tests.acquisition.kinds.fuel_meter import test_procedure as fuel
from tests.acquisition.kinds.fuel_meter.test_procedure import rig  # noqa: F401
from tests.acquisition.kinds.rail_car.test_procedure import TOTAL_L, measure, open_car
from tests.acquisition.kinds.ship_tank_geometric.survey import BOX_L
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling

YEAR_S = 365 * 86_400
POINT = "tank.1.section.2.point.3.y"


def finished_car(bench, **changed_mm):
    job = open_car(bench, 2, method="inside")
    measure(job, **{"shell_length": 8998} | changed_mm)
    job.enter("table_number")
    return job


def test_a_correction_keeps_the_day_and_the_certificate_and_a_remeasurement_does_not(bench):
    job = finished_car(bench, shell_length=898)
    bench.clock.advance(YEAR_S)
    bench.register("tape", "tape", mpe=0.5, corrections=[(0, 7), (30000, 7)], valid_until="2030-01-01")
    for place in (1, 2):
        job.correct(f"shell_length.{place}", {"distance_mm": 8998})
    (result,) = job.view["results"]
    assert job.view["passed"], job.view["findings"]
    assert result["total_volume_l"] == pytest.approx(TOTAL_L, abs=0.05)
    assert result["due_on"].startswith("2030-0")
    cell = job.cell("shell_length.1")
    assert (cell["step"]["value"], cell["step"]["corrected"]) == ({"distance_mm": 9000}, True)
    job.do("remeasure", key="shell_length.1", reason="the tape slipped")
    job.enter("shell_length.1", distance_mm=8993)
    assert job.cell("shell_length.1")["step"]["value"] == {"distance_mm": 9000}
    assert job.view["results"][0]["due_on"].startswith("2031-0")


def test_a_whole_pair_is_corrected_in_one_action_and_that_can_be_undone(bench):
    job = measured_ship(bench)
    wrong = job.correct(POINT, {"value_mm": 400}, {"value_mm": 400})
    assert capacities_l(job)["1S"] < BOX_L - 1000
    job.do("undo", seq=wrong["seq"], reason="the wrong cell")
    assert capacities_l(job) == {"1S": pytest.approx(BOX_L)}
    assert not job.cell(POINT)["step"]["corrected"]


def test_the_slip_in_a_failed_pair_is_corrected_and_the_repeat_check_still_holds(bench):
    job = open_car(bench, method="inside")
    job.enter("horizontal.1", value_mm=2804)
    job.enter("horizontal.1", value_mm=2840)
    assert job.correct("horizontal.1", {}, {"value_mm": 2806})["step"]["repeat"]["status"] == "remeasure"
    assert job.correct("horizontal.1", {}, {"value_mm": 2805})["step"]["value"] == {"value_mm": 2804.5}


@pytest.mark.parametrize(("typed_mm", "mean_mm"), [((2804, 2804), 2804), ((281,), 280.5)])
def test_after_voiding_half_of_a_pair_the_right_value_is_never_typed_three_times(bench, typed_mm, mean_mm):
    job = open_car(bench, method="inside")
    bench.void(job.twice("horizontal.1", 280))
    for value_mm in typed_mm:
        job.enter("horizontal.1", value_mm=value_mm)
    assert job.cell("horizontal.1")["step"]["value"] == {"value_mm": mean_mm}


def test_a_correction_that_is_stale_empty_or_out_of_range_stores_nothing(bench):
    job = finished_car(bench)
    body = {"action": "correct", "key": "shell_length.1", "reason": "slip"}
    assert "重新查看" in job.refusal(**body, values=[{"distance_mm": 1}], seqs=[1])["detail_zh"]
    assert "与原值相同" in job.refusal(**body, values=[{"distance_mm": 8998}])["detail_zh"]
    assert job.refusal(**body, values=[{"distance_mm": -1}])["field"] == "distance_mm"
    assert job.refusal(**body, values=[{"distance_mm": None}])["field"] == "distance_mm"
    assert job.refusal(**body, values=[{"instrument": "nobody's"}])["field"] == "instrument"


def test_a_tank_is_renamed_and_changes_side_with_its_readings(bench):
    job = measured_ship(bench)
    add_tank(job, "2S")
    job.correct("tank.1", {"name": "1P", "side": "port"})
    assert capacities_l(job) == {"1P": pytest.approx(BOX_L)}
    assert job.view["live"]["tanks"][0]["sections"][0]["points"][2]["y_mm"] == -4000
    assert (
        job.refusal(action="correct", key="tank.1", values=[{"name": "2s"}], reason="slip")["field"] == "name"
    )


def test_a_voided_tank_keeps_its_readings_from_the_next_and_comes_back_with_them(bench):
    job = measured_ship(bench)
    (seq,) = job.cell("tank.1")["seqs"]
    foreseen = job.foresee("void", seq=seq, reason="to rename it")
    assert foreseen["lost_count"] > 60
    assert [(each["before"], each["after"]) for each in foreseen["results"]] == [(pytest.approx(BOX_L), None)]
    bench.void(seq)
    assert [step["key"] for step in job.view["open_steps"]] == ["tank.2"]
    assert add_tank(job, "2S") == "tank.2"
    assert (capacities_l(job), job.next_key) == ({}, "tank.2.steel_temperature")
    (aside,) = (part for part in job.sheet()["parts"] if part["void_seq"])
    job.do("undo", seq=aside["void_seq"], reason="it was wanted")
    assert capacities_l(job) == {"1S": pytest.approx(BOX_L)}


def test_a_tank_is_not_restored_beside_another_of_its_name(bench):
    job = open_ship(bench)
    (seq,) = job.cell(add_tank(job))["seqs"]
    void = bench.void(seq)
    add_tank(job)
    assert "舱名重复" in job.refusal(action="undo", seq=void["seq"], reason="wanted")["detail_zh"]


def test_a_void_is_undone_unless_the_step_was_entered_again(bench):
    job = finished_car(bench)
    before = job.view["results"]
    (seq,) = job.cell("shell_length.1")["seqs"]
    bench.void(seq)
    newer = job.enter("shell_length.1", distance_mm=9001)
    assert bench.client.post(f"/entries/{seq}/restore", json={"reason": "right"}).status_code == 409
    bench.void(newer)
    bench.post(f"/entries/{seq}/restore", reason="it was right")
    bench.restart()
    assert (job.view["results"], bench.get(f"/entries/{seq}")["void_reason"]) == (before, None)


def test_a_length_outside_any_job_is_restored_too(bench):
    path = f"/measurements/{bench.post('/measurements', label='H')['id']}"
    seq = [bench.post(f"{path}/readings", value_mm=10) for _ in range(2)][-1]["readings"][-1]["seq"]
    bench.void(seq)
    bench.post(f"/entries/{seq}/restore", reason="it was right")
    assert bench.get(path)["value_mm"] == 10


def test_a_spacing_to_be_remeasured_is_due_and_does_not_drop_out(bench):
    job = measured_ship(bench)
    job.do("remeasure", key="tank.1.section.3.spacing.3", reason="the staff leaned")
    assert (job.view["status"], job.next_key) == ("in_progress", "tank.1.section.3.spacing.3")


@pytest.mark.parametrize("moment", ["start", "end"])
def test_voiding_a_moment_of_a_run_is_foreseen_and_undone(rig, moment):  # noqa: F811
    job = fuel.prepare(rig)
    fuel.start_wired(job)
    fuel.flow(rig, 1810)
    fuel.end_wired(job)
    fuel.flow(rig, 60)
    before, (seq,) = job.view["results"], job.cell(f"run.1.{moment}")["seqs"]
    foreseen = job.foresee("void", seq=seq, reason="slip")
    assert foreseen["lost_count"] == 3
    assert "run-void" in {each["code"] for each in foreseen["findings"]}
    assert job.view["results"] == before
    rig.void(seq)
    assert job.view["results"] != before
    rig.post(f"/entries/{seq}/restore", reason="pressed by accident")
    assert job.view["results"] == before


def test_the_load_of_a_run_is_corrected_while_it_runs_and_afterwards(bench):
    job = fuel.prepare(bench)
    fuel.typed_run(job, 1)
    job.correct("run.1.start", {"load_percent": 40})
    (point,) = job.view["results"][0]["points"]
    assert (point["load_percent"], point["error_percent_reading"]) == (40, pytest.approx(1))
    job.enter("run.2.meter_start", total_m3=11)
    job.enter("run.2.start", load_percent=20)
    bench.clock.advance(300)
    job.correct("run.2.start", {"load_percent": 40})
    assert (job.view["live"]["load_percent"], job.view["live"]["elapsed_s"]) == (40, 300)


def test_a_corrected_level_keeps_its_wait_and_cannot_be_remeasured_under_later_pours(bench):
    job = filling.prepare(bench)
    filling.fill(job, 1, 20)
    filling.fill(job, 2, 400)
    assert (
        "按记录手工输入"
        in job.refusal(action="remeasure", key="tank.1.fill.1.level", reason="slip")["detail_zh"]
    )
    job.correct("tank.1.fill.1.level", {"value_mm": 200}, {"value_mm": 200})
    assert [row["level_mm"] for row in job.view["results"][0]["fills"]] == [200, 400]
    assert "wait-too-short" not in job.codes()


def test_an_amendment_says_first_which_readings_would_go_or_mean_something_else(bench):
    def foreseen(job, **settings):
        found = bench.post(f"{job.path}/amendments/preview", settings=settings)["consequences"]
        return found["lost_count"], found["reread_count"]

    car, tank = finished_car(bench), filling.prepare(bench)
    filling.fill(tank, 1, 200)
    # The conditions, two diameters at each of four stations, and the inner length.
    assert foreseen(car, method="outside") == (1 + 8 + 1, 0)
    assert foreseen(car, stations=6) == (0, 8)
    assert foreseen(car, load_kg=25000) == (0, 0)
    assert foreseen(tank, level_by="ullage") == (0, 1)
