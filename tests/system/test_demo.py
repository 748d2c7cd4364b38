"""The demo as a process: each job must find the simulated world's truth within its own uncertainty."""

import csv
import io
import zipfile

import pytest

from acquisition.job_files.load import load_job_file
from hil_sim.car_rig import CarRig
from hil_sim.clock import WorldClock
from hil_sim.scenarios import FillRig, FuelRig
from hil_sim.survey_rig import SurveyRig
from tests.system.service import Service, tankside


def play(kind, folder):
    """Plays one job and reopens its folder with the ordinary service. Gives the job and its files."""
    demo = tankside(
        "demo", "--job", kind, "--speed", 2000, "--exit", "--no-browser", "--port", 0, "--data", folder
    )
    assert demo.returncode == 0, demo.stderr
    assert "passed" in demo.stdout, demo.stdout
    assert tankside("check", "--data", folder).returncode == 0
    with Service(folder) as service:
        (summary,) = service.client.get("/jobs").json()["items"]
        job = service.client.get(f"/jobs/{summary['id']}").json()
        zipfile.ZipFile(io.BytesIO(service.client.get(f"/jobs/{job['id']}/export").content)).extractall(
            folder
        )
    assert (job["status"], job["passed"], job["simulated"]) == ("complete", True, True)
    return job, sorted(folder.glob("*.toml"))


def test_the_calibration_finds_the_meter_bias(tmp_path):
    job, _ = play("fuel-meter", tmp_path)
    points = job["results"][0]["points"]
    assert [(p["load_percent"], p["run_count"]) for p in points] == [
        (load, 3) for load in (20, 40, 60, 80, 100)
    ]
    for point in points:
        true_error_l = 1000 * point["meter_m3"] * (1 - 1 / (1 + FuelRig.meter_bias_percent / 100))
        assert point["error_l"] == pytest.approx(true_error_l, abs=point["expanded_uncertainty_l"])
        assert point["expanded_uncertainty_l"] < 0.02 * 1000 * point["standard_m3"]


def test_the_capacity_comparison_finds_each_tank_at_every_level(tmp_path):
    _, files = play("ship-tank-volumetric", tmp_path)
    tanks = FillRig(WorldClock()).tanks
    assert len(files) == len(tanks)
    for path in files:
        job_file = load_job_file(path)
        assert job_file.simulated
        rows = list(csv.DictReader(io.StringIO(tankside("table", path, "--step-mm", 50).stdout)))
        assert len(rows) > 30
        for row in rows:
            sounding_mm = float(row["sounding_mm"])
            true_l = tanks[job_file.name].true_volume_l(sounding_mm)
            assert float(row["volume_l"]) == pytest.approx(
                true_l, abs=job_file.expanded_uncertainty_l(sounding_mm)
            )


def test_the_total_station_survey_finds_the_wing_tank(tmp_path):
    _, (path,) = play("ship-tank-geometric", tmp_path)
    job_file, rig = load_job_file(path), SurveyRig(WorldClock())
    for sounding_mm in range(500, int(rig.gauge["inner_height_mm"]), 500):
        found = job_file.volume_at(sounding_mm)
        assert found.volume_l == pytest.approx(
            rig.true_volume_l(sounding_mm), abs=found.expanded_uncertainty_l
        )


def test_the_inside_method_finds_the_rail_car(tmp_path):
    job, _ = play("rail-car", tmp_path)
    (result,) = job["results"]
    true_l = CarRig(WorldClock()).true_total_l
    assert result["total_volume_l"] == pytest.approx(true_l, abs=result["expanded_uncertainty_l"])


def test_the_demo_will_not_write_into_a_folder_of_real_work(tmp_path):
    with Service(tmp_path):
        pass
    refused = tankside("demo", "--no-browser", "--port", 0, "--data", tmp_path)
    assert refused.returncode == 2
    assert "Traceback" not in refused.stderr


def test_a_job_goes_on_where_it_stopped_after_a_kill(tmp_path):
    settings = {"measure_material": "stainless-steel", "tank_material": "carbon-steel"}
    with Service(tmp_path) as service:
        job = service.client.post(
            "/jobs", json={"kind": "ship-tank-volumetric", "name": "a", "settings": settings}
        ).json()
        answers = dict.fromkeys(job["next_step"]["form"]["properties"], True)
        before = service.client.post(f"/jobs/{job['id']}/steps/site", json=answers).json()["job"]
        service.restart()
        assert service.client.get(f"/jobs/{job['id']}").json() == before
    assert (before["next_step"]["key"], before["simulated"]) == ("set_up", False)
