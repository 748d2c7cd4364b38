import numpy as np
import pytest

from acquisition.formats.meshes import read_mesh
from calc.geometry.mesh import closed_mesh
from calc.geometry.volume import Slope, Solid, level_surfaces
from tests.shared_data import shared_path
from tests.solids import box, clipped_l, hold, to_manifold, tube, vee


def test_closed_forms_up_to_and_on_bottom_and_deck():
    levels_mm = np.arange(-2, 10003.0)
    assert np.abs(Solid.of(box()).volumes_l(levels_mm) - 160 * levels_mm.clip(0, 10000)).max() < 1e-6
    assert np.abs(Solid.of(vee()).volumes_l(levels_mm) - levels_mm.clip(0, 4000) ** 2 / 100).max() < 1e-6


def test_wet_corner_is_a_tetrahedron():
    depths_mm = np.arange(0, 200.0)
    expected_l = depths_mm**3 / (6 * 0.02 * 0.05) / 1e6
    assert Solid.of(box()).volumes_l(depths_mm, Slope(-0.02, -0.05)) == pytest.approx(expected_l, abs=1e-5)


@pytest.mark.parametrize("slope", [Slope(), Slope(1e-15, 0), Slope(1e-12, -1e-12)])
def test_level_on_a_flat_step(slope):
    outline = [(0, 0), (4000, 0), (4000, 2000), (8000, 2000), (8000, 9000), (0, 9000)]
    solid = Solid.of(tube(np.array([[(x, y, z) for y, z in outline] for x in (0.0, 4000.0, 10000.0)])))
    assert solid.volumes_l([2001, 1999, 2000], slope) == pytest.approx([80080, 79960, 80000], abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_manifold3d_in_a_column_and_singly(seed):
    random = np.random.default_rng(seed)
    mesh = hold(random.integers(60, 3000), [0, 1e-6, 0.5, 40][seed % 4], seed)
    slope = Slope(*random.uniform(-1, 1, 2) * (0.052, 0.087) * [0, 1e-7, 1e-4, 1e-2, 1, 1][seed // 4])
    solid = Solid.of(mesh)
    # manifold3d loses a plane tilted by under about 1e-7, so the slightest tilts go into its mesh instead.
    shear, plane = (slope, Slope()) if abs(slope.x) < 1e-5 else (Slope(), slope)
    peer = to_manifold(mesh).transform([[1, 0, 0, 0], [0, 1, 0, 0], [-shear.x, -shear.y, 1, 0]])
    low_mm, high_mm = solid.level_range_mm(slope)
    on_vertices_mm = random.choice(mesh.vertices_mm @ (-slope.x, -slope.y, 1), 5)
    samples_mm = [
        low_mm + 0.3,
        high_mm - 0.3,
        high_mm - 9,
        *on_vertices_mm,
        *random.uniform(low_mm, high_mm, 5),
    ]
    levels_mm = np.union1d(np.arange(low_mm - 2, high_mm + 2), samples_mm)
    column_l = solid.volumes_l(levels_mm, slope)
    for level_mm in samples_mm:
        expected = pytest.approx(clipped_l(peer, level_mm, plane), abs=1e-9 * mesh.volume_l)
        assert column_l[np.searchsorted(levels_mm, level_mm)] == expected
        assert solid.volumes_l(level_mm, slope) == expected
    assert (column_l[0], column_l[-1]) == (0, pytest.approx(peer.volume() / 1e6, rel=1e-12))
    assert (np.diff(column_l) >= 0).all()


def test_mirror_image_under_the_mirrored_tilt():
    mesh, levels_mm = hold(500, 30), np.arange(0, 20000.0)
    mirrored = closed_mesh(mesh.vertices_mm * (1, -1, 1), mesh.triangles)
    one_l = Solid.of(mesh).volumes_l(levels_mm, Slope(-0.03, 0.06))
    assert np.abs(one_l - Solid.of(mirrored).volumes_l(levels_mm, Slope(-0.03, -0.06))).max() < 1e-4


def test_parts_of_a_split_tank_add_up():
    mesh, levels_mm, slope = hold(500, 30), np.arange(-5000, 16000.0), Slope(0.04, -0.02)
    parts = [part.to_mesh64() for part in to_manifold(mesh).split_by_plane((0.8, 0, 0.6), 65000)]
    parts_l = [
        Solid.of(closed_mesh(p.vert_properties, p.tri_verts)).volumes_l(levels_mm, slope) for p in parts
    ]
    assert min(part_l[-1] for part_l in parts_l) > 0.3 * mesh.volume_l
    assert np.abs(sum(parts_l) - Solid.of(mesh).volumes_l(levels_mm, slope)).max() < 1e-9 * mesh.volume_l


def test_dtmb_5415():
    vertices_m, triangles = read_mesh(shared_path("samples/tanks/dtmb5415.stl").read_bytes(), "dtmb5415.stl")
    solid, levels_mm = Solid.of(closed_mesh(vertices_m * 1000, triangles)), np.array([2000, 4000, 6150, 8000])
    upright_m3, tilted_m3 = (
        solid.volumes_l(levels_mm) / 1e3,
        solid.volumes_l(levels_mm - 710, Slope(0.01, 0.03)) / 1e3,
    )
    assert upright_m3 == pytest.approx([1583.04059, 4360.01886, 8386.46512, 12425.80547], abs=1e-5)
    assert tilted_m3 == pytest.approx([1615.21246, 4354.82722, 8266.54745, 12289.74625], abs=1e-5)


def test_surface_of_a_wedge():
    wedge = tube(np.array([[(x, 0, 0), (x, 4000, 4000), (x, 0, 4000)] for x in (1000.0, 21000.0)]))
    levels_mm = np.arange(1, 4000.0)
    surfaces = level_surfaces(wedge, levels_mm)
    assert np.allclose(surfaces, [levels_mm / 50, np.full(3999, 11000), levels_mm / 2])


def test_level_that_is_not_a_number_is_refused():
    with pytest.raises(ValueError, match="finite"):
        Solid.of(box()).volumes_l([1, np.nan])
