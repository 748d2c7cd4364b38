"""The vertices of a PLY file, ASCII or binary, a block at a time."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from acquisition.formats.ply import NO_VERTICES, TOO_MUCH_DATA, Element, read_header
from acquisition.formats.scan_columns import Columns
from acquisition.formats.scan_lines import BLOCK_BYTES, Lines, check_last_number, is_blank, parse
from acquisition.formats.scan_parts import Block, ScanReport, damaged, too_few
from calc.messages import InputError

_MAX_HEADER_BYTES = 65_536


def read_ply_points(file: BinaryIO, name: str, size: int, report: ScanReport) -> Iterator[Block]:
    report.format = "PLY"
    head = file.read(_MAX_HEADER_BYTES)
    # The header's own line end, since a binary body may begin with either byte.
    line_end = re.search(rb"\r\n|\n|\r", head)
    end = line_end and re.search(rb"[\r\n][ \t]*end_header[ \t]*(" + line_end[0] + rb"|\r?\n)", head)
    if not end:
        raise damaged(name, "its header has no end", "文件头缺少结束行")
    header = head[: end.start()].removeprefix(b"\xef\xbb\xbf").splitlines()
    order, elements = read_header(header, name)
    at = next((at for at, element in enumerate(elements) if element.name == "vertex"), None)
    fields = [] if at is None else [each.name for each in elements[at].properties]
    if at is None or any(fields.count(axis) != 1 for axis in "xyz"):
        raise damaged(name, *NO_VERTICES)
    if any(
        each.length_code for element in elements[: at + 1] if element.records for each in element.properties
    ):
        raise InputError(
            name,
            "has lists in or before its vertices; export the points alone",
            "顶点之中或之前含有列表，请只导出点云",
        )
    xyz = tuple(fields.index(axis) for axis in "xyz")
    file.seek(end.end())
    if order:
        yield from _binary(file, name, size, order, elements[: at + 1], xyz)
        has_more = bool(file.read(BLOCK_BYTES).strip())
    else:
        lines = Lines(file, name, len(header) + 1)
        yield from _ascii(lines, elements[: at + 1], xyz)
        has_more = not all(map(is_blank, lines.peek(100)))
    if has_more and not any(element.records for element in elements[at + 1 :]):
        raise damaged(name, *TOO_MUCH_DATA)


def _binary(
    file: BinaryIO, name: str, size: int, order: str, elements: list[Element], xyz: tuple[int, ...]
) -> Iterator[Block]:
    layouts = [np.dtype([("", order + each.code) for each in element.properties]) for element in elements]
    skipped = sum(
        element.records * each.itemsize for element, each in zip(elements[:-1], layouts, strict=False)
    )
    layout, stated = layouts[-1], elements[-1].records
    if (held := max(size - file.tell() - skipped, 0) // layout.itemsize) < stated:
        raise too_few(name, held, stated)
    file.seek(min(file.tell() + skipped, size))
    step = 4 * BLOCK_BYTES // layout.itemsize
    for done in range(0, stated, step):
        count = min(step, stated - done)
        rows = np.frombuffer(file.read(count * layout.itemsize), layout)
        with np.errstate(invalid="ignore"):
            points = np.column_stack([rows[f"f{at}"] for at in xyz]).astype(np.float64)
        yield Block(0, points, (done + count) / stated)


def _ascii(lines: Lines, elements: list[Element], xyz: tuple[int, ...]) -> Iterator[Block]:
    body = lines.number + sum(element.records for element in elements[:-1])
    while lines.take(body - lines.number):
        pass
    stated, found = elements[-1].records, 0
    columns = Columns("PLY", len(elements[-1].properties), xyz)
    tail: list[str] = []
    while block := lines.take(stated - found):
        points, _ = parse(block, columns, lines)
        found += len(points)
        tail = (tail + block[-20:])[-20:]
        yield Block(0, points, found / stated)
    if found < stated:
        raise too_few(lines.name, found, stated)
    if not lines.peek(1):
        check_last_number(tail, columns, lines)
