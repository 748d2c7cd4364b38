"""What the mesh readers share: limits, refusals, and polygons cut into triangles."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from calc.messages import InputError, Text

Vertices = NDArray[np.float64]
Triangles = NDArray[np.int64]
Indices = NDArray[np.int64]

MAX_TRIANGLES = 2_000_000
MAX_FACE_CORNERS = 2_000
# A turn smaller than this share of its face's area is rounding, not a corner.
_FLAT = 1e-12


def damaged(where: str, cause: Text) -> InputError:
    return InputError(
        where, f"is damaged: {cause.en}; copy or export it again", f"文件已损坏：{cause.zh}，请重新复制或导出"
    )


def cut_short(name: str, missing: str) -> InputError:
    return InputError(
        name,
        f"is cut short: it ends with {missing} missing or unfinished; copy or export it again",
        f"文件不完整：结尾处 {missing} 缺失或未写完，请重新复制或导出",
    )


def check_triangle_count(count: int, name: str) -> None:
    if count > MAX_TRIANGLES:
        raise InputError(
            name,
            f"has more than the limit of {MAX_TRIANGLES:,} triangles; export a coarser mesh",
            f"超过 {MAX_TRIANGLES} 个三角形的上限，请导出较粗的网格",
        )


def triangulate(
    vertices: Vertices, corners: Indices, sizes: Indices, name: str, place_of: Callable[[int], str]
) -> Triangles:
    """Triangles that cover each face exactly and keep its winding. `corners` lists the faces end to end."""
    if (wrong := (sizes < 3) | (sizes > MAX_FACE_CORNERS)).any():
        cause = Text(
            f"a face needs 3 to {MAX_FACE_CORNERS} vertices", f"面片应有 3 至 {MAX_FACE_CORNERS} 个顶点"
        )
        raise damaged(place_of(int(wrong.argmax())), cause)
    check_triangle_count(int((sizes - 2).sum()), name)
    starts = np.cumsum(sizes) - sizes
    if (wrong := (corners < 0) | (corners >= len(vertices))).any():
        cause = Text(
            f"a face names a vertex that is not among the file's {len(vertices)}",
            f"面片引用的顶点不在文件的 {len(vertices)} 个顶点之中",
        )
        raise damaged(place_of(int(np.searchsorted(starts, wrong.argmax(), "right")) - 1), cause)
    parts = [np.empty((0, 3), np.int64)]
    for size in np.unique(sizes).tolist():
        numbers = np.flatnonzero(sizes == size)
        faces = corners[starts[numbers, None] + np.arange(size)]
        with np.errstate(all="ignore"):
            needs_ears = ~_fans_out(vertices[faces]) if size > 3 else np.zeros(len(faces), bool)
            parts.append(faces[~needs_ears][:, [(0, k, k + 1) for k in range(1, size - 1)]].reshape(-1, 3))
            for number, face in zip(numbers[needs_ears].tolist(), faces[needs_ears], strict=True):
                ears = _clip_ears(vertices[face])
                if ears is None:
                    raise damaged(place_of(number), Text("a face crosses itself", "面片自相交"))
                parts.append(face[ears])
    return np.concatenate(parts)


def _fans_out(faces: Vertices) -> NDArray[np.bool_]:
    """Whether every triangle of the fan from a face's first corner turns the way the face does."""
    spokes = faces[:, 1:] - faces[:, :1]
    areas = np.cross(spokes[:, :-1], spokes[:, 1:])
    normal = areas.sum(axis=1, keepdims=True)
    turns = (areas * normal).sum(axis=2)
    # A face that is not finite is left to the check on vertices.
    return np.asarray(~(turns <= _FLAT * (normal**2).sum(axis=2)).any(axis=1))


def _clip_ears(face: Vertices) -> Triangles | None:
    """Ear clipping in the face's own plane. A corner on a straight edge stays: a neighbour may use it."""
    spokes = face - face[0]
    normal = np.cross(spokes[:-1], spokes[1:]).sum(axis=0)
    axis = int(np.abs(normal).argmax())
    flat = spokes[:, (axis + 1) % 3] + 1j * np.sign(normal[axis]) * spokes[:, (axis + 2) % 3]
    tolerance = _FLAT * abs(normal[axis])
    left, ears = list(range(len(face))), []
    at = misses = 0
    while len(left) > 3 and misses < len(left):
        at %= len(left)
        ear = (left[at - 1], left[at], left[(at + 1) % len(left)])
        if _is_ear(flat[list(ear)], flat[left], tolerance):
            ears.append(ear)
            del left[at]
            misses = 0
        else:
            misses += 1
        at += 1
    rest = [(left[0], left[k], left[k + 1]) for k in range(1, len(left) - 1)]
    turns = [((flat[b] - flat[a]).conjugate() * (flat[c] - flat[a])).imag for a, b, c in rest]
    return None if min(turns) < -tolerance else np.array(ears + rest, np.int64)


def _is_ear(ear: NDArray[np.complex128], points: NDArray[np.complex128], tolerance: float) -> bool:
    a, b, c = ear
    if ((b - a).conjugate() * (c - b)).imag <= tolerance:
        return bool(a == b or b == c)
    others = points[(points != a) & (points != b) & (points != c)]
    sides = [((end - start).conjugate() * (others - start)).imag for start, end in ((a, b), (b, c), (c, a))]
    return not (np.min(sides, axis=0) >= -tolerance).any()
