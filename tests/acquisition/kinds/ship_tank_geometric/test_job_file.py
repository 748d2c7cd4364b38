"""Answers in closed form, from a box 20 m by 8 m by 10 m: 160 L to the millimetre."""

import math
from itertools import product

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from acquisition.kinds.registry import label
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from api.cli.summary.render import print_summary
from calc.messages import InputError
from calc.ship_tank.geometric_rules import permitted_uncertainty_percent
from tests.job_views import export_job_file

OUTLINE = [(0, 0, 1), (4, 0, 0), (8, 0, 1), (8, 5, 0), (8, 10, 1), (4, 10, 0), (0, 10, 1), (0, 5, 0)]
GAUGE = {"kind": "tube", "x_mm": 2000, "y_mm": 2000, "z_mm": 0, "reference_height_mm": 10800}
BARS = {"name": "bars", "effect": "displaces", "from_z_mm": 0, "to_z_mm": 200, "count": 10}
BARS |= {"shape": "flat-bar", "length_mm": 20000, "height_mm": 200, "thickness_mm": 10}
WELL = {"name": "well", "effect": "adds", "volume_l": 150, "from_z_mm": -300, "to_z_mm": 0}
PIPES = [{"name": "cargo", "bore_mm": 200, "length_mm": 10000}, {"name": "stripping", "volume_l": 20}]


def points(outline=OUTLINE, scale=1000):
    return [
        {"section": n + 1, "x_mm": 5 * n * scale, "y_mm": y * scale, "z_mm": z * scale, "corner": corner}
        for n in range(5)
        for y, z, corner in outline
    ]


def box(**changes):
    fields = {"length_between_draft_marks_m": 120, "steel_c": 20, "gauge": GAUGE, "sections": points()}
    return parse(GeometricFile, fields | changes)


def codes(job):
    return {finding.code for finding in job.evaluate().findings if finding.severity != "info"}


def load(folder, fields):
    gauge = "\n".join(f"{name} = {value!r}" for name, value in GAUGE.items())
    (folder / "job.toml").write_text(f'kind = "ship-tank-geometric"\n{fields}\n[gauge]\n{gauge}\n', "utf-8")
    return load_job_file(folder / "job.toml")


def write_obj(folder, y_m, faces=6):
    vertices = [f"v {x} {y} {z}" for x, y, z in product((0, 20), (0, y_m), (0, 10))]
    quads = ["1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4"][:faces]
    (folder / "box.obj").write_text("\n".join(vertices + [f"f {quad}" for quad in quads]) + "\n")


def test_a_sound_survey_has_its_volumes_and_no_findings():
    job = box(gauge=GAUGE | {"z_mm": 20, "upper_height_mm": 810, "inner_height_mm": 9980})
    result = job.evaluate()
    assert (result.max_capacity_l, result.bottom_capacity_l) == pytest.approx((1_600_000, 3200))
    assert [section.area_m2 for section in result.sections] == pytest.approx([80] * 5)
    assert codes(job) == set()


def test_deadwood_is_signed_as_form_4_and_pipelines_stay_apart():
    result = box(deadwood=[BARS, WELL], pipelines=PIPES).evaluate()
    assert [member.signed_volume_l for member in result.deadwood] == pytest.approx([400, -150])
    assert result.deadwood[0].dimensions_mm == {"length_mm": 20000, "height_mm": 200, "thickness_mm": 10}
    assert (result.gross_capacity_l, result.deadwood_volume_l) == pytest.approx((1_600_000, 250))
    assert (result.max_capacity_l, result.bottom_capacity_l) == pytest.approx((1_599_750, 150))
    assert result.pipeline_volume_l == pytest.approx(100 * math.pi + 20)


def test_warm_steel_is_reduced_with_its_gauge_and_deadwood():
    job, swelling = box(steel_c=40, deadwood=[BARS]), 1 + 36e-6 * 20
    assert job.evaluate().max_capacity_l == pytest.approx(1_599_600 / swelling, abs=0.01)
    assert job.reference_height_mm() == pytest.approx(10800 / 1.00024, abs=0.001)
    assert job.capacity_table(100, 0, 0).ullage_mm[0] == job.reference_height_mm()
    assert job.model_copy(update={"steel_c": 20}).evaluate().max_capacity_l == pytest.approx(1_599_600)


def test_a_steel_tape_has_grown_with_the_tank():
    result = box(steel_c=40, measured_by="tape").evaluate()
    assert result.max_capacity_l == pytest.approx(1_600_000 / (1 + 3 * 0.5e-6 * 20), abs=0.01)


