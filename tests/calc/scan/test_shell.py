import numpy as np
import pytest

from calc.messages import InputError
from calc.scan.shell import find_shell
from calc.scan.thinning import Thinner
from hil_sim.rigs.scanner import scan
from hil_sim.world.scan_tanks import Convex, ScanTank, scan_tank
from tests.solids import clipped_l, to_manifold

TILTS = ((0, 0), (-0.04, 0.06))


def thinned(points_mm, **settings):
    thinner = Thinner(**settings)
    thinner.add(points_mm)
    return thinner.points_mm()


def worst_error_percent(tank, shell):
    """From 2 m up, level and tilted. manifold3d does the clipping, and takes only a closed surface."""
    solid = to_manifold(shell.mesh)
    cases = [(level_mm, slope) for level_mm in (2000, 3500, 1e5) for slope in TILTS]
    return max(abs(100 * (clipped_l(solid, *case) / tank.volume_l(*case) - 1)) for case in cases)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "point_count", "limit_percent"),
    [
        ("wing", 90_000, 0.05),
        ("bow", 90_000, 0.05),
        ("corrugated", 300_000, 0.05),
        ("stiffened", 90_000, 0.1),
    ],
)
def test_the_shell_holds_the_true_volume(shape, point_count, limit_percent):
    tank = scan_tank(shape, 11)
    assert worst_error_percent(tank, find_shell(thinned(scan(tank, point_count, 11)))) < limit_percent


@pytest.fixture(scope="module")
def box_mm():
    tank = ScanTank(
        Convex.box((0, 0, 0), (4000, 3000, 2500)), [(1200, 1300, 1400), (2900, 1700, 1400)], [], []
    )
    assert tank.volume_l(1000, (0.1, 0)) == pytest.approx(4 * 3 * 1200)
    return scan(tank, 30_000)


def test_a_shadow_over_a_corner_is_bridged_sharply_and_reported(box_mm):
    shell = find_shell(box_mm[(box_mm > 800).any(axis=1)])
    assert shell.mesh.volume_l == pytest.approx(30_000, rel=2e-4)
    assert np.linalg.norm(shell.mesh.vertices_mm, axis=1).min() < 10
    assert 1 - shell.seen_share == pytest.approx(3 * 0.8**2 / 59, abs=0.02)


@pytest.mark.parametrize(
    ("axis", "sign", "edge_mm", "side"), [(2, 1, 2400, "top"), (0, -1, 100, "aft"), (1, 1, 2900, "starboard")]
)
def test_an_open_side_is_named(box_mm, axis, sign, edge_mm, side):
    with pytest.raises(InputError, match=f"open at the {side} side"):
        find_shell(box_mm[sign * (box_mm[:, axis] - edge_mm) < 0])


@pytest.mark.parametrize(
    "spread_mm", [(0, 0, 0), (5000, 0, 0), (5000, 5000, 0), (5000, 5000, 5000), (1e9, 1e9, 1e9)]
)
def test_a_cloud_that_is_no_tank_is_refused(spread_mm):
    with pytest.raises(InputError):
        find_shell(thinned(np.random.default_rng(0).random((3000, 3)) * spread_mm))


def test_thinning_neither_moves_a_wall_nor_depends_on_the_chunks():
    random = np.random.default_rng(0)
    wall_mm = np.column_stack((random.random((300_000, 2)) * 2000, random.normal(3, 2, 300_000)))
    kept_mm = thinned(wall_mm, most_points=20_000)
    assert len(kept_mm) <= 20_000
    assert kept_mm[:, 2].mean() == pytest.approx(3, abs=0.1)
    thinner = Thinner(20_000)
    for chunk in np.array_split(wall_mm, 7):
        thinner.add(chunk)
    assert np.array_equal(thinner.points_mm(), kept_mm)
