"""PLY meshes: ASCII, and binary in either byte order."""

import re
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acquisition.formats.mesh_parts import (
    Triangles,
    Vertices,
    check_triangle_count,
    cut_short,
    damaged,
    triangulate,
)
from acquisition.formats.text import place
from calc.messages import Text

NO_VERTICES = Text("it has no vertices with x, y and z", "没有含 x、y、z 的顶点")
TOO_MUCH_DATA = Text("it holds more data than its header states", "数据多于文件头所列的数量")
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPE_NAMES = (
    "char int8,uchar uint8,short int16,ushort uint16,int int32,uint uint32,float float32,double float64"
)
# The codes mean the same to struct and to NumPy.
_TYPES = {
    name: code
    for code, names in zip("bBhHiIfd", _TYPE_NAMES.split(","), strict=True)
    for name in names.split()
}


class _Property(NamedTuple):
    name: str
    code: str
    # Empty unless the property is a list.
    length_code: str = ""


class Element(NamedTuple):
    name: str
    records: int
    properties: list[_Property]


# Each property's values end to end; a list's lengths are under its name with " length" added.
_Columns = dict[str, NDArray[Any]]


def read_ply(data: bytes, name: str) -> tuple[Vertices, Triangles]:
    end = re.search(rb"[\r\n][ \t]*end_header[ \t]*(\r\n|\n|\r)", data)
    if end is None:
        raise cut_short(name, "end_header")
    order, elements = read_header(data[: end.start()].splitlines(), name)
    body = data[end.end() :]
    if not order:
        # As doubles, text is laid out like any binary body.
        order, body = "=", _numbers(body, name, len(data[: end.end()].splitlines()))
    found: dict[str, _Columns] = {}
    offset = 0
    for element in elements:
        if element.name == "face":
            check_triangle_count(element.records, name)
        try:
            found[element.name], offset = _read_element(body, offset, element, order)
        except (struct.error, ValueError, OverflowError):
            raise cut_short(name, f"element {element.name}") from None
    if body[offset:].strip() or (order == "=" and body[offset:]):
        raise damaged(name, TOO_MUCH_DATA)
    points, faces = found.get("vertex", {}), found.get("face", {})
    if not all(axis in points and f"{axis} length" not in points for axis in "xyz"):
        raise damaged(name, NO_VERTICES)
    with np.errstate(invalid="ignore"):
        vertices = np.column_stack([points[axis] for axis in "xyz"]).astype(np.float64)
        key = next((key for key in ("vertex_indices", "vertex_index") if f"{key} length" in faces), None)
        if key is None:
            return vertices, np.empty((0, 3), np.int64)
        corners = np.where(faces[key] % 1 == 0, faces[key], -1.0).astype(np.int64)
    sizes = faces[f"{key} length"].astype(np.int64)
    return vertices, triangulate(vertices, corners, sizes, name, lambda face: f"{name}, face {face + 1}")


def read_header(lines: list[bytes], name: str) -> tuple[str, list[Element]]:
    order: str | None = None
    elements: list[Element] = []
    for number, line in enumerate(lines, 1):
        try:
            match line.decode("latin-1").split():
                case [] | ["ply"] | ["comment" | "obj_info", *_]:
                    pass
                case ["format", form, _]:
                    order = _BYTE_ORDERS[form]
                case ["element", element, count] if count.isdigit():
                    elements.append(Element(element, int(count), []))
                case ["property", "list", length, item, field] if order is not None:
                    codes = (_TYPES[item], _TYPES[length]) if order else ("d", "d")
                    elements[-1].properties.append(_Property(field, *codes))
                case ["property", item, field] if order is not None and item in _TYPES:
                    elements[-1].properties.append(_Property(field, _TYPES[item] if order else "d"))
                case _:
                    raise ValueError(line)
        except (LookupError, ValueError):
            cause = Text("this header line is not valid PLY", "此行不是有效的 PLY 文件头")
            raise damaged(place(name, number), cause) from None
    return order or "", elements


def _numbers(body: bytes, name: str, header_lines: int) -> bytes:
    packed = bytearray()
    for number, line in enumerate(body.removesuffix(b"\x1a").splitlines(), header_lines + 1):
        words = line.split()
        try:
            packed += struct.pack(f"={len(words)}d", *map(float, words))
        except ValueError:
            cause = Text("this line must be numbers, with decimal points", "此行应全为数字，且使用小数点")
            raise damaged(place(name, number), cause) from None
    return bytes(packed)


def _read_element(body: bytes, offset: int, element: Element, order: str) -> tuple[_Columns, int]:
    """All records at once where each is laid out like the first, as when every face is a triangle."""
    if not element.records or not element.properties:
        return {}, offset
    first, end = _read_records(body, offset, element._replace(records=1), order)
    fields: list[tuple[str, str, tuple[int]]] = []
    for field, code, length_code in element.properties:
        if length_code:
            fields.append((f"{field} length", order + length_code, (1,)))
        fields.append((field, order + code, (len(first[field]),)))
    lengths = [field for field in first if field.endswith(" length")]
    end = offset + (end - offset) * element.records
    if end <= len(body):
        records = np.frombuffer(body, np.dtype(fields), element.records, offset)
        if all((records[field] == first[field]).all() for field in lengths):
            return {field: records[field].ravel() for field in first}, end
    if not lengths:
        raise ValueError("the body ends too soon")
    return _read_records(body, offset, element, order)


def _read_records(body: bytes, offset: int, element: Element, order: str) -> tuple[_Columns, int]:
    columns: dict[str, list[float]] = {}
    for _ in range(element.records):
        for field, code, length_code in element.properties:
            length = 1
            if length_code:
                length = int(struct.unpack_from(order + length_code, body, offset)[0])
                offset += struct.calcsize(order + length_code)
                columns.setdefault(f"{field} length", []).append(length)
            layout = f"{order}{length}{code}"
            columns.setdefault(field, []).extend(struct.unpack_from(layout, body, offset))
            offset += struct.calcsize(layout)
    return {field: np.array(values) for field, values in columns.items()}, offset
