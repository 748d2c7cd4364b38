"""Slips in the job file of the regulation's worked car, and true cars that must raise no doubt."""

import math

import pytest

from calc.messages import InputError
from tests.acquisition.kinds.rail_car.test_job_file import COMMON, WORKED, result

pytestmark = pytest.mark.slow

OUTSIDE = COMMON | {
    "method": "outside",
    "circumference_mm": [8947, 8948],
    "outer_width_mm": [2851, 2853],
    "outer_length_mm": [10548, 10549],
}
SHADED = OUTSIDE | {"sunshade": "wide", "circumference_mm": None}
LISTED = {"car_type": "HG60/2.2-3"}
TRUE_PAIRS = [[2804, 2804]] * 3


def doubts(found):
    return [each["doubt"] for each in found["findings"] if each["bearing"] == "doubt"]


def confirming(place, value):
    return {"confirmations": [{"place": place, "value": value, "reason": "read again"}]}


@pytest.mark.parametrize("named", [{}, LISTED])
@pytest.mark.parametrize("typed_mm", [[8947, 8984], [8984, 8947]])
def test_8948_typed_as_8984_is_named_and_the_uncertainty_follows_from_it(named, typed_mm):
    found = result(OUTSIDE | named, circumference_mm=typed_mm)
    (doubt,) = doubts(found)
    assert found["verdict"] == "in-doubt"
    assert (doubt["place"], doubt["likely_value"]) == (f"circumference_mm[{typed_mm.index(8984)}]", 8948)
    # Half of 36 mm on the girth is 2 × 18 / π on the height, the width being fixed.
    assert doubt["effect_percent"] == pytest.approx(100 * 36 / math.pi / 2804, abs=0.02)
    assert [(each["code"], each["bearing"]) for each in found["findings"][1:]] == [
        ("uncertainty-exceeded", "follows")
    ]


@pytest.mark.parametrize(
    ("job", "changed", "place"),
    [
        (WORKED, {"vertical_diameter_mm": [*TRUE_PAIRS, [2804, 2084]]}, "vertical_diameter_mm[3][1]"),
        (WORKED, {"horizontal_diameter_mm": [[2840, 2840], *TRUE_PAIRS]}, "horizontal_diameter_mm[0]"),
        (WORKED, {"vertical_diameter_mm": [[2604, 2604]] * 4}, "vertical_diameter_mm[0]"),
        (WORKED, {"inner_length_mm": [10600, 10500]}, "inner_length_mm[0]"),
        (WORKED, {"inner_length_mm": [15000, 15001]}, "inner_length_mm"),
        (WORKED | LISTED, {"inner_length_mm": [10600, 10601]}, "inner_length_mm"),
        (WORKED, {"shell_length_mm": [9000, 900]}, "shell_length_mm[1]"),
        (OUTSIDE, {"circumference_mm": [8497, 8498]}, "circumference_mm[0]"),
        (OUTSIDE | LISTED, {"circumference_mm": [8984, 8984]}, "circumference_mm[0]"),
        (OUTSIDE, {"outer_width_mm": [2581, 2853]}, "outer_width_mm[0]"),
        (OUTSIDE, {"outer_length_mm": [10548, 10849]}, "outer_length_mm[1]"),
        (OUTSIDE, {"shell_thickness_mm": [22, 22, 42, 22]}, "shell_thickness_mm[2]"),
        (OUTSIDE, {"shell_thickness_mm": 32}, "shell_thickness_mm[0]"),
        (OUTSIDE, {"tape_correction_mm": {"circumference": 15}}, "tape_correction_mm.circumference"),
        (OUTSIDE, {"crown_radius_mm": 5274}, "crown_radius_mm"),
        (OUTSIDE, {"knuckle_radius_mm": 38}, "knuckle_radius_mm"),
        (SHADED | LISTED, {"outer_width_mm": [2856, 2586]}, "outer_width_mm[1]"),
        (SHADED | LISTED, {"outer_width_mm": [2481, 2481]}, "outer_width_mm[0]"),
        (WORKED, {"density_kg_m3": 850}, "density_kg_m3"),
        (WORKED, {"density_kg_m3": 850, "product": None}, "density_kg_m3"),
        (
            WORKED,
            {"product": "propane", "density_kg_m3": 548, "load_temperature_c": 15},
            "load_temperature_c",
        ),
        (WORKED, {"design_pressure_mpa": 0.8, "product": "propylene"}, "design_pressure_mpa"),
        (WORKED, {"load_kg": 62000}, "load_kg"),
        (WORKED, {"load_kg": 36000}, "load_kg"),
        (WORKED, {"load_kg": 2600}, "load_kg"),
    ],
)
def test_one_slip_gives_one_doubt_at_its_place(job, changed, place):
    found = result(job, **changed)
    assert (found["verdict"], [doubt["place"] for doubt in doubts(found)]) == ("in-doubt", [place])


