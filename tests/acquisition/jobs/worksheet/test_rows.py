"""Inserting, moving, removing and skipping."""

import pytest

from tests.acquisition.jobs.worksheet.tanks import (
    add_tank,
    capacities_l,
    enter_at_once,
    measured_ship,
    open_ship,
    pair,
    row_numbers,
    section_entries,
    table_of,
    tank_entries,
)
from tests.acquisition.kinds.fuel_meter import test_procedure as fuel
from tests.acquisition.kinds.rail_car.test_procedure import TOTAL_L, measure, open_car
from tests.acquisition.kinds.ship_tank_geometric.survey import BOX_L
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling

SECTIONS = "tank.1.section"
# 8 m by 4 m by 3 m.
LONG_BOX_L = 96_000


def test_a_forgotten_section_never_passes_beyond_the_bulkhead(bench):
    job = measured_ship(bench, stations_mm=(0, 2000, 6000, 8000))
    assert job.cell(f"{SECTIONS}.5.begin")["step"]["suggested"] == {}
    enter_at_once(job, section_entries(f"{SECTIONS}.5", 2000, from_section=4))
    assert job.view["passed"] is False
    cell = job.finding("section-out-of-place")["cell"]
    job.correct(cell, {"is_bulkhead": True})
    assert (job.view["passed"], capacities_l(job)) == (True, {"1S": pytest.approx(120_000)})
    job.correct(cell, {"is_bulkhead": False, "from_section": 2})
    assert (job.view["passed"], capacities_l(job)) == (True, {"1S": pytest.approx(LONG_BOX_L)})
    assert row_numbers(job, SECTIONS) == [1, 2, 5, 3, 4]


def test_an_inserted_section_is_due_is_measured_from_its_neighbour_and_must_lie_there(bench):
    job = measured_ship(bench, stations_mm=(0, 2000, 6000, 8000))
    step = job.do("insert", key=SECTIONS, after=f"{SECTIONS}.2")["step"]
    assert (step["key"], step["suggested"], job.next_key) == (
        f"{SECTIONS}.5.begin",
        {"from_section": 2},
        step["key"],
    )
    enter_at_once(job, section_entries(f"{SECTIONS}.5", 5000, from_section=2))
    assert "剖面 3" in job.finding("section-out-of-place")["message_zh"]
    for number in (1, 2, 3):
        job.correct(f"{SECTIONS}.5.spacing.{number}", {"value_mm": 2000}, {"value_mm": 2000})
    assert (job.view["passed"], capacities_l(job)) == (True, {"1S": pytest.approx(LONG_BOX_L)})


def test_a_forgotten_aft_bulkhead_is_inserted_first(bench):
    job = measured_ship(bench)
    job.do("insert", key=SECTIONS)
    enter_at_once(job, section_entries(f"{SECTIONS}.5"))
    assert job.next_key == f"{SECTIONS}.1.begin"
    enter_at_once(job, section_entries(f"{SECTIONS}.1", 2000, from_section=5)[:8])
    assert (job.view["passed"], capacities_l(job)) == (True, {"1S": pytest.approx(LONG_BOX_L)})


def test_a_moved_section_takes_its_spacing_along_and_the_move_is_undone_whole(bench):
    job = measured_ship(bench, stations_mm=(0, 1000, 4000, 6000))

    def stations_mm():
        return {each["name"]: each["points"][0]["x_mm"] for each in job.view["live"]["tanks"][0]["sections"]}

    moved = job.do("move", key=f"{SECTIONS}.2", after=f"{SECTIONS}.3")
    assert stations_mm() == {"1": 0, "3": 3000, "2": 4000, "4": 6000}
    job.do("undo", seq=moved["seq"], reason="it was right")
    assert stations_mm() == {"1": 0, "2": 1000, "3": 4000, "4": 6000}


def test_points_taken_out_of_order_are_moved_and_one_is_inserted(bench):
    job = open_ship(bench)
    points = f"{SECTIONS}.2.point"
    swapped = {f"{points}.3": f"{points}.4", f"{points}.4": f"{points}.3"}
    entries = tank_entries(add_tank(job))
    enter_at_once(job, [(swapped.get(key[:-2], key[:-2]) + key[-2:], body) for key, body in entries])
    assert job.view["passed"] is False
    job.do("move", key=f"{points}.4", after=f"{points}.2")
    key = job.do("insert", key=points, after=f"{points}.3")["key"]
    enter_at_once(job, pair(f"{key}.y", 2000) + pair(f"{key}.z", 3000))
    assert row_numbers(job, points) == [1, 2, 4, 3, 6, 5]
    assert (job.view["passed"], capacities_l(job)) == (True, {"1S": pytest.approx(BOX_L)})


