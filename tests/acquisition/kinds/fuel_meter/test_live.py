import pytest

from acquisition.kinds.fuel_meter.live import MOST_TREND_POINTS
from tests.acquisition.kinds.fuel_meter import test_procedure as procedure
from tests.acquisition.kinds.fuel_meter.test_procedure import NET_M3_H, flow, prepare, start_wired

rig = procedure.rig


def test_the_trend_is_thinned_keeps_an_outage_and_survives_a_restart(rig):
    job = prepare(rig)
    start_wired(job)
    flow(rig, 300)
    flow(rig, 10, cause="poor signal")
    live = job.view["live"]
    assert (live["failing"], live["net_m3_h"], live["supply_m3_h"]) == (["supply"], None, 2)
    flow(rig, 1800)
    live = job.view["live"]
    trend = live["trend"]
    assert (live["failing"], live["net_m3_h"]) == ([], pytest.approx(NET_M3_H))
    assert MOST_TREND_POINTS / 2 <= len(trend["elapsed_s"]) <= MOST_TREND_POINTS + 1
    assert trend["elapsed_s"] == sorted(set(trend["elapsed_s"]))
    assert (trend["elapsed_s"][0], trend["elapsed_s"][-1]) == (10, 2120)
    assert set(trend["net_m3_h"]) == {None, round(NET_M3_H, 5)}
    assert None in trend["supply_m3_h"][5:]
    assert None not in trend["return_m3_h"][5:]
    rig.restart()
    assert job.view["live"]["trend"] == trend
