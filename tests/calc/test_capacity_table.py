import pytest

from calc.capacity_table import multiples_of_step
from calc.messages import InputError


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [((1, 0.5, 3.9), [1, 2, 3]), ((10, 0, 30), [0, 10, 20, 30]), ((7, 7, 7), [7]), ((10**30, 0, 5), [0])],
)
def test_multiples_stay_within_the_range(arguments, expected):
    assert multiples_of_step(*arguments).tolist() == expected


@pytest.mark.parametrize("step_mm", [0, -1, 1000])
def test_a_step_that_gives_no_rows_is_refused(step_mm):
    with pytest.raises(InputError, match="step_mm"):
        multiples_of_step(step_mm, 250, 900)
