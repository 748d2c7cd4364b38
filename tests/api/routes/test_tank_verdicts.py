"""A tank's verdict and doubts, in the library and at every gauging."""

import pytest

from acquisition.log.entry import Author
from acquisition.log.records.tanks import TankAdded, TankFileKept, TankGauged
from tests.acquisition.kinds.fuel_meter.test_soundings import run, sounded_job
from tests.acquisition.kinds.ship_tank_volumetric.test_procedure import fill, prepare
from tests.acquisition.vessels.box import BOX, box_l
from tests.api.routes.test_tanks import SOUNDING, add, codes, gauge

pytestmark = pytest.mark.slow

DOUBTED = {"place": "gauge.z_mm", "value": 0}
DOUBT = {"code": "in-doubt", "clause": "", "severity": "error", "message": "Odd", "message_zh": "异常"}
DOUBTED_BOX = BOX | {"recorded_findings": [DOUBT | {"doubt": DOUBTED}]}


def verdicts(bench, tank):
    return [each["verdict"] for each in (bench.get(tank), *bench.get(f"{tank}/gaugings")["items"])]


def added_by_first_release(bench, file, result):
    """As it stored a tank that had passed, with one gauging that had no finding."""
    common = {"simulated": False, "findings": []}
    added = TankAdded(step="tank", name="old", details={}, job=None, passed=True, figures={}, **common)
    for record in (TankFileKept(**file), added):
        seq = bench.station.log.append(record.draft(file["kind"], "old"), Author()).seq
    gauged = TankGauged(step="gauging", inputs=SOUNDING, readings_mm=[], cites=[seq], result=result, **common)
    bench.station.log.append(gauged.draft(job="old"), Author())
    return "/tanks/old"


def finished_job(bench):
    job = prepare(bench)
    fill(job, 1, 0, measure_l=100)
    for number in range(2, 8):
        fill(job, number, 200 * number - 200)
    job.enter("tank.1.full")
    return job, f"/tanks/{bench.post('/tanks', job=job.view['id'])['id']}"


def test_a_sounding_under_the_tanks_own_smallest_height_is_a_finding(bench):
    tank = add(bench)
    assert bench.get(tank)["smallest_measurable_height_mm"] == 940
    low = gauge(bench, tank, first_mm=700, second_mm=700)
    (finding,) = (each for each in low["findings"] if each["code"] == "below-minimum-height")
    assert "700 mm 低于该舱最小计量高度 940 mm" in finding["message_zh"]
    assert low["result"]["volume_20c_l"] == pytest.approx(box_l(700))
    assert "below-minimum-height" in codes(
        gauge(bench, tank, measured="ullage", first_mm=9861, second_mm=9861)
    )
    assert "below-minimum-height" not in codes(gauge(bench, tank, first_mm=940, second_mm=940))


def test_so_it_is_in_an_earlier_gauging_and_in_a_fuel_meters_run(bench):
    result = {"sounding_mm": 700, "volume_20c_l": 112_345}
    (earlier,) = bench.get(f"{added_by_first_release(bench, BOX, result)}/gaugings")["items"]
    assert (codes(earlier), earlier["result"]) == ({"below-minimum-height"}, result)
    job = sounded_job(bench)
    run(job, 1000, 900)
    (low,) = (each for each in job.view["findings"] if each["code"] == "below-minimum-height")
    assert "900 mm is under" in low["message"]


def test_a_doubt_follows_the_tank_until_it_is_confirmed_and_again_when_that_is_voided(bench):
    tank = add(bench, DOUBTED_BOX)
    first = gauge(bench, tank)
    assert (first["verdict"], first["tank_verdict"]) == ("in-doubt", "in-doubt")
    assert first["findings"][0]["message_zh"] == "液舱 左 1 舱：异常"
    (listed,) = bench.get("/tanks")["items"]
    assert (listed["verdict"], listed["passed"], listed["doubts"]) == (
        "in-doubt",
        False,
        first["tank_doubts"],
    )
    other = bench.client.post(f"{tank}/confirmations", json=DOUBTED | {"value": 1, "reason": "seen"})
    assert other.status_code == 409
    (made,) = bench.post(f"{tank}/confirmations", **DOUBTED, reason="as drawn")["confirmations"]
    bench.restart()
    assert verdicts(bench, tank) == ["passed", "passed"]
    (now,) = bench.get(f"{tank}/gaugings")["items"]
    assert (now["result"], now["findings"][0]["doubt"]["reason"]) == (first["result"], "as drawn")
    bench.void(made["seq"])
    assert verdicts(bench, tank) == ["in-doubt", "in-doubt"]


