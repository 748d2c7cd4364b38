"""Slips beside the sections, told at entry in a live survey of a box 6 m long, 4 m wide and 3 m high."""

import pytest

from acquisition.job_files.model import report
from tests.acquisition.kinds.ship_tank_geometric.survey import begin_tank, exported, finish_tank, open_survey
from tests.acquisition.kinds.ship_tank_geometric.test_by_hand import box_obj
from tests.acquisition.kinds.ship_tank_geometric.test_by_total_station import Survey
from tests.acquisition.kinds.test_in_service import inspect_geometric, set_inspection

pytestmark = pytest.mark.slow

HEIGHTS_MM = {
    "reference_height": 3500,
    "upper_height_fore": 500,
    "upper_height_aft": 500,
    "inner_height": 3000,
}


def doubts(findings):
    return [(each["cell"], each["doubt"]["likely_value"]) for each in findings if each["bearing"] == "doubt"]


def told(bench, job, key, **values):
    """The doubts in the answer to one entry."""
    answer = bench.client.post(f"{job.path}/steps/{key}", json=values, headers={"Prefer": "return=minimal"})
    return doubts(answer.json()["findings"])


def confirm(bench, job):
    (finding,) = (each for each in job.view["findings"] if each["bearing"] == "doubt")
    value = finding["doubt"]["value"]
    bench.post(f"{job.path}/changes", action="confirm", key=finding["cell"], value=value, reason="seen")


def enter_mesh(bench, job, axes="hull", **dipping_mm):
    job.enter("tank.1.dipping_point", **{"x_mm": 3000, "y_mm": 1000, "z_mm": 0} | dipping_mm)
    stored = bench.client.post("/files", params={"name": "box.obj"}, content=box_obj()).json()
    return told(bench, job, "tank.1.mesh", sha256=stored["sha256"], name="box.obj", unit="m", axes=axes)


def end_lists(job):
    job.enter("tank.1.deadwood.done")
    job.enter("tank.1.pipeline.done")


@pytest.mark.parametrize("inspection", ["initial", "in-service"])
@pytest.mark.parametrize(
    ("height", "typed_mm"),
    [
        ("reference_height", 5300),
        ("upper_height_fore", 50),
        ("upper_height_aft", 5000),
        ("inner_height", 300),
    ],
)
def test_a_wrong_height_is_named_at_entry_and_only_once(bench, inspection, height, typed_mm):
    job = open_survey(bench)
    set_inspection(job, inspection)
    job.enter("acclimatised")
    job.enter("tank.1", name="T", side="starboard", method="mesh", gauge_kind="tube")
    job.tick("tank.1.appearance")
    for name, height_mm in (HEIGHTS_MM | {height: typed_mm}).items():
        job.enter(f"tank.1.{name}", value_mm=height_mm)
        found = told(bench, job, f"tank.1.{name}", value_mm=height_mm)
    assert found == [(f"tank.1.{height}", HEIGHTS_MM[height])]
    if inspection == "initial":
        job.enter("tank.1.steel_temperature", temperature_c=20)
        enter_mesh(bench, job)
        assert [each["cell"] for each in job.view["findings"] if each["doubt"]] == [f"tank.1.{height}"]


def test_a_mistyped_upper_point_is_a_doubt_until_the_lean_is_confirmed(bench, tmp_path):
    job = begin_tank(bench, "mesh")
    enter_mesh(bench, job)
    end_lists(job)
    assert told(bench, job, "tank.1.upper_point", x_mm=3004, y_mm=102) == [("tank.1.upper_point", 1002)]
    assert job.view["verdict"] == report(exported(job, tmp_path / "doubted"))["verdict"] == "in-doubt"
    confirm(bench, job)
    assert job.view["verdict"] == report(exported(job, tmp_path / "confirmed"))["verdict"] == "invalid"


@pytest.mark.parametrize(
    ("upper_x_mm", "verdict"), [(3010, "passed"), (3237, "invalid"), (30000, "in-doubt")]
)
def test_an_inspection_tells_a_lean_from_a_slip(bench, upper_x_mm, verdict):
    assert inspect_geometric(bench, "mesh", upper_x_mm).view["verdict"] == verdict


def test_a_dipping_point_outside_the_tank_is_not_blamed_on_the_upper_point(bench):
    job = begin_tank(bench, "mesh")
    assert [cell for cell, _ in enter_mesh(bench, job, y_mm=10000)] == ["tank.1.dipping_point"]
    end_lists(job)
    assert told(bench, job, "tank.1.upper_point", x_mm=3000, y_mm=1000) == []
    assert job.view["verdict"] == "in-doubt"


def test_a_mirrored_mesh_and_a_mistyped_member_are_told_at_entry(bench):
    job = begin_tank(bench, "mesh")
    assert enter_mesh(bench, job, axes="right-handed") == [("tank.1.mesh", None)]
    coil = {"name": "coil", "effect": "displaces", "volume_l": 9000, "from_z_mm": 0, "to_z_mm": 400}
    assert told(bench, job, "tank.1.deadwood.1", **coil) == [("tank.1.deadwood.1", 900)]


class Slipping(Survey):
    """Types one value of one shot wrongly, and all to the last digit of a display."""

    def __init__(self, bench, key="", field="", error=0):
        super().__init__(bench)
        enter = self.job.enter

        def mistyping(step, **values):
            if "hz_deg" in values:
                values = {name: round(value, 4 * ("deg" in name)) for name, value in values.items()}
            if step == f"tank.1.{key}":
                self.meant, values[field] = values[field], round(values[field] + error, 4)
            return enter(step, **values)

        self.job.enter = mistyping

    def survey(self):
        self.set_up(1)
        self.job.enter("tank.1.axes.begin", third_is="above")
        for name, target in {"origin": (0, 0, 0), "forward": (6000, 0, 0), "third": (0, 0, 3000)}.items():
            self.shoot(f"axes.{name}", target)
        self.shoot("dipping_shot", (3000, 1000, 0))
        self.section(1)
        self.section(2)
        self.close(1)
        self.set_up(2)
        self.section(3)
        self.section(4)
        self.job.enter("tank.1.section.done")
        self.close(2)
        return self.job


def test_a_true_survey_by_total_station_passes(bench):
    job = Slipping(bench).survey()
    finish_tank(job)
    assert job.view["verdict"] == "passed"


@pytest.mark.parametrize(
    ("key", "field", "error"),
    [
        ("axes.origin", "distance_mm", 100),
        ("axes.forward", "zenith_deg", 1),
        ("axes.forward", "hz_deg", 1),
        ("axes.third", "hz_deg", 1),
        ("dipping_shot", "hz_deg", 10),
        ("dipping_shot", "distance_mm", 1000),
        ("set_up.1_closing.1", "distance_mm", 1000),
    ],
)
def test_a_mistyped_shot_is_named(bench, key, field, error):
    job = Slipping(bench, key, field, error).survey()
    end_lists(job)
    job.enter("tank.1.upper_point", x_mm=3000, y_mm=1000)
    assert [cell for cell, _ in doubts(job.view["findings"])] == [f"tank.1.{key}"]
    assert job.view["verdict"] == "in-doubt"


def test_a_mistyped_mark_among_three_is_named(bench):
    survey = Slipping(bench, "set_up.2.mark.3", "zenith_deg", 1)
    marks = {1: (0, 500, 2500), 2: (6000, 3500, 2400), 3: (3000, 0, 2800)}
    survey.set_up(1, marks)
    survey.set_up(2, marks)
    assert doubts(survey.job.view["findings"]) == [("tank.1.set_up.2.mark.3", survey.meant)]
