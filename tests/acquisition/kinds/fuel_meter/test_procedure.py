import pytest

from acquisition.log.entry import Draft
from tests.bench_station import Bench

SETTINGS = {
    "meter_type": "electromagnetic",
    "full_scale_m3": 3,
    "resolution_m3": 0.001,
    "expansion_per_c": 0.0008,
}
PROFILE = 'model = "invented"\n[[value]]\nname = "total_m3"\naddress = 0\ntype = "f64"\norder = "ABCD"\n'
# Supply 2 m³/h at 25 °C and return 1 m³/h at 50 °C, by formula (1).
NET_M3_H = 2 * 0.98 - 1 * 0.96


def prepare(bench, ambient_c=20, **fields):
    job = bench.open_job("fuel-meter", **{"settings": SETTINGS} | fields)
    for key in ("appearance", "flow_modules", "temperature_modules"):
        job.tick(key)
    job.enter("ambient_temperature", temperature_c=ambient_c)
    job.enter("ambient_humidity", humidity_percent=50)
    job.enter("ambient_pressure", pressure_kpa=101)
    return job


def typed_run(job, number, load=20, run_s=1800, rest_s=600, meter=(10, 10.202), standard=0.2):
    job.bench.clock.advance(rest_s)
    job.enter(f"run.{number}.meter_start", total_m3=meter[0])
    start_seq = job.enter(f"run.{number}.start", load_percent=load)
    job.bench.clock.advance(run_s)
    job.enter(f"run.{number}.end")
    end_seq = job.enter(f"run.{number}.meter_end", total_m3=meter[1])
    job.enter(f"run.{number}.standard", total_m3=standard)
    return start_seq, end_seq


@pytest.fixture
def rig(tmp_path):
    profiles = tmp_path / "profiles"
    profiles.mkdir()
    (profiles / "fuel_meter.toml").write_text(PROFILE, encoding="utf-8")
    drivers = {"supply": "tuf2000m", "return": "tuf2000m", "meter": "fuel_meter"}
    drivers |= dict.fromkeys(("supply_temperature", "return_temperature"), "pta9b01")
    blocks = [{"name": n, "driver": d, "port": str(tmp_path / n), "poll_hz": 1} for n, d in drivers.items()]
    with Bench(tmp_path / "data", instruments=blocks, profile_folder=profiles) as bench:
        yield bench


