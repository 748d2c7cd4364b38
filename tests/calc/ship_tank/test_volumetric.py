import numpy as np
import pytest
from GTC import type_b, ureal

from calc.messages import InputError
from calc.ship_tank.fills import Expansion, Pour, volume_20c_l
from calc.ship_tank.volumetric import FilledTank
from calc.ship_tank.volumetric_budget import Equipment

EXPANSION = Expansion(50e-6, 36e-6, 0.0002)
TABLE_1 = Equipment()


def tank(*litres_and_levels, equipment=TABLE_1, celsius=20):
    pours = [Pour(litres, celsius, level_mm, celsius) for litres, level_mm in litres_and_levels]
    return FilledTank(pours, EXPANSION, equipment)


def box(capacity_l=6000, height_mm=1600, **options):
    return tank((0, 0), *((capacity_l / 4, height_mm * n / 4) for n in range(1, 5)), **options)


def found(filled, ambient_c=20, inner_height_mm=None):
    return [finding.code for finding in filled.result(ambient_c, inner_height_mm).findings]


def test_formula_8_by_hand():
    # 1000 × (1 + 0.00025 - 0.000288 + 0.0006)
    assert volume_20c_l(Pour(1000, 25, None, 28), EXPANSION) == pytest.approx(1000.562)


def test_careful_work_on_a_small_tank_passes():
    result = box().result(20, 1600)
    assert result.findings == []
    assert (result.max_capacity_l, result.bottom_capacity_l) == (6000, 0)
    assert result.expanded_uncertainty_percent == pytest.approx(0.15, abs=0.005)
    assert result.at_minimum_height.volume_l == pytest.approx(1875)
    assert result.at_minimum_height.expanded_uncertainty_percent == pytest.approx(0.48, abs=0.005)


def test_the_budget_agrees_with_gtc():
    def within(half_width, value=0):
        return ureal(value, type_b.uniform(half_width))

    pours = [Pour(1000, 29 + n, 250 * n, 34) for n in range(1, 5)]
    scale = 1 + within(0.00025) + within(0.0001)
    measure_error_c, t2 = within(0.1), 34 + within(0.1) + within(0.5)
    b1, b2, bw = within(5e-6, 50e-6), within(3.6e-6, 36e-6), within(0.0002, 0.0002)
    temperatures = [pour.measure_c + measure_error_c for pour in pours]
    volume = sum(1000 * scale * (1 + b1 * (t1 - 20) + b2 * (20 - t2) + bw * (t2 - t1)) for t1 in temperatures)
    area = 4 * (1 + 50e-6 * 13 - 36e-6 * 14 + 0.0002)

    result = FilledTank(pours, EXPANSION, TABLE_1).result(None, None)

    assert result.max_capacity_l == pytest.approx(volume.x)
    assert result.expanded_uncertainty_l == pytest.approx(
        2 * (volume - area * (within(2) + within(0.5))).u, 1e-4
    )
    # The level's share would hide a slip in any other line, so each is compared as well.
    lines = {line.name: line.contribution_l for line in result.budget}
    for name, quantity in [
        ("Temperature in the measure", measure_error_c),
        ("Expansion coefficient of the measure", b1),
        ("Expansion coefficient of the tank", b2),
        ("Expansion coefficient of the liquid", bw),
    ]:
        assert lines[name] == pytest.approx(abs(volume.u_component(quantity)))
    of_volume = [line for name, line in lines.items() if name not in ("Dip tape", "Reading the level")]
    assert np.linalg.norm(of_volume) == pytest.approx(volume.u)


def test_liquid_that_warms_in_the_tank_widens_the_budget():
    pours = [Pour(1000, 10, 400, 10), Pour(1000, 20, 800, 20)]
    budget = FilledTank(pours, EXPANSION, TABLE_1).result(None, None).budget
    (drift,) = (line for line in budget if line.name.startswith("Change of tank temperature"))
    assert drift.contribution_l == pytest.approx(1000 * 10 * 164e-6 / 3**0.5)


