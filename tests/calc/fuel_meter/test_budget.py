import pytest
from GTC import type_a, type_b, ureal

from calc.fuel_meter.budget import meter_component, standard_components
from calc.fuel_meter.points import Setup, point_of
from calc.fuel_meter.runs import Run
from calc.rounding import format_uncertainty
from calc.uncertainty import expand_l

SETUP = Setup("electromagnetic", full_scale_m3=3, resolution_m3=0.001)


def test_the_worked_example_of_appendix_c():
    meter = meter_component([315, 352, 339, 343, 326, 332], runs_averaged=3, resolution_l=24)
    budget = [meter, *standard_components([350], 0.2)]
    assert [line.contribution_l for line in budget] == pytest.approx([7.56, 0.40, 0.20], abs=0.005)
    assert expand_l(budget) == pytest.approx(15.15, abs=0.005)
    assert format_uncertainty(expand_l(budget)) == "16"


def test_resolution_stands_in_when_it_is_the_larger():
    meter = meter_component([5, 5, 6], runs_averaged=3, resolution_l=24)
    assert (meter.name, meter.contribution_l) == ("Resolution of the meter", pytest.approx(6.93, abs=0.005))


def test_both_uncertainties_agree_with_gtc():
    def measured_l(volume_l):
        return volume_l * (1 + ureal(0, type_b.uniform(0.002)) + ureal(0, type_b.uniform(0.001)))

    litres = [(369, 820, 460), (367, 818, 461), (372, 822, 459)]
    runs = [Run(n, 60, m / 1000, (s - r) / 1000, s / 1000, r / 1000) for n, (m, s, r) in enumerate(litres)]
    meter = type_a.estimate([m - (s - r) for m, s, r in litres])

    point = point_of(runs, SETUP)

    assert point.error_l == pytest.approx(meter.x)
    assert point.expanded_uncertainty_l == pytest.approx(2 * (meter - measured_l(360)).u)
    per_line = meter - (measured_l(820) - measured_l(460))
    assert point.expanded_uncertainty_per_line_l == pytest.approx(2 * per_line.u)


def test_there_is_no_per_line_figure_unless_every_run_has_its_lines():
    runs = [Run(1, 60, 0.36, 0.36, 0.82, 0.46), Run(2, 60, 0.36, 0.36)]
    assert point_of(runs, SETUP).expanded_uncertainty_per_line_l is None
