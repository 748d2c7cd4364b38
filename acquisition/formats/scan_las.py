"""LAS and LAZ, through laspy."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from acquisition.formats.scan_parts import BLOCK_POINTS, Block, ScanReport, damaged, needs_extra, too_few
from calc.messages import InputError, Text

_SHORTEST_HEADER_BYTES = 227
_RECORD_HEADER_BYTES = 54
_MAX_BLOCK_BYTES = 16_000_000


def read_las(file: BinaryIO, name: str, size: int, report: ScanReport) -> Iterator[Block]:
    report.format = "LAZ" if _check_layout(file, name, size) else "LAS"
    try:
        import laspy

        if report.format == "LAZ":
            import lazrs  # noqa: F401
    except ImportError:
        raise needs_extra(name, report.format) from None
    found = 0
    try:
        reader = laspy.open(file, closefd=False, laz_backend=laspy.LazBackend.Lazrs, read_evlrs=False)
        header = reader.header
        stated, point_bytes = header.point_count, header.point_format.size
        if not all(0 < abs(scale) < np.inf for scale in header.scales):
            raise damaged(name, "its scale is zero or not a number", "比例因子无效")
        held = (size - header.offset_to_point_data) // point_bytes
        if report.format == "LAS" and held < stated:
            raise too_few(name, held, stated)
        slack, outside = 2 * np.abs(header.scales), 0
        for records in reader.chunk_iterator(min(BLOCK_POINTS, _MAX_BLOCK_BYTES // point_bytes)):
            with np.errstate(all="ignore"):
                points = np.column_stack([records.X, records.Y, records.Z]) * header.scales + header.offsets
            outside += int(
                ((points < header.mins - slack) | (points > header.maxs + slack)).any(axis=1).sum()
            )
            points[np.asarray(records.withheld, bool)] = np.nan
            found += len(points)
            yield Block(0, points, found / stated)
    except (InputError, GeneratorExit, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in lazrs is no Exception
        cause = str(error)[:100]
        raise damaged(name, f"its points cannot be decoded ({cause})", f"无法解码（{cause}）") from None
    if found < stated:
        raise too_few(name, found, stated)
    if outside:
        report.notes.append(
            Text(
                f"Points outside the extent that the file states, so it may be damaged: {outside}",
                f"{outside} 个点超出文件所列的范围，文件可能已损坏",
            )
        )


def _check_layout(file: BinaryIO, name: str, size: int) -> bool:
    """Whether the points are compressed. Checks the counts from which the libraries allocate unchecked."""
    head = file.read(_SHORTEST_HEADER_BYTES)
    if len(head) < _SHORTEST_HEADER_BYTES:
        raise damaged(name, "its header is unfinished", "文件头不完整")
    points_at, records, point_format = struct.unpack_from("<IIB", head, 96)
    if not records * _RECORD_HEADER_BYTES < points_at <= size:
        raise damaged(name, "its header does not fit its size", "文件头与文件大小不符")
    if compressed := bool(point_format & 0x80):
        file.seek(points_at)
        table_at = int.from_bytes(file.read(8), "little", signed=True)
        if table_at == -1:  # written to a stream, so the offset is at the end
            file.seek(size - 8)
            table_at = int.from_bytes(file.read(8), "little", signed=True)
        file.seek(min(max(table_at + 4, 0), size))
        if not points_at < table_at <= size - 8 or int.from_bytes(file.read(4), "little") > size // 20:
            raise damaged(name, "its table of chunks is missing", "缺少数据块索引")
    file.seek(0)
    return compressed
