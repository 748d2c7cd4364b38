"""A mesh light enough to draw. No figure is ever computed from it."""

import numpy as np

from calc.geometry.mesh import Mesh


def thinned(mesh: Mesh, most_triangles: int) -> Mesh:
    """Merges the vertices in each cell of ever coarser grids. A cell keeps its outermost, so corners stay."""
    vertices, light = mesh.vertices_mm, mesh
    shares = (vertices - vertices.min(axis=0)) / np.ptp(vertices, axis=0)
    outermost_first = np.argsort(-np.linalg.norm(shares - 0.5, axis=1), kind="stable")
    cells = 32
    while len(light.triangles) > most_triangles:
        places = np.minimum(shares * cells, cells - 1).astype(np.int64) @ np.array([cells**2, cells, 1])
        occupied, firsts = np.unique(places[outermost_first], return_index=True)
        merged = np.searchsorted(occupied, places)[mesh.triangles]
        is_whole = (merged != np.roll(merged, 1, axis=1)).all(axis=1)
        light = Mesh(vertices[outermost_first[firsts]], merged[is_whole])
        cells = cells * 3 // 4
    return light