def test_form_2_closes_against_bulkhead_and_deck():
    heights = [{"section": n, "centre_height_mm": 10200, "side_height_mm": 10000} for n in range(1, 6)]
    result = box(sections=points(OUTLINE[:4]), open_sections=heights).evaluate()
    assert result.max_capacity_l == pytest.approx(20 * 8 * 10_100)


@pytest.mark.parametrize("count", [0, 1, 2, 8, 9, 10])
def test_a_half_finished_survey_is_a_result(count):
    job = box(sections=points()[:count])
    assert job.evaluate().max_capacity_l is None
    assert not report(job)["passed"]


def test_chinese_headings_and_inferred_corners(tmp_path):
    rows = [f"{p['section']},{p['x_mm'] / 1000},{p['y_mm']},{p['z_mm']}" for p in points()]
    (tmp_path / "s.csv").write_text("\n".join(["剖面,纵坐标(m),横坐标(mm),竖坐标(mm)", *rows]), "utf-8")
    assert load(tmp_path, 'sections = "s.csv"').evaluate().max_capacity_l == pytest.approx(1_600_000)


def test_a_corner_may_be_written_as_a_spreadsheet_does(tmp_path):
    rows = [f"1,0,{y},0,{cell}" for y, cell in enumerate(("1", "0", "", "1.0", "0.00", "是", "否"))]
    (tmp_path / "s.csv").write_text("\n".join(["section,x_mm,y_mm,z_mm,corner", *rows]), "utf-8")
    corners = [row.corner for row in load(tmp_path, 'sections = "s.csv"').sections]
    assert corners == [1, 0, None, 1, 0, 1, 0]


@pytest.mark.parametrize(("axes", "y_m"), [("hull", 8), ("right-handed", -8)])
def test_a_mesh_is_brought_into_hull_axes(tmp_path, axes, y_m):
    write_obj(tmp_path, y_m)
    job = load(tmp_path, f'mesh = "box.obj"\nunit = "m"\naxes = "{axes}"')
    rise_mm = 2000 * math.tan(math.radians(2))
    assert job.volume_at(5000, 0, 2).volume_l == pytest.approx(160 * (5000 + rise_mm))
    assert "no-trim-table" in codes(job)


@pytest.mark.parametrize(
    ("fields", "named"),
    [('axes = "hull"', "unit"), ('unit = "m"', "axes"), ('unit = "m"\naxes = "hull"', "mesh")],
)
def test_a_mesh_needs_its_unit_its_axes_and_every_face(tmp_path, fields, named):
    write_obj(tmp_path, 8, faces=5)
    with pytest.raises(InputError) as refusal:
        load(tmp_path, f'mesh = "box.obj"\n{fields}').evaluate()
    assert refusal.value.field.endswith(named)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"sections": None}, "sections"),
        ({"axes": "right-handed"}, "axes"),
        ({"length_between_draft_marks_m": 120_000}, "length_between_draft_marks_m"),
        ({"spacings": [{"section": 1, "distance_mm": 5000}]}, "spacings[0].section"),
        ({"section_notes": [{"section": 9}]}, "section_notes[0].section"),
        ({"section_notes": [{"section": 2}] * 2}, "section_notes[1].section"),
        ({"deadwood": [BARS | {"volume_l": 1}]}, "deadwood[0].volume_l"),
        ({"deadwood": [BARS | {"height_mm": None}]}, "deadwood[0].height_mm"),
        ({"deadwood": [WELL | {"from_x_mm": 0}]}, "deadwood[0].to_x_mm"),
        ({"deadwood": [WELL | {"to_z_mm": -400}]}, "deadwood[0].to_z_mm"),
        ({"pipelines": [{"name": "cargo"}]}, "pipelines[0].volume_l"),
    ],
)
def test_bad_input_names_its_field(changes, field):
    with pytest.raises(InputError) as refusal:
        box(**changes)
    assert refusal.value.field == field


