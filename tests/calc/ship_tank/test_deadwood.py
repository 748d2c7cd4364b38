import math

import numpy as np
import pytest

from calc.messages import InputError
from calc.ship_tank.deadwood import SHAPES, Deadwood, member_volume_l
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.gauged_tank import GaugedTank
from tests.solids import box, vee

TUBE = Gauge("tube", 2000, 2000, 0, 10800)


def boxed(*deadwood):
    return GaugedTank(box(), TUBE, deadwood, 120)


@pytest.mark.parametrize(
    ("shape", "dimensions_mm", "section_mm2"),
    [
        ("plate", (500, 12), 6000),
        ("flat-bar", (100, 10), 1000),
        ("angle", (100, 10, 80, 10), 1700),
        ("tee", (300, 10, 150, 20), 5800),
        ("bulb", (200, 10, 38, 30), 2000 + 210 * math.pi),
        ("pipe", (100,), 2500 * math.pi),
        ("pipe", (100, 10), (2500 - 1600) * math.pi),
        ("box", (200, 300), 60000),
        ("ladder", (400, 60, 10, 20, 300), 1200 + 3 * 0.4 * 100 * math.pi),
    ],
)
def test_a_metre_of_each_shape(shape, dimensions_mm, section_mm2):
    given = dict(zip(SHAPES[shape].dimensions, (1000, *dimensions_mm), strict=False))
    assert member_volume_l(shape, **given) == pytest.approx(section_mm2 / 1000)


@pytest.mark.parametrize(
    ("shape", "given", "field"),
    [
        ("cone", {}, "shape"),
        ("pipe", {"length_mm": 1}, "diameter_mm"),
        ("pipe", {"length_mm": 1, "diameter_mm": 10, "width_mm": 1}, "width_mm"),
        ("pipe", {"length_mm": 1, "diameter_mm": 10, "thickness_mm": 6}, "thickness_mm"),
        ("pipe", {"length_mm": math.nan, "diameter_mm": 10}, "length_mm"),
    ],
)
def test_bad_member_names_the_dimension(shape, given, field):
    with pytest.raises(InputError, match=f"^{field}:"):
        member_volume_l(shape, **given)


def test_spread_over_its_heights():
    tank = boxed(Deadwood("coil", 400, 200, 1000), Deadwood("recess", -100, 3000, 4000))
    expected_l = [32000, 96000 - 200, 160000 - 400, 560000 - 350]
    assert tank.volumes_l([200, 600, 1000, 3500]) == pytest.approx(expected_l, abs=1e-6)
    assert (tank.max_capacity_l, tank.findings) == (pytest.approx(1_599_700), [])


@pytest.mark.parametrize("sign", [1, -1])
def test_placed_deadwood_is_wetted_where_it_stands(sign):
    tank = boxed(Deadwood("pillar", sign * 1000, 4000, 6000, (17000, 19000), (5000, 7000)))
    depth_mm = 1000 - 16000 * 3 / 120 + 4000 * math.tan(math.radians(2))
    assert boxed().volume_l(5000, 3, 2) - tank.volume_l(5000, 3, 2) == pytest.approx(sign * depth_mm / 2)


@pytest.mark.parametrize("place", [(), ((1500, 2500), (1500, 2500))])
def test_well_and_trunk_outside_the_tanks_heights(place):
    tank = boxed(Deadwood("well", -300, -300, 0, *place), Deadwood("trunk", -1000, 10000, 11000, *place))
    assert (tank.bottom_capacity_l, tank.full_sounding_mm) == pytest.approx((300, 10800))
    assert tank.max_capacity_l == pytest.approx(1_600_000 + 300 + 800)


@pytest.mark.parametrize("seed", range(20))
def test_any_deadwood_runs_from_empty_to_full_without_falling(seed):
    random = np.random.default_rng(seed)

    def span(low, high):
        return tuple(np.sort(random.uniform(low, high, 2)))

    items = [Deadwood("frames", 900, 0, 500), Deadwood("stringer", 500, 2000, 2000)]
    for _ in range(seed % 5):
        place = [span(0, 20000), span(-2000, 2000)][: random.integers(3)]
        items.append(Deadwood("any", random.uniform(-4000, 9000), *span(-300, 4300), *place))
    tank = GaugedTank(vee(), Gauge("tube", 3000, 0, -2000, 8000), items, 120)
    tilt = random.uniform(-5, 5, 2) * (seed > 4)
    volumes_l = tank.volumes_l(np.arange(0, 8000, 0.5), *tilt)
    assert volumes_l[[0, -1]] == pytest.approx([0, 160000 - sum(i.volume_l for i in items)], abs=1e-6)
    assert np.diff(volumes_l).min() > -1e-9
    for row in random.integers(4000, 12000, 5):
        assert tank.volume_l(row / 2, *tilt) == pytest.approx(volumes_l[row], abs=1e-4)


@pytest.mark.parametrize("stringer_l", [500, 400_000], ids=["light", "crowding the 2 m above it"])
def test_one_sounding_equals_the_table_row_whatever_lies_below(stringer_l):
    stringer = Deadwood("stringer", stringer_l, 3000, 3100, (0, 20000), (0, 8000))
    tank = boxed(stringer, Deadwood("recess", -3000, 0, 2000))
    volumes_l = tank.volumes_l(np.arange(10_800.0), 0.1, 0.1)
    for row in (*range(0, 10_800, 173), 10_799):
        assert tank.volume_l(row, 0.1, 0.1) == pytest.approx(volumes_l[row], abs=1e-4)
    assert tank.volume_l(5000) == pytest.approx(max(800_000 - stringer_l, 480_000) + 3000)


def test_misplaced_deadwood_is_reported():
    assert [f.code for f in boxed(Deadwood("a", 5, 0, 10, None, (-3000, -2000))).findings] == [
        "deadwood-outside-tank"
    ]
    assert [f.code for f in boxed(Deadwood("a", 9000, 0, 10)).findings] == ["deadwood-exceeds-space"]
    with pytest.raises(InputError, match="check the units"):
        boxed(Deadwood("a", 2e6, 0, 10))
    with pytest.raises(InputError, match="lower height first"):
        Deadwood("a", 1, 10, 0)
