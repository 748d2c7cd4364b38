"""The points of any scan file, a block at a time. The format is told by content."""

import os
from collections.abc import Callable, Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acquisition.formats.points import MAX_SURVEY_BYTES
from acquisition.formats.scan_e57 import read_e57
from acquisition.formats.scan_las import read_las
from acquisition.formats.scan_parts import Block, ScanReport, Xyz, damaged
from acquisition.formats.scan_ply import read_ply_points
from acquisition.formats.scan_text import is_text_scan, read_text_points
from calc.messages import InputError, Text
from calc.rounding import brief

__all__ = ["ScanChunk", "ScanReport", "is_scan", "read_blocks", "read_scan"]

# Beyond any map grid in millimetres.
MAX_COORDINATE = 1e12
_READERS = {
    b"ASTM-E57": read_e57,
    b"LASF": read_las,
    b"ply\n": read_ply_points,
    b"ply\r": read_ply_points,
}


class ScanChunk(NamedTuple):
    """Finite (n, 3) points in the file's own unit and axes, with any pose applied.

    `set_up` is the scan's place in the file, from 0. `origin` is where the scanner stood, if the file says.
    """

    set_up: int
    points: NDArray[np.float64]
    origin: Xyz | None


def read_scan(
    file: BinaryIO,
    name: str,
    progress: Callable[[float], object] = lambda share: None,
    report: ScanReport | None = None,
) -> Iterator[ScanChunk]:
    """`file` must be seekable. Damage may show only at the end, so trust no chunk until then."""
    for block in read_blocks(file, name, report or ScanReport()):
        progress(block.share_read)
        if len(block.points):
            yield ScanChunk(block.set_up, block.points, block.origin)
    progress(1.0)


def read_blocks(file: BinaryIO, name: str, report: ScanReport, with_ids: bool = False) -> Iterator[Block]:
    size = file.seek(0, os.SEEK_END)
    reader = _READERS.get(_mark(file))
    blocks = (
        reader(file, name, size, report) if reader else read_text_points(file, name, size, report, with_ids)
    )
    for block in blocks:
        if not (np.abs(block.points) < MAX_COORDINATE).all():
            block = _finite_part(block, name, report)
        report.points += len(block.points)
        yield block
    if not report.points:
        raise InputError(
            name,
            f"holds no valid points (read as {report.format}); export the scan again",
            f"没有有效的点（按 {report.format} 读取），请重新导出点云",
        )
    if count := report.dropped:
        report.notes.append(
            Text(f"Points marked invalid or not a number, left out: {count}", f"{count} 个点无效，已略去")
        )


def is_scan(file: BinaryIO) -> bool:
    """Whether this is a scanner's file rather than a total station's. Leaves it at its start."""
    if not file.seekable():
        return False
    size = file.seek(0, os.SEEK_END)
    found = bool(_mark(file)) or size > MAX_SURVEY_BYTES or is_text_scan(file)
    file.seek(0)
    return found


def _mark(file: BinaryIO) -> bytes:
    file.seek(0)
    head = file.read(16).removeprefix(b"\xef\xbb\xbf")
    file.seek(0)
    return next((mark for mark in _READERS if head.startswith(mark)), b"")


def _finite_part(block: Block, name: str, report: ScanReport) -> Block:
    kept = np.isfinite(block.points).all(axis=1)
    points = block.points[kept]
    if (largest := np.abs(points).max(initial=0)) >= MAX_COORDINATE:
        raise damaged(name, f"a coordinate is as large as {brief(largest)}", f"有坐标大至 {brief(largest)}")
    report.dropped += len(block.points) - len(points)
    return block._replace(points=points, ids=None if block.ids is None else block.ids[kept])
