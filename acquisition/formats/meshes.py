"""Triangle meshes from STL, OBJ and PLY files, told apart by their content."""

import codecs
import re
import struct
from array import array

import numpy as np

from acquisition.base.disk import too_large
from acquisition.formats.mesh_parts import (
    Triangles,
    Vertices,
    check_triangle_count,
    cut_short,
    damaged,
    triangulate,
)
from acquisition.formats.ply import read_ply
from acquisition.formats.text import decode, place
from calc.messages import InputError, Text

MAX_MESH_BYTES = 200_000_000

_STL_HEADER_BYTES = 84
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
# The keywords that may follow each one in an ASCII STL file.
_STL_NEXT = {
    "solid": ("facet", "endsolid"),
    "facet": ("outer",),
    "outer": ("vertex",),
    "vertex": ("vertex", "endloop"),
    "endloop": ("endfacet",),
    "endfacet": ("facet", "endsolid"),
    "endsolid": ("solid",),
}


def read_mesh(data: bytes, name: str) -> tuple[Vertices, Triangles]:
    """Vertices in the file's own unit and axes, and triangles. Whether they close is not checked here."""
    if len(data) > MAX_MESH_BYTES:
        raise too_large(name, MAX_MESH_BYTES)
    vertices, triangles = _read(data, name)
    if not len(triangles):
        raise InputError(
            name,
            "has no faces, so it is not a mesh; export the tank as a closed surface",
            "文件中没有面片，不是网格；请将液舱导出为封闭曲面",
        )
    if not (finite := np.isfinite(vertices).all(axis=1)).all():
        number = int(finite.argmin()) + 1
        raise damaged(name, Text(f"vertex {number} is not a finite point", f"第 {number} 个顶点不是有限数值"))
    return vertices, triangles


def _read(data: bytes, name: str) -> tuple[Vertices, Triangles]:
    # Binary STL has no mark, and its free header often begins with "solid": only its length tells.
    count = struct.unpack_from("<I", data, 80)[0] if len(data) >= _STL_HEADER_BYTES else 0
    spare_bytes = len(data) - _STL_HEADER_BYTES - count * _STL_FACET.itemsize
    if 0 <= spare_bytes < _STL_FACET.itemsize:
        check_triangle_count(count, name)
        with np.errstate(invalid="ignore"):
            corners = np.frombuffer(data, _STL_FACET, count, _STL_HEADER_BYTES)["corners"].astype(np.float64)
        return _soup(corners.reshape(-1, 3))
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or re.match(rb"\0?([^\0]\0){50}", data):
        data = decode(data, name).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if re.match(rb"\s*ply\s", data):
        return read_ply(data, name)
    if b"\0" not in data:
        # Names and comments come in any code page; keywords and numbers are ASCII in all of them.
        lines = data.removesuffix(b"\x1a").replace(b"\r\r\n", b"\n").splitlines()
        if re.match(rb"(?i)\s*solid", data):
            return _ascii_stl(lines, name)
        if any(line.split()[:1] == [b"v"] for line in lines):
            return _obj(lines, name)
    elif re.search(rb"(?m)^[ \t]*(v|vertex) +-?\d", data[:10_000]):
        raise damaged(name, Text("it holds zero bytes among its text", "文本中含有空字节"))
    elif 0 < count < 1 << 24 and not data.startswith((b"PK", b"\xd0\xcf", b"LASF", b"ASTM-E57")):
        held = (len(data) - _STL_HEADER_BYTES) // _STL_FACET.itemsize
        raise InputError(
            name,
            f"as binary STL it should hold {count} triangles but holds {held}, so it is cut short or "
            "damaged; copy or export it again",
            f"按二进制 STL 应有 {count} 个三角形，实有 {held} 个，文件不完整或已损坏，请重新复制或导出",
        )
    raise InputError(
        name,
        "is empty, or not an STL, OBJ or PLY mesh; export it in one of these formats",
        "文件为空或不是 STL、OBJ、PLY 网格，请导出为其中一种格式",
    )


def _soup(corners: Vertices) -> tuple[Vertices, Triangles]:
    return corners, np.arange(len(corners), dtype=np.int64).reshape(-1, 3)


def _point(words: list[bytes], name: str, line: int) -> tuple[float, float, float]:
    try:
        x, y, z = map(float, words)
    except ValueError:
        raise damaged(
            place(name, line),
            Text("a vertex needs three numbers, with decimal points", "顶点应为三个数字，且使用小数点"),
        ) from None
    return x, y, z


def _ascii_stl(lines: list[bytes], name: str) -> tuple[Vertices, Triangles]:
    corners = array("d")
    last, in_facet = "endsolid", 0
    for number, line in enumerate(lines, 1):
        if not (words := line.split()):
            continue
        keyword = words[0].lower().decode("latin-1")
        if keyword not in _STL_NEXT[last]:
            if number == len(lines) and last != "endsolid":
                break
            wanted = " / ".join(_STL_NEXT[last])
            raise damaged(place(name, number), Text(f"{wanted} should come here", f"此处应为 {wanted}"))
        if keyword == "vertex" and number < len(lines):
            corners.extend(_point(words[1:], name, number))
            in_facet += 1
        elif keyword == "endloop":
            if in_facet != 3:
                cause = Text(
                    f"a facet has {in_facet} vertices, not 3", f"面片有 {in_facet} 个顶点，应为 3 个"
                )
                raise damaged(place(name, number), cause)
            in_facet = 0
        last = keyword
    if last != "endsolid":
        raise cut_short(name, "endsolid")
    check_triangle_count(len(corners) // 9, name)
    return _soup(np.array(corners).reshape(-1, 3))


def _obj(lines: list[bytes], name: str) -> tuple[Vertices, Triangles]:
    points, corners, sizes, face_lines = array("d"), array("q"), array("q"), array("q")
    carried = b""
    for number, line in enumerate(lines, 1):
        statement, carried = carried + line.partition(b"#")[0].strip(), b""
        keyword, *words = statement.split() or [b""]
        if keyword in (b"v", b"f") and statement.endswith(b"\\"):
            carried = statement[:-1] + b" "
        elif keyword == b"v":
            # A weight or a colour may follow.
            points.extend(_point(words[:3], name, number))
        elif keyword == b"f":
            try:
                indices = [int(word.partition(b"/")[0]) for word in words]
                corners.extend(index + len(points) // 3 if index < 0 else index - 1 for index in indices)
            except (ValueError, OverflowError):
                cause = Text("a face must list vertex numbers", "面片应列出顶点序号")
                raise damaged(place(name, number), cause) from None
            sizes.append(len(words))
            face_lines.append(number)
        elif keyword == b"surf":
            raise InputError(
                place(name, number),
                "holds a free-form surface; export it as a polygon mesh",
                "含有自由曲面，请导出为多边形网格",
            )
    if carried:
        raise cut_short(name, "f / v")
    vertices = np.array(points).reshape(-1, 3)
    return vertices, triangulate(
        vertices, np.array(corners), np.array(sizes), name, lambda face: place(name, face_lines[face])
    )