def test_a_round_tank_lies_within_its_uncertainty_at_every_level():
    def true_l(sounding_mm):  # A lying cylinder, 1.6 m across and 3 m long.
        cosine = 1 - sounding_mm / 800
        return 3000 * 0.64 * (np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2))

    levels_mm = np.arange(0, 1601, 200)
    read_mm = levels_mm + np.random.default_rng(5).uniform(-1, 1, 9) * (levels_mm % 1600 > 0)
    filled = tank(*zip(np.diff(true_l(levels_mm), prepend=0), read_mm, strict=True))
    for sounding_mm in range(0, 1601, 20):
        capacity = filled.capacity_at(sounding_mm)
        assert abs(capacity.volume_l - true_l(sounding_mm)) <= capacity.expanded_uncertainty_l


@pytest.mark.parametrize(
    ("capacity_l", "height_mm", "expected"),
    [
        (999, 1600, ["tank-too-small"]),
        (1000, 1600, []),
        (6000, 700, ["uncertainty-too-large"]),
        (19_999, 1000, []),
        (20_000, 1000, ["uncertainty-too-large"]),
        (200_000, 2000, ["geometric-method-advised"]),
        (6000, 2000.4, ["level-spacing"] * 4),
        (6000, 400, ["below-minimum-height", "uncertainty-too-large"]),
    ],
)
def test_limits_by_size_and_spacing(capacity_l, height_mm, expected):
    assert found(box(capacity_l, height_mm)) == expected


def test_spacing_counts_from_zero_and_allows_exactly_500_mm():
    rest = [(1000, 1000.2), (1000, 1500.2)]
    assert found(tank((1000, 500.2), *rest)) == ["level-spacing", "bottom-capacity-missing"]
    assert found(tank((0, 0), (600, 300), (400, 500.2), *rest)) == []


def test_conditions_and_equipment():
    assert found(box(), ambient_c=0) == found(box(), ambient_c=40) == []
    assert found(box(), ambient_c=-0.1) == found(box(), ambient_c=40.1) == ["ambient-temperature"]
    assert found(box(celsius=45)) == ["liquid-temperature"]
    assert found(box(), inner_height_mm=2000) == ["not-filled-to-top"]
    assert found(box(equipment=Equipment(0.05, 3, 0.2))) == ["equipment-too-coarse"] * 3


def test_a_pour_with_no_level_counts_toward_the_next_level_only():
    filled = tank((30, None), (20, 0), (1000, None), (1000, 400), (1000, None))
    result = filled.result(None, None)
    assert [fill.cumulative_l for fill in result.fills] == [30, 50, 1050, 2050, 3050]
    assert [fill.rise_mm for fill in result.fills] == [None, 0, None, 400, None]
    assert (result.bottom_capacity_l, result.max_capacity_l) == (50, 2050)
    assert {"last-level-missing", "monotone-interpolation"} <= set(found(filled))
    table = filled.table(200, 1900.1)
    assert table.sounding_mm.tolist() == [0, 200, 400]
    assert table.ullage_mm.tolist() == [1900.1, 1700.1, 1500.1]
    assert table.volume_l.tolist() == [50, 1050, 2050]


@pytest.mark.parametrize(("litres", "level_mm"), [(0, 0), (50, 0), (1000, 260)])
def test_a_single_fill_has_a_result(litres, level_mm):
    filled = tank((litres, level_mm))
    assert filled.result(None, None).max_capacity_l == litres
    assert filled.table(1, 1900).volume_l.tolist() == [litres]


def test_there_is_no_capacity_until_a_level_is_taken():
    filled = tank((1000, None))
    assert filled.result(None, None).max_capacity_l is None
    assert found(filled) == ["no-level"]
    with pytest.raises(InputError, match="no fill has a level"):
        filled.table(1, 1900)


@pytest.mark.parametrize(
    ("rows", "field"),
    [
        ([(100, 300), (100, None), (100, 300)], "fills[2].level_mm"),
        ([(100, 300), (100, 200)], "fills[1].level_mm"),
        ([(100, 0), (100, 0)], "fills[1].level_mm"),
        ([(100, 300), (0, 400)], "fills[1].measure_l"),
        ([(0, 300)], "fills[0].measure_l"),
    ],
)
def test_level_and_volume_must_rise_together(rows, field):
    with pytest.raises(InputError) as refused:
        tank(*rows)
    assert refused.value.field == field
