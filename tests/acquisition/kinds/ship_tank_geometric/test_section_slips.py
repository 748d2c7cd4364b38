"""Slips among the sections, in job files and at entry. The tanks are prisms, so effects have closed forms."""

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from tests.acquisition.jobs.worksheet import tanks
from tests.acquisition.kinds.ship_tank_geometric.survey import exported

pytestmark = pytest.mark.slow

W, H = 12508, 15000
BOX = [(0, 0), (4000, 0), (8000, 0), (W, 0), (W, 5000), (W, 10000), (W, H), (0, H)]
STATIONS_MM = (0, 4000, 8000, 12000, 16000, 20000, 24000)
HOPPER = [*BOX[:3], (11508, 0), (W, 1000), *BOX[4:]]
SUMP = [(0, 0), (1000, 0), (1010, -500), (2000, -500), (2010, 0), *BOX[1:]]
TRUNK = [*BOX[:-1], (6000, H), (5990, H + 700), (3000, H + 700), (2990, H), (0, H)]
LEDGE = [*BOX[:3], (10000, 0), (10000, 2000), (W, 2000), *BOX[4:]]
NARROW = [(y - 1000 * (y == W), z) for y, z in BOX]


def tank(outlines=None, stations_mm=STATIONS_MM, **fields):
    rows = [
        {"section": name, "x_mm": x, "y_mm": y, "z_mm": z}
        for name, (x, outline) in enumerate(zip(stations_mm, outlines or [BOX] * 9, strict=False), start=1)
        for y, z in outline
    ]
    gauge = {"kind": "tube", "x_mm": 500, "y_mm": 500, "z_mm": 0, "reference_height_mm": 15800}
    return {"sections": rows, "gauge": gauge, "steel_c": 20, "length_between_draft_marks_m": 120} | fields


def result_of(fields):
    return report(parse(GeometricFile, fields))


def doubts(result):
    return [each["doubt"] for each in result["findings"] if each["bearing"] == "doubt"]


def with_value(fields, row, **values):
    fields["sections"][row] |= values
    return fields


@pytest.mark.parametrize("section", [0, 3, 6])
@pytest.mark.parametrize("point", [3, 5, 6])
def test_a_dropped_digit_is_named_and_nothing_else_is_blamed(section, point):
    row = section * len(BOX) + point
    result = result_of(with_value(tank(), row, y_mm=1250))
    (doubt,) = doubts(result)
    assert (result["verdict"], result["passed"]) == ("in-doubt", False)
    assert (doubt["place"], doubt["value"], doubt["likely_value"]) == (f"sections[{row}].y_mm", 1250, W)
    assert result["findings"][0]["message"].startswith(
        f"Section {section + 1}, point {point + 1}, y is 1250 mm"
    )
    assert "point-off-curve" not in {each["code"] for each in result["findings"]}


def test_the_last_section_at_2400_for_24000_loses_a_sixth():
    result = result_of(tank(stations_mm=(*STATIONS_MM[:-1], 2400)))
    (doubt,) = doubts(result)
    assert (doubt["place"], doubt["likely_value"]) == ("sections[48].x_mm", 24000)
    assert doubt["effect_percent"] == pytest.approx(-100 / 6, abs=1e-3)
    assert "总容量偏小 16.7 %" in result["findings"][0]["message_zh"]


@pytest.mark.parametrize("typed_mm", [42000, 240000, 29000])
def test_a_bulkhead_out_of_step_with_even_sections_is_held(typed_mm):
    (doubt,) = doubts(result_of(tank(stations_mm=(*STATIONS_MM[:-1], typed_mm))))
    assert doubt["effect_percent"] == pytest.approx(100 * (typed_mm / 24000 - 1), abs=1e-3)


def test_a_corner_left_out_and_a_second_slip_give_a_doubt_each():
    fields = with_value(tank(), 46, z_mm=13000)
    del fields["sections"][11]
    assert {each["place"] for each in doubts(result_of(fields))} == {"sections[11]", "sections[45].z_mm"}


def test_one_spacing_among_its_fellows_is_named_and_the_rule_it_breaks_follows():
    spacings = [{"section": name, "distance_mm": 4000} for name in range(2, 8) for _ in range(3)]
    spacings[4]["distance_mm"] = 400
    result = result_of(tank(spacings=spacings))
    # The capacity rests on the points' x, which are right, so the spacing is only to be put right.
    assert result["verdict"] == "invalid"
    assert (result["findings"][0]["code"], result["findings"][0]["doubt"]["place"]) == (
        "small-slip",
        "spacings[4].distance_mm",
    )


def test_a_slip_that_cannot_matter_is_told_and_holds_nothing():
    result = result_of(with_value(tank(), 28, y_mm=12568))
    assert (result["verdict"], result["findings"][0]["code"]) == ("passed", "small-slip")


