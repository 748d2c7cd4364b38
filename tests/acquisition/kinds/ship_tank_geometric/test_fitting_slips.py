"""Slips beside the sections, in a box 24 m long, 12.5 m wide and 15 m high: 300 L a millimetre."""

from functools import cache

import pytest

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from calc.messages import InputError
from tests.acquisition.kinds.ship_tank_geometric.test_scan import box_mm, scanned, xyz

pytestmark = pytest.mark.slow

GAUGE = {"kind": "tube", "x_mm": 2000, "y_mm": -3000, "z_mm": 0, "reference_height_mm": 15800}
HEIGHTS = {"upper_height_mm": 790, "inner_height_mm": 15000}
COIL = {"name": "coil", "effect": "displaces", "volume_l": 900, "from_z_mm": 0, "to_z_mm": 300}
BARS = {"name": "bars", "effect": "displaces", "shape": "flat-bar", "count": 14, "from_z_mm": 0}
BARS |= {"to_z_mm": 300, "length_mm": 24000, "height_mm": 300, "thickness_mm": 14}
WELL = {"name": "well", "effect": "adds", "volume_l": 600, "from_z_mm": -600, "to_z_mm": 0}
TRUNK = {"name": "trunk", "effect": "adds", "volume_l": 48_000, "from_z_mm": 15000, "to_z_mm": 16200}


def sections(outboard_deck_mm=15000):
    outline = [(0, 0), (-6000, 0), (-12500, 0), (-12500, outboard_deck_mm), (0, 15000)]
    return [
        {"section": number + 1, "x_mm": 4000 * number, "y_mm": y_mm, "z_mm": z_mm}
        for number in range(7)
        for y_mm, z_mm in outline
    ]


def mesh(size=(24, -12.5, 15), origin=(0, 0, 0), **told):
    ends = [(-at, length - at) for length, at in zip(size, origin, strict=True)]
    corners = "".join(f"v {x} {y} {z}\n" for x in ends[0] for y in ends[1] for z in ends[2])
    text = corners + "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
    file = Attachment.of_bytes(text.encode(), "box.obj")
    return {"sections": None, "mesh": file, "unit": "m", "axes": "hull"} | told


def result_of(gauge=None, **fields):
    given = {"sections": sections(), "steel_c": 20, "length_between_draft_marks_m": 170}
    return report(parse(GeometricFile, given | fields | {"gauge": GAUGE | (gauge or {})}))


def doubts(result):
    return [each["doubt"] for each in result["findings"] if each["doubt"]]


def only_doubt(result):
    (doubt,) = doubts(result)
    assert result["verdict"] == "in-doubt"
    return doubt


@pytest.mark.parametrize(
    "fields",
    [
        {"gauge": HEIGHTS, "deadwood": [COIL, BARS, WELL]},
        {"gauge": {"reference_height_mm": 24000}},
        {"gauge": {"reference_height_mm": 24000, "upper_height_mm": 8990}},
        {"gauge": {"z_mm": 300, "reference_height_mm": 15500, "inner_height_mm": 14700}},
        {"gauge": {"z_mm": -600, "reference_height_mm": 16400, "inner_height_mm": 15600}, "deadwood": [WELL]},
        {"gauge": {"reference_height_mm": 16500, "inner_height_mm": 16200}, "deadwood": [TRUNK]},
        {"gauge": {"inner_height_mm": 15120}},
        {"gauge": {"y_mm": -12000, "reference_height_mm": 14300}, "sections": sections(14000)},
        {"steel_c": 48, "ambient_c": 31},
        mesh(origin=(-50, 0, -2)) | {"gauge": {"x_mm": 52000, "z_mm": 2000} | HEIGHTS},
    ],
    ids=[
        *("plain", "tall pipe", "tall pipe with h", "dipping table", "in a well", "on a trunk", "camber"),
        *("low side", "sun", "ship's origin"),
    ],
)
def test_a_true_tank_raises_no_doubt(fields):
    result = result_of(**fields)
    assert (result["verdict"], doubts(result)) == ("passed", [])


@pytest.mark.parametrize("heights", [{}, HEIGHTS, {"inner_height_mm": 15000}, {"upper_height_mm": 790}])
def test_a_reference_height_under_the_deck_is_held(heights):
    doubt = only_doubt(result_of(heights | {"reference_height_mm": 13800}))
    assert (doubt["place"], doubt["likely_value"]) == ("gauge.reference_height_mm", 15800)
    assert doubt["effect_percent"] == pytest.approx(-8)


