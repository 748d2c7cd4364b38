import numpy as np
import pytest

from calc.geometry.mesh import closed_mesh
from calc.messages import InputError
from tests.solids import box, box_corners, from_corners


def test_box_is_welded_and_measured():
    mesh = box()
    assert len(mesh.vertices_mm) == 8
    assert (mesh.volume_l, mesh.area_m2) == pytest.approx((1_600_000, 880))
    assert set(mesh.crossings_mm(2000, 2000).round(6)) == {0, 10000}
    assert not len(mesh.crossings_mm(2000, -1))


@pytest.mark.parametrize("share_turned", [0, 0.3, 0.7, 1])
def test_any_winding_gives_tank_less_void_plus_island_plus_neighbour(share_turned):
    corners = np.concatenate(
        [
            box_corners(),
            box_corners((1000, 4000), (1000, 4000), (0, 3000)),  # rests on the bottom
            box_corners((2000, 3000), (2000, 3000), (1000, 2000)),
            box_corners((30000, 32000), (0, 1000), (0, 1000)),
        ]
    )
    turned = np.random.default_rng(1).random(len(corners)) < share_turned
    corners[turned] = corners[turned, ::-1]
    assert from_corners(corners).volume_l == pytest.approx(1_600_000 - 27_000 + 1000 + 2000)


def test_degenerate_and_repeated_triangles_are_dropped():
    corners = box_corners()
    mesh = from_corners(corners, corners[:1], corners[:1, [0, 0, 1]])
    assert (len(mesh.triangles), mesh.volume_l) == (12, pytest.approx(1_600_000))


@pytest.mark.parametrize("y", [(0, 8000), (8000, 16000)], ids=["face", "edge"])
def test_touching_shells_add_up(y):
    assert from_corners(box_corners(), box_corners(x=(20000, 40000), y=y)).volume_l == pytest.approx(3.2e6)


def test_hole_is_placed():
    with pytest.raises(InputError, match=r"hole at x = \d+, y = \d+, z = 10000 mm \(4 edges"):
        from_corners(box_corners()[:-2])


def test_shells_that_cut_through_each_other_are_refused():
    with pytest.raises(InputError, match="cut through"):
        from_corners(box_corners(), box_corners((19000, 21000), (1000, 2000), (1000, 2000)))


def test_inner_wall_is_refused():
    with pytest.raises(InputError, match="no clear inside"):
        from_corners(box_corners(), box_corners(x=(20000, 40000))[2:])


@pytest.mark.parametrize(
    ("vertices", "triangles", "cause"),
    [
        ([], [], "no volume"),
        (np.eye(3), [(0, 1, 2), (2, 1, 0)], "no volume"),
        (np.eye(3), [(0, 0, 1)], "no volume"),
        (np.eye(3), [(0, 1, 3)], "triangle 1 uses a vertex"),
        (np.eye(3), [(0, 1, -1)], "triangle 1 uses a vertex"),
        (np.eye(3) * np.nan, [(0, 1, 2)], "not a usable number"),
    ],
)
def test_unusable_input_names_its_field(vertices, triangles, cause):
    with pytest.raises(InputError, match=f"scan: .*{cause}"):
        closed_mesh(vertices, triangles, "scan")
