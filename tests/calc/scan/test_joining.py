from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from calc.messages import InputError
from calc.scan.joining import join_set_ups
from calc.scan.levelling import axes_from_plating, axes_from_points
from calc.scan.shell import find_shell
from calc.survey.rigid import Rigid
from hil_sim.rigs.scanner import sweep
from hil_sim.world.scan_tanks import Convex, ScanTank, scan_tank
from tests.solids import clipped_l, to_manifold

pytestmark = pytest.mark.slow


MARKS_MM = np.array(
    [(900, 0, 900), (7000, 0, 3000), (0, 3500, 3800), (6500, 2800, 0), (2500, 3000, 0), (4000, 0, 4000)]
)
MIRROR = np.diag([1.0, -1, 1])
PLATING = {"forward": "+x", "up": "+z", "handedness": "left", "datum": "port"}


@cache
def swept(shape, seed=5, each=12_000):
    tank = scan_tank(shape, seed)
    return tank, [np.vstack(list(sweep(tank, at, each, seed + k))) for k, at in enumerate(tank.set_ups)]


def turn(*degrees):
    return Rotation.from_euler("zyx", degrees, degrees=True).as_matrix()


def as_scanned(tank, clouds_mm, seed=0):
    """Right-handed, from each scanner's own place, in a ship with trim and list."""
    random = np.random.default_rng(seed)
    turns = [MIRROR @ turn(yaw, 2, -3) for yaw in (25, 140, -100)]
    poses = [Rigid(each, -each @ at) for each, at in zip(turns, tank.set_ups, strict=True)]
    marks = [dict(zip("ABCDEF", p.apply(MARKS_MM) + random.normal(0, 2, (6, 3)), strict=True)) for p in poses]
    return [pose.apply(cloud) for pose, cloud in zip(poses, clouds_mm, strict=True)], marks, poses


def worst_mm(found_mm, true_mm):
    return np.percentile(np.linalg.norm(found_mm - true_mm, axis=1), 99)


def codes(result):
    return [finding.code for finding in result.findings]


def box_cloud(size, origin=(1500, 1400, 1400), fittings=(), seed=0, hull=None):
    tank = ScanTank(hull or Convex.box((0, 0, 0), size), [origin], [], list(fittings))
    return np.vstack(list(sweep(tank, origin, 10_000, seed)))


def test_joined_and_levelled_set_ups_hold_the_true_volume():
    tank, true_mm = swept("stiffened", each=30_000)
    clouds_mm, marks, poses = as_scanned(tank, true_mm)
    joined = join_set_ups(clouds_mm, marks)
    assert codes(joined) == []
    for fit in joined.set_ups[1:]:
        assert len(fit.residuals) == 6
        assert fit.overlap_share > 0.6
        assert fit.rms_after_mm < min(fit.rms_before_mm, 1.5)
    whole_mm = np.vstack([to.apply(cloud) for to, cloud in zip(joined.transforms, clouds_mm, strict=True)])
    assert worst_mm(whole_mm, poses[0].apply(np.vstack(true_mm))) < 0.7
    axes = axes_from_plating(whole_mm, **PLATING | {"handedness": "right"})
    assert codes(axes) == ["axes_from_plating"]
    assert worst_mm(axes.apply(whole_mm), np.vstack(true_mm)) < 1
    solid = to_manifold(find_shell(axes.apply(whole_mm)).mesh)
    for case in ((2000, (0, 0)), (2000, (-0.04, 0.06)), (1e5, (0, 0))):
        assert clipped_l(solid, *case) == pytest.approx(tank.volume_l(*case), rel=0.0005)


def test_registered_clouds_start_where_they_are_and_a_poor_pose_is_mended():
    _, (first, second, third) = swept("box")
    joined = join_set_ups([first, second, third + np.array([30, -20, 10])], [{}, {}, {}])
    assert worst_mm(joined.transforms[1].apply(second), second) < 1
    assert worst_mm(joined.transforms[2].apply(third + np.array([30, -20, 10])), third) < 2
    assert codes(joined) == ["overlap_moved"]


@pytest.mark.parametrize(("yaw", "shift_mm"), [(0, (2500, 0, 0)), (0, (0, 150, 0)), (40, (0, 0, 0))])
def test_clouds_that_are_not_registered_are_refused(yaw, shift_mm):
    _, (first, second, _) = swept("box")
    joined = join_set_ups([first, Rigid(turn(yaw, 0, 0), np.array(shift_mm)).apply(second)])
    assert joined.transforms[1] is None
    assert codes(joined) == ["overlap_disagrees"]


def test_a_trunk_with_no_ends_does_not_slide_nor_close_on_a_thin_frame():
    """Only the frame's two faces, 10 mm apart, could fix the length."""
    frame = [Convex.box((5995, 0, 0), (6005, 1200, 2500))]
    clouds = [box_cloud((12000, 3000, 2500), (x, 1900, 1400), frame, x) for x in (4500, 7500)]
    first, second = (cloud[np.abs(cloud[:, 0] - 6000) < 4000] for cloud in clouds)
    joined = join_set_ups([first, second + np.array([-4, 5, 6])])
    assert joined.transforms[1].apply((5996, 1505, 1256)) == pytest.approx((5996, 1500, 1250), abs=0.4)
    assert (joined.set_ups[1].free_motions, codes(joined)) == (1, ["overlap_slides"])


