import json

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile
from calc.messages import InputError
from tests.shared_data import shared_path

TOML = """kind = "ship-tank-volumetric"
fills = "fills.csv"
measure_material = "stainless-steel"
tank_material = "carbon-steel"
gauge.reference_height_mm = 1900
"""


def job(levels_mm=(400, 800, 1200), **fields):
    fills = [{"measure_l": 1000, "measure_c": 30, "level_mm": level, "tank_c": 30} for level in levels_mm]
    materials = {"measure_material": "stainless-steel", "tank_material": "carbon-steel"}
    return parse(
        VolumetricFile, {"fills": fills, **materials, "gauge": {"reference_height_mm": 1900}, **fields}
    )


def test_the_worked_case():
    expected = json.loads(shared_path("cases/expected.json").read_text(encoding="utf-8"))["appendix-b"]
    loaded = load_job_file(shared_path("cases/appendix-b.toml"))
    result, table = report(loaded), loaded.capacity_table(1, 0, 0)
    assert result["max_capacity_l"] == expected["max_capacity_l"]
    assert result["interpolation"] == expected["interpolation"]
    assert table.sounding_mm.tolist() == list(range(250, 2651))
    for row in expected["table"]:
        assert table.volume_l[row["sounding_mm"] - 250] == pytest.approx(row["volume_l"], abs=0.005)


def test_each_material_has_its_own_coefficient():
    assert job().evaluate().max_capacity_l == pytest.approx(3000.42)
    assert job(measure_material="carbon-steel").evaluate().max_capacity_l == pytest.approx(3000)


def test_uncertainty_is_given_at_any_measured_sounding():
    assert job().expanded_uncertainty_l(1200) == job().evaluate().expanded_uncertainty_l
    # 2.5 L/mm × 2 × √((2² + 0.5²) / 3) is 5.95 L; the measure adds a little.
    assert job().expanded_uncertainty_l(600) == pytest.approx(5.97, abs=0.01)


def test_a_record_with_chinese_headings_and_empty_levels(tmp_path):
    record = "容量 (L),量器温度 (℃),液位高度 (mm),舱内温度 (℃)\n50,20,0,20\n500,20,,20\n500,20,300,20\n"
    (tmp_path / "fills.csv").write_text(record, encoding="utf-8")
    (tmp_path / "job.toml").write_text(TOML, encoding="utf-8")
    result = load_job_file(tmp_path / "job.toml").evaluate()
    assert (result.bottom_capacity_l, result.max_capacity_l) == (50, 1050)


@pytest.mark.parametrize(("tilt", "field"), [((0.5, 0), "trim_by_stern_m"), ((0, -1), "list_deg")])
def test_there_is_no_table_for_a_tilted_ship(tilt, field):
    with pytest.raises(InputError, match=rf"{field}: .*7\.6\.1"):
        job().capacity_table(1, *tilt)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"levels_mm": []}, "fills"),
        ({"levels_mm": [400, 390]}, "fills[1].level_mm"),
        ({"levels_mm": [400, 1900.1]}, "fills[1].level_mm"),
        ({"levels_mm": [-1]}, "fills[0].level_mm"),
        ({"liquid_expansion_per_c": 0.02}, "liquid_expansion_per_c"),
        ({"tank_material": "wood"}, "tank_material"),
        ({"gauge": {"reference_height_mm": 0}}, "gauge.reference_height_mm"),
    ],
)
def test_bad_input_is_refused_by_name(fields, field):
    with pytest.raises(InputError) as refused:
        job(**fields)
    assert refused.value.field == field
