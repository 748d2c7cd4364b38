"""Whose fault a finding is, and what it leaves to be signed."""

import pytest

from tests.acquisition.jobs.worksheet import tanks
from tests.acquisition.kinds.ship_tank_geometric.survey import open_survey


def waits_for(job):
    state = job.bench.get(f"{job.path}/paperwork")
    return state["verdict"], state["next"]


def skip_the_rest(job):
    for name in (
        "steel_temperature",
        *tanks.HEIGHTS_MM,
        *tanks.DIPPING_MM,
        "section.1",
        "section.2",
        "upper_point",
    ):
        job.do("skip", key=f"tank.2.{name}", reason="舱壁泄漏，停止检定")
    for name in ("section", "deadwood", "pipeline"):
        job.enter(f"tank.2.{name}.done")


def test_a_wait_cut_short_is_no_fault_of_the_tank(bench):
    job = open_survey(bench, minutes_on_site=0)
    job.enter("acclimatised")
    tanks.enter_at_once(job, tanks.tank_entries(tanks.add_tank(job)))
    finding = job.finding("wait-too-short")
    assert (finding["concerns"], finding["audience"], finding["bearing"]) == (
        "measurement",
        "crew",
        "invalidates",
    )
    assert (job.view["passed"], job.view["results"][0]["verdict"]) == (False, "invalid")
    assert waits_for(job) == ("invalid", "measurements")


@pytest.mark.parametrize(("clean", "verdicts"), [(True, ["passed", "failed"]), (False, ["invalid"] * 2)])
def test_a_leak_fails_its_own_tank_if_the_site_was_fit(bench, clean, verdicts):
    job = tanks.measured_ship(bench)
    tanks.enter_at_once(job, tanks.tank_entries(tanks.add_tank(job, "2S")))
    job.correct("tank.2.appearance", {"tight": False})
    if not clean:
        job.correct("site", {"clean": False})
    assert [each["verdict"] for each in job.view["results"]] == verdicts
    assert waits_for(job) == (verdicts[1], "details" if clean else "measurements")


def test_a_leaking_tank_that_nobody_measures_fails_and_takes_no_other_with_it(bench):
    job = tanks.measured_ship(bench)
    tanks.add_tank(job, "2S")
    job.correct("tank.2.appearance", {"tight": False})
    assert [each["verdict"] for each in job.view["results"]] == ["passed"]
    skip_the_rest(job)
    assert [each["verdict"] for each in job.view["results"]] == ["passed"]
    assert waits_for(job) == ("failed", "details")
