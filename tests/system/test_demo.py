"""The demo as a process: each job must find the simulated world's truth within its own uncertainty."""

import csv
import io
import zipfile

import httpx
import pytest

from acquisition.certificates.verification import verify_export
from acquisition.kinds.load import load_job_file
from hil_sim.rigs.car import CarRig
from hil_sim.rigs.scenarios import FillRig, FuelRig
from hil_sim.rigs.survey import SurveyRig
from hil_sim.world.clock import WorldClock
from tests.system.demo_process import attended_demo
from tests.system.service import Service, tankside
from tests.waiting import wait_until

MOST_STEPS = 500


def play(kind, folder):
    """Plays one job and reopens its folder with the ordinary service. Gives the job and its files."""
    demo = tankside(
        "demo", "--job", kind, "--speed", 2000, "--exit", "--no-browser", "--port", 0, "--data", folder
    )
    assert demo.returncode == 0, demo.stderr
    assert ("校准完成 complete" if "[fuel-meter]" in demo.stdout else "合格 passed") in demo.stdout, (
        demo.stdout
    )
    assert tankside("check", "--data", folder).returncode == 0
    with Service(folder) as service:
        (summary,) = service.client.get("/jobs").json()["items"]
        job = service.client.get(f"/jobs/{summary['id']}").json()
        (export := folder / "job.zip").write_bytes(service.client.get(f"/jobs/{job['id']}/export").content)
    zipfile.ZipFile(export).extractall(folder)
    assert verify_export(export).differences == []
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


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with (
        attended_demo(tmp_path_factory.mktemp("demo")) as url,
        httpx.Client(base_url=f"{url}/api/v1", timeout=60, trust_env=False) as client,
    ):
        yield client


class Newcomer:
    """Does a job by the hints alone."""

    def __init__(self, client, kind):
        self.client = client
        self.id = client.post("/demo/jobs", json={"kind": kind, "mode": "self"}).json()["job"]

    def job(self):
        return self.client.get(f"/jobs/{self.id}").json()

    def hint(self, key):
        return self.client.get(f"/demo/jobs/{self.id}/steps/{key}").json()

    def enter(self, key, body):
        return self.client.post(f"/jobs/{self.id}/steps/{key}", json=body).raise_for_status().json()

    def ready_step(self):
        step = self.job()["next_step"]
        return None if step["wait_s"] else step

    def work_until(self, key):
        for _ in range(MOST_STEPS):
            step = wait_until(self.ready_step, "the step's time to pass", explain=self.job, every_s=0.1)
            if step["key"] == key:
                return
            hint = self.hint(step["key"])
            advice = hint["instead"] or hint
            self.enter(advice["key"], advice["values"])
        pytest.fail(f"the hints never lead to {key}, but to {step}")

    def undo(self, key):
        steps = self.client.get(f"/jobs/{self.id}/steps").json()["items"]
        (step,) = (step for step in steps if step["key"] == key)
        for seq in step["seqs"]:
            self.client.post(f"/entries/{seq}/void", json={"reason": "a slip"}).raise_for_status()
        return step["value"]


def test_the_engine_follows_the_users_run_and_stops_by_itself(demo):
    user = Newcomer(demo, "fuel-meter")
    user.work_until("run.1.start")
    user.enter("run.1.start", {"load_percent": 100})
    user.work_until("run.1.meter_end")
    first_reading = user.undo("run.1.meter_start")
    assert user.hint("run.1.meter_start")["values"] == first_reading
    user.work_until("run.2.meter_start")
    (point,) = user.job()["results"][0]["points"]
    assert point["standard_m3"] == pytest.approx(0.6, abs=0.03)  # 1.2 m³/h for half an hour
    assert point["error_percent_reading"] == pytest.approx(FuelRig.meter_bias_percent, abs=0.3)


def test_an_undone_pour_leaves_the_tank_and_one_too_large_is_not_poured(demo):
    user, fill = Newcomer(demo, "ship-tank-volumetric"), "tank.1.fill.2"
    user.work_until(f"{fill}.measure")
    user.enter(f"{fill}.measure", {"volume_l": 9000})
    user.work_until(f"{fill}.valve_closed")
    assert "too large" in user.hint(f"{fill}.valve_closed")["note"]
    user.undo(f"{fill}.measure")
    user.enter(f"{fill}.measure", {"volume_l": 500})
    user.undo(f"{fill}.emptied")
    user.work_until("tank.2.fill.2.measure")
    last = user.job()["results"][0]["fills"][-1]
    tank = FillRig(WorldClock()).tanks["No.1 C.O.T(P)"]
    assert tank.true_volume_l(last["level_mm"]) == pytest.approx(550, abs=4)


def test_the_telescope_returns_to_an_undone_point(demo):
    user, point = Newcomer(demo, "ship-tank-geometric"), "tank.1.section.1.point"
    user.work_until(f"{point}.4")
    first = user.undo(f"{point}.2")
    again = user.enter(f"{point}.2", {})["step"]["value"]
    assert again["distance_mm"] == pytest.approx(first["distance_mm"], abs=12)
    assert again["hz_deg"] == pytest.approx(first["hz_deg"], abs=0.01)


def test_only_the_latest_job_of_a_known_kind_has_the_site(demo):
    earlier, latest = Newcomer(demo, "rail-car"), Newcomer(demo, "rail-car")
    shows = {show["kind"]: show for show in demo.get("/demo").json()["items"]}
    assert shows["rail-car"]["job"] == latest.id
    assert demo.post(f"/demo/jobs/{earlier.id}/mode", json={"mode": "watch"}).status_code == 404
    assert demo.post("/demo/jobs", json={"kind": "kettle", "mode": "self"}).json()["field"] == "kind"
