"""Live surveys by total station, typed in from exact angles to a box on a listed and trimmed ship."""

import math

import pytest
from scipy.spatial.transform import Rotation

from tests.acquisition.kinds.ship_tank_geometric.survey import (
    BOX_L,
    OUTLINE,
    SECTION_X_MM,
    begin_tank,
    finish_tank,
)
from tests.job_views import capacity_l

MARKS = {1: (0, 500, 2500), 2: (6000, 3500, 400), 3: (3000, 0, 2800), 4: (1000, 4000, 300)}
STANDS = {1: ((1000, 2000, 1500), 40), 2: ((5000, 1500, 1400), 200)}


class Survey:
    def __init__(self, bench):
        self.job = begin_tank(bench, "total-station")

    def shoot(self, key, target, **notes):
        place, heading_deg = self.stand
        lean = Rotation.from_euler("xyz", (1.5, -1, heading_deg), degrees=True)
        north, east, up = lean.apply([to - at for to, at in zip(target, place, strict=True)])
        return self.job.enter(
            f"tank.1.{key}",
            hz_deg=math.degrees(math.atan2(east, north)) % 360,
            zenith_deg=math.degrees(math.atan2(math.hypot(north, east), up)),
            distance_mm=math.hypot(north, east, up),
            **notes,
        )

    def set_up(self, number, marks=MARKS):
        self.stand = STANDS[number]
        seq = self.job.enter(f"tank.1.set_up.{number}.begin")
        for count, (mark, target) in enumerate(marks.items(), start=1):
            self.shoot(f"set_up.{number}.mark.{count}", target, mark=mark)
        self.job.enter(f"tank.1.set_up.{number}.mark.done")
        return seq

    def close(self, number, count=1, target=MARKS[1]):
        self.shoot(f"set_up.{number}_closing.{count}", target, mark=1)

    def section(self, number):
        self.job.enter(f"tank.1.section.{number}.begin")
        for count, (y_mm, z_mm) in enumerate(OUTLINE, start=1):
            self.shoot(f"section.{number}.point.{count}", (SECTION_X_MM[number - 1], y_mm, z_mm))
        self.job.enter(f"tank.1.section.{number}.point.done")


def aft_half(bench):
    """The aft half of the tank, from the first set-up."""
    survey = Survey(bench)
    survey.set_up(1)
    survey.job.enter("tank.1.axes.begin", third_is="above")
    for name, target in {"origin": (0, 0, 0), "forward": (6000, 0, 0), "third": (0, 0, 3000)}.items():
        survey.shoot(f"axes.{name}", target)
    survey.shoot("dipping_shot", (3000, 1000, 0))
    survey.section(1)
    survey.section(2)
    return survey


half = pytest.fixture(aft_half, name="half")


def test_two_set_ups_give_the_box_and_each_must_be_closed(half):
    job = half.job
    half.close(1)
    half.set_up(2)
    half.section(3)
    half.section(4)
    job.enter("tank.1.section.done")
    assert job.next_key == "tank.1.set_up.2_closing.1"
    half.close(2)
    finish_tank(job)
    assert job.view["passed"], job.view["findings"]
    assert capacity_l(job) == pytest.approx(BOX_L, abs=0.5)
    half.shoot("section.1.point.6", (0, 4000, 1500))
    assert job.next_key == "tank.1.set_up.2_closing.2"
    half.close(2, 2, target=(0, 500, 2530))
    assert job.view["passed"] is False
    assert "30.0 mm" in next(f["message"] for f in job.view["findings"] if f["clause"] == "JJG 702 7.3.5 c)")


@pytest.mark.slow
def test_moving_on_waits_for_the_closing_check_or_a_reason_and_a_blunder_is_named(half):
    move = half.job.cell("tank.1.set_up.2.begin")["step"]
    assert (move["state"], move["needs_key"]) == ("later", "tank.1.set_up.1_closing.1")
    assert "归零检核" in half.job.refusal("tank.1.set_up.2.begin")["detail_zh"]
    half.job.do("skip", key=move["needs_key"], reason="the tripod was kicked")
    half.set_up(2, MARKS | {3: (3000, 0, 2700)})
    assert "closing-missing" in half.job.codes("error")
    residuals = half.job.view["live"]["tanks"][0]["set_ups"][1]["residuals"]
    assert [each["mark"] for each in residuals if each["rejected"]] == ["3"]
    half.section(3)
    assert capacity_l(half.job) == pytest.approx(BOX_L * 4 / 6, abs=0.5)


@pytest.mark.slow
def test_points_from_a_set_up_that_cannot_be_joined_are_left_out(half):
    half.close(1)
    half.set_up(2, {mark: MARKS[mark] for mark in (1, 2)})
    half.section(3)
    assert any("Set-up 2" in f["message"] and f["severity"] == "error" for f in half.job.view["findings"])
    assert capacity_l(half.job) == pytest.approx(BOX_L * 2 / 6, abs=0.5)


@pytest.mark.slow
def test_shots_never_pass_to_another_set_up_when_theirs_is_voided(half, bench):
    half.close(1)
    seq = half.set_up(2)
    half.section(3)
    bench.void(seq)
    half.job.enter("tank.1.set_up.2.begin")
    assert "shot-without-set-up" in half.job.codes("error")
    assert capacity_l(half.job) == pytest.approx(BOX_L * 2 / 6, abs=0.5)


def test_half_a_shot_and_a_mark_taken_twice_are_refused(bench):
    survey = Survey(bench)
    survey.set_up(1)
    path = f"{survey.job.path}/steps/tank.1.set_up.1.mark.5"
    assert (
        bench.client.post(path, json={"mark": 5, "hz_deg": 1, "distance_mm": 9}).json()["field"]
        == "zenith_deg"
    )
    twin = {"mark": 1, "hz_deg": 1, "zenith_deg": 90, "distance_mm": 9}
    assert bench.client.post(path, json=twin).json()["field"] == "mark"
