import pytest

from tests.acquisition.kinds.ship_tank_geometric.simulated_surveys import (
    coverage_and_width,
    errors_and_uncertainties,
)


@pytest.mark.slow
def test_u_covers_the_truth_without_being_far_too_wide():
    for place, found in errors_and_uncertainties(range(40)).items():
        covered, width = coverage_and_width(*found)
        assert covered >= 0.925, place
        assert width < 5, place
