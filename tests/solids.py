"""Meshes with known volumes, and manifold3d as an independent judge of any other."""

import math

import numpy as np

from calc.geometry.mesh import Mesh, closed_mesh

_BOX_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def box_corners(x=(0, 20000), y=(0, 8000), z=(0, 10000)):
    """A box as 12 loose triangles, as an STL file holds it."""
    vertices = np.array([(a, b, c) for a in x for b in y for c in z], dtype=float)
    return vertices[[half for a, b, c, d in _BOX_FACES for half in ((a, b, c), (a, c, d))]]


def from_corners(*parts):
    vertices = np.concatenate(parts).reshape(-1, 3)
    return closed_mesh(vertices, np.arange(len(vertices)).reshape(-1, 3))


def box(**ranges):
    return from_corners(box_corners(**ranges))


def tube(rings):
    """Joins (stations, points, 3) rings, and caps each end with a fan."""
    stations, points, _ = rings.shape
    index = np.arange(stations * points).reshape(stations, points)
    after = np.roll(index, -1, axis=1)
    faces = [(index[:-1], after[:-1], after[1:]), (index[:-1], after[1:], index[1:])]
    faces += [(index[end], after[end], np.full(points, index.size + n)) for n, end in enumerate((0, -1))]
    triangles = np.concatenate([np.stack(face, axis=-1).reshape(-1, 3) for face in faces])
    return closed_mesh(np.vstack([rings.reshape(-1, 3), rings[[0, -1]].mean(axis=1)]), triangles)


def hold(triangles, roughness_mm=0.0, seed=0):
    """A tapered tank 30 m long and 15 m high, with a nearly flat bottom and deck and round bilges."""
    count = round(math.sqrt(triangles / 2))
    along, angle = np.meshgrid(np.linspace(0, 1, count), np.arange(count) * 2 * np.pi / count, indexing="ij")
    radius = (np.cos(angle) ** 8 + np.sin(angle) ** 8) ** (-1 / 8)
    y = 5000 + 5000 * (1 - 0.3 * along**2) * radius * np.cos(angle)
    z = 7500 + 7500 * radius * np.sin(angle)
    rings = np.stack([60000 + 30000 * along, y, z], axis=-1)
    return tube(rings + np.random.default_rng(seed).normal(0, roughness_mm, rings.shape))


def vee():
    """20 m long; as wide as it is deep at every height up to 4 m, so that V = 10000·h² mm³."""
    return tube(np.array([[(x, 0, 0), (x, 2000, 4000), (x, -2000, 4000)] for x in (0.0, 20000.0)]))


def to_manifold(mesh: Mesh):
    import manifold3d

    vertices, triangles = np.array(mesh.vertices_mm, order="C"), mesh.triangles.astype(np.uint64, order="C")
    solid = manifold3d.Manifold(manifold3d.Mesh64(vertices, triangles))
    assert solid.status() == manifold3d.Error.NoError
    return solid


def clipped_l(solid, level_mm, slope):
    length = math.hypot(1, *slope)
    return solid.trim_by_plane(np.array([*slope, -1]) / length, -level_mm / length).volume() / 1e6
