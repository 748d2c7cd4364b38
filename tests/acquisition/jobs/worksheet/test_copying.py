"""Beginning a section, a tank or a job from another."""

import pytest

from tests.acquisition.jobs.worksheet.tanks import (
    add_tank,
    capacities_l,
    enter_at_once,
    measured_ship,
    open_ship,
    pair,
    section_entries,
)
from tests.acquisition.kinds.rail_car.test_procedure import measure, open_car
from tests.acquisition.kinds.ship_tank_geometric.survey import BOX_L

FRAME = {"name": "frame", "effect": "displaces", "volume_l": 100, "from_z_mm": 0, "to_z_mm": 1000}


def follow(job):
    """Does whatever is due, reading what is expected. Gives the keys that were no lengths."""
    others = []
    while step := job.view["next_step"]:
        if step["type"] == "length":
            assert (step["value"], step["suggested"]) == (None, {})
            enter_at_once(job, pair(step["key"], step["expected"]["value_mm"]))
            continue
        others.append(step["key"].split(".", 2)[-1])
        if step["key"].endswith("appearance"):
            job.tick(step["key"])
        else:
            job.enter(step["key"], **step["expected"] or {"temperature_c": 20})
    return others


def test_a_mirrored_tank_needs_no_entry_but_its_readings_and_its_checklist(bench):
    job = measured_ship(bench)
    job.enter("tank.1.deadwood.1", **FRAME, from_y_mm=500, to_y_mm=900)
    # Added last, and it lies between the first two.
    enter_at_once(job, pair("tank.1.section.2.point.6.y", 1000) + pair("tank.1.section.2.point.6.z", 0))
    job.do("copy", from_key="tank.1", mirrored=True, name="1P")
    assert list(capacities_l(job)) == ["1S"]
    member = job.cell("tank.2.deadwood.1")["step"]
    assert (member["source"], member["value"]["from_y_mm"], member["value"]["to_y_mm"]) == (
        "copied",
        -900,
        -500,
    )
    assert follow(job) == ["appearance", "steel_temperature", "upper_point"]
    assert job.view["passed"], job.view["findings"]
    assert capacities_l(job) == dict.fromkeys(("1S", "1P"), pytest.approx(BOX_L - 100))
    points = job.view["live"]["tanks"][1]["sections"][1]["points"]
    assert [point["y_mm"] for point in points] == [0, -1000, -2000, -4000, -4000, 0]


def test_a_section_begun_from_the_one_before_asks_for_as_many_points(bench):
    job = open_ship(bench)
    key = add_tank(job)
    enter_at_once(job, section_entries(f"{key}.section.1") + section_entries(f"{key}.section.2", 2000, 1))
    begin = job.do("copy", from_key=f"{key}.section.2")["step"]
    assert (begin["key"], begin["state"], begin["suggested"]) == (
        f"{key}.section.3.begin",
        "open",
        {"from_section": 2},
    )
    last = job.cell(f"{key}.section.3.point.5.z")["step"]
    assert (last["optional"], last["expected"], last["expected_from_zh"]) == (
        False,
        {"value_mm": 3000},
        "剖面 2",
    )
    assert (
        "空行" in job.refusal(action="copy", from_key=f"{key}.section.2", key=f"{key}.section.1")["detail_zh"]
    )


def test_a_job_begun_from_a_sister_ships_stands_alone_and_can_be_taken_back(bench):
    sister = measured_ship(bench)
    job = open_ship(bench)
    body = {"from_job": sister.view["id"]}
    job.do("undo", seq=job.do("copy", **body)["seq"], reason="the wrong ship")
    assert job.view["live"]["tanks"] == []
    job.do("copy", **body)
    sister.correct("tank.1.reference_height", {"value_mm": 1}, {"value_mm": 1})
    assert "舱名重复" in job.refusal(action="copy", **body)["detail_zh"]
    follow(job)
    assert (job.view["passed"], capacities_l(job)) == (True, {"1S": pytest.approx(BOX_L)})


def test_a_car_expects_its_sisters_sizes_and_takes_none_of_them(bench):
    sister = open_car(bench, method="inside")
    measure(sister)
    job = open_car(bench, method="inside")
    job.do("copy", from_job=sister.view["id"])
    step = job.view["next_step"]
    assert (step["expected"], step["suggested"], job.view["results"]) == ({"distance_mm": 9000}, {}, [])
    assert open_ship(bench).refusal(action="copy", from_job=job.view["id"])["field"] == "from_job"


def test_a_centre_tank_has_no_mirror(bench):
    job = open_ship(bench)
    key = add_tank(job, "1C", "centre")
    assert job.refusal(action="copy", from_key=key, mirrored=True, name="2C")["field"] == "mirrored"