def flow(bench, seconds, share=1, cause=None, step_s=10, **extra):
    for _ in range(seconds // step_s):
        bench.clock.advance(step_s)
        bench.poll("supply_temperature", temperature_c=25)
        bench.poll("return_temperature", temperature_c=50)
        bench.poll("supply", cause, flow_m3_h=2 * share, **extra)
        bench.poll("return", flow_m3_h=1 * share)
    bench.station.log.append(Draft("test.flushed", "", {}))


def start_wired(job, number=1, share_before=0):
    flow(job.bench, 10, share_before)
    job.enter(f"run.{number}.meter_start", total_m3=0, instrument="meter")
    job.enter(f"run.{number}.start", load_percent=20)
    flow(job.bench, 10, 0)


def end_wired(job, number=1):
    flow(job.bench, 10, 0)
    job.enter(f"run.{number}.end")
    job.enter(f"run.{number}.meter_end", total_m3=0.505, instrument="meter")


def test_a_whole_calibration_needs_no_instrument_connected(bench):
    bench.register("rig", "fuel-rig", (0, 3), mpe_percent=0.2)
    job = prepare(bench)
    loads = [load for load in (20, 40, 60, 80, 100) for _ in range(3)]
    for number, load in enumerate(loads, start=1):
        assert job.view["passed"] is None
        typed_run(job, number, load)
    view = job.view
    assert (view["status"], view["passed"], view["next_step"], view["findings"]) == (
        "complete",
        True,
        None,
        [],
    )
    assert [p["error_percent_reading"] for p in view["results"][0]["points"]] == pytest.approx([1] * 5)
    job.enter("run.16")
    typed_run(job, 16, 100)
    assert job.view["results"][0]["points"][-1]["run_count"] == 4


def test_the_job_suggests_each_load_and_counts_down_the_rest_and_the_run(bench):
    job = prepare(bench)
    for number in (1, 2, 3):
        typed_run(job, number)
    job.enter("run.4.meter_start", total_m3=11)
    bench.clock.advance(100)
    step = job.view["next_step"]
    assert (step["suggested"], step["wait_s"]) == ({"load_percent": 40}, 500)
    job.enter("run.4.start", load_percent=40)
    bench.clock.advance(300)
    assert job.view["next_step"]["wait_s"] == 1500
    assert job.finding("wait-too-short")["clause"] == "JJF(津) 135 7.4.2"


def test_broken_rules_are_findings_with_their_clause(bench):
    job = bench.open_job("fuel-meter", settings=SETTINGS)
    job.tick("appearance", no_leaks=False)
    assert job.finding("condition-not-met")["clause"] == "JJF(津) 135 7.1.2"
    job = prepare(bench, ambient_c=61)
    typed_run(job, 1, run_s=1799)
    assert job.finding("ambient-out-of-limits")["clause"] == "JJF(津) 135 6.1.1"
    assert {"run-too-short", "instrument-unnamed"} <= job.codes("error")


def test_a_loosened_gap_limit_is_never_silent(bench):
    assert "gap-limit-raised" in prepare(bench, settings=SETTINGS | {"max_gap_s": 31}).codes("warning")


def test_steps_out_of_order_or_twice_are_refused_and_store_nothing(bench):
    job = prepare(bench)
    head_seq = bench.station.log.head_seq
    for key in ("run.1.end", "ambient_temperature", "run.2.meter_start", "nonsense"):
        assert bench.client.post(f"{job.path}/steps/{key}", json={}).status_code == 409
    assert bench.station.log.head_seq == head_seq


def test_a_mistyped_meter_reading_is_corrected_without_losing_later_runs(bench):
    job = prepare(bench)
    _, seq = typed_run(job, 1, meter=(10, 10.22))
    typed_run(job, 2)
    bench.void(seq)
    assert job.next_key == "run.1.meter_end"
    job.enter("run.1.meter_end", total_m3=10.202)
    assert [run["meter_m3"] for run in job.view["results"][0]["runs"]] == [0.202, 0.202]


def test_voiding_a_start_drops_the_run_and_its_faults(bench):
    job = prepare(bench)
    start_seq, _ = typed_run(job, 1, run_s=60)
    bench.void(start_seq, "engine stalled")
    assert "engine stalled" in job.finding("run-void")["message"]
    assert "run-too-short" not in job.codes()
    assert job.next_key == "run.2.meter_start"


def test_a_meter_that_went_the_wrong_way_counts_only_once_the_job_says_so(bench):
    job = prepare(bench)
    typed_run(job, 1, meter=(2.5, 2.3))
    assert job.view["results"][0]["points"] == []
    bench.post(f"{job.path}/amendments", settings={"meter_counts": "down"})
    assert job.view["results"][0]["points"][0]["meter_m3"] == 0.2


def test_a_wired_run_integrates_both_lines_across_a_service_restart(rig):
    job = prepare(rig)
    start_wired(job)
    flow(rig, 900)
    rig.restart()
    rig.clock.utc_us -= 3_600_000_000
    flow(rig, 900)
    end_wired(job)
    (run,) = job.view["results"][0]["runs"]
    assert (run["standard_m3"], run["duration_s"]) == pytest.approx((NET_M3_H / 2, 1800))
    assert not {"run-void", "run-too-short", "flow-at-start", "flow-at-end"} & job.codes()


def test_a_wired_meter_shows_its_error_live_until_it_falls_silent(rig):
    job = prepare(rig)
    start_wired(job)
    flow(rig, 360)
    rig.poll("meter", total_m3=1.02 * NET_M3_H * 355 / 3600)
    flow(rig, 0)
    live = job.view["live"]
    assert (live["error_percent_reading"], live["remaining_s"]) == pytest.approx((2, 1440))
    flow(rig, 40)
    assert job.view["live"]["error_percent_reading"] is None


def test_a_brief_bad_signal_enters_no_result(rig):
    job = prepare(rig)
    start_wired(job)
    flow(rig, 900)
    rig.poll("supply", "poor signal", flow_m3_h=99)
    flow(rig, 900)
    end_wired(job)
    assert job.view["results"][0]["runs"][0]["standard_m3"] == pytest.approx(NET_M3_H / 2)


def test_a_voided_sample_leaves_the_result(rig):
    job = prepare(rig)
    start_wired(job)
    flow(rig, 900)
    rig.clock.advance(5)
    rig.poll("supply", flow_m3_h=50)
    flow(rig, 900)
    end_wired(job)
    expected_m3 = NET_M3_H * 1805 / 3600
    assert job.view["results"][0]["runs"][0]["standard_m3"] > expected_m3 + 0.05
    (spike,) = (
        r for r in rig.get("/readings", instrument="supply")["items"] if r["values"]["flow_m3_h"] == 50
    )
    rig.void(spike["seq"])
    assert job.view["results"][0]["runs"][0]["standard_m3"] == pytest.approx(expected_m3)


def held_signal(rig):
    flow(rig, 40, cause="poor signal")


def flickering_signal(rig):
    for _ in range(10):
        flow(rig, 10, cause="poor signal")
        flow(rig, 10)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (held_signal, "Supply flow gave no good sample for 40 s; the limit is 30 s (poor signal)"),
        (flickering_signal, "Supply flow was bad for 100 s in all"),
        (lambda rig: rig.clock.advance(31), "no good sample for 31 s"),
        (lambda rig: rig.clock.reboot(), "the PC restarted"),
    ],
)
def test_a_fault_voids_the_run_at_once_and_says_why(rig, fault, reason):
    job = prepare(rig)
    start_wired(job)
    flow(rig, 100)
    fault(rig)
    assert reason in job.view["live"]["void_reason"]
    job.enter("run.1.end")
    assert reason in job.finding("run-void")["message"]
    assert (job.next_key, job.view["results"][0]["runs"]) == ("run.2.meter_start", [])