def test_a_finding_about_a_point_names_its_own_cell_whatever_its_place(bench):
    job = measured_ship(bench)
    points = f"{SECTIONS}.2.point"
    key = job.do("insert", key=points, after=f"{points}.1")["key"]
    enter_at_once(job, pair(f"{key}.y", 1000) + pair(f"{key}.z", 400))
    assert key in {each["cell"] for each in job.view["findings"]}
    assert next(row for row in table_of(job, points)["rows"] if row["key"] == key)["finding"] == "warning"


def test_removing_a_section_is_foreseen_and_undone_whole(bench):
    job = measured_ship(bench, stations_mm=(0, 2000, 4000, 6000, 8000))
    body = {"key": f"{SECTIONS}.5", "reason": "it is the next tank's"}
    foreseen = job.foresee("void", **body)
    assert foreseen["lost_count"] == 1 + 3 + 1 + 10 + 1
    assert [(each["before"], each["after"]) for each in foreseen["results"]] == [
        pytest.approx((LONG_BOX_L, BOX_L))
    ]
    removed = job.do("void", **body)
    assert (job.view["passed"], row_numbers(job, SECTIONS)) == (True, [1, 2, 3, 4])
    job.do("undo", seq=removed["seq"], reason="it is this tank's")
    assert (job.view["passed"], capacities_l(job)) == (True, {"1S": pytest.approx(LONG_BOX_L)})


def test_a_pour_that_was_not_written_down_is_inserted_and_one_entered_twice_is_removed(bench):
    job = filling.prepare(bench, inner_mm=1000)
    for number, level_mm in enumerate((200, 400, 800, 800, 1000), start=1):
        filling.fill(job, number, level_mm)
    job.enter("tank.1.full")
    job.do("void", key="tank.1.fill.4", reason="entered twice")
    key = job.do("insert", key="tank.1.fill", after="tank.1.fill.2")["key"]
    job.enter(f"{key}.measure", volume_l=1000)
    for name in ("measure_temperature", "tank_temperature"):
        job.enter(f"{key}.{name}", temperature_c=20)
    for name in ("emptied", "valve_closed"):
        job.do("skip", key=f"{key}.{name}", reason="the time was not noted")
    job.twice(f"{key}.level", 600)
    rows = [(row["level_mm"], row["cumulative_l"]) for row in job.view["results"][0]["fills"]]
    assert (rows, job.view["passed"]) == ([(200 * n, 1000 * n) for n in range(1, 6)], True)
    assert "第 3 次注入" in job.finding("skipped")["message_zh"]
    assert job.finding("skipped")["severity"] == "deviation"


def test_a_skipped_place_on_a_car_gives_the_regulations_finding_and_can_be_made_up(bench):
    job = open_car(bench, method="outside")
    job.do("skip", key="circumference.2", reason="a ladder is in the way")
    measure(job)
    job.enter("table_number")
    assert (job.view["passed"], job.finding("place-count")["clause"]) == (False, "JJG 184 16.1")
    assert "a ladder is in the way" in job.finding("skipped")["message_zh"]
    job.enter("circumference.2", distance_mm=job.cell("circumference.1")["typed"][0]["distance_mm"])
    assert job.view["passed"], job.view["findings"]
    assert job.view["results"][0]["total_volume_l"] == pytest.approx(TOTAL_L, abs=0.05)


def test_a_skipped_point_counts_against_the_five_and_a_skipped_bulkhead_never_passes(bench):
    job = open_ship(bench)
    entries = tank_entries(add_tank(job))
    enter_at_once(job, [each for each in entries if ".section.2.point.2." not in each[0]])
    skip = job.do("skip", key=f"{SECTIONS}.2.point.2", reason="under a pipe")
    assert (job.view["status"], job.codes("error")) == ("complete", {"too-few-points"})
    job.do("undo", seq=skip["seq"], reason="the pipe was moved")
    enter_at_once(job, [each for each in entries if ".section.2.point.2." in each[0]])
    job.do("skip", key=job.do("insert", key=SECTIONS, after=f"{SECTIONS}.2")["key"], reason="scaffolding")
    assert (job.view["passed"], job.finding("skipped")["severity"]) == (True, "warning")
    job.do("skip", key=job.do("insert", key=SECTIONS, after=f"{SECTIONS}.4")["key"], reason="flooded")
    assert (job.view["passed"], job.codes("error")) == (False, {"skipped"})


