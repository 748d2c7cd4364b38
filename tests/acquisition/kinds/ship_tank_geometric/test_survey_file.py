"""A box 6 m by 4 m by 3 m, surveyed on a ship that is trimmed, listed and heading nowhere in particular."""

import pytest
from scipy.spatial.transform import Rotation

from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from calc.messages import InputError
from tests.acquisition.kinds.ship_tank_geometric.survey import (
    BOX_L,
    OUTLINE,
    SECTION_X_MM,
    begin_tank,
    exported,
    finish_tank,
)
from tests.job_views import capacity_l

LAYOUT = {"order": "east-north", "axes": "three-points", "origin": "1", "forward": "16", "third": "3"}
LAYOUT |= {"third_is": "starboard", "axis_points_in_sections": True, "leave_out": "ST"}
HULL_MM = [(x, y, z) for x in SECTION_X_MM for y, z in OUTLINE]


def cass():
    """Point 7 was hidden, and is shot last."""
    named = sorted(enumerate(HULL_MM, 1), key=lambda each: each[0] == 7)
    turn, lines = Rotation.from_euler("xyz", (2, 1, 130), degrees=True), []
    for name, at_mm in [("ST", (3000, 1500, 1200)), *named]:
        north, east, up = turn.apply(at_mm) / 1000 + (2936912, 365760, 5)
        lines.append(f"{name},,{east:.6f},{north:.6f},{up:.6f}\n")
    return "".join(lines)


def load(folder, text=None, layout=LAYOUT, **changes):
    (folder / "tank.dat").write_text(text or cass())
    told = [f"{key} = {value!r}" for key, value in (layout | changes).items() if value is not None]
    (folder / "job.toml").write_text(
        'kind = "ship-tank-geometric"\nsurvey_file = "tank.dat"\nsteel_c = 20\n'
        'gauge = {kind = "tube", x_mm = 3000, y_mm = 1000, z_mm = 0, reference_height_mm = 3500}\n'
        "[survey_layout]\n" + "\n".join(told).replace("True", "true")
    )
    return load_job_file(folder / "job.toml")


def places_mm(job):
    return [(row.x_mm, row.y_mm, row.z_mm) for row in job.sections]


def test_a_job_file_takes_its_sections_from_a_survey_file(tmp_path):
    job = load(tmp_path)
    assert places_mm(job) == HULL_MM
    assert report(job)["max_capacity_l"] == pytest.approx(BOX_L)


@pytest.mark.parametrize(
    ("axes", "line"), [("north-forward", "{y},{x},{z}"), ("east-forward", "{x},-{y},{z}")]
)
def test_starboard_is_to_the_right_of_forward(tmp_path, axes, line):
    text = "east_mm,north_mm,height_mm\n" + "\n".join(line.format(x=x, y=y, z=z) for x, y, z in HULL_MM)
    assert places_mm(load(tmp_path, text, {"axes": axes})) == HULL_MM


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"order": None}, "survey_layout.order: is missing"),
        ({"order": "north-east"}, "would lean the ship"),
        ({"leave_out": None}, "points ST belong to no section"),
        ({"forward": "99"}, "survey_layout.forward: the file has no point 99"),
        ({"axis_points_in_sections": None}, "axis_points_in_sections: is missing"),
    ],
)
def test_a_layout_that_cannot_be_right_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, **changes)


def test_a_live_job_previews_the_file_and_counts_it_once_accepted(bench, tmp_path):
    job = begin_tank(bench, "survey-file")
    stored = bench.client.post("/files", params={"name": "tank.dat"}, content=cass()).json()
    body = LAYOUT | {"sha256": stored["sha256"], "name": "tank.dat"}
    unsaid = bench.client.post(f"{job.path}/steps/tank.1.survey_file", json=body | {"order": None})
    assert (unsaid.status_code, unsaid.json()["field"]) == (422, "order")
    job.enter("tank.1.survey_file", **body)
    view = job.view
    assert [len(each["points"]) for each in view["live"]["tanks"][0]["sections"]] == [5] * 4
    assert "ST (3000, 1500, 1200)" in view["next_step"]["instruction"]
    assert not view["results"]
    job.enter(view["next_step"]["key"])
    job.enter("tank.1.dipping_point", x_mm=3000, y_mm=1000, z_mm=0)
    finish_tank(job)
    assert capacity_l(job) == pytest.approx(BOX_L)
    assert places_mm(exported(job, tmp_path / "export")) == HULL_MM
