"""A totaliser that misbehaves in the middle of a run."""

import struct

import pytest

from hil_sim.devices.fuel_meter import WiredFuelMeter
from tests.acquisition.kinds.fuel_meter.test_procedure import (
    NET_M3_H,
    end_wired,
    flow,
    prepare,
    rig,
    start_wired,
)

__all__ = ["rig"]


def run_with(bench, fault, start_m3):
    passed_m3 = [0.0]
    meter = WiredFuelMeter(lambda: start_m3 + passed_m3[0])

    def shown_m3():
        return struct.unpack(">d", meter.answer(bytes((3, 0, 0, 0, 4)))[2:])[0]

    job = prepare(bench)
    flow(bench, 10, 0)
    job.enter("run.1.meter_start", total_m3=shown_m3(), instrument="meter")
    job.enter("run.1.start", load_percent=20)
    for step in range(20):
        flow(bench, 10)
        passed_m3[0] += 0.025
        if step == 5:
            meter.inject(fault)
        bench.poll("meter", total_m3=shown_m3())
    flow(bench, 10, 0)
    job.enter("run.1.end")
    if job.next_key == "run.1.meter_end":
        job.enter("run.1.meter_end", total_m3=shown_m3(), instrument="meter")
    return job


def test_one_false_zero_leaves_the_true_volume(rig):
    job = run_with(rig, "total_zero_once", 100)
    assert job.view["results"][0]["runs"][0]["meter_m3"] == pytest.approx(0.5)


# From 0 the end reading still exceeds the start, so the difference looks right.
@pytest.mark.slow
@pytest.mark.parametrize("start_m3", [0, 100])
@pytest.mark.parametrize("fault", ["total_reset", "total_rollover"])
def test_a_restarted_total_voids_the_run_with_its_cause(rig, fault, start_m3):
    job = run_with(rig, fault, start_m3)
    assert "reset or rolled over" in job.finding("run-void")["message"]
    assert job.view["results"][0]["points"] == []


def test_a_flow_modules_reset_is_named_and_leaves_the_standard_volume(rig):
    job = prepare(rig)
    start_wired(job)
    flow(rig, 100, net_total_m3=7)
    flow(rig, 100, net_total_m3=0)
    end_wired(job)
    assert "reset or rolled over" in job.finding("totaliser-disagrees")["message"]
    assert job.view["results"][0]["runs"][0]["standard_m3"] == pytest.approx(NET_M3_H * 200 / 3600)