def test_a_confirmation_holds_for_its_value_alone():
    confirmations = [{"place": "sections[30].z_mm", "value": 15100, "reason": "此处甲板拱起"}]
    confirmed = result_of(with_value(tank(confirmations=confirmations), 30, z_mm=15100))
    assert (confirmed["verdict"], confirmed["findings"][0]["doubt"]["reason"]) == ("passed", "此处甲板拱起")
    lapsed = result_of(with_value(tank(confirmations=confirmations), 30, z_mm=15200))
    assert lapsed["verdict"] == "in-doubt"
    assert "原确认失效" in lapsed["findings"][0]["message_zh"]


@pytest.mark.parametrize("feature", [HOPPER, SUMP, TRUNK, LEDGE, NARROW])
@pytest.mark.parametrize(
    ("has_it", "stations_mm"),
    [
        ("0000001", STATIONS_MM),
        ("1000000", STATIONS_MM),
        ("0001000", STATIONS_MM),
        ("0001111", (0, 4000, 8000, 8010, 12000, 16000, 19000)),
        ("001100", (0, 8000, 8001, 11000, 11001, 20000)),
    ],
)
def test_what_a_tank_really_has_is_no_slip(feature, has_it, stations_mm):
    assert doubts(result_of(tank([feature if flag == "1" else BOX for flag in has_it], stations_mm))) == []


@pytest.mark.parametrize(
    "stations_mm", [(0, 5000, 10000, 15000, 18000), (20000, 15000, 9000, 0), (0, 15000, 17000, 19000, 20000)]
)
def test_uneven_sections_are_no_slip(stations_mm):
    assert doubts(result_of(tank(stations_mm=stations_mm))) == []


def answers(job, entries):
    """Each entry's key, with the doubts that its answer brought."""
    for key, body in entries:
        answer = job.bench.client.post(
            f"{job.path}/steps/{key}", json=body, headers={"Prefer": "return=minimal"}
        )
        if brought := [each for each in answer.json()["findings"] if each["bearing"] == "doubt"]:
            yield key, brought


def with_typed(key, value_mm):
    return [(each, {"value_mm": value_mm} if each == key else body) for each, body in tanks.tank_entries()]


def test_a_true_tank_raises_no_doubt_on_the_way_and_its_missing_work_is_to_do(bench):
    job = tanks.open_ship(bench)
    entries = tanks.tank_entries(tanks.add_tank(job))
    assert list(answers(job, entries[:60])) == []
    assert {each["bearing"] for each in job.view["findings"]} == {"to-do"}
    assert list(answers(job, entries[60:])) == []
    assert job.view["verdict"] == "passed"


def test_a_slip_is_told_at_its_entry_and_ends_when_corrected(bench):
    job, cell = tanks.open_ship(bench), "tank.1.section.3.point.3.y"
    tanks.add_tank(job)
    ((key, (finding,)),) = answers(job, with_typed(cell, 400))
    assert (key, finding["cell"], finding["doubt"]["likely_value"]) == (
        "tank.1.section.3.point.3.z",
        cell,
        4000,
    )
    assert job.view["verdict"] == "in-doubt"
    assert job.bench.get(f"{job.path}/paperwork")["next"] == "measurements"
    job.correct(cell, {"value_mm": 4000}, {"value_mm": 4000})
    assert (job.view["verdict"], tanks.capacities_l(job)) == ("passed", {"1S": pytest.approx(72_000)})


def test_one_wrong_spacing_is_named_although_it_moved_every_later_section(bench):
    job, cell = tanks.open_ship(bench), "tank.1.section.3.spacing.2"
    tanks.add_tank(job)
    assert [each["cell"] for _, brought in answers(job, with_typed(cell, 2900)) for each in brought] == [cell]
    assert job.finding("in-doubt")["doubt"]["effect_percent"] == pytest.approx(100 * 300 / 6000)


def test_a_live_confirmation_is_exported_lapses_and_can_be_undone(bench, tmp_path):
    job, cell = tanks.open_ship(bench), "tank.1.section.2.point.4.z"
    tanks.add_tank(job)
    tanks.enter_at_once(job, with_typed(cell, 3050))
    assert "不存疑" in job.refusal(action="confirm", key=cell, value=3040, reason="甲板拱起")["detail_zh"]
    seq = job.do("confirm", key=cell, value=3050, reason="甲板拱起")["seq"]
    assert job.view["verdict"] == "passed"
    assert report(exported(job, tmp_path)) == job.view["results"][0]
    job.do("undo", seq=seq, reason="看错了")
    assert job.view["verdict"] == "in-doubt"
    job.do("confirm", key=cell, value=3050, reason="甲板拱起")
    job.correct(cell, {"value_mm": 3060}, {"value_mm": 3060})
    assert job.view["verdict"] == "in-doubt"
