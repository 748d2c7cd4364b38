import json

import pytest

from tests.acquisition.kinds.ship_tank_volumetric.test_procedure import fill, prepare
from tests.job_views import capacity_l, unpacked_export
from tests.system.service import tankside

pytestmark = pytest.mark.slow


def doubts(job):
    return [each for each in job.view["findings"] if each["bearing"] == "doubt"]


def cells(job):
    return [each["cell"] for each in doubts(job)]


def filled(bench, levels_mm, **settings):
    job = prepare(bench, **settings)
    for number, level_mm in enumerate(levels_mm, start=1):
        fill(job, number, level_mm)
    return job


def confirm(job):
    (doubt,) = doubts(job)
    job.do("confirm", key=doubt["cell"], value=doubt["doubt"]["value"], reason="checked")


def test_a_wrong_measure_is_doubted_in_the_answer_to_its_level(bench):
    job, key = filled(bench, (200, 400, 600)), "tank.1.fill.4"
    job.enter(f"{key}.measure", volume_l=10_000)
    job.enter(f"{key}.measure_temperature", temperature_c=20)
    for step in ("emptied", "valve_closed"):
        job.enter(f"{key}.{step}")
        bench.clock.advance(120)
    job.enter(f"{key}.level", value_mm=800)
    assert not doubts(job)
    answer = bench.client.post(
        f"{job.path}/steps/{key}.level", json={"value_mm": 800}, headers={"Prefer": "return=minimal"}
    )
    assert [each["cell"] for each in answer.json()["findings"] if each["doubt"]] == [f"{key}.measure"]
    job.enter(f"{key}.tank_temperature", temperature_c=20)
    assert cells(job) == [f"{key}.measure"]
    job.correct(f"{key}.measure", {"volume_l": 1000})
    assert (cells(job), capacity_l(job)) == ([], 4000)


def test_a_confirmed_level_passes_and_so_does_its_export(bench, tmp_path):
    job = filled(bench, (200, 400, 660, 800, 1000, 1200))
    job.enter("tank.1.full")
    assert (job.view["verdict"], cells(job)) == ("in-doubt", ["tank.1.fill.3.level"])
    confirm(job)
    assert job.view["verdict"] == "passed"
    exported = json.loads(tankside("calc", unpacked_export(job, tmp_path / "out"), "--json").stdout)
    assert exported["verdict"] == "passed"


def test_a_level_that_the_next_one_does_not_pass_is_the_one_doubted(bench):
    job = filled(bench, (200, 400, 900, 800, 1000, 1200))
    job.enter("tank.1.full")
    assert (job.view["verdict"], cells(job)) == ("in-doubt", ["tank.1.fill.3.level"])
    assert (doubts(job)[0]["doubt"]["likely_value"], capacity_l(job)) == (600, 6000)
    confirm(job)
    assert job.view["verdict"] == "invalid"
    job.correct("tank.1.fill.3.level", {"value_mm": 600}, {"value_mm": 600})
    assert job.view["verdict"] == "passed"


def test_a_row_entered_twice_is_one_doubt_and_adds_no_liquid(bench):
    job = filled(bench, (200, 400, 400, 600, 800))
    assert (cells(job), capacity_l(job)) == (["tank.1.fill.3"], 4000)
    job.do("void", key="tank.1.fill.3", reason="entered twice")
    assert job.codes("error") == set()


def test_a_pour_left_out_shows_once_the_rate_comes_back(bench):
    job = filled(bench, (200, 400, 800))
    assert not doubts(job)
    fill(job, 4, 1000)
    assert cells(job) == ["tank.1.fill.3"]


@pytest.mark.parametrize(
    ("step", "typed_mm"), [("reference_height", 5100), ("upper_height_aft", 3100), ("inner_height", 120)]
)
def test_a_height_is_doubted_before_the_first_pour_and_once_after_it(bench, step, typed_mm):
    job = prepare(bench)
    job.correct(f"tank.1.{step}", {"value_mm": typed_mm}, {"value_mm": typed_mm})
    assert cells(job) == [f"tank.1.{step}"]
    fill(job, 1, 200)
    assert cells(job) == [f"tank.1.{step}"]


def test_a_temperature_is_named_as_it_is_entered_and_held_once_it_is_in_the_table(bench):
    job = filled(bench, (200, 400))
    job.enter("tank.1.fill.3.measure", volume_l=1000)
    job.enter("tank.1.fill.3.measure_temperature", temperature_c=200)
    assert job.finding("small-slip")["cell"] == "tank.1.fill.3.measure_temperature"
    job.enter("tank.1.fill.3.emptied")
    job.twice("tank.1.fill.3.level", 600)
    assert cells(job) == ["tank.1.fill.3.measure_temperature"]


def test_a_mistyped_ambient_is_a_doubt_and_invalid_if_it_is_confirmed(bench):
    job = filled(bench, range(200, 1201, 200))
    job.enter("tank.1.full")
    job.correct("ambient_temperature", {"temperature_c": 50})
    assert (job.view["verdict"], cells(job)) == ("in-doubt", ["ambient_temperature"])
    confirm(job)
    assert job.view["verdict"] == "invalid"
