import math

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.rail_car.job_file import RailCarFile
from calc.messages import InputError
from hil_sim.rigs.car import CarRig
from hil_sim.world.clock import WorldClock

COMMON = {
    "kind": "rail-car",
    "shell_length_mm": [9000, 9000],
    "shell_thickness_mm": 22,
    "head_thickness_mm": 24,
    "design_pressure_mpa": 2.2,
    "load_kg": 26000,
    "product": "mixed-lpg",
}
WORKED = COMMON | {
    "method": "inside",
    "vertical_diameter_mm": [[2804, 2804]] * 4,
    "horizontal_diameter_mm": [[2804, 2804]] * 4,
    "inner_length_mm": [10499, 10501],
}


def result(fields=WORKED, **changed):
    return report(parse(RailCarFile, fields | changed))


def measured(rig, method, sunshade="none"):
    rig.inside = method == "inside"
    fields = COMMON | {"method": method, "sunshade": sunshade}
    singles = {
        "shell_length": 2,
        "shell_thickness": 4,
        "head_thickness": 4,
        "knuckle_chord": 2,
        "knuckle_rise": 2,
    }
    if rig.inside:
        fields["inner_length_mm"] = [rig.read("inner_length") for _ in range(2)]
        for which in ("vertical", "horizontal"):
            fields[f"{which}_diameter_mm"] = [
                [rig.read(which, place) for _ in range(2)] for place in range(4)
            ]
    else:
        singles |= {"outer_width": 2, "outer_length": 2} | (
            {"circumference": 2} if sunshade == "none" else {}
        )
    return result(
        fields
        | {f"{what}_mm": [rig.read(what, place) for place in range(count)] for what, count in singles.items()}
    )


@pytest.mark.parametrize("seed", range(10))
def test_inside_and_outside_agree_with_each_other_and_the_truth(seed):
    rig = CarRig(WorldClock(), seed)
    inside, *outsides = measured(rig, "inside"), measured(rig, "outside"), measured(rig, "outside", "wide")
    for found in (inside, *outsides):
        assert found["findings"] == []
        assert found["total_volume_l"] == pytest.approx(rig.true_total_l, abs=found["expanded_uncertainty_l"])
    for outside in outsides:
        both_l = math.hypot(inside["expanded_uncertainty_l"], outside["expanded_uncertainty_l"])
        assert outside["total_volume_l"] == pytest.approx(inside["total_volume_l"], abs=both_l)


def test_the_inner_length_adds_a_disc_to_the_budget():
    (line,) = (line for line in result()["budget"] if line["name"] == "Inner length L")
    assert line["sensitivity"] == pytest.approx(math.pi * 1.402**2)


@pytest.mark.parametrize(
    ("changed", "code"),
    [
        ({"inner_length_mm": [10499, 10501.1]}, "repeat-exceeded"),
        ({"vertical_diameter_mm": [[2804, 2805.1]] * 4}, "repeat-exceeded"),
        ({"vertical_diameter_mm": [[2804, 2804]] * 3}, "place-count"),
        ({"load_kg": 28030}, "liquid-full"),  # 450 kg/m³ × 62274.2 L = 28023 kg
        ({"load_kg": 32000}, "load-exceeds-tank"),
        ({"rule_mpe_mm": 8}, "uncertainty-exceeded"),
    ],
)
def test_a_broken_rule_fails_the_car(changed, code):
    found = result(**changed)
    assert ({finding["code"] for finding in found["findings"]}, found["passed"]) == ({code}, False)


def test_a_load_just_short_of_liquid_full_passes_and_an_unnamed_one_is_still_checked():
    assert result(load_kg=28020)["findings"] == []
    assert result(load_kg=28030, product=None, density_kg_m3=500)["findings"][0]["code"] == "liquid-full"


def test_a_slipped_digit_shows_on_a_car_of_no_known_type():
    finding, *_ = result(vertical_diameter_mm=[[2804, 2804]] * 3 + [[2840, 2840]])["findings"]
    assert (finding["code"], finding["doubt"]["place"]) == ("in-doubt", "vertical_diameter_mm[3]")


def test_tape_corrections_are_added():
    found = result(
        shell_length_mm=[8998, 8998], tape_correction_mm={"shell_length": 2}, verified_on="2026-03-01"
    )
    assert (found["total_volume_l"], found["due_on"]) == (pytest.approx(62212.61, abs=0.01), "2030-02-28")


@pytest.mark.parametrize(
    "changed",
    [
        {"load_kg": 26},
        {"density_kg_m3": 0.5},
        {"design_pressure_mpa": 22},
        {"load_temperature_c": 55},
        {"product": None},
        {"outer_width_mm": [2848, 2848]},
        {"inner_length_mm": None},
        {"knuckle_rise_mm": [60]},
    ],
)
def test_bad_input_names_its_field(changed):
    with pytest.raises(InputError) as refused:
        result(**changed)
    assert refused.value.field == next(iter(changed))


def test_in_the_yard_a_level_gives_volume_and_mass(bench):
    tank = bench.post("/tanks", file=WORKED)
    path = f"/tanks/{tank['id']}/gaugings"
    found = bench.post(path, level_mm=1402, temperature_c=35, pressure_mpa=0.77)["result"]
    volume_l = (62212.61 / 2 + 53.38 / 4) * (1 + 33e-6 * 15)
    assert (found["volume_l"], found["liquid_mass_kg"]) == pytest.approx(
        (volume_l, volume_l * 0.475), abs=0.01
    )
    overfull = bench.post(path, level_mm=2600, temperature_c=0, pressure_mpa=0.5, product="propane")
    assert [finding["code"] for finding in overfull["findings"]] == ["liquid-full", "simulated"]
