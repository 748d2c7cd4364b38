import math

import pytest

from calc.fuel_meter.flow import VolumeIntegral, reference_flow_m3_h
from calc.fuel_meter.runs import line_total
from calc.messages import InputError


def test_flow_is_reduced_to_the_reference_temperature():
    assert reference_flow_m3_h(2, 45, 0.0008, 0) == pytest.approx(1.928)
    assert reference_flow_m3_h(2, 45, 0.0008, 20) == pytest.approx(1.96)


def test_missed_polls_do_not_bias_a_ramp():
    integral = VolumeIntegral()
    for elapsed_s in (0, 1, 2, 3, 4, 1000, 3600):
        integral.add(elapsed_s, 1 + elapsed_s / 3600)
    assert integral.volume_m3 == pytest.approx(1.5)
    assert integral.longest_gap_s == 2600


def test_a_gap_is_free_of_dust():
    integral = VolumeIntegral()
    integral.add(2.2, 1)
    integral.add(32.2, 1)
    assert integral.longest_gap_s == 30


@pytest.mark.parametrize("sample", [(9, 1), (math.nan, 1), (11, math.inf)])
def test_a_refused_sample_changes_nothing(sample):
    integral = VolumeIntegral()
    integral.add(10, 3.6)
    with pytest.raises(InputError):
        integral.add(*sample)
    integral.add(20, 3.6)
    assert integral.volume_m3 == pytest.approx(0.01)


@pytest.mark.parametrize(("first_s", "last_s", "gap_s"), [(20, 1800, 20), (0, 1775, 25)])
def test_the_ends_of_a_run_count_as_volume_and_as_gaps(first_s, last_s, gap_s):
    total = line_total([(elapsed_s, 2) for elapsed_s in range(first_s, last_s + 1, 5)], 1800)
    assert total == pytest.approx((1, gap_s))
