"""The advice is followed in the simulator, and the map is held against where the shadows must fall."""

import numpy as np
import pytest

from calc.scan.advice import coverage_map, where_to_set_up
from calc.scan.patches import nearest
from calc.scan.shell import find_shell
from hil_sim.rigs.scanner import sweep
from hil_sim.world.scan_tanks import scan_tank

TANK = scan_tank("corrugated", 4, scale=0.7)
FIRST = TANK.set_ups[1]


def swept(origin):
    return np.vstack(list(sweep(TANK, origin, 60_000, seed=1)))


@pytest.fixture(scope="module")
def shell():
    return find_shell(swept(FIRST))


@pytest.mark.slow
def test_each_advised_set_up_sees_most_of_a_hole_that_the_first_cannot(shell):
    advice = where_to_set_up(shell)
    # The tripod's shadow, and the aft bulkhead's flanks that face away from the scanner, to starboard.
    assert {"bottom", "port"} == {each.side.en for each in advice}
    (flanks,) = (each for each in advice if each.side.en == "port")
    assert flanks.x_mm < FIRST[0]
    assert flanks.y_mm > FIRST[1]
    unseen_mm = shell.mesh.vertices_mm[shell.mesh.triangles[~shell.seen]].mean(axis=1)
    areas_m2 = np.linalg.norm(shell.area_vectors_m2[~shell.seen], axis=1)

    def filled_m2(origin):
        return areas_m2[nearest(swept(origin), unseen_mm, 1)[0][:, 0] < shell.cell_mm / 2].sum()

    again_m2 = filled_m2(FIRST)
    for each in advice:
        place = (each.x_mm, each.y_mm, each.z_mm)
        assert (TANK.hull.planes @ (*place, 1)).max() < -500
        assert all((solid.planes @ (*place, 1)).max() > 0 for solid in TANK.corrugations)
        assert filled_m2(place) - again_m2 > 0.7 * each.hole_area_m2


@pytest.mark.slow
def test_the_map_shows_the_tripods_shadow_and_the_scanners_noise(shell):
    drawn = coverage_map(shell)
    column, row, _ = ((np.array(FIRST) - drawn.lowest_mm) // drawn.cell_mm).astype(int)
    bottom, top = drawn.sides[4:]
    assert (bottom.seen_percent[row][column], bottom.residual_mm[row][column]) == (0, None)
    assert top.seen_percent[row][column] == 100
    assert top.residual_mm[row][column] == pytest.approx(2, abs=0.6)
