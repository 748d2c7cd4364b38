from dataclasses import replace

import pytest

from calc.fuel_meter.calibration import calibrate
from calc.fuel_meter.points import Setup
from calc.fuel_meter.runs import Run

SETUP = Setup("electromagnetic", full_scale_m3=3, resolution_m3=0.001)


def whole_job(error_m3=0.003):
    loads = [load for load in (20, 40, 60, 80, 100) for _ in range(3)]
    return [
        Run(n, load, load / 200 + error_m3, load / 200, duration_s=1800) for n, load in enumerate(loads, 1)
    ]


def found(runs, setup=SETUP):
    return {(finding.code, finding.severity) for finding in calibrate(setup, runs).findings}


def test_a_job_by_the_book_has_no_findings():
    assert found(whole_job()) == set()


def test_the_verdict_is_unsigned_of_full_scale_and_the_error_of_reading_signed():
    point = calibrate(SETUP, whole_job(-0.006)[::-1]).points[0]
    assert point.load_percent == 20
    assert point.error_percent_full_scale == pytest.approx(0.2)
    assert point.error_percent_reading == pytest.approx(-6)


@pytest.mark.parametrize(
    ("meter_type", "limit_m3"),
    [("electromagnetic", 0.015), ("ultrasonic-level", 0.045), ("dipstick", -0.015)],
)
def test_an_error_on_the_limit_passes_and_one_beyond_fails(meter_type, limit_m3):
    setup = replace(SETUP, meter_type=meter_type)
    assert found(whole_job(limit_m3), setup) == set()
    beyond = calibrate(setup, whole_job(limit_m3 * 1.001))
    assert [point.within_mpe for point in beyond.points] == [False] * 5
    assert [finding.code for finding in beyond.findings] == ["over-permitted-error"] * 5


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"duration_s": 1799.9}, {("run-too-short", "error")}),
        ({"duration_s": None}, {("duration-not-recorded", "info")}),
        ({"longest_gap_s": 30}, set()),
        ({"longest_gap_s": 30.1}, {("run-void-gap", "warning"), ("too-few-runs", "error")}),
        ({"standard_m3": 0}, {("run-void-no-consumption", "warning"), ("too-few-runs", "error")}),
        ({"load_percent": 50}, {("load-not-listed", "deviation"), ("too-few-runs", "error")}),
        ({"meter_m3": 3.103, "standard_m3": 3.1}, {("beyond-full-scale", "warning")}),
    ],
)
def test_a_fault_in_one_run_is_a_finding(change, expected):
    first, *rest = whole_job()
    assert found([replace(first, **change), *rest]) == expected


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"reference_temperature_c": 20}, ("reference-temperature", "deviation")),
        ({"standard_mpe_percent": 0.5}, ("standard-too-coarse", "error")),
        ({"resolution_m3": 0.024}, ("uncertainty-too-large", "warning")),
    ],
)
def test_a_fault_in_the_setup_is_a_finding(change, expected):
    assert found(whole_job(), replace(SETUP, **change)) == {expected}


def test_a_large_return_flow_warns_though_the_net_uncertainty_is_small():
    runs = [replace(run, supply_m3=run.standard_m3 + 2, return_m3=2) for run in whole_job()]
    assert found(runs) == {("uncertainty-too-large", "warning")}


def test_a_void_run_stays_on_record_and_its_repeat_makes_the_job_whole():
    result = calibrate(SETUP, [Run(0, 20, 9, 0.1, longest_gap_s=95), *whole_job()])
    assert [run.run for run in result.runs if run.void] == [0]
    assert result.points == calibrate(SETUP, whole_job()).points
    (finding,) = result.findings
    assert finding.message.startswith("Run 0: void, because the flow went unrecorded for 95 s")


def test_a_job_under_way_gives_what_it_has():
    assert found([]) == {("loads-missing", "error")}
    result = calibrate(SETUP, whole_job()[:1])
    assert [point.error_l for point in result.points] == pytest.approx([3])
    assert [finding.code for finding in result.findings] == ["loads-missing", "too-few-runs"]