def test_a_tank_that_the_first_release_passed_is_judged_again(bench):
    rows = [{"sounding_mm": mm, "volume_l": 15000 if mm == 2100 else 7 * mm} for mm in range(0, 6001, 100)]
    result = {"sounding_mm": 2100, "volume_20c_l": 15000}
    tank = added_by_first_release(bench, {"kind": "ship-tank-table", "table": rows}, result)
    assert [bench.get("/tanks", verdicts=ask)["items"][0]["verdict"] for ask in (False, True)] == [
        None,
        "in-doubt",
    ]
    (earlier,) = bench.get(f"{tank}/gaugings")["items"]
    assert (earlier["verdict"], earlier["result"]) == ("in-doubt", result)
    assert earlier["tank_doubts"][0]["doubt"]["likely_value"] == 14700


def test_a_gauging_has_a_verdict_of_its_own(bench):
    tank = add(bench)
    bench.register("dip", "dip-tape", corrections=[(0, 0), (10000, 0)], mpe=1, valid_until="2026-01-01")
    for changes in ({}, {"second_mm": 5005}, {"tape": "dip"}):
        gauge(bench, tank, **changes)
    bench.void(gauge(bench, tank)["seq"])
    assert verdicts(bench, tank) == ["passed", "passed", "invalid", "invalid", "invalid"]


def test_a_tank_that_failed_gives_no_gauging_that_counts(bench):
    leak = DOUBT | {"code": "condition-not-met", "clause": "JJG 702 6.1", "message": "It leaks"}
    gauging = gauge(bench, add(bench, BOX | {"recorded_findings": [leak]}))
    assert (gauging["verdict"], gauging["tank_verdict"]) == ("invalid", "failed")
    assert "It leaks" in gauging["findings"][0]["message"]


def test_a_table_that_its_job_has_corrected_since_is_in_doubt_whatever_the_tank_is_called(bench):
    job, tank = finished_job(bench)
    before = gauge(bench, tank, first_mm=700, second_mm=700)

    def correct(key, **data):
        bench.post(f"{job.path}/changes", action="correct", key=key, values=[data], reason="mistyped")

    correct("tank.1", name="2 舱", side="centre")
    assert verdicts(bench, tank) == ["passed", "passed"]
    correct("tank.1.fill.3.measure", volume_l=980)
    assert verdicts(bench, tank) == ["in-doubt", "in-doubt"]
    (after,) = bench.get(f"{tank}/gaugings")["items"]
    assert after["result"] == before["result"]
    assert after["tank_doubts"][0]["doubt"]["effect_percent"] == pytest.approx(100 * 20 / 6080, abs=0.03)
    correct("tank.1.fill.3.measure", volume_l=1000)
    assert verdicts(bench, tank) == ["passed", "passed"]


def test_a_fuel_meter_is_held_by_its_tanks_doubt_until_either_confirms_it(bench):
    job = sounded_job(bench, DOUBTED_BOX)
    run(job, 5000, 4900)

    def open_doubts():
        return [each["doubt"]["place"] for each in job.view["findings"] if each["bearing"] == "doubt"]

    assert open_doubts() == ["tank.gauge.z_mm"]
    tank = f"/tanks/{bench.get('/tanks')['items'][0]['id']}"
    (made,) = bench.post(f"{tank}/confirmations", **DOUBTED, reason="as drawn")["confirmations"]
    assert open_doubts() == []
    bench.void(made["seq"])
    assert open_doubts() == ["tank.gauge.z_mm"]
    bench.post(f"{job.path}/changes", action="confirm", key="tank", value=0, reason="as drawn")
    assert open_doubts() == []