def test_a_reference_height_that_is_too_great_is_weighed_by_ullage():
    doubt = only_doubt(result_of(HEIGHTS | {"reference_height_mm": 18500}))
    assert (doubt["likely_value"], doubt["effect_percent"]) == (15800, pytest.approx(18, abs=0.01))


@pytest.mark.parametrize(
    ("field", "typed_mm", "verdict"),
    [("upper_height_mm", 7900, "in-doubt"), ("inner_height_mm", 1500, "passed")],
)
def test_a_height_that_moves_no_table_is_held_only_if_a_certificate_prints_it(field, typed_mm, verdict):
    result = result_of(HEIGHTS | {field: typed_mm})
    (doubt,) = doubts(result)
    assert (result["verdict"], doubt["place"]) == (verdict, f"gauge.{field}")
    assert doubt["likely_value"] == HEIGHTS[field]


@pytest.mark.parametrize(
    ("field", "typed_mm"), [("y_mm", 3000), ("y_mm", -30000), ("x_mm", 200_000), ("z_mm", 900)]
)
def test_a_dipping_point_out_of_its_place_is_held(field, typed_mm):
    assert only_doubt(result_of(HEIGHTS | {field: typed_mm}))["place"] == f"gauge.{field}"


def test_a_step_that_has_no_place_does_not_excuse_a_high_dipping_point():
    step = {"name": "step", "effect": "displaces", "shape": "box", "from_z_mm": 0, "to_z_mm": 1100}
    step |= {"length_mm": 2000, "width_mm": 2000, "height_mm": 1100}
    assert only_doubt(result_of({"z_mm": 1120}, deadwood=[step]))["place"] == "gauge.z_mm"


def test_a_lost_sign_is_weighed_by_the_list_table():
    doubt = only_doubt(result_of({"y_mm": 3000}))
    # 6000 mm × tan 2° of a depth of 15000 mm.
    assert (doubt["likely_value"], doubt["effect_percent"]) == (-3000, pytest.approx(-1.397, abs=0.001))


@pytest.mark.parametrize(
    ("row", "field", "typed", "too_much_l"),
    [
        (COIL, "volume_l", 90_000, 89_100),
        (BARS, "length_mm", 240_000, 12_700.8),
        (BARS | {"count": 1}, "length_mm", 240_000, 907.2),
        (BARS, "count", 144, 13_104),
        (BARS, "thickness_mm", 114, 10_080),
        (BARS, "height_mm", 3000, 12_700.8),
    ],
)
def test_a_mistyped_member_is_held(row, field, typed, too_much_l):
    doubt = only_doubt(result_of(deadwood=[WELL, row | {field: typed}]))
    assert doubt["place"] == f"deadwood[1].{field}"
    assert doubt["effect_percent"] == pytest.approx(-too_much_l / 45_000, rel=0.12)


def test_a_row_entered_twice_is_held_if_it_matters():
    frames = COIL | {"volume_l": 9000, "to_z_mm": 15000}
    assert only_doubt(result_of(deadwood=[frames, BARS, frames]))["place"] == "deadwood[2]"
    slight = result_of(deadwood=[COIL, COIL])
    assert (slight["verdict"], len(doubts(slight))) == ("passed", 1)


def test_all_the_deadwood_together_can_be_too_much():
    rows = [COIL | {"name": f"frame {n}", "volume_l": 30_000 + n, "to_z_mm": 15000} for n in range(9)]
    assert doubts(result_of(deadwood=rows))[0]["place"] == "deadwood[8]"


@pytest.mark.parametrize(("field", "typed"), [("steel_c", 72.5), ("length_between_draft_marks_m", 17)])
def test_a_mistyped_condition_is_held(field, typed):
    assert only_doubt(result_of(**{field: typed}))["place"] == field


def test_two_slips_give_two_doubts_and_each_is_confirmed_apart():
    slipped = {"gauge": {"reference_height_mm": 13800}, "deadwood": [COIL | {"volume_l": 90_000}]}
    confirmations = [
        {"place": "gauge.reference_height_mm", "value": 13800, "reason": "an overflow"},
        {"place": "deadwood[0].volume_l", "value": 90_000, "reason": "cement"},
    ]
    assert result_of(**slipped, confirmations=confirmations[:1])["verdict"] == "in-doubt"
    assert [doubt["reason"] for doubt in doubts(result_of(**slipped, confirmations=confirmations))] == [
        "an overflow",
        "cement",
    ]


