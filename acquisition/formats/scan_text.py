"""Text scans: the TXT of JJG 702 form 3, XYZ and PTS."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from acquisition.formats.scan_columns import Columns, find_columns, is_point
from acquisition.formats.scan_lines import Lines, check_last_number, is_blank, parse
from acquisition.formats.scan_parts import MAX_SET_UPS, Block, ScanReport, damaged, too_few, too_many_set_ups
from acquisition.formats.text import place
from calc.messages import InputError, Text
from firmware_bridge.survey_files.formats import is_instrument_file
from firmware_bridge.survey_files.survey import MAX_POINTS

_MAX_TITLE_LINES = 50
_SAMPLE_LINES = 500
_COUNT = re.compile(r"\s*\d{1,12}\s*", re.ASCII)


def is_text_scan(file: BinaryIO) -> bool:
    """By columns that only a scanner writes, or by more points than a survey file may hold."""
    lines = Lines(file, "")
    try:
        if is_instrument_file("\n".join(lines.peek(_SAMPLE_LINES)) + "\n"):
            return False
        if _columns(lines).scanner_only:
            return True
        while lines.number <= MAX_POINTS and lines.take():
            pass
    except InputError:
        return False
    return lines.number > MAX_POINTS


def read_text_points(
    file: BinaryIO, name: str, size: int, report: ScanReport, with_ids: bool
) -> Iterator[Block]:
    lines = Lines(file, name)
    columns = _columns(lines)
    report.format, report.unit_m = columns.format, columns.unit_m
    tail: list[str] = []
    for set_up, stated in enumerate(_counts(lines) if columns.format == "PTS" else [None]):
        if set_up >= MAX_SET_UPS:
            raise too_many_set_ups(name)
        found = 0
        while found != stated and (block := lines.take() if stated is None else lines.take(stated - found)):
            points, ids = parse(block, columns, lines, with_ids)
            found += len(points)
            tail = (tail + block[-20:])[-20:]
            yield Block(set_up, points, file.tell() / size, ids=ids)
        if stated is not None and found < stated:
            raise too_few(name, found, stated)
    check_last_number(tail, columns, lines)
    if lines.ends_open and columns.format != "PTS":
        report.notes.append(
            Text(
                "The last line has no line end, so the file may be cut short",
                "末行没有换行符，文件可能不完整",
            )
        )


def _columns(lines: Lines) -> Columns:
    """Leaves `lines` at the first point, or at the first count of a PTS file."""
    head = lines.peek(_MAX_TITLE_LINES + _SAMPLE_LINES)
    first = next((at for at, line in enumerate(head[: _MAX_TITLE_LINES + 1]) if is_point(line)), None)
    if first is None:
        raise InputError(
            lines.name,
            "holds no points in a known format; export the scan as TXT, XYZ, PTS, PLY, LAS, LAZ or E57",
            "未找到可识别格式的点，请将点云导出为 TXT、XYZ、PTS、PLY、LAS、LAZ 或 E57",
        )
    above = [line for line in head[:first] if line.strip(' \t,;"')]
    counts = [at for at, line in enumerate(head[:first]) if _COUNT.fullmatch(line)]
    if any(int(head[at]) for at in counts[:-1]) or any(line.startswith("FIELDS ") for line in above):
        raise InputError(
            lines.name,
            "looks like PTX or PCD, which are not read; export the scan as E57, PTS or PLY",
            "此文件似为 PTX 或 PCD 格式，无法读取，请导出为 E57、PTS 或 PLY",
        )
    columns = find_columns(above, head[first:], place(lines.name, first + 1), bool(counts))
    is_pts = bool(counts) and _COUNT.fullmatch(above[-1]) is not None
    lines.take(counts[0] if is_pts else first)
    return columns._replace(format="PTS") if is_pts else columns


def _counts(lines: Lines) -> Iterator[int | None]:
    """Each scan of a PTS file is led by its number of points."""
    while taken := lines.take(1):
        if _COUNT.fullmatch(taken[0]):
            yield int(taken[0])
        elif not is_blank(taken[0]):
            where = place(lines.name, lines.number)
            raise damaged(where, "the scan holds more points than it states", "点数多于所列的数量")
