import csv

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile
from calc.messages import InputError
from tests.shared_data import shared_path

pytestmark = pytest.mark.slow

GAUGE = {"reference_height_mm": 2620, "upper_height_mm": 412, "inner_height_mm": 2200}


def rows(measures_l=(1000,) * 11, levels_mm=range(200, 2201, 200)):
    """By default, a box of 5 L a millimetre."""
    return [
        {"measure_l": measure_l, "measure_c": 18.5, "level_mm": level_mm, "tank_c": 20.5}
        for measure_l, level_mm in zip(measures_l, levels_mm, strict=True)
    ]


def changed(row, fills=None, **values):
    fills = fills or rows()
    fills[row] |= values
    return fills


def result_of(fills, gauge=GAUGE, **fields):
    materials = {"measure_material": "stainless-steel", "tank_material": "carbon-steel"}
    return report(parse(VolumetricFile, {"fills": fills, "gauge": gauge, **materials, **fields}))


def doubts(result):
    return [each["doubt"] for each in result["findings"] if each["doubt"]]


def the_doubt(fills, **fields):
    result = result_of(fills, **fields)
    assert result["verdict"] == "in-doubt"
    (doubt,) = doubts(result)
    return doubt


def appendix_b():
    return [row.model_dump() for row in load_job_file(shared_path("cases/appendix-b.toml")).fills]


@pytest.mark.parametrize("row", range(11))
def test_a_pour_ten_times_too_large_is_named_wherever_it_is(row):
    doubt = the_doubt(changed(row, measure_l=10_000))
    assert (doubt["place"], doubt["likely_value"]) == (f"fills[{row}].measure_l", 1000)
    assert doubt["effect_percent"] == pytest.approx(100 * 9 / 11, rel=0.01)


@pytest.mark.parametrize("row", range(11))
def test_one_of_eleven_pours_left_out_is_named_wherever_it_was(row):
    doubt = the_doubt(rows()[:row] + rows()[row + 1 :])
    assert doubt["place"] == f"fills[{min(row, 9)}]"
    assert doubt["effect_percent"] == pytest.approx(-100 / 11, rel=0.01)


