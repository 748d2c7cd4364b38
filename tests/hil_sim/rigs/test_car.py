"""The simulated rail car against fluids and closed forms, and its instruments against table 3."""

import math
import statistics

import pytest
from fluids.geometry import TANK
from scipy.special import ellipe

from hil_sim.rigs.car import CarRig
from hil_sim.world.rail_car import RailCar
from tests.hil_sim.masters import HandClock, open_line

ROUND = RailCar(2804, 2804, 0, 9000, 750, 0.136 * 2804, 0.918 * 2804)


def test_a_round_car_holds_what_fluids_and_the_regulation_give():
    assert ROUND.volume_l() == pytest.approx(62212.61, abs=0.01)
    heads = {"sideA": "torispherical", "sideA_f": 0.918, "sideA_k": 0.136}
    heads |= {name.replace("A", "B"): value for name, value in heads.items()}
    dish_m = TANK(D=2.804, L=1, **heads).sideA_a
    peer = TANK(D=2.804, L=10.5 - 2 * dish_m, **heads)
    for level_mm in range(0, 2805, 200):
        assert ROUND.volume_l(level_mm) == pytest.approx(1000 * peer.V_from_h(level_mm / 1000), abs=0.01)


def test_an_oval_car_is_the_round_one_stretched():
    oval = RailCar(2790, 2818, 0, 9000, 750, ROUND.knuckle_radius_mm, ROUND.crown_radius_mm)
    assert oval.volume_l(0.3 * 2790) == pytest.approx(ROUND.volume_l(0.3 * 2804) * 2790 * 2818 / 2804**2)
    inner_mm = 2 * 2818 * ellipe(1 - (2790 / 2818) ** 2)
    assert oval.circumference_mm(0.25) == pytest.approx(inner_mm + 44 * math.pi)


@pytest.mark.parametrize(
    ("what", "true_mm", "mpe_mm", "repeat_mm"),
    [("vertical", 2804, 0.5, 1), ("inner_length", 10500, 0.5, 2), ("head_thickness", 24, 0.1, 0.21)],
)
def test_hand_readings_keep_to_table_3_and_repeat(what, true_mm, mpe_mm, repeat_mm):
    errors_mm = []
    for seed in range(30):
        rig = CarRig(HandClock(), seed, car=ROUND)
        readings_mm = [rig.read(what) for _ in range(400)]
        assert 0 < max(readings_mm) - min(readings_mm) <= repeat_mm
        errors_mm.append(abs(statistics.fmean(readings_mm) - true_mm))
    assert mpe_mm / 2 < max(errors_mm) < mpe_mm * 1.2  # The mean still holds a little scatter.


def test_a_station_beyond_the_shell_is_refused():
    with pytest.raises(ValueError, match="from 0 to 3"):
        CarRig(HandClock()).read("vertical", 4)


def test_the_rangefinder_sees_the_far_head_once_aimed():
    with CarRig(HandClock(), baud=115200, car=ROUND) as rig, open_line(rig.instruments[0]["port"]) as line:
        line.write(b"s0g\r\n")
        assert line.readline() == b"g0@E255\r\n"
        rig.aim_along_axis()
        line.write(b"s0g\r\n")
        assert int(line.readline()[3:]) / 10 == pytest.approx(10500, abs=1)
