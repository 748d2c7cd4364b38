import pytest

from calc.repeat import difference_mm, mean_mm, within_tolerance


def test_exactly_one_millimetre_passes_and_a_tenth_more_fails_at_every_length():
    for tenths in [40951, *range(0, 500_000, 97)]:
        first, one_apart, beyond = tenths / 10, (tenths + 10) / 10, (tenths + 11) / 10
        assert within_tolerance(first, one_apart)
        assert within_tolerance(one_apart, first)
        assert not within_tolerance(first, beyond)


@pytest.mark.parametrize(("second_mm", "passes"), [(4097.1, True), (4097.101, False), (float("nan"), False)])
def test_a_procedure_may_set_its_own_tolerance(second_mm, passes):
    assert within_tolerance(4095.1, second_mm, tolerance_mm=2) is passes


def test_mean_and_difference_are_the_decimal_ones():
    assert difference_mm(4095.1, 4096.1) == 1.0
    assert mean_mm(0.1, 0.2) == 0.15
    assert mean_mm(1234.1, 1234.8) == 1234.45