@pytest.mark.parametrize(
    ("measure_l", "room_mm", "verdict"),
    [(500, 90, "passed"), (500, 120, "in-doubt"), (2000, 180, "passed"), (2000, 220, "in-doubt")],
)
def test_a_finished_tank_with_room_under_the_deck(measure_l, room_mm, verdict):
    rise_mm = measure_l // 5
    fills = rows([measure_l] * (2000 // rise_mm), range(rise_mm, 2001, rise_mm))
    gauge = {"reference_height_mm": 2412 + room_mm, "upper_height_mm": 412, "inner_height_mm": 2000 + room_mm}
    assert result_of(fills, gauge)["verdict"] == verdict


def test_a_tank_topped_up_to_a_vent_that_hangs_below_the_deck():
    fills = rows([*[1000] * 10, 200], [*range(200, 2001, 200), 2040])
    gauge = {"reference_height_mm": 2582, "upper_height_mm": 412, "inner_height_mm": 2170}
    assert result_of(fills, gauge)["verdict"] == "passed"


def test_a_pour_ten_times_too_large_just_above_a_sump():
    fills = rows([150, 7340, 1012, 1025, 1037, 1049, 1062], range(200, 1401, 200))
    assert the_doubt(fills, gauge={"reference_height_mm": 1800})["place"] == "fills[1].measure_l"


def test_a_wrong_level_is_told_from_a_wrong_measure():
    doubt = the_doubt(changed(4, level_mm=1060))
    assert (doubt["place"], doubt["likely_value"]) == ("fills[4].level_mm", 1000)
    doubt = the_doubt(changed(4, measure_l=1060))
    assert (doubt["place"], doubt["likely_value"]) == ("fills[4].measure_l", 1000)


def test_two_slips_give_two_doubts():
    result = result_of(changed(2, changed(8, level_mm=1860), measure_l=100))
    assert {each["place"] for each in doubts(result)} == {"fills[2].measure_l", "fills[8].level_mm"}


def test_a_row_with_no_level_that_is_entered_twice():
    fills = rows([500] * 22, [None if n % 2 else 100 * n for n in range(1, 23)])
    assert the_doubt([*fills[:9], *fills[8:]])["place"] in ("fills[8]", "fills[9]")


def test_swapped_digits_in_the_worked_case():
    doubt = the_doubt(changed(4, appendix_b(), measure_l=7667), gauge={"reference_height_mm": 3250})
    assert doubt["place"] == "fills[4].measure_l"
    assert doubt["likely_value"] == pytest.approx(6767, rel=0.02)


def test_a_bottom_capacity_that_the_dipping_point_leaves_no_room_for():
    fills = [*rows([1000], [0]), *rows()]
    doubt = the_doubt(fills, gauge=GAUGE | {"z_mm": 20})
    assert (doubt["place"], doubt["likely_value"]) == ("fills[0].measure_l", 100)
    assert not doubts(result_of(fills, gauge=GAUGE | {"z_mm": 250}))


@pytest.mark.parametrize(
    ("field", "typed", "meant"),
    [("reference_height_mm", 6220, 2620), ("upper_height_mm", 142, 412), ("inner_height_mm", 2800, 2200)],
)
def test_heights_that_do_not_close(field, typed, meant):
    doubt = the_doubt(rows(), gauge=GAUGE | {field: typed})
    assert (doubt["place"], doubt["likely_value"]) == (f"gauge.{field}", meant)


def test_a_temperature_is_a_doubt_only_where_it_matters():
    doubt = the_doubt(changed(3, measure_c=185))
    assert (doubt["place"], doubt["likely_value"]) == ("fills[3].measure_c", 18.5)
    result = result_of(changed(3, tank_c=2.05))
    assert (result["verdict"], doubts(result)[0]["place"]) == ("passed", "fills[3].tank_c")


def test_a_mistyped_ambient_is_a_doubt_and_a_hot_day_is_invalid():
    assert the_doubt(rows(), ambient_c=215)["likely_value"] == 21.5
    assert result_of(rows(), ambient_c=42)["verdict"] == "invalid"


def test_an_expansion_that_no_liquid_has():
    assert the_doubt(rows(), liquid_expansion_per_c=0.002)["place"] == "liquid_expansion_per_c"
    assert not doubts(result_of(rows(), liquid_expansion_per_c=0.0008))


@pytest.mark.parametrize(
    ("fills", "gauge", "field"),
    [
        (changed(3, level_mm=1800), GAUGE, "fills[3].level_mm"),
        (changed(4, level_mm=100), GAUGE, "fills[4].level_mm"),
        (changed(0, level_mm=2000), GAUGE, "fills[0].level_mm"),
        (changed(10, level_mm=22_000), GAUGE, "fills[10].level_mm"),
        (rows()[:5] + rows()[4:], GAUGE, "fills[5]"),
        (rows(), {"reference_height_mm": 262}, "gauge.reference_height_mm"),
        (rows(), GAUGE | {"reference_height_mm": 2120}, "gauge.reference_height_mm"),
    ],
)
def test_a_refusal_names_the_value_that_is_wrong(fills, gauge, field):
    with pytest.raises(InputError) as refused:
        result_of(fills, gauge)
    assert refused.value.field == field


@pytest.mark.parametrize(
    "rises_mm",
    [
        [400, 400, 400, 200, 200, 200, 200, 200],
        [450, 125, 125, 125, 125, 125, 125, 125],
        [125, 125, 125, 125, 125, 125, 125, 450],
        [200, 200, 200, 230, 200, 200, 200, 200],
        [490, 203, 156, 150, 150, 150, 150, 150],
    ],
    ids=["step", "sump", "trunk", "belt", "V bottom"],
)
def test_a_true_change_of_rate_is_no_slip(rises_mm):
    levels_mm = [sum(rises_mm[: n + 1]) for n in range(8)]
    assert not doubts(result_of(rows([1000] * 8, levels_mm), gauge={"reference_height_mm": 2620}))


@pytest.mark.parametrize(("run", "before_l"), [("level_fill", 262), ("tilted_fill", 215)])
@pytest.mark.parametrize("every", [1, 3, 7])
def test_a_real_horizontal_tank_raises_no_doubt(run, before_l, every):
    with shared_path("samples/tanks/cumcm2010a_small_tank.csv").open(encoding="utf-8") as file:
        read = [row for row in csv.DictReader(file) if row["run"] == run][::every]
    totals_l = [0, *(before_l + float(row["cumulative_l"]) for row in read)]
    measures_l = [round(totals_l[n + 1] - totals_l[n], 2) for n in range(len(read))]
    fills = rows(measures_l, [float(row["level_mm"]) for row in read])
    assert not doubts(result_of(fills, gauge={"reference_height_mm": 1400}))
