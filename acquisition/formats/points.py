"""The points of any survey file, in metres east, north and up. The format is told by content."""

import csv
import io
from dataclasses import dataclass
from typing import Literal

from acquisition.base.disk import too_large
from acquisition.formats.points_list import read_point_list
from acquisition.formats.table import guard_text
from acquisition.formats.text import decode, place
from calc.messages import InputError, Text
from firmware_bridge.survey_files.formats import is_instrument_file, read_instrument_file
from firmware_bridge.survey_files.survey import MAX_POINTS, Order, Survey, SurveyFileError, SurveyPoint

MAX_SURVEY_BYTES = 30_000_000
_MAX_LINES = 5 * MAX_POINTS
_METRES = {"m": 1.0, "mm": 0.001}

Source = Literal["coordinates", "observations"]
Unit = Literal["m", "mm"]


@dataclass(frozen=True)
class Points:
    """`assumed` holds what neither the file nor the caller said, by the name of the option that says it."""

    format: str
    source: Source
    points: list[SurveyPoint]
    notes: list[Text]
    assumed: dict[str, Text]
    in_one_frame: bool


def read_points(
    data: bytes, file: str, source: Source | None = None, unit: Unit | None = None, order: Order | None = None
) -> Points:
    """`unit` and `order` fill in what the file leaves open. Errors about them name them as the field."""
    survey = _read(data, file)
    source = source or ("coordinates" if survey.stored else "observations")
    notes = [Text(*words) for words in survey.notes]
    if source == "coordinates":
        points, assumed = _as_told(survey, unit, order, notes)
    elif survey.unreducible:
        raise _placed(survey.unreducible, file)
    else:
        points, assumed = survey.reduced, {}
        notes += _reduction_notes(survey)
    if not points:
        raise InputError(file, *_why_empty(survey))
    apart = survey.unplaced_set_ups and survey.unplaced_set_ups + survey.placed_set_ups > 1
    return Points(survey.format, source, points, notes, assumed, source == "coordinates" or not apart)


def points_csv(points: list[SurveyPoint]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(SurveyPoint._fields)
    for name, *metres in points:
        writer.writerow([guard_text(name), *("" if each is None else f"{each:z.5f}" for each in metres)])
    return text.getvalue()


def _read(data: bytes, file: str) -> Survey:
    """The one place where a reader is chosen. A binary format is told here, before the size and the text."""
    if len(data) > MAX_SURVEY_BYTES:
        raise too_large(file, MAX_SURVEY_BYTES)
    text = _text(data, file)
    if not text.strip():
        raise InputError(file, "is empty; export it from the instrument again", "文件为空，请从仪器重新导出")
    if text.count("\n") > _MAX_LINES:
        raise InputError(
            file,
            f"has more than the limit of {_MAX_LINES:,} lines; export one tank at a time",
            f"行数超过 {_MAX_LINES} 的上限，请逐舱导出",
        )
    try:
        return read_instrument_file(text) if is_instrument_file(text) else read_point_list(text)
    except SurveyFileError as error:
        raise _placed(error, file) from None


def _text(data: bytes, file: str) -> str:
    try:
        return decode(data, file)
    except InputError:
        # An instrument writes notes in its own code page. Its numbers are ASCII, and its columns are bytes.
        text = decode(data.decode("ascii", "replace").replace("\ufffd", "?").encode(), file)
        if is_instrument_file(text):
            return text
        raise


def _placed(error: SurveyFileError, file: str) -> InputError:
    return InputError(place(file, error.line) if error.line else file, *Text.of(error))


def _as_told(
    survey: Survey, unit: Unit | None, order: Order | None, notes: list[Text]
) -> tuple[list[SurveyPoint], dict[str, Text]]:
    points, assumed = survey.stored, {}
    if not points:
        return [], {}
    first = Text("Y", "Y") if survey.format == "M5" else Text("the first coordinate", "第一个坐标")
    if survey.order == "stated":
        if order:
            notes.append(Text("The file states its axis order, which is used", "已按文件注明的坐标顺序读取"))
    elif order == "north-east":
        points = [point._replace(east_m=point.north_m, north_m=point.east_m) for point in points]
    elif order is None and survey.order == "open":
        raise InputError(
            "order",
            f"is missing; the file does not say whether {first.en} is east or north, so give `east-north` or "
            "`north-east`. The wrong one mirrors the shape",
            f"缺少此项；文件未注明{first.zh}是东还是北，请填 `east-north` 或 `north-east`。"
            "填错会使图形成为镜像",
        )
    elif order is None:
        assumed["order"] = Text(
            f"The file does not state its axis order; {first.en} is usually east",
            f"文件未注明坐标顺序，{first.zh}通常为东",
        )
    if survey.unit_stated:
        if unit:
            notes.append(Text("The format fixes the unit, which is used", "已按文件格式规定的单位读取"))
    elif unit is None:
        assumed["unit"] = Text(
            "The file does not state its unit, which is usually metres", "文件未注明单位，通常为米"
        )
    else:
        factor = _METRES[unit]
        points = [
            SurveyPoint(name, east * factor, north * factor, None if up is None else up * factor)
            for name, east, north, up in points
        ]
    return points, assumed


def _reduction_notes(survey: Survey) -> list[Text]:
    notes = []
    if count := survey.unplaced_set_ups:
        notes.append(
            Text(
                f"Set-ups without coordinates, each reduced from 0,0,0: {count}",
                f"{count} 个测站没有坐标，各自按 0,0,0 归算",
            )
        )
    if count := survey.shots_without_distance:
        notes.append(Text(f"Shots without a distance, left out: {count}", f"{count} 个观测没有距离，已略去"))
    return notes


def _why_empty(survey: Survey) -> Text:
    if survey.stored:
        why = Text("it has coordinates but no shots with a distance; read those", "只有坐标，请改为读取坐标")
    elif survey.reduced:
        why = Text("it has observations but no coordinates; read those", "只有观测值，请改为读取观测值")
    elif survey.shots_without_distance:
        why = Text("its shots have angles only; measure distances too", "观测只有角度，请同时测量距离")
    else:
        why = Text(
            "it has neither coordinates nor shots; export the right job",
            "没有坐标和观测值，请核对所导出的作业",
        )
    return Text(
        f"yields no points (read as {survey.format}): {why.en}",
        f"未得到任何点（按 {survey.format} 读取）：{why.zh}",
    )
