"""The closed triangle mesh that every tank shape becomes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calc.messages import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

MM3_PER_L = 1e6
MM2_PER_M2 = 1e6
_PROBES_PER_SHELL = 24
# Deeper than the rounding of a float32 file, so that a shell resting on another is not taken to cross it.
_PROBE_DEPTH_MM = 0.05


@dataclass(frozen=True, eq=False)
class Mesh:
    """A closed surface, wound so that its signed volume is positive. `closed_mesh` makes a checked one."""

    vertices_mm: Floats
    triangles: Indices

    @cached_property
    def volume_l(self) -> float:
        corners = self.vertices_mm[self.triangles] - self.vertices_mm.mean(axis=0)
        return float(_cone_volumes_mm3(corners).sum()) / MM3_PER_L

    @cached_property
    def area_m2(self) -> float:
        doubled_mm2 = np.linalg.norm(normals(self.vertices_mm[self.triangles]), axis=1)
        return float(doubled_mm2.sum()) / 2 / MM2_PER_M2

    def crossings_mm(self, x_mm: float, y_mm: float) -> Floats:
        """The heights, rising, at which an upright line meets the surface. An edge may count twice."""
        corners = self.vertices_mm[self.triangles]
        x, y = corners[..., 0] - x_mm, corners[..., 1] - y_mm
        shares = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - x[:, [2, 0, 1]] * y[:, [1, 2, 0]]
        whole = shares.sum(axis=1, keepdims=True)
        sloping = np.abs(whole[:, 0]) > 1e-6
        shares = shares[sloping] / whole[sloping]
        heights_mm: Floats = (shares * corners[sloping, :, 2]).sum(axis=1)
        return np.sort(heights_mm[(shares > -1e-9).all(axis=1)])


def normals(corners: Floats) -> Floats:
    """The outward normal of each triangle in an (m, 3, 3) array, as long as twice its area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def closed_mesh(vertices_mm: ArrayLike, triangles: ArrayLike, field: str = "mesh") -> Mesh:
    """Welds, cleans and winds a surface. A shell inside another is a void; an open surface is refused."""
    vertices, faces = _checked(vertices_mm, triangles, field)
    vertices, faces = _welded(vertices, faces)
    if not len(faces):
        raise _no_volume(field)
    faces, shells = _wound_alike(vertices, faces, field)
    faces = _wound_outward(vertices, faces, shells, field)
    mesh = Mesh(vertices, faces)
    if mesh.volume_l * MM3_PER_L <= 1e-12 * np.ptp(vertices, axis=0).max() ** 3:
        raise _no_volume(field)
    return mesh


def _cone_volumes_mm3(corners: Floats) -> Floats:
    volumes: Floats = np.einsum("ij,ij->i", corners[:, 0], normals(corners)) / 6
    return volumes


def _no_volume(field: str) -> InputError:
    return InputError(
        field,
        "the surface encloses no volume; give the whole closed surface of the tank",
        "该曲面未围成任何容积，请提供液舱完整的封闭曲面",
    )


def place_words(point_mm: Floats) -> str:
    return "x = {:.0f}, y = {:.0f}, z = {:.0f} mm".format(*(np.round(point_mm) + 0.0))


def _checked(vertices_mm: ArrayLike, triangles: ArrayLike, field: str) -> tuple[Floats, Indices]:
    vertices, faces = np.asarray(vertices_mm, dtype=np.float64), np.asarray(triangles, dtype=np.int64)
    if not faces.size or vertices.shape[1:] != (3,) or faces.shape[1:] != (3,):
        raise _no_volume(field)
    if (stray := ((faces < 0) | (faces >= len(vertices))).any(axis=1)).any():
        number = stray.argmax() + 1
        raise InputError(
            field,
            f"triangle {number} uses a vertex that does not exist; export the mesh again",
            f"第 {number} 个三角形引用了不存在的顶点，请重新导出网格",
        )
    if (wild := ~(np.abs(vertices[faces]) < 1e12).all(axis=(1, 2))).any():
        number = wild.argmax() + 1
        raise InputError(
            field,
            f"triangle {number} has a coordinate that is not a usable number; export the mesh again",
            f"第 {number} 个三角形的坐标不是有效数值，请重新导出网格",
        )
    return vertices, faces


def _distinct_rows(rows: Floats | Indices) -> tuple[Indices, Indices]:
    """The first row of each kind, and each row's kind. Several times quicker than np.unique(axis=0)."""
    order = np.lexsort(rows.T)
    ordered = rows[order]
    is_first = np.ones(len(rows), dtype=bool)
    is_first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    kinds = np.empty(len(rows), dtype=np.int64)
    kinds[order] = np.cumsum(is_first) - 1
    return order[is_first], kinds


def _welded(vertices: Floats, faces: Indices) -> tuple[Floats, Indices]:
    # Rounded only to compare: sin(2π) is not quite sin(0), and a seam must still close.
    firsts, kinds = _distinct_rows(np.round(vertices, 6))
    faces = firsts[kinds[faces]]
    following = np.roll(faces, -1, axis=1)
    # A sliver with three distinct vertices stays: it holds no volume, but it closes the surface.
    proper = (faces != following).all(axis=1)
    faces, turn = faces[proper], np.sign(following - faces)[proper].sum(axis=1)
    # A repeated triangle counts once; two back to back are a wall of no thickness, and cancel.
    firsts, kinds = _distinct_rows(np.sort(faces, axis=1))
    faces = faces[np.sort(firsts[np.bincount(kinds, turn, len(firsts)) != 0])]
    used, renumbered = np.unique(faces, return_inverse=True)
    return vertices[used], renumbered.reshape(-1, 3)


