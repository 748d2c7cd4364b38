"""A scan file as the CSV of `tankside points`."""

import csv
from collections.abc import Callable
from typing import BinaryIO, TextIO

from acquisition.formats.scans import ScanReport, read_blocks
from acquisition.formats.table import guard_text
from calc.messages import Text
from firmware_bridge.survey_files.survey import Order, SurveyPoint


def write_scan_csv(
    file: BinaryIO, name: str, out: TextIO, unit_m: float | None, order: Order | None
) -> tuple[ScanReport, dict[str, Text]]:
    """Also returns what neither the file nor the caller said, by the name of the option that says it."""
    # Read through once first, so that a damaged file prints nothing.
    report = ScanReport()
    for _ in read_blocks(file, name, report):
        pass
    assumed = {}
    if report.unit_m and unit_m:
        report.notes.append(Text("The file states its unit, which is used", "已按文件注明的单位读取"))
    elif not (report.unit_m or unit_m):
        assumed["unit"] = Text(
            "The file does not state its unit, which is usually metres", "文件未注明单位，通常为米"
        )
    if order is None and report.format != "E57":
        assumed["order"] = Text(
            "The file does not state its axis order; X is usually east", "文件未注明坐标顺序，X 通常为东"
        )
    axes = [1, 0, 2] if order == "north-east" else [0, 1, 2]
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(SurveyPoint._fields)
    metres: Callable[[float], str] = "{:z.6f}".format
    done = 0
    for block in read_blocks(file, name, ScanReport(), with_ids=True):
        columns = (block.points[:, axes] * (report.unit_m or unit_m or 1.0)).T.tolist()
        numbers = range(done + 1, done + len(block.points) + 1)
        ids = numbers if block.ids is None else [guard_text(each.strip()) for each in block.ids.tolist()]
        writer.writerows(zip(ids, *(map(metres, column) for column in columns), strict=True))
        done += len(numbers)
    return report, assumed
