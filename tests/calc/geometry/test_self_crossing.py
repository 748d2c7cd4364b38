import numpy as np
import pytest

from calc.messages import InputError
from calc.ship_tank.geometric_shape import shape_of_mesh
from tests.solids import box_corners, from_corners, hold, tube


def imported(mesh):
    return shape_of_mesh(mesh.vertices_mm, mesh.triangles, "mm", "hull").mesh


def prism(outline_m):
    return tube(np.array([[(x, 1000 * y, 1000 * z) for y, z in outline_m] for x in (0.0, 20000.0)]))


@pytest.mark.parametrize(
    ("outline_m", "percent"),
    [
        # Two triangles that meet in a point, of 9 and 1 m²; the smaller is taken away.
        ([(0, 0), (6, 0), (2, 4), (4, 4)], 10),
        # A loop that goes round 1 of its 15 m² twice.
        ([(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (4, 1), (4, 4), (0, 4)], 100 / 15),
    ],
)
def test_a_surface_that_passes_through_itself_is_refused_with_its_share(outline_m, percent):
    with pytest.raises(InputError, match="passes through itself near x = ") as refusal:
        imported(prism(outline_m))
    assert float(refusal.value.message.split("about ")[1].split()[0]) == pytest.approx(percent, rel=0.05)


def test_concave_hollow_and_touching_shapes_pass():
    u_shape = [(0, 0), (6, 0), (6, 1), (1, 1), (1, 5), (6, 5), (6, 6), (0, 6)]
    void, above = box_corners((1000, 4000), (1000, 4000), (0, 3000)), box_corners(z=(10000, 12000))
    assert imported(prism(u_shape)).volume_l == pytest.approx(16 * 20_000)
    assert imported(from_corners(box_corners(), void, above)).volume_l == pytest.approx(1_920_000 - 27_000)
    assert imported(rough := hold(5000, roughness_mm=20)).volume_l == pytest.approx(rough.volume_l)
