import json
import math
import subprocess

import numpy as np
import pytest

from calc.survey.hull_axes import hull_axes
from calc.survey.outline import place_on_outline
from calc.survey.polar import to_local_mm
from calc.survey.registration import join
from hil_sim.rigs.survey import SurveyRig
from hil_sim.world.clock import WorldClock
from tests.firmware_bridge.scripted import reader
from tests.system.service import COMMAND


@pytest.fixture
def rig():
    return SurveyRig(WorldClock(), seed=1, baud=921600)


def section_points(rig):
    return [xyz for section in rig.sections for xyz, _ in section]


def test_survey_needs_both_set_ups_and_no_more(rig):
    assert all(map(rig.visible, [*rig.marks.values(), *rig.axis_points.values()]))
    hidden_from_1 = {xyz for xyz in section_points(rig) if not rig.visible(xyz)}
    rig.set_up(2)
    hidden_from_2 = {xyz for xyz in section_points(rig) if not rig.visible(xyz)}
    assert hidden_from_1
    assert hidden_from_2
    assert not hidden_from_1 & hidden_from_2
    assert [name for name, xyz in rig.marks.items() if not rig.visible(xyz)] == ["M3"]
    for section in rig.sections:
        assert max(math.dist(section[n - 1][0], section[n][0]) for n in range(len(section))) < 5000


def test_points_from_the_second_set_up_find_their_places(rig):
    for section in rig.sections:
        whole = [xyz for xyz, _ in section]
        outline = [xyz for xyz in whole if rig.visible(xyz)]
        for xyz in [xyz for xyz in whole if xyz not in outline]:
            outline.insert(place_on_outline([point[1:] for point in outline], xyz[1:]), xyz)
        assert outline == whole


@pytest.mark.parametrize("sounding_mm", [0, 400, 1500, 4000, 6950, 7100, 9000])
def test_true_volume_is_the_sum_of_thin_columns(rig, sounding_mm):
    middles = (np.arange(1000) + 0.5) / 1000
    breadth = 6000 - 1200 * middles[:, None] ** 2
    y = breadth * middles
    floor = 1500 - np.sqrt(1500**2 - np.maximum(y - breadth + 1500, 0) ** 2)
    depth = np.maximum(np.minimum(7200 - 3e-6 * (y + 4000) ** 2, sounding_mm) - floor, 0)
    assert rig.true_volume_l(sounding_mm) == pytest.approx((depth * breadth).mean() * 16000 / 1e6, rel=1e-5)


def test_survey_over_the_wire_finds_the_warm_tank(rig):
    settings = dict(rig.total_station.settings)
    with rig, reader("geocom", rig.instruments[0]["port"]) as read:

        def shoot(xyz):
            rig.aim(xyz)
            sample = read()
            assert sample.cause is None
            return to_local_mm(**sample.values)

        axis_shots = [np.mean([shoot(xyz) for _ in range(10)], axis=0) for xyz in rig.axis_points.values()]
        to_hull = hull_axes(*axis_shots, "starboard")
        marks, shots = [], {}
        for index in range(2):
            rig.set_up(index + 1)
            marks.append({name: shoot(xyz) for name, xyz in rig.marks.items() if rig.visible(xyz)})
            shots |= {p: (index, shoot(p)) for p in section_points(rig) if p not in shots and rig.visible(p)}
    joined = join(marks)
    assert (joined.findings, len(shots), rig.total_station.settings) == ([], 80, settings)
    assert to_hull.lean_deg == pytest.approx(math.hypot(1.2, 0.8), abs=0.02)
    # Bow up and starboard side down, as the level instrument sees them.
    assert axis_shots[1][2] > axis_shots[0][2] > axis_shots[2][2]
    for xyz, (index, shot) in shots.items():
        assert math.dist(to_hull.apply(joined.transforms[index].apply(shot)) / 1.000138, xyz) < 10


def test_steel_is_really_expanded_and_the_staging_really_stops_the_beam(rig):
    def mean_shot(xyz):
        rig.aim(xyz)
        replies = [rig.total_station.answer("%R1Q,17017:2")[0].split(",")[3:6] for _ in range(400)]
        hz_rad, zenith_rad, distance_m = np.array(replies, float).mean(axis=0)
        return to_local_mm(math.degrees(hz_rad), math.degrees(zenith_rad), distance_m * 1000)

    origin = mean_shot((0, 0, 0))
    assert math.dist(origin, mean_shot((16000, 0, 0))) == pytest.approx(16000 * (1 + 12e-6 * 11.5), abs=0.4)
    hidden = next(xyz for xyz in section_points(rig) if not rig.visible(xyz))
    assert math.dist(origin, mean_shot(hidden)) < math.hypot(*hidden) - 1000


def test_tankside_read_takes_a_shot(rig):
    with rig:
        rig.aim(rig.marks["M2"])
        arguments = ["read", "--driver", "geocom", "--port", rig.instruments[0]["port"], "--json"]
        done = subprocess.run([*COMMAND, *arguments], capture_output=True, check=True)
    reading = json.loads(done.stdout)
    assert reading["quality"] == "good"
    assert reading["values"]["distance_mm"] == pytest.approx(math.hypot(2200, 2300, 600), abs=8)
