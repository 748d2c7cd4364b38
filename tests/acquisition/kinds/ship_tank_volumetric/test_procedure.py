import json

import pytest

from tests.job_views import capacity_l, unpacked_export
from tests.system.service import tankside

SETTINGS = {"measure_material": "stainless-steel", "tank_material": "carbon-steel"}
ROLES = {"level": "tape", "gauge": "tape", "measure_thermometer": "probe", "tank_thermometer": "probe"}


def prepare(bench, *sides, tape=None, inner_mm=1200, **settings):
    bench.register("measure", "standard-measure", (100, 1000), mpe_percent=0.025)
    bench.register("probe", "thermometer", (0, 50), mpe=0.1)
    bench.register("tape", "dip-tape", **{"mpe": 1, "corrections": [(0, 0), (30000, 0)]} | (tape or {}))
    job = bench.open_job("ship-tank-volumetric", settings=SETTINGS | settings, instruments=ROLES)
    job.tick("site")
    job.tick("set_up")
    job.enter("ambient_temperature", temperature_c=20)
    for number, side in enumerate(sides or ["centre"], start=1):
        job.enter(f"tank.{number}", name=f"{number} 舱", side=side)
        job.tick(f"tank.{number}.appearance")
        job.enter(f"tank.{number}.dipping_point", x_mm=1000, y_mm=0, z_mm=0)
        heights_mm = {
            "reference_height": inner_mm + 300,
            "upper_height_fore": 290,
            "upper_height_aft": 310,
            "inner_height": inner_mm,
        }
        for name, height_mm in heights_mm.items():
            job.twice(f"tank.{number}.{name}", height_mm)
    return job


def fill(job, number, level_mm, tank=1, measure_l=1000, temperatures_c=(20, 20), wait_s=120):
    """A level of None is skipped, and 0 is the bottom. Returns the entries of the measure and the level."""
    key = f"tank.{tank}.fill.{number}"
    measure_seq = job.enter(f"{key}.measure", volume_l=measure_l)
    job.enter(f"{key}.measure_temperature", temperature_c=temperatures_c[0])
    job.enter(f"{key}.emptied", level={None: "skip", 0: "bottom"}.get(level_mm, "take"))
    job.bench.clock.advance(wait_s)
    job.enter(f"{key}.valve_closed")
    job.bench.clock.advance(wait_s)
    level_seq = job.twice(f"{key}.level", level_mm) if level_mm else None
    job.enter(f"{key}.tank_temperature", temperature_c=temperatures_c[1])
    return measure_seq, level_seq


@pytest.mark.slow
def test_a_box_is_gauged_by_hand_and_exports_to_a_file_with_the_same_result(bench, tmp_path):
    job = prepare(bench)
    fill(job, 1, 0, measure_l=100)
    for number, level_mm in enumerate((None, 400, 600, 800, 1000, 1200), start=2):
        fill(job, number, level_mm)
    job.enter("tank.1.full")
    view = job.view
    (result,) = view["results"]
    assert (view["passed"], result["max_capacity_l"], result["bottom_capacity_l"]) == (True, 6100, 100)
    job_file = unpacked_export(job, tmp_path / "out")
    assert json.loads(tankside("calc", job_file, "--json").stdout) == result
    assert "\n700,800,3600.000\n" in tankside("table", job_file).stdout


def test_each_pour_is_reduced_by_formula_8_and_an_ullage_becomes_a_sounding(bench):
    job = prepare(bench, level_by="ullage")
    fill(job, 1, 1300, temperatures_c=(10, 30))
    (row,) = job.view["results"][0]["fills"]
    assert (row["level_mm"], row["cumulative_l"]) == pytest.approx(
        (200, 1000 * (1 - 0.0005 - 0.00036 + 0.004))
    )


@pytest.mark.slow
def test_port_and_starboard_take_turns(bench):
    job = prepare(bench, "port", "starboard")
    for number in (1, 2):
        for tank in (1, 2):
            assert job.next_key == f"tank.{tank}.fill.{number}.measure"
            fill(job, number, 200 * number, tank)
    assert "not-in-turn" not in job.codes()
    fill(job, 3, 600)
    fill(job, 4, 800)
    assert job.finding("not-in-turn")["message"].startswith("1 舱: ")


def test_short_waits_and_wide_spacing_are_findings_and_the_readings_count(bench):
    job = prepare(bench)
    fill(job, 1, 501, wait_s=119)
    clauses = {f["clause"] for f in job.view["findings"] if f["code"] in ("wait-too-short", "level-spacing")}
    assert clauses == {"JJG 702 7.4.3.1 c)", "JJG 702 7.4.3.1 d)", "JJG 702 7.4.3.1 g)"}
    assert capacity_l(job) == 1000


def test_a_level_that_falls_is_kept_as_a_finding_until_it_is_measured_again(bench):
    job = prepare(bench)
    fill(job, 1, 200)
    _, level_seq = fill(job, 2, 40)
    assert "Fill 2" in job.finding("level-impossible")["message"]
    bench.void(level_seq)
    bench.void(level_seq - 1)
    job.twice("tank.1.fill.2.level", 400)
    assert "level-impossible" not in job.codes()
    assert capacity_l(job) == 2000


def test_no_volume_is_shown_beyond_a_pour_that_is_missing(bench):
    job = prepare(bench)
    fill(job, 1, 200)
    measure_seq, _ = fill(job, 2, 400)
    fill(job, 3, 600)
    bench.void(measure_seq)
    assert (job.next_key, capacity_l(job)) == ("tank.1.fill.2.measure", 1000)
    job.enter("tank.1.fill.2.measure", volume_l=1000)
    assert capacity_l(job) == 3000


def test_an_unfinished_tank_never_passes(bench):
    job = prepare(bench)
    fill(job, 1, 400)
    assert "unfinished" in {finding["code"] for finding in job.view["results"][0]["findings"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tape", "code"),
    [
        ({"corrections": []}, "correction-missing"),
        ({"corrections": [(0, 0), (1000, 0)]}, "correction-missing"),
        ({"mpe": 2.1}, "instrument-too-coarse"),
        ({"valid_until": "2026-05-30"}, "certificate-expired"),
        ({"span": (500, 30000)}, "instrument-range"),
    ],
)
def test_an_unfit_tape_is_a_finding(bench, tape, code):
    job = prepare(bench, tape=tape)
    assert job.codes() == {code}
    assert job.finding(code)["clause"] == "JJG 702 7.1.4"


def test_two_tanks_cannot_share_a_name(bench):
    job = prepare(bench)
    assert bench.client.post(f"{job.path}/steps/tank.2", json={"name": "1 舱"}).json()["field"] == "name"


def test_jobs_are_found_by_their_details(bench):
    for ship in ("海油 1", "Ocean 2"):
        bench.open_job("ship-tank-volumetric", settings=SETTINGS, details={"ship": ship})
    assert [job["details"]["ship"] for job in bench.get("/jobs", search="海油")["items"]] == ["海油 1"]
