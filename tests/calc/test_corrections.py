import math

import pytest

from calc.corrections import corrected, interpolate_correction, tape_sag_mm
from calc.messages import InputError

CERTIFICATE = [(1000, 0.2), (5000, -0.6), (3000, 0.4)]


@pytest.mark.parametrize(
    ("indicated", "expected"),
    [(1000, 0.2), (2000, 0.3), (4500, -0.35), (5000, -0.6), (999.9, None), (5000.1, None), (math.nan, None)],
)
def test_corrections_are_interpolated_and_never_extrapolated(indicated, expected):
    assert interpolate_correction(CERTIFICATE, indicated) == expected


def test_a_table_of_one_point_or_none_covers_no_range():
    assert interpolate_correction([(20, 0.05)], 20) == 0.05
    assert interpolate_correction([(20, 0.05)], 21) is None
    assert interpolate_correction([], 20) is None


def test_sag_agrees_with_the_catenary():
    # A tape of length L under horizontal tension P spans 2a·asinh(L / 2a), with a = P / (weight per metre).
    a_m = 49 / (0.02 * 9.806)
    shortfall_mm = (2 * a_m * math.asinh(20 / (2 * a_m)) - 20) * 1000
    assert tape_sag_mm(20_000, 0.02, 49) == pytest.approx(shortfall_mm, abs=0.005)


@pytest.mark.parametrize(
    ("arguments", "field"),
    [((-1, 0.02, 49), "length_mm"), ((1, math.nan, 49), "mass_kg_m"), ((1, 0.02, 0), "tension_n")],
)
def test_sag_refuses_the_impossible(arguments, field):
    with pytest.raises(InputError, match=field):
        tape_sag_mm(*arguments)


def test_corrections_add_without_dust():
    assert corrected(20_000.1, -5.34, 0.2) == 19_994.96
    assert corrected(0.1, 0.2) == 0.3
    assert corrected(7.5) == 7.5
