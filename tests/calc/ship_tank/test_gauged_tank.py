import json
import math

import numpy as np
import pytest

from calc.messages import InputError
from calc.ship_tank.deadwood import Deadwood
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.tilt_tables import list_corrections, litres_per_cm, trim_corrections, volumes_by_trim
from tests.shared_data import shared_path
from tests.solids import box, box_corners, from_corners, hold, vee

TUBE, HATCH = Gauge("tube", 2000, 2000, 0, 10800), Gauge("hatch", 2000, 2000, 20, 10780)


def boxed(gauge=TUBE, deadwood=(), length_m=120, method="exact"):
    return GaugedTank(box(), gauge, deadwood, length_m, method)


def codes(findings):
    return [finding.code for finding in findings]


@pytest.mark.parametrize(
    ("case", "gauge", "deadwood"),
    [
        ("box-tube", TUBE, ()),
        ("box-hatch", HATCH, ()),
        ("box-deadwood", TUBE, [Deadwood("", 400, 200, 1000)]),
    ],
)
def test_worked_cases(case, gauge, deadwood):
    expected = json.loads(shared_path("cases/expected.json").read_text("utf-8"))[case]
    tank = boxed(gauge, deadwood)
    assert tank.max_capacity_l == pytest.approx(expected["max_capacity_l"])
    for row in expected["table"]:
        tilt = row.get("trim_by_stern_m", 0), row.get("list_deg", 0)
        assert tank.volume_l(row["sounding_mm"], *tilt) == pytest.approx(row["volume_l"], abs=1)
        assert tank.table(1, *tilt).volume_l[row["sounding_mm"]] == pytest.approx(row["volume_l"], abs=1)


def test_tape_at_a_hatch_measures_square_to_the_surface():
    aft_depth_mm = 10800 - 10680 * math.hypot(1, 3 / 120) + 2000 * 3 / 120
    assert boxed(HATCH).volume_l(100, 3) == pytest.approx(aft_depth_mm**2 / (2 * 3 / 120) * 8000 / 1e6)


def test_capacities_and_rows():
    tank = boxed(HATCH)
    assert (tank.bottom_capacity_l, tank.full_sounding_mm, tank.findings) == (pytest.approx(3200), 9980, [])
    table = tank.table(100)
    assert (table.sounding_mm[-1], table.ullage_mm[-1], table.volume_l[-1]) == pytest.approx(
        (10000, 780, 1.6e6)
    )
    assert boxed().table(1, 3).sounding_mm[-1] == 10000 + 18000 * 3 / 120
    assert boxed().table(1, 6).sounding_mm[-1] == 10800


def test_maximum_capacity_ends_where_it_overflows():
    tank = boxed(Gauge("tube", 2000, 2000, 0, 9000))
    assert (tank.max_capacity_l, tank.gross_capacity_l) == pytest.approx((1_440_000, 1_600_000))
    assert codes(tank.findings) == ["overflows-at-gauge"]


@pytest.mark.parametrize("method", ["exact", "formula"])
def test_tube_aft_and_to_starboard_gets_negative_corrections(method):
    tank = boxed(Gauge("tube", 2000, 7000, 0, 10800), method=method)
    trims, lists = trim_corrections(tank, 1000), list_corrections(tank, 1000)
    assert trims.columns == (-3, -2, -1, 0, 1, 2, 3, 4, 5, 6)
    assert trims.values[5] == pytest.approx(-8000 * np.array(trims.columns) / 120)
    assert lists.values[5] == pytest.approx(-3000 * np.tan(np.radians(range(-5, 6))))
    assert not trims.values[:, 3].any()


@pytest.mark.parametrize(("x_mm", "sign"), [(2000, -1), (10000, -1), (18000, 1)])
def test_formula_16_as_printed(x_mm, sign):
    tank, alpha = boxed(Gauge("hatch", x_mm, 4000, 0, 11000), method="formula"), math.atan(-3 / 120)
    correction_mm = (10000 - x_mm + sign * 6000 * math.sin(alpha)) * math.tan(alpha)
    assert tank.volume_l(5000, 3) == pytest.approx(160 * (5000 + correction_mm))
    assert codes(tank.findings) == ["tilt-by-formula"]


def test_formula_table_does_not_fall_at_a_step():
    stepped = from_corners(box_corners(x=(0, 5000), z=(0, 3000)), box_corners(z=(3000, 10000)))
    assert np.diff(GaugedTank(stepped, TUBE, (), 120, "formula").table(1, 6).volume_l).min() >= 0


def test_corrected_sounding_gives_the_tilted_volume():
    tank = GaugedTank(hold(400), Gauge("hatch", 63000, 3000, 300, 15500), (), 150)
    corrections, volumes = trim_corrections(tank, 50), volumes_by_trim(tank, 50)
    exists = np.isfinite(corrections.values)
    assert (exists == (volumes.values >= tank.bottom_capacity_l - 1e-6)).all()
    assert not exists.all()
    corrected_mm = (corrections.sounding_mm[:, None] + corrections.values)[exists]
    assert np.abs(tank.volumes_l(corrected_mm) - volumes.values[exists]).max() < 5


def test_columns_over_three_degrees_are_left_out():
    assert volumes_by_trim(boxed(length_m=50), 100).columns == (-2, -1, 0, 1, 2)
    assert trim_corrections(boxed(length_m=None), 100).columns == (0,)


def test_litres_per_cm():
    table = GaugedTank(vee(), Gauge("tube", 100, 0, 0, 4000)).table(1000)
    assert litres_per_cm(table) == pytest.approx([100, 300, 500, 700, 700])


def test_what_the_gauge_cannot_see():
    tank = boxed()
    (below,), (above,) = tank.blind_findings(0, -3), tank.blind_findings(10100, 3)
    wedge = f"{18 * 0.45 / 2 * 8 * 1000:.0f} L"
    assert (below.code, above.code) == ("liquid-below-gauge", "space-above-gauge")
    assert all(wedge in words for words in (below.message, below.message_zh, above.message))
    assert tank.blind_findings(0) == tank.blind_findings(10000) == tank.blind_findings(5000, 3, 2) == []


def test_misplaced_gauge():
    assert codes(boxed(Gauge("tube", 2000, -2000, 0, 10800)).findings) == ["gauge-outside-tank"]
    assert codes(boxed(Gauge("tube", 2000, 2000, -500, 10800)).findings) == ["dipping-point-below-tank"]
    assert boxed(Gauge("tube", -5, 0, -5, 10800)).findings == []
    with pytest.raises(InputError, match="check the units"):
        boxed(Gauge("tube", 2000, 2000, 10000, 10800))


@pytest.mark.parametrize(
    ("length_m", "reading", "message"),
    [
        (120, (5000, 6.3, 0), "^trim_by_stern_m: .*7.5.2.4"),
        (120, (5000, -6.3, 0), "^trim_by_stern_m: .*7.5.2.4"),
        (120, (5000, 0, -5.01), "^list_deg: .*7.5.2.5"),
        (120, (5000, math.nan, 0), "^trim_by_stern_m"),
        (None, (5000, 1, 0), "^length_between_draft_marks_m"),
        (120, (-1, 0, 0), "^sounding_mm"),
        (120, (10801, 0, 0), "^sounding_mm"),
        (120, (math.nan, 0, 0), "^sounding_mm"),
    ],
)
def test_refusals(length_m, reading, message):
    with pytest.raises(InputError, match=message):
        boxed(length_m=length_m).volume_l(*reading)