@pytest.mark.parametrize(
    ("shape", "place"),
    [
        (mesh(size=(24000, -12500, 15000), unit="cm"), "unit"),
        (mesh(size=(2400, -1250, 1500), unit="mm"), "unit"),
        (mesh(axes="right-handed"), "axes"),
        (mesh(origin=(12, -6, 1.5)), "mesh"),
        (mesh(size=(24, 15, 12.5)), "mesh"),
    ],
)
def test_a_mesh_that_is_misread_is_blamed_and_not_the_gauge(shape, place):
    assert only_doubt(result_of(**shape))["place"] == place


def test_a_refusal_names_the_unit_and_not_the_deadwood_that_would_not_fit():
    with pytest.raises(InputError, match="It fits if the file is in metres") as refusal:
        result_of(**mesh(unit="mm"), deadwood=[COIL])
    assert refusal.value.field == "unit"


@cache
def centred_scan():
    scan = Attachment.of_bytes(xyz(box_mm() - (3000, 2000, 1500)), "box.xyz")
    job = parse(GeometricFile, {"scan": scan, "unit": "m", "axes": "right-handed", "gauge": GAUGE}).prepared()
    return job.model_dump(include={"unit", "axes", "sections"}) | job.attachments()


@pytest.mark.parametrize("heights", [{}, {"inner_height_mm": 3000}])
@pytest.mark.parametrize("x_mm", [1000, 5000])
def test_a_scan_centred_on_the_scanner_is_held(heights, x_mm):
    gauge = {"x_mm": x_mm, "y_mm": 1000, "reference_height_mm": 3500} | heights
    doubt = only_doubt(result_of(gauge, **centred_scan()))
    assert (doubt["place"], doubt["effect_percent"]) == ("scan_axes", pytest.approx(50, abs=0.1))


SMALL_GAUGE = {"x_mm": 1000, "y_mm": 1000, "reference_height_mm": 3500}


def scan_result(**fields):
    return result_of(SMALL_GAUGE, **{"sections": None, "unit": "m", "axes": "right-handed"} | fields)


def check_section(*points_mm):
    return [{"section": 1, "x_mm": 2000, "y_mm": y_mm, "z_mm": z_mm} for y_mm, z_mm in points_mm]


def test_one_check_point_off_the_scan_is_named_and_most_of_them_hold_the_scan():
    one = scan_result(**scanned(), sections=check_section((2000, 0), (400, 1500), (2000, 3000), (0, 1000)))
    assert (one["verdict"], [each["place"] for each in doubts(one)]) == ("passed", ["sections[1].y_mm"])
    most = check_section((2000, 0), (4300, 1500), (4300, 2500), (300, 1000))
    assert only_doubt(scan_result(**scanned(), sections=most))["place"] == "scan_axes"


def test_a_mistyped_point_of_a_scans_axes_is_named():
    scan = Attachment.of_bytes(xyz(box_mm() - (-1234, -2345, -1567)), "box.xyz")
    points = {
        "origin": (1.234, -2.345, 1.567),
        "ahead": (7.234, -2.345, 1.657),
        "third": (1.234, -6.345, 1.567),
    }
    doubt = only_doubt(scan_result(scan=scan, scan_axes={"by": "points", "third_is": "starboard"} | points))
    assert (doubt["place"], doubt["likely_value"]) == ("scan_axes.ahead[2]", 1.567)


def test_a_mistyped_mark_is_named_when_the_scans_cannot_be_joined():
    marks = {"A": (0, -0.512, 2.534), "B": (6, -3.567, 0.412), "C": (3.045, 0, 2.878)}
    rows = [
        {"set_up": set_up, "mark": mark, "x": x + 1.111 * (set_up - 1), "y": y, "z": z}
        for set_up in (1, 2)
        for mark, (x, y, z) in marks.items()
    ]
    rows[4]["y"] = -3.657
    scans = {
        "scan_2": Attachment.of_bytes(xyz(box_mm(1) - (-1111, 0, 0)), "2.xyz"),
        "scan": scanned()["scan"],
    }
    with pytest.raises(InputError, match=r"would agree with the others at -3\.567") as refusal:
        scan_result(**scans, scan_marks=rows)
    assert refusal.value.field == "scan_marks[4].y"