def test_flow_at_the_start_and_a_totaliser_that_disagrees_are_findings(rig):
    job = prepare(rig)
    start_wired(job, share_before=0.5)
    flow(rig, 1800, net_total_m3=7)
    end_wired(job)
    assert job.finding("flow-at-start")["clause"] == "JJF(津) 135 7.4.1"
    assert "0.0000 m³" in job.finding("totaliser-disagrees")["message"]


def test_a_tuf_2000m_is_too_coarse_before_any_reading_is_taken(rig):
    job = rig.open_job("fuel-meter", settings=SETTINGS)
    assert {"instrument-rated-coarse", "instrument-unregistered"} <= job.codes("error")
    rig.register("supply", "flow-module", (0, 10), mpe_percent=1, valid_until="2026-05-30")
    assert {"instrument-too-coarse", "certificate-expired"} <= job.codes("error")


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"settings": {**SETTINGS, "full_scale_m3": -3}}, "settings.full_scale_m3"),
        ({"instruments": {"return": "supply"}}, "instruments.return"),
        ({"instruments": {"supply": "supply_temperature"}}, "instruments.supply"),
        ({"instruments": {"suply": "supply"}}, "instruments.suply"),
        ({"kind": "fuel"}, "kind"),
    ],
)
def test_a_job_that_cannot_work_is_refused_by_field(rig, fields, field):
    refusal = rig.client.post(
        "/jobs", json={"kind": "fuel-meter", "name": "x", "settings": SETTINGS} | fields
    )
    assert (refusal.status_code, refusal.json()["field"]) == (422, field)
    assert rig.get("/jobs")["items"] == []
