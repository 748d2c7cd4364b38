import pytest

from calc.rounding import format_uncertainty, format_value, round_value


@pytest.mark.parametrize(
    ("value", "decimals", "shown"),
    [
        (0.5, 0, "0"),
        (1.5, 0, "2"),
        (-2.5, 0, "-2"),
        (1.015, 2, "1.02"),
        (1.025, 2, "1.02"),
        (1.0251, 2, "1.03"),
        (0.1 + 0.2 + 0.15, 1, "0.4"),
        (-0.0004, 3, "0.000"),
        (1e30, 1, "1" + "0" * 30 + ".0"),
    ],
)
def test_values_round_half_to_even(value, decimals, shown):
    assert format_value(value, decimals) == shown
    assert round_value(value, decimals) == float(shown)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (15.15, "16"),
        (16, "16"),
        (0.1 + 0.2, "0.30"),
        (0.9101, "0.92"),
        (0.995, "1.0"),
        (174, "180"),
        (0, "0"),
    ],
)
def test_uncertainties_round_up_to_two_figures(value, shown):
    assert format_uncertainty(value) == shown
