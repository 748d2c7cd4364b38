"""A survey file's points brought to hull axes (JJG 702 7.5.2.1) and grouped into sections."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import NOT_BOOL, Input, Remark, labelled
from acquisition.formats.points import MAX_SURVEY_BYTES, Points, Source, Unit, read_points
from acquisition.kinds.ship_tank_geometric.outline import MeasuredPoint, MeasuredSection
from acquisition.kinds.ship_tank_geometric.prompts import CLAUSE
from acquisition.kinds.ship_tank_geometric.rows import CoordinateMm, Label
from calc.messages import Finding, InputError, Text
from calc.survey.hull_axes import hull_axes
from calc.survey.outline import place_on_outline
from calc.survey.rigid import Rigid
from firmware_bridge.survey_files.survey import Order, SurveyPoint, point_id

MAX_TANK_POINTS = 5000
_FARTHEST_MM = 1_000_000
# A point shot twice, or a station stored twice, is one point.
_SAME_POINT_MM = 10.0
_THREE = ("origin", "forward", "third", "third_is")
# (north, east, up) is left-handed, like hull axes.
_TURNS = {"north-forward": np.eye(3), "east-forward": np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])}


class SurveyLayout(Input):
    """What a survey file cannot say about itself."""

    source: Source | None = labelled("Read (empty: coordinates, if any)", "读取内容（留空则优先坐标）", None)
    unit: Unit | None = labelled("Unit, if the file does not say", "单位（文件未注明时填）", None)
    order: Order | None = labelled("Axis order, if the file does not say", "坐标顺序（文件未注明时填）", None)
    axes: Literal["three-points", "north-forward", "east-forward"] = labelled("Hull axes", "船体坐标系")
    origin: Label | None = labelled("Name of the origin point", "原点的点名", None)
    forward: Label | None = labelled("Name of a point straight forward of it", "原点正前方一点的点名", None)
    third: Label | None = labelled("Name of the third point", "第三点的点名", None)
    third_is: Literal["starboard", "port", "above"] | None = labelled(
        "The third point lies to", "第三点的方向", None
    )
    axis_points_in_sections: bool | None = labelled(
        "These points are also points of the sections", "上述各点同时是剖面测量点", None
    )
    leave_out: Remark = labelled(
        "Names of points to leave out, such as stations and marks", "不计入剖面的点名（测站、标志等）", ""
    )
    section_gap_mm: Annotated[float, NOT_BOOL, Field(ge=1, le=5000)] = labelled(
        "A step in x above this starts a new section (mm)", "x 相差超过此值即为另一剖面 (mm)", 100
    )


class JobSurveyLayout(SurveyLayout):
    origin_y_mm: CoordinateMm = 0


class HullPoint(NamedTuple):
    """`turn` counts the sections' points in the file's order."""

    turn: int
    id: str
    x_mm: float
    y_mm: float
    z_mm: float


@dataclass(frozen=True)
class LaidOut:
    sections: list[MeasuredSection]
    left_out: list[HullPoint]
    findings: list[Finding]


@lru_cache(maxsize=32)
def lay_out(file: Attachment, layout: JobSurveyLayout) -> LaidOut:
    """Sections from aft to forward. An error about the layout names its field."""
    found = read_points(file.read(MAX_SURVEY_BYTES), file.name, layout.source, layout.unit, layout.order)
    _require_usable(found, file.name)
    unwanted = _unwanted(found.points, layout)
    to_hull = _to_hull(found.points, layout)
    kept: list[HullPoint] = []
    left_out: list[HullPoint] = []
    for point in found.points:
        if point.id in unwanted and point.height_m is None:
            continue
        x_mm, y_mm, z_mm = (round(mm, 2) + 0.0 for mm in to_hull.apply(_mm(point, "leave_out")).tolist())
        (left_out if point.id in unwanted else kept).append(
            HullPoint(len(kept) + 1, point.id, x_mm, y_mm, z_mm)
        )
    groups = _groups(kept, layout.section_gap_mm)
    findings = [Finding("survey-file", CLAUSE, "warning", *note) for note in found.notes]
    return LaidOut([_section(str(n), group) for n, group in enumerate(groups, 1)], left_out, findings)


def _require_usable(found: Points, file: str) -> None:
    for field, note in found.assumed.items():
        raise InputError(
            field, f"is missing. {note.en}; say which holds here", f"缺少此项。{note.zh}，请确认后填写"
        )
    if len(found.points) > MAX_TANK_POINTS:
        raise InputError(
            file,
            f"has more than the limit of {MAX_TANK_POINTS:,} points for sections; export one tank at a time",
            f"剖面测量点超过 {MAX_TANK_POINTS} 个的上限，请逐舱导出",
        )
    if not found.in_one_frame:
        raise InputError(
            file,
            "has several set-ups, not all with coordinates, so its points share no frame; export coordinates",
            "含有多个测站且并非都有坐标，各点不在同一坐标系中，请导出坐标",
        )


def _unwanted(points: list[SurveyPoint], layout: SurveyLayout) -> set[str]:
    names = {point_id(name) for name in re.split(r"[,;，；、]", layout.leave_out) if name.strip()}
    if unknown := sorted(names - {point.id for point in points}):
        raise _no_such_point("leave_out", unknown[0])
    axis_names = {point_id(name) for name in (layout.origin, layout.forward, layout.third) if name}
    if axis_names and layout.axis_points_in_sections is None:
        raise InputError(
            "axis_points_in_sections",
            "is missing; say whether the points that fix the axes also lie on the sections' outlines",
            "缺少此项；请说明确定坐标系的各点是否同时是剖面轮廓上的测量点",
        )
    return names if layout.axis_points_in_sections else names | axis_names


def _no_such_point(field: str, name: str) -> InputError:
    return InputError(
        field, f"the file has no point {name}; check the name", f"文件中没有点 {name}，请核对点名"
    )


def _mm(point: SurveyPoint, field: str) -> tuple[float, float, float]:
    if point.height_m is None:
        raise InputError(
            field,
            f"point {point.id} has no height; leave it out or measure it again",
            f"点 {point.id} 没有高程，请将其排除或重新测量",
        )
    return 1000 * point.north_m, 1000 * point.east_m, 1000 * point.height_m


def _named_mm(points: list[SurveyPoint], layout: SurveyLayout, field: str) -> tuple[float, float, float]:
    name = point_id(getattr(layout, field))
    places = [_mm(point, field) for point in points if point.id == name]
    if not places:
        raise _no_such_point(field, name)
    if any(math.dist(places[0], other) > _SAME_POINT_MM for other in places):
        raise InputError(
            field,
            f"several different points are named {name}; choose another, or rename them",
            f"有多个不同的点都名为 {name}，请另选一点或修改点名",
        )
    return places[-1]


def _to_hull(points: list[SurveyPoint], layout: JobSurveyLayout) -> Rigid:
    origin_at_mm = np.array([0, layout.origin_y_mm, 0])
    if layout.axes != "three-points":
        for field in (field for field in _THREE[1:] if getattr(layout, field)):
            raise InputError(
                field, "applies only to axes by three points; remove it", "仅用于三点定轴，请删除"
            )
        turn = _TURNS[layout.axes]
        origin_mm = _named_mm(points, layout, "origin") if layout.origin else (0, 0, 0)
        return Rigid(turn, origin_at_mm - turn @ np.array(origin_mm))
    for field in (field for field in _THREE if getattr(layout, field) is None):
        raise InputError(field, "is missing; axes by three points need it", "缺少此项，三点定轴时必填")
    assert layout.third_is
    origin, forward, third = (_named_mm(points, layout, field) for field in _THREE[:3])
    return hull_axes(origin, forward, third, layout.third_is, origin_at_mm)


def _groups(points: list[HullPoint], gap_mm: float) -> list[list[HullPoint]]:
    groups: list[list[HullPoint]] = []
    for point in sorted(points, key=lambda point: point.x_mm):
        if max(map(abs, point[2:])) > _FARTHEST_MM:
            raise InputError(
                "origin",
                f"point {point.id} lies over 1 km from the origin; check the origin and the unit",
                f"点 {point.id} 距原点超过 1 km，请检查原点和单位",
            )
        if not groups or point.x_mm - groups[-1][-1].x_mm > gap_mm:
            groups.append([])
        groups[-1].append(point)
    if strays := [point.id for group in groups if len(group) < 3 for point in group]:
        names = ", ".join(strays[:20]) + ("…" if strays[20:] else "")
        raise InputError(
            "leave_out",
            f"points {names} belong to no section; leave them out, or check the axes and the step in x",
            f"点 {names} 不属于任何剖面；请将其排除，或检查坐标系和剖面的 x 间隔",
        )
    if len(groups) < 2 or any(group[-1].x_mm - group[0].x_mm > 2 * gap_mm for group in groups):
        raise InputError(
            "axes",
            "the points do not fall into two or more sections across the ship; "
            "check the axes, the unit and the step in x",
            "各点未能分成两个以上的横剖面，请检查坐标系、单位和剖面的 x 间隔",
        )
    return groups


def _section(name: str, group: list[HullPoint]) -> MeasuredSection:
    """The longest unbroken run keeps its order. Points shot at other times go where they fit."""
    runs: list[list[HullPoint]] = []
    for point in sorted(group):
        if not runs or point.turn - runs[-1][-1].turn > 1:
            runs.append([])
        runs[-1].append(point)
    section = MeasuredSection(name, None)
    for rank, run in enumerate(sorted(runs, key=len, reverse=True)):
        for point in run:
            outline, at_mm = [(each.y_mm, each.z_mm) for each in section.points], (point.y_mm, point.z_mm)
            # Crews close a section by shooting its first point again.
            if any(
                math.dist(at_mm, each) <= _SAME_POINT_MM
                for each in (outline if rank else outline[:1] + outline[-1:])
            ):
                continue
            index = place_on_outline(outline, at_mm) if rank else len(outline)
            number = int(point.id) if re.fullmatch("[0-9]{1,9}", point.id) else point.turn
            section.points.insert(index, MeasuredPoint(number, point.x_mm, *at_mm, None))
    return section


def summary(laid_out: LaidOut) -> Text:
    """What a technician checks before accepting the sections."""
    places = ", ".join(f"{each.points[0].x_mm:z.0f} ({len(each.points)})" for each in laid_out.sections)
    out = "; ".join(f"{p.id} ({p.x_mm:z.0f}, {p.y_mm:z.0f}, {p.z_mm:z.0f})" for p in laid_out.left_out[:20])
    en, zh = f"Sections at x in mm (points): {places}.", f"各剖面的 x（mm）及点数：{places}。"
    if out:
        en, zh = f"{en} Left out, at x, y, z in mm: {out}.", f"{zh}未计入的点及其 x, y, z（mm）：{out}。"
    for finding in laid_out.findings:
        en, zh = f"{en} {finding.message}.", f"{zh}{finding.message_zh}。"
    return Text(en, zh)