def _wound_alike(vertices: Floats, faces: Indices, field: str) -> tuple[Indices, Indices]:
    """Turns triangles to agree with their neighbours. Also gives each triangle's shell, from 0."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(faces)
    starts, ends = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) * len(vertices) + np.maximum(starts, ends)
    _, edges, uses = np.unique(keys, return_inverse=True, return_counts=True)

    def place(half_edges: NDArray[np.bool_]) -> str:
        first = half_edges.argmax()
        return place_words((vertices[starts[first]] + vertices[ends[first]]) / 2)

    if (rim := uses[edges] == 1).any():
        raise InputError(
            field,
            f"the mesh is open: there is a hole at {place(rim)} ({rim.sum()} edges have a triangle on one "
            "side only); close it and export the mesh again",
            f"网格不封闭：{place(rim)} 处有孔洞（{rim.sum()} 条边仅一侧有三角形），请补洞后重新导出",
        )
    order = np.argsort(edges)
    one, other = order[uses[edges[order]] == 2].reshape(-1, 2).T
    # Node t is triangle t as given and node t + count is it turned over; links join those that agree.
    clash = starts[one] == starts[other]
    rows = np.concatenate([one // 3, one // 3 + count])
    columns = np.concatenate([other // 3 + count * clash, other // 3 + count * ~clash])
    links = coo_array((np.ones(len(rows)), (rows, columns)), shape=(2 * count, 2 * count))
    as_given, turned = connected_components(links, directed=False)[1].reshape(2, count)
    turn = as_given > turned
    shells = np.unique(np.minimum(as_given, turned), return_inverse=True)[1]

    directions = np.sign(ends - starts) * np.repeat(np.where(turn, -1, 1), 3)
    shell_edges = np.unique(np.repeat(shells, 3) * len(uses) + edges, return_inverse=True)[1]
    if (tangled := np.bincount(shell_edges, directions)[shell_edges] != 0).any():
        raise InputError(
            field,
            f"the mesh has no clear inside at {place(tangled)}; remove inner walls and doubled faces there",
            f"网格在 {place(tangled)} 处无法区分内外，请删除该处的内部隔壁或重叠面",
        )
    return np.where(turn[:, None], faces[:, ::-1], faces), shells


def _wound_outward(vertices: Floats, faces: Indices, shells: Indices, field: str) -> Indices:
    """Makes each shell's volume positive, or negative where it lies inside an odd number of others."""
    volumes_mm3 = np.bincount(shells, _cone_volumes_mm3(vertices[faces] - vertices.mean(axis=0)))
    faces = np.where((volumes_mm3 < 0)[shells, None], faces[:, ::-1], faces)
    if len(volumes_mm3) == 1:
        return faces
    parts = np.split(vertices[faces[np.argsort(shells)]], np.cumsum(np.bincount(shells))[:-1])
    lows = np.array([part.min(axis=(0, 1)) for part in parts])
    highs = np.array([part.max(axis=(0, 1)) for part in parts])
    is_void = np.zeros(len(parts), dtype=bool)
    by_size = np.argsort(np.abs(volumes_mm3))
    for rank, shell in enumerate(by_size):
        larger = by_size[rank + 1 :]
        for outer in larger[((lows[larger] < highs[shell]) & (highs[larger] > lows[shell])).all(axis=1)]:
            probes = _probes(parts[shell])
            inside = np.array([_encloses(parts[outer], probe) for probe in probes], dtype=bool)
            if inside.any() and not inside.all():
                where = place_words(probes[inside.argmax()])
                raise InputError(
                    field,
                    f"two shells of the mesh cut through each other near {where}; unite them into one solid",
                    f"网格的两个壳体在 {where} 附近相互穿插，请将其合并为一个实体",
                )
            is_void[shell] ^= inside.any()
    return np.where(is_void[shells, None], faces[:, ::-1], faces)


def _probes(corners: Floats) -> Floats:
    """Points just inside a shell: spread over it, and near its extremes, where it would stick out."""
    outward = normals(corners)
    lengths = np.linalg.norm(outward, axis=1, keepdims=True)
    proper = lengths[:, 0] > 0
    points: Floats = corners[proper].mean(axis=1) - _PROBE_DEPTH_MM * outward[proper] / lengths[proper]
    if len(points) <= _PROBES_PER_SHELL:
        return points
    spread = np.linspace(0, len(points) - 1, _PROBES_PER_SHELL - 6).astype(np.int64)
    chosen: Indices = np.concatenate([spread, points.argmin(axis=0), points.argmax(axis=0)])
    return points[chosen]


def _encloses(corners: Floats, point: Floats) -> bool:
    """Whether a shell's solid angle, seen from the point, is the whole sphere and not zero."""
    rays = corners - point
    rays /= np.maximum(np.linalg.norm(rays, axis=2, keepdims=True), 1e-12)
    cosines = np.einsum("ijk,ijk->i", rays, np.roll(rays, 1, axis=1))
    return bool(np.arctan2(6 * _cone_volumes_mm3(rays), 1 + cosines).sum() > np.pi)
