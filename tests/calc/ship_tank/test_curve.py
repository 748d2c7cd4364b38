import csv

import numpy as np
import pytest

from calc.messages import InputError
from calc.ship_tank import b_spline
from calc.ship_tank.curve import CapacityCurve
from tests.shared_data import shared_path

LEVELS_MM = range(250, 2651, 300)
VOLUMES_L = [2002, 6351, 12285, 18708, 25475, 32170, 38455, 43954, 48340]
FOLDING_MM = [0, 400, 480, 520, 1000, 1490, 1500]


def test_control_points_of_the_example_in_appendix_b():
    assert b_spline.control_points(np.array(LEVELS_MM)) == pytest.approx(np.arange(-50, 2951, 300))
    # (B.6) was worked with 6531 L for the second volume; its rows 8 and 9 slipped.
    as_worked = np.array([2002, 6531, *VOLUMES_L[2:]])
    printed = [-1768, 1876, 6278, 12198, 18639, 25494, 32237, 38580, 44174, 48450, 52067]
    assert b_spline.control_points(as_worked) == pytest.approx(printed, abs=1)


def test_uneven_steps_agree_with_scipys_b_spline():
    from scipy.interpolate import BSpline

    points = np.array([[0, 200, 450, 640, 900, 1200], [40, 500, 1300, 2000, 3100, 4300]], dtype=float)
    controls = np.column_stack([b_spline.control_points(row) for row in points])
    spline = BSpline(np.arange(-3, 9), controls, 3)
    assert spline(np.arange(6)) == pytest.approx(points.T)
    levels_mm, volumes_l = spline(np.linspace(0.01, 4.99, 200)).T
    assert CapacityCurve(*points).volume_l(levels_mm) == pytest.approx(volumes_l, abs=1e-8)


def test_a_fold_too_narrow_to_sample_is_found():
    def cubic(least_slope):  # Its slope is (t - 0.3)² + least_slope.
        return np.array([[0, 0.09 + least_slope, -0.3, 1 / 3]])

    assert b_spline.rises_throughout(cubic(1e-12))
    assert not b_spline.rises_throughout(cubic(-1e-12))


@pytest.mark.parametrize(
    ("levels_mm", "volumes_l", "interpolation"),
    [
        (FOLDING_MM, range(0, 7000, 1000), "monotone"),
        (range(0, 2100, 300), FOLDING_MM, "monotone"),
        ([0, 400], [10, 900], "monotone"),
        ([0, 400, 790], [10, 900, 1900], "b-spline"),
        (LEVELS_MM, VOLUMES_L, "b-spline"),
    ],
)
def test_the_spline_is_used_only_where_height_and_volume_both_rise(levels_mm, volumes_l, interpolation):
    assert CapacityCurve(levels_mm, volumes_l).interpolation == interpolation


def test_any_rising_record_gives_a_rising_table_through_its_points():
    random = np.random.default_rng(702)
    methods = set()
    for _ in range(100):
        count, shortest = random.integers(1, 10), random.choice([1, 250])
        levels_mm, volumes_l = random.integers(shortest, 500, (2, count)).cumsum(axis=1)
        curve = CapacityCurve(levels_mm, volumes_l)
        methods.add(curve.interpolation)
        assert curve.volume_l(levels_mm).tolist() == volumes_l.tolist()
        assert (np.diff(curve.volume_l(np.arange(levels_mm[0], levels_mm[-1] + 1))) > 0).all()
    assert methods == {"b-spline", "monotone"}


@pytest.mark.parametrize("sounding_mm", [249.9, 2650.1, float("nan")])
def test_nothing_is_extrapolated(sounding_mm):
    with pytest.raises(InputError, match="250 to 2650 mm"):
        CapacityCurve(LEVELS_MM, VOLUMES_L).volume_l(sounding_mm)


@pytest.mark.parametrize("knuckle_mm", [130, 450, 710, 1400])
@pytest.mark.parametrize(("below", "above"), [(2, 5), (5, 2)])
def test_the_interpolation_limit_holds_across_a_knuckle(knuckle_mm, below, above):
    def true_l(sounding_mm):
        return below * sounding_mm + (above - below) * np.maximum(sounding_mm - knuckle_mm, 0)

    levels_mm = np.arange(0, 1801, 300)
    curve = CapacityCurve(levels_mm, true_l(levels_mm))
    for sounding_mm in range(0, 1801, 25):
        error_l = abs(curve.volume_l(sounding_mm)[0] - true_l(sounding_mm))
        assert error_l <= curve.interpolation_limit_l(sounding_mm) + 1e-6


def test_straight_walls_leave_nothing_to_interpolation():
    curve = CapacityCurve([0, 300, 650, 1000], [0, 1200, 2600, 4000])
    assert curve.interpolation_limit_l(500) == pytest.approx(0, abs=1e-6)
    assert curve.litres_per_mm(500) == pytest.approx(4)


@pytest.mark.parametrize("run", ["level_fill", "tilted_fill"])
def test_measured_fills_that_were_left_out_are_predicted(run):
    with shared_path("samples/tanks/cumcm2010a_small_tank.csv").open(encoding="utf-8") as file:
        rows = [(row["level_mm"], row["cumulative_l"]) for row in csv.DictReader(file) if row["run"] == run]
    levels_mm, volumes_l = np.array(rows, dtype=float).T
    curve = CapacityCurve(levels_mm[::4], volumes_l[::4])
    inside = levels_mm <= curve.levels_mm[-1]
    errors_l = curve.volume_l(levels_mm[inside]) - volumes_l[inside]
    # The surface is about 4 L/mm, so this is the dip tape's 2 mm.
    assert abs(errors_l).max() < 8
