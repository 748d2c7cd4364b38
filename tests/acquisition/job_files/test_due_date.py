"""Only a car that passed is valid until any day."""

import pytest

from tests.acquisition.kinds.rail_car.test_job_file import result
from tests.acquisition.kinds.rail_car.test_procedure import measure, open_car


@pytest.mark.parametrize(
    ("changed", "verdict", "due_on"),
    [
        ({}, "passed", "2030-02-28"),
        ({"inner_length_mm": [10497, 10503]}, "invalid", None),
        ({"load_kg": 30000}, "failed", None),
    ],
)
def test_a_job_file(changed, verdict, due_on):
    found = result(verified_on="2026-03-01", **changed)
    assert (found["verdict"], found["due_on"]) == (verdict, due_on)


@pytest.mark.slow
def test_a_live_job_gets_its_day_back_once_the_rain_is_corrected(bench):
    job = open_car(bench, method="outside")
    measure(job)
    job.enter("table_number")
    dry = job.cell("conditions")["step"]["value"]
    job.correct("conditions", dry | {"dry": False})
    assert job.view["results"][0]["due_on"] is None
    job.correct("conditions", dry)
    assert job.view["results"][0]["due_on"].startswith("2030-0")