def spacings(*distances_mm):
    return [{"section": n, "distance_mm": distance} for n in range(2, 6) for distance in distances_mm]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"spacings": spacings(4995, 5000, 5005)}, set()),
        ({"spacings": spacings(5000, 5000)}, {"too-few-spacings"}),
        ({"spacings": []}, {"too-few-spacings"}),
        ({"spacings": spacings(4990, 5000, 5010)}, {"spacings-disagree"}),
        ({"spacings": spacings(5050, 5050, 5050)}, {"spacing-against-coordinates"}),
        ({"gauge": GAUGE | {"reference_height_mm": 18000}}, {"reference-height-against-deck"}),
        ({"gauge": GAUGE | {"reference_height_mm": 9000}}, {"overflows-at-gauge"}),
        ({"gauge": GAUGE | {"inner_height_mm": 9800}}, {"inner-height-against-deck"}),
        ({"ambient_c": 41}, {"ambient-temperature"}),
        ({"length_mpe_mm": 5}, {"equipment-too-coarse", "uncertainty-too-large"}),
    ],
)
def test_rules(changes, expected):
    assert codes(box(**changes)) == expected


@pytest.mark.parametrize(("scale", "count", "too_far"), [(1500, 3, False), (1501, 3, True), (2000, 4, False)])
def test_a_tall_tank_needs_a_spacing_for_each_5000_mm(scale, count, too_far):
    job = box(sections=points(scale=scale), spacings=spacings(*[5 * scale] * count))
    assert ("spacings-too-far-apart" in codes(job)) == too_far


@pytest.mark.parametrize(("scale", "code"), [(80, "tank-too-small"), (4000, "tank-too-large")])
def test_scope(scale, code):
    gauge = GAUGE | {"x_mm": scale, "y_mm": scale, "reference_height_mm": 10 * scale + 100}
    assert code in codes(box(sections=points(scale=scale), gauge=gauge))


def test_the_classes_of_5_2_include_their_lower_ends():
    assert list(map(permitted_uncertainty_percent, (19_999, 20_000, 199_999, 200_000))) == [
        0.6,
        0.3,
        0.3,
        0.2,
    ]


def test_a_rangefinders_error_is_that_of_the_three_lengths():
    fixed, proportional = box(measured_by="rangefinder").evaluate().budget[:2]
    assert fixed.contribution_l == pytest.approx(1.5 / math.sqrt(3) * (8 * 10 + 20 * 10 + 20 * 8))
    assert proportional.contribution_l == pytest.approx(5e-5 / math.sqrt(3) * 3 * 1_600_000)


def test_the_smallest_measurable_height_is_where_u_meets_its_limit():
    job = box()
    height_mm = job.evaluate().smallest_measurable_height_mm
    below, at = (job.volume_at(sounding_mm, 0, 0) for sounding_mm in (height_mm - 10, height_mm))
    assert at.expanded_uncertainty_l / at.volume_l <= 0.002 < below.expanded_uncertainty_l / below.volume_l
    assert box(length_mpe_mm=0.3, repeat_sd_mm=0.1).evaluate().smallest_measurable_height_mm == 500


def test_blind_volumes_are_the_wedges_beyond_the_gauge():
    blind = {(b.trim_by_stern_m, b.list_deg): b for b in box().evaluate().blind_volumes}
    assert blind[0, 5].unseen_liquid_l == pytest.approx(20 * 6 * 6000 * math.tan(math.radians(5)) / 2)
    assert blind[6, 0].unseen_space_l == pytest.approx(8 * 2 * 100 / 2)


@pytest.mark.parametrize(
    ("which", "column", "value"),
    [("trim-corrections", 3, -200), ("list-corrections", 2, 69.84), ("volume-by-trim", 0, 800_000)],
)
def test_tilt_tables(which, column, value):
    table = box().tilt_table(which, 1000)
    assert table.values[5, table.columns.index(column)] == pytest.approx(value, abs=0.01)


def full_job():
    placed = BARS | {"from_x_mm": 0, "to_x_mm": 20000, "from_y_mm": 0, "to_y_mm": 8000}
    notes = [{"section": 1, "frame": 42, "knuckle": False}]
    return box(deadwood=[placed, WELL], pipelines=PIPES, section_notes=notes, spacings=spacings(5000))


def test_an_export_loads_back_equal(tmp_path):
    job = full_job()
    job.evaluate()
    for name, content in export_job_file(job, "tank").items():
        (tmp_path / name).write_bytes(content)
    assert load_job_file(tmp_path / "tank.toml") == job


def test_the_summary_labels_every_field_and_shows_dimensions(capsys):
    result = report(full_job())
    tables = ("sections", "deadwood", "pipelines", "blind_volumes")
    fields = {*result, *(field for table in tables for field in result[table][0])}
    assert {field for field in fields if not label(field, "ship-tank-geometric").zh} == {
        "kind",
        "simulated",
        "findings",
        "verdict",
        "passed",
    }
    print_summary(result)
    assert "length 20000, height 200, thickness 10" in capsys.readouterr().out
