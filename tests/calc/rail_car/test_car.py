import math
import random
import re

import numpy as np
import pytest
from fluids import TANK
from scipy.special import ellipe

from calc.messages import InputError
from calc.rail_car.car_types import CAR_TYPES, second_look
from calc.rail_car.density import density_kg_m3
from calc.rail_car.filling import exact_fill_height_mm, fill_height_mm, k_factor
from calc.rail_car.measured import ellipse_perimeter_mm, possible_car
from hil_sim.world.rail_car import RailCar
from tests.shared_data import shared_path

WORKED_MM = {
    "vertical_diameter": 2804,
    "horizontal_diameter": 2804,
    "inner_length": 10500,
    "shell_length": 9000,
    "shell_thickness": 22,
    "head_thickness": 24,
}


def fluids_tank(diameter_mm, inner_length_mm, knuckle_mm, crown_mm):
    """fluids counts the heads' straight flanges as shell."""
    heads = {"sideA": "torispherical", "sideB": "torispherical"}
    heads |= {
        f"side{end}_{name}": mm / diameter_mm
        for end in "AB"
        for name, mm in (("f", crown_mm), ("k", knuckle_mm))
    }
    dish_m = TANK(D=diameter_mm / 1000, L=1, **heads).sideA_a
    return TANK(D=diameter_mm / 1000, L=inner_length_mm / 1000 - 2 * dish_m, **heads)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_round_cars_agree_with_fluids_at_every_level(seed):
    draw = random.Random(seed).uniform
    diameter_mm, shell_mm = draw(2200, 3100), draw(8000, 15000)
    knuckle_mm, crown_mm, length_mm = (
        diameter_mm * draw(0.08, 0.17),
        diameter_mm * draw(0.8, 1),
        shell_mm + draw(1700, 1900),
    )
    sizes_mm = {
        "vertical_diameter": diameter_mm,
        "horizontal_diameter": diameter_mm,
        "shell_length": shell_mm,
        "inner_length": length_mm,
    }
    table = possible_car(
        WORKED_MM | sizes_mm | {"knuckle_radius": knuckle_mm, "crown_radius": crown_mm}
    ).table(1)
    peer = fluids_tank(diameter_mm, length_mm, knuckle_mm, crown_mm)
    assert table.volume_l == pytest.approx(
        [1000 * peer.V_from_h(mm / 1000) for mm in table.sounding_mm.tolist()], abs=0.01
    )
    assert np.all(np.diff(table.volume_l) > 0)


def test_the_worked_car():
    car = possible_car(WORKED_MM)
    assert (car.shell_volume_l, car.heads_volume_l) == pytest.approx((55576.14, 6636.47), abs=0.01)
    assert car.pressure_increase_l(1.54) == pytest.approx(53.38, abs=0.005)
    assert car.pressure_increase_l(1.54, 701) == pytest.approx(53.38 / 4, abs=0.005)
    assert exact_fill_height_mm(car, 0.83402 * 62212.61) == pytest.approx(2171, abs=0.5)


def test_an_oval_car_agrees_with_summed_slices():
    truth = RailCar(waviness_mm=0)
    sizes_mm = {
        "vertical_diameter": 2797,
        "horizontal_diameter": 2811,
        "shell_length": 9001.4,
        "inner_length": 10502.6,
    }
    car = possible_car(WORKED_MM | sizes_mm | {"knuckle_radius": 381, "crown_radius": 2574})
    for level_mm in (10, 500, 1400, 2200, 2797):
        assert car.volume_l(level_mm) == pytest.approx(truth.volume_l(level_mm), abs=0.06)


def test_the_outside_method_recovers_an_ellipse():
    perimeter_mm = 2 * 2900 * ellipe(1 - (2800 / 2900) ** 2)
    assert ellipse_perimeter_mm(2800, 2900) == pytest.approx(perimeter_mm, abs=1e-6)
    car = possible_car(
        {
            "circumference": perimeter_mm,
            "outer_width": 2900,
            "outer_length": 10548,
            "shell_length": 9000,
            "shell_thickness": 22,
            "head_thickness": 24,
        }
    )
    assert (car.vertical_diameter_mm, car.horizontal_diameter_mm, car.inner_length_mm) == pytest.approx(
        (2756, 2856, 10500)
    )


def test_the_example_of_appendix_2():
    assert round(fill_height_mm(2804, k_factor(100 * 52000 / 62349))) == 2180


def test_the_printed_k_table_is_found_again_but_for_its_misprints():
    text = shared_path("regulations/jjg-184-rail-tank-cars.md").read_text(encoding="utf-8")
    rows = re.findall(r"^([01]\.\d\d)((?:\t\d+\.\d+){10})$", text, re.MULTILINE)
    cells = {
        round(float(k) + place / 1000, 3): float(cell)
        for k, row in rows
        for place, cell in enumerate(row.split())
    }
    wrong = {k for k, percent in cells.items() if k_factor(percent) != k}
    assert len(cells) == 1410
    assert {0.841, 1.401} <= wrong
    assert len(wrong) <= 28


@pytest.mark.parametrize(
    ("changed_mm", "field"),
    [
        ({"shell_length": 10500}, "shell_length_mm"),
        ({"inner_length": 10050}, "inner_length_mm"),
        ({"knuckle_radius": 1450}, "knuckle_radius_mm"),
        ({"crown_radius": 1400}, "crown_radius_mm"),
        ({"vertical_diameter": 2084}, "vertical_diameter_mm"),
    ],
)
def test_impossible_geometry_names_what_to_retake(changed_mm, field):
    with pytest.raises(InputError) as refused:
        possible_car(WORKED_MM | changed_mm)
    assert refused.value.field == field


@pytest.mark.parametrize(("car_type", "volume_m3"), [("HG60", 60.4), ("HG45", 45.2), ("GH70/2.2", 71.2)])
def test_reference_rows_give_their_cars(car_type, volume_m3):
    length_mm, shell_mm, diameter_mm = CAR_TYPES[car_type]
    sizes_mm = {
        "vertical_diameter": diameter_mm,
        "horizontal_diameter": diameter_mm,
        "shell_length": shell_mm,
        "inner_length": length_mm,
    }
    assert possible_car(WORKED_MM | sizes_mm).total_volume_l / 1000 == pytest.approx(volume_m3, abs=0.05)


def test_swapped_digits_ask_for_a_second_look():
    assert second_look("hg 60/2.2-3", "vertical_diameter", 2840).severity == "warning"
    assert second_look("HG60/2.2-3", "circumference", math.pi * 2848) is None
    assert second_look("unlisted", "vertical_diameter", 2840) is None
    assert second_look(None, "shell_length", 900).severity == "warning"


@pytest.mark.parametrize("temperature_c", [-20.1, 50.1])
def test_densities_are_never_extrapolated(temperature_c):
    with pytest.raises(InputError, match="-20 to 50"):
        density_kg_m3("ammonia", temperature_c)
