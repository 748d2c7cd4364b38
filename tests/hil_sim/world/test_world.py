import math

import numpy as np
import pytest

from hil_sim.world.clock import WorldClock
from hil_sim.world.engine import Engine, ShipFuelMeter
from hil_sim.world.tank import Tank, water_density_kg_l
from tests.hil_sim.masters import HandClock


def test_sleeping_passes_world_time():
    clock = WorldClock(100_000)
    clock.sleep(3600)
    assert clock.elapsed_s() >= 3599


def test_a_halted_world_stands_still_and_goes_on_from_there():
    clock = WorldClock(100_000)
    clock.halt_after(10)
    clock.sleep(1000)
    halted_s = clock.elapsed_s()
    clock.sleep(1000)
    assert clock.elapsed_s() == halted_s
    clock.halt_after(5)
    clock.sleep(1000)
    assert clock.elapsed_s() == pytest.approx(halted_s + 5)
    clock.halt_after(math.inf)
    clock.sleep(1000)
    assert clock.elapsed_s() >= halted_s + 1000


@pytest.mark.parametrize("speed", [0, -1, math.nan, math.inf])
def test_impossible_speed_is_refused(speed):
    with pytest.raises(ValueError, match="speed"):
        WorldClock(speed)


def test_half_an_hour_burns_half_the_hourly_rate_and_stops_dead():
    clock = HandClock()
    engine = Engine(clock.elapsed_s)
    assert not engine.is_flowing()
    engine.set_load(60)
    clock.now_s = 1800
    engine.set_load(0)
    clock.now_s = 1889
    assert engine.is_flowing()
    clock.now_s = 1890
    assert not engine.is_flowing()
    assert engine.consumed_m3() == pytest.approx(0.6 * 1.2 / 2, rel=1e-12)  # the two ramps cancel


def test_integrated_flows_give_the_totals_even_when_a_ramp_is_cut_short():
    clock = HandClock()
    engine = Engine(clock.elapsed_s)
    lines = (engine.supply_line, engine.return_line)
    loads = {0: 100, 40: 20, 300: 0, 330: 80}
    times_s = np.arange(0, 500, 0.25)
    flows_m3_h = []
    for clock.now_s in times_s:
        if clock.now_s in loads:
            engine.set_load(loads[clock.now_s])
        flows_m3_h.append([line.flow_m3_h() for line in lines])
    supply_m3, return_m3 = np.trapezoid(flows_m3_h, times_s / 3600, axis=0)
    assert [line.volume_m3() for line in lines] == pytest.approx([supply_m3, return_m3], rel=1e-6)
    net_m3 = supply_m3 * (1 - 0.0008 * 38) - return_m3 * (1 - 0.0008 * 52)  # JJF(津) 135 formula (1)
    assert engine.consumed_m3() == pytest.approx(net_m3, rel=1e-6)


def test_dial_shows_whole_counts_of_the_biased_total():
    assert ShipFuelMeter(lambda: 0.3, bias_percent=1.2, resolution_m3=0.001).total_m3() == 0.303


@pytest.mark.parametrize(("temperature_c", "tabulated_kg_l"), [(4, 0.999975), (20, 0.998207), (40, 0.992215)])
def test_water_density(temperature_c, tabulated_kg_l):
    assert water_density_kg_l(temperature_c) == pytest.approx(tabulated_kg_l, abs=2e-6)


@pytest.fixture
def tank():
    return Tank(2000, 1000, 1600, 1500, 300, 1400, bottom_capacity_l=40, temperature_c=24)


def test_capacity_is_a_box_and_a_parabolic_segment(tank):
    assert tank.true_volume_l(0) == 40
    assert tank.true_volume_l(1500) == pytest.approx(40 + 20 * 15 * (10 + 6 * 2 / 3))  # Archimedes, in dm


def test_fills_agree_with_the_regulation(tank):
    # JJG 702 formula (8); its 0.0002 /°C for water is good to 3 % between 16 and 24 °C.
    fill_l = 500 * (1 + 50e-6 * (16 - 20) + 36e-6 * (20 - 24) + 0.0002 * (24 - 16))
    for count in range(1, 9):
        tank.pour(500, 16)
        assert tank.true_volume_l(tank.sounding_mm()) == pytest.approx(count * fill_l, rel=6e-5)
    full_mm = tank.sounding_mm()
    with pytest.raises(ValueError, match="overflow"):
        tank.pour(500, 16)
    assert tank.sounding_mm() == full_mm


def test_water_below_the_dipping_point_has_no_sounding(tank):
    tank.pour(39, 20)
    assert (tank.sounding_mm(), tank.ullage_mm()) == (0, 1800)