def test_clouds_that_share_nothing_are_kept_with_a_warning():
    cloud = box_cloud((4000, 3000, 2500))
    for other in (cloud + np.array([9000, 0, 0]), cloud[:0]):
        joined = join_set_ups([cloud, other])
        assert (codes(joined), joined.transforms[1].shift_mm.tolist()) == (["overlap_small"], [0, 0, 0])


def test_a_scanner_that_moved_during_its_sweep_is_reported():
    _, (first, second, _) = swept("box")
    shaken = second + np.outer(np.arange(len(second)) > len(second) / 2, (0, 0, 20))
    assert "overlap_residual" in codes(join_set_ups([first, shaken]))


@pytest.mark.parametrize(
    ("names", "flip", "code"),
    [
        ("AB", np.eye(3), "too_few_marks"),
        ("ABCDEF", MIRROR, "marks_mirrored"),
        ("ABC", MIRROR, "marks_mirrored"),
    ],
)
def test_a_set_up_with_bad_marks_is_refused(names, flip, code):
    clouds_mm, marks, _ = as_scanned(*swept("box"))
    joined = join_set_ups(
        [clouds_mm[0], clouds_mm[1] @ flip], [marks[0], {n: marks[1][n] @ flip for n in names}]
    )
    assert (joined.transforms[1], codes(joined)) == (None, [code])
    assert "handedness" in joined.findings[0].message or code == "too_few_marks"


def test_marks_in_a_line_are_refused():
    marks = {name: (1000 * at, 0, 0) for at, name in enumerate("ABC")}
    assert codes(join_set_ups(swept("box")[1][:2], [marks, marks])) == ["marks_collinear"]


@pytest.mark.parametrize("shape", ["corrugated", "wing"])
def test_plating_gives_the_axes_of_a_cloud_with_y_up_far_from_its_origin(shape):
    true_mm = np.vstack(swept(shape)[1])
    cloud_mm = Rigid(turn(-28, 4, 3)[[0, 2, 1]], np.array([4e8, 9e3, 3e9])).apply(true_mm)
    axes = axes_from_plating(
        cloud_mm, forward="+x", up="+y", handedness="right", datum="port", datum_y_mm=500
    )
    assert worst_mm(axes.apply(cloud_mm), true_mm + np.array([0, 500, 0])) < 1.5


@pytest.mark.parametrize(("datum", "shift_mm"), [("starboard", -3000), ("middle", -1500)])
def test_y_is_measured_from_the_stated_datum(datum, shift_mm):
    axes = axes_from_plating(box_cloud((4000, 3000, 2500)), **PLATING | {"datum": datum})
    assert axes.apply((0, 0, 0)) == pytest.approx((0, shift_mm, 0), abs=1)


def test_z_starts_in_a_well_below_the_bottom():
    raised = [Convex.box((0, 0, 0), (3000, 3000, 120))]
    axes = axes_from_plating(box_cloud((4000, 3000, 2500), fittings=raised), **PLATING)
    assert axes.apply((3500, 1500, 0))[2] == pytest.approx(0, abs=1.5)


def test_a_sloping_bottom_is_reported_with_its_angle():
    hull = Convex.around([(x, y, z) for x in (0, 4000) for y in (0, 3000) for z in (x * 0.035, 2500)])
    axes = axes_from_plating(box_cloud(None, hull=hull), **PLATING)
    assert "aft bulkhead is 2.0°" in axes.findings[1].message


@pytest.mark.parametrize(("round_in", "field"), [([0, 1, 2], "up"), ([2, 1, 0], "forward")])
def test_a_round_bottom_or_wall_is_refused(round_in, field):
    ring = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    drum = np.array([(x, 1500 + 1500 * np.cos(a), 1500 + 1500 * np.sin(a)) for x in (0, 4000) for a in ring])
    with pytest.raises(InputError, match="no flat") as refusal:
        axes_from_plating(box_cloud(None, hull=Convex.around(drum[:, round_in])), **PLATING)
    assert refusal.value.field == field


@pytest.mark.parametrize("bad", [{"forward": "-z"}, {"up": "z"}, {"handedness": None}, {"datum": "aft"}])
def test_directions_are_never_guessed(bad):
    with pytest.raises(InputError) as refusal:
        axes_from_plating(swept("box")[1][0], **PLATING | bad)
    assert refusal.value.field in bad


def test_named_points_give_the_axes_and_expose_the_wrong_handedness():
    pose = Rigid(MIRROR @ turn(130, 2, -3), np.array([700.0, -90, 40]))
    named = pose.apply([(0, 200, 0), (5000, 200, 0), (900, 3000, 0)])
    axes = axes_from_points(*named, "starboard", handedness="right", origin_at_mm=(0, 200, 0))
    assert axes.apply(pose.apply(MARKS_MM)) == pytest.approx(MARKS_MM, abs=1e-6)
    with pytest.raises(InputError, match="lean"):
        axes_from_points(*named, "starboard", handedness="left")