def test_runs_that_cannot_be_made_let_the_job_end_short_of_their_load(bench):
    bench.register("rig", "fuel-rig", (0, 3), mpe_percent=0.2)
    job = fuel.prepare(bench)
    for number in range(1, 13):
        fuel.typed_run(job, number, load=20 * ((number + 2) // 3))
    for number in (13, 14, 15):
        job.do("skip", key=f"run.{number}", reason="the engine cannot reach it at the quay")
    assert (job.view["status"], job.codes("error")) == ("complete", {"loads-missing"})


def test_the_sheet_lays_a_car_and_a_section_out_as_their_forms_do(bench):
    car = open_car(bench, method="inside")
    car.enter("horizontal.2", value_mm=2804)
    stations = table_of(car, "station", part="")
    assert [column["title_zh"] for column in stations["columns"]] == ["横直径 b", "竖直径 a"]
    assert [row["cells"][0]["state"] for row in stations["rows"]] == ["open", "half", "open", "open"]
    points = table_of(measured_ship(bench), f"{SECTIONS}.1.point")
    texts = [[cell["text"] for cell in row["cells"]] for row in points["rows"] if not row["spare"]]
    assert texts == [["0", "0"], ["2000", "0"], ["4000", "0"], ["4000", "3000"], ["0", "3000"]]


def test_several_values_are_stored_all_or_none_and_a_transcribed_mean_is_said_to_be_one(bench):
    job = open_ship(bench)
    point = f"{add_tank(job)}.section.1.point.1"
    cells = [
        {"key": f"{point}.{axis}", "values": {"value_mm": mm}, "is_mean": True}
        for axis, mm in (("y", 5), ("z", -5))
    ]
    assert job.refusal(action="enter", cells=cells, transcribed=True)["field"] == "cells[1].value_mm"
    assert job.refusal(action="enter", cells=cells[:1])["field"] == "cells[0].is_mean"
    step = job.do("enter", cells=cells[:1], transcribed=True)["step"]
    assert (step["value"], step["source"], step["repeat"]["pairs"]) == ({"value_mm": 5}, "transcribed", [])
    assert {"transcribed", "means-transcribed"} <= job.codes()


@pytest.mark.parametrize(("table", "rows"), [("point", 5), ("spacing", 3)])
def test_a_bulkhead_emptied_by_skips_never_passes_as_a_shorter_tank(bench, table, rows):
    job = open_ship(bench)
    entries = tank_entries(add_tank(job), stations_mm=(0, 2000, 4000, 6000, 8000))
    keys = tuple(f"{SECTIONS}.5.{table}.{number}" for number in range(1, rows + 1))
    enter_at_once(job, [each for each in entries if not each[0].startswith(keys)])
    while step := job.view["next_step"]:
        job.do("skip", key=step["key"], reason="flooded")
    assert (job.view["passed"], job.codes("error")) == (False, {"section-emptied"})


def test_a_tank_whose_pours_are_all_removed_is_not_finished(bench):
    job = filling.prepare(bench)
    filling.fill(job, 1, 200)
    job.enter("tank.1.full")
    job.do("void", key="tank.1.fill.1", reason="it went into the next tank")
    assert job.next_key == "tank.1.fill.2.measure"


def test_nothing_is_prefilled_for_a_section_added_by_opening_the_series_again(bench):
    job = measured_ship(bench)
    job.do("void", key=f"{SECTIONS}.done", reason="one was forgotten")
    assert (job.next_key, job.view["next_step"]["suggested"]) == (f"{SECTIONS}.5.begin", {})


def test_several_values_never_overfill_a_cell(bench):
    job = open_ship(bench)
    key = add_tank(job)
    for step, body, times in (
        ("inner_height", {"value_mm": 1}, 3),
        ("steel_temperature", {"temperature_c": 9}, 2),
    ):
        problem = job.refusal(action="enter", cells=[{"key": f"{key}.{step}", "values": body}] * times)
        assert (problem["field"], "已完成" in problem["detail_zh"]) == (f"cells[{times - 1}]", True)
