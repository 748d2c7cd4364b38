"""Slips that a tank's own values cannot show, and its mirror or its last survey can."""

import pytest

from acquisition.certificates.verification import verify_export
from tests.acquisition.jobs.worksheet import tanks
from tests.acquisition.kinds.ship_tank_geometric.survey import BOX_L

COIL = {"name": "加热盘管", "effect": "displaces", "volume_l": 350, "from_z_mm": 200, "to_z_mm": 900}


def ship(bench, second_name, first_l=350, second_l=530):
    job = tanks.open_ship(bench)
    for name, side, volume_l in (("1S", "starboard", first_l), (second_name, "port", second_l)):
        key = tanks.add_tank(job, name, side)
        entries = tanks.tank_entries(key, y_sign=-1 if side == "port" else 1)
        tanks.enter_at_once(job, [*entries, (f"{key}.deadwood.1", COIL | {"volume_l": volume_l})])
    return job


def doubted(job):
    return [each["cell"] for each in job.view["findings"] if each["bearing"] == "doubt"]


def test_the_mirror_tank_shows_a_member_with_two_digits_swapped(bench):
    job = ship(bench, "1P")
    finding = job.finding("in-doubt")
    assert doubted(job) == ["tank.2.deadwood.1"]
    assert [each["verdict"] for each in job.view["results"]] == ["passed", "in-doubt"]
    assert finding["doubt"]["likely_value"] == 350
    assert finding["doubt"]["effect_percent"] == pytest.approx(-100 * 180 / (BOX_L - 350), abs=1e-3)
    assert "1S 此处为 350 L" in finding["message_zh"]
    job.correct("tank.2.deadwood.1", {"volume_l": 350})
    assert job.view["verdict"] == "passed"


def test_vouching_for_the_later_value_turns_the_doubt_on_the_earlier(bench, tmp_path):
    job = ship(bench, "1P", first_l=530, second_l=350)
    job.do("confirm", key="tank.2.deadwood.1", value=350, reason="已复核")
    assert doubted(job) == ["tank.1.deadwood.1"]
    (tmp_path / "job.zip").write_bytes(bench.client.get(f"{job.path}/export").content)
    assert verify_export(tmp_path / "job.zip").differences == []
    job.do("confirm", key="tank.1.deadwood.1", value=530, reason="右舷多一组盘管")
    assert job.view["verdict"] == "passed"


@pytest.mark.parametrize(("name", "volume_l"), [("2P", 530), ("1P", 587), ("1P", 353)])
def test_another_tank_a_real_difference_or_a_small_one_is_no_doubt(bench, name, volume_l):
    assert ship(bench, name, second_l=volume_l).view["verdict"] == "passed"


def test_a_slip_that_one_tank_shows_by_itself_casts_no_doubt_on_its_mirror(bench):
    job = ship(bench, "1P", second_l=350)
    job.correct("tank.1.section.2.point.3.y", {"value_mm": 400}, {"value_mm": 400})
    assert doubted(job) == ["tank.1.section.2.point.3.y"]


def test_the_last_survey_shows_a_slip_in_the_first_section_measured(bench):
    last = tanks.open_ship(bench)
    tanks.enter_at_once(last, tanks.tank_entries(tanks.add_tank(last, "1P", "port"), y_sign=-1))
    job = tanks.open_ship(bench)
    job.do("copy", from_job=last.view["id"])
    job.tick("tank.1.appearance")
    cell = "tank.1.section.1.point.3.y"
    readings = [
        (key, body) for key, body in tanks.tank_entries() if "value_mm" in body or "temperature_c" in body
    ]
    until = [key for key, _ in readings].index("tank.1.section.1.point.4.y")
    tanks.enter_at_once(
        job, [(key, {"value_mm": 3000} if key == cell else body) for key, body in readings[:until]]
    )
    assert doubted(job) == [cell]
    assert job.finding("in-doubt")["doubt"]["likely_value"] == -4000
