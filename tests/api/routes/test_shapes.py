import math

import numpy as np
import pytest
from manifold3d import Manifold

from calc.geometry.mesh import Mesh
from calc.geometry.thinning import thinned
from tests.acquisition.kinds.ship_tank_volumetric.test_procedure import fill, prepare
from tests.acquisition.vessels.box import BOX, box_l


def test_a_library_box_is_drawn_with_the_surface_that_holds_its_volume(bench):
    path = f"/tanks/{bench.post('/tanks', file=BOX)['id']}/shape"
    drawn = bench.get(path, trim_by_stern_m=1.2, list_deg=2)
    soundings_mm, solid = drawn["sounding_mm"], drawn["solid"]
    assert (len(soundings_mm), soundings_mm[0], soundings_mm[-1]) == (200, 0, 10_000)
    assert drawn["volume_l"] == pytest.approx([box_l(each) for each in soundings_mm])
    mesh = Mesh(np.array(solid["vertices_mm"], dtype=float), np.array(solid["triangles"]))
    assert mesh.volume_l == pytest.approx(1_600_000)
    at_zero_mm, rise, slope_x, slope_y = solid["surface"].values()
    middle_mm = at_zero_mm + rise * 5000 + slope_x * 10_000 + slope_y * 4000
    assert 160 * middle_mm == pytest.approx(box_l(5000, 1.2, 2))
    refusal = bench.client.get(path, params={"list_deg": 6})
    assert (refusal.status_code, refusal.json()["field"]) == (422, "list_deg")


def test_a_filled_tank_has_a_curve_and_no_solid(bench):
    job = prepare(bench, "port", "starboard")
    fill(job, 1, 200)
    fill(job, 2, 400)
    assert [(tank["side"], tank["finished"]) for tank in job.view["live"]["tanks"]] == [
        ("port", False),
        ("starboard", False),
    ]
    drawn = bench.get(f"{job.path}/shape", name="1 舱")
    assert (drawn["solid"], drawn["volume_l"][0], drawn["volume_l"][-1]) == (None, 1000, 2000)
    assert bench.client.get(f"{job.path}/shape", params={"name": "2 舱"}).status_code == 404


def test_a_thinned_ball_is_light_and_still_a_ball():
    ball = Manifold.sphere(1000, 200).to_mesh()
    heavy = Mesh(np.array(ball.vert_properties, dtype=float), np.array(ball.tri_verts, dtype=np.int64))
    light = thinned(heavy, 2000)
    assert 500 < len(light.triangles) <= 2000 < len(heavy.triangles)
    assert light.volume_l == pytest.approx(4000 / 3 * math.pi, rel=0.03)