def test_two_slips_give_two_doubts():
    found = result(OUTSIDE, circumference_mm=[8947, 8984], density_kg_m3=850)
    assert {doubt["place"] for doubt in doubts(found)} == {"circumference_mm[1]", "density_kg_m3"}


def test_a_slip_that_moves_nothing_is_only_a_warning():
    found = result(head_thickness_mm=[24, 24, 42, 24])
    assert (found["verdict"], [each["code"] for each in found["findings"]]) == ("passed", ["small-slip"])


@pytest.mark.parametrize(
    ("job", "changed", "place"),
    [
        (OUTSIDE, {"outer_width_mm": [2851, 285]}, "outer_width_mm[1]"),
        (OUTSIDE, {"circumference_mm": [894, 8948]}, "circumference_mm[0]"),
        (WORKED, {"shell_length_mm": [9000, 9900]}, "shell_length_mm[1]"),
        (WORKED, {"inner_length_mm": [1050, 10500]}, "inner_length_mm[0]"),
        (WORKED, {"horizontal_diameter_mm": [*TRUE_PAIRS, [28044, 2804]]}, "horizontal_diameter_mm[3][0]"),
        (WORKED, {"knuckle_chord_mm": [300, 30], "knuckle_rise_mm": [31, 31]}, "knuckle_chord_mm[1]"),
        (WORKED, {"knuckle_chord_mm": [300, 300], "knuckle_rise_mm": [31, 331]}, "knuckle_rise_mm[1]"),
        (WORKED, {"knuckle_chord_mm": [300, 300], "knuckle_rise_mm": [3.1, 31]}, "knuckle_rise_mm[0]"),
    ],
)
def test_an_impossible_car_is_refused_at_the_wrong_reading(job, changed, place):
    with pytest.raises(InputError) as refused:
        result(job, **changed)
    assert refused.value.field == place


def test_a_place_entered_twice_is_pointed_out():
    found = result(OUTSIDE, circumference_mm=[8947, 8947, 8948])
    assert found["verdict"] == "invalid"
    assert "place 2 repeats" in found["findings"][0]["message"]


@pytest.mark.parametrize("load_kg", [28500, 30000, 32000])
def test_a_real_overload_fails(load_kg):
    assert result(WORKED | LISTED, load_kg=load_kg)["verdict"] == "failed"


def test_a_design_pressure_that_is_truly_too_low_fails_the_car_once_confirmed():
    found = result(design_pressure_mpa=0.8, product="propylene", **confirming("design_pressure_mpa", 0.8))
    assert found["verdict"] == "failed"
    assert [each["code"] for each in found["findings"]] == ["doubt-confirmed", "design-pressure-too-low"]


@pytest.mark.parametrize(
    "changed",
    [
        {"vertical_diameter_mm": [[2790, 2790]] * 4, "horizontal_diameter_mm": [[2818, 2818]] * 4, **LISTED},
        {"vertical_diameter_mm": [[mm, mm] for mm in (2796, 2801, 2807, 2812)]},
        {"inner_length_mm": [10900, 10900]},
        {"inner_length_mm": [10170, 10170], "knuckle_radius_mm": 280, "crown_radius_mm": 2804},
        {"inner_length_mm": [10560, 10560], "knuckle_radius_mm": 477, "crown_radius_mm": 2524},
        {"product": "butene", "design_pressure_mpa": 0.8, "shell_thickness_mm": 10, "head_thickness_mm": 12},
        {"product": "mixed-lpg", "density_kg_m3": 560, "design_pressure_mpa": 1.77},
        {"product": None, "density_kg_m3": 911, "load_kg": 48000, "details": {"product": "氯乙烯"}},
    ],
)
def test_an_unusual_true_car_raises_no_doubt(changed):
    found = result(**changed)
    assert (found["verdict"], [each for each in found["findings"] if each["doubt"]]) == ("passed", [])


def test_a_car_entered_under_a_neighbouring_type_is_not_a_slip_in_a_reading():
    found = result(car_type="HG60")
    assert (found["verdict"], {each["code"] for each in found["findings"]}) == ("passed", {"second-look"})
