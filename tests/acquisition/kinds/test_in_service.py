"""JJG 702 table 3: an in-service inspection has appearance and the measuring position, and no capacity."""

import pytest

from tests.acquisition.kinds.ship_tank_geometric.survey import open_survey
from tests.acquisition.kinds.ship_tank_volumetric.test_procedure import ROLES, SETTINGS, fill, prepare

HEIGHTS_MM = {
    "reference_height": 3500,
    "upper_height_fore": 490,
    "upper_height_aft": 510,
    "inner_height": 3000,
}


def set_inspection(job, inspection):
    job.bench.post(f"{job.path}/amendments", settings={"inspection": inspection})


def measure_heights(job):
    for name, height_mm in HEIGHTS_MM.items():
        job.twice(f"tank.1.{name}", height_mm)


def inspect_geometric(bench, method="open-sections", upper_x_mm=3000):
    job = open_survey(bench)
    set_inspection(job, "in-service")
    job.enter("acclimatised")
    job.enter("tank.1", name="T", side="port", method=method, gauge_kind="tube")
    job.tick("tank.1.appearance")
    measure_heights(job)
    if method == "open-sections":
        for axis, value_mm in zip("xyz", (3000, 1234, 15), strict=True):
            job.twice(f"tank.1.dipping.{axis}", value_mm)
    else:
        job.enter("tank.1.dipping_point", x_mm=3000, y_mm=-1234, z_mm=15)
    assert job.next_key == "tank.1.upper_point"
    job.enter("tank.1.upper_point", x_mm=upper_x_mm, y_mm=-1234)
    return job


@pytest.mark.slow
@pytest.mark.parametrize("tight", [True, False])
def test_by_capacity_comparison_it_ends_after_the_gauge(bench, tight):
    bench.register("probe", "thermometer", (0, 50), mpe=0.1)
    bench.register("tape", "dip-tape", mpe=1, corrections=[(0, 0), (30000, 0)])
    settings = SETTINGS | {"inspection": "in-service"}
    job = bench.open_job("ship-tank-volumetric", settings=settings, instruments=ROLES)
    job.tick("site")
    job.enter("ambient_temperature", temperature_c=20)
    job.enter("tank.1", name="T")
    job.tick("tank.1.appearance", tight=tight)
    job.enter("tank.1.dipping_point", x_mm=1000, y_mm=0, z_mm=0)
    assert job.view["status"] == "in_progress"
    measure_heights(job)
    view = job.view
    assert (view["status"], view["passed"], view["results"]) == ("complete", tight, [])
    assert view["live"]["tanks"][0]["finished"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "upper_x_mm", "errors"),
    [("open-sections", 3000, set()), ("total-station", 3237, {"gauge-leans"})],
)
def test_by_geometry_it_ends_after_the_upper_point(bench, method, upper_x_mm, errors):
    job = inspect_geometric(bench, method, upper_x_mm)
    view = job.view
    assert (view["status"], view["passed"], view["results"]) == ("complete", not errors, [])
    assert job.codes("error") == errors
    set_inspection(job, "subsequent")
    assert job.next_key == "tank.1.steel_temperature"


def test_capacity_readings_are_set_aside_with_a_warning_and_come_back(bench):
    job = prepare(bench)
    fill(job, 1, 400)
    before = job.view
    assert before["settings"]["inspection"] == "initial"
    set_inspection(job, "in-service")
    assert job.view["results"] == []
    assert "capacity-left-out" in job.codes("warning")
    set_inspection(job, "subsequent")
    assert job.view["results"] == before["results"]
