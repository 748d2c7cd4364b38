"""JJG 702 appendix C form 2: an open run of points, closed against the centre bulkhead and the deck."""

import itertools
from dataclasses import replace
from math import atan2, isfinite, radians

import numpy as np

from calc.messages import InputError
from calc.rounding import brief
from calc.ship_tank.sections.model import Point, Section

SAME_PLACE_MM = 10.0
GENTLE_TURN_RAD = radians(20)


def close_open_section(section: Section, centre_height_mm: float, side_height_mm: float) -> Section:
    """The closed outline of a run along bottom and side, measured from the centre bulkhead at y = 0.

    The heights are the deck's z at the bulkhead and at the side. The measured points keep their order
    and their indices; the closing points follow them. A run of under two points is returned as it is.
    """
    if len(section.points) < 2:
        return section
    first, last = section.points[0], section.points[-1]
    downward = first.z_mm + abs(first.y_mm) > last.z_mm + abs(last.y_mm)
    run = list(section.points[::-1] if downward else section.points)
    _refuse_impossible(section.name, run, centre_height_mm, side_height_mm)
    foot, top = run[0], run[-1]
    closing = []
    if side_height_mm - top.z_mm > SAME_PLACE_MM:
        closing.append(Point(top.x_mm, _side_at_deck_mm(run, side_height_mm), side_height_mm, True))
    else:
        run[-1] = replace(top, corner=True)
    closing.append(Point(foot.x_mm, 0.0, centre_height_mm, True))
    if abs(foot.y_mm) > SAME_PLACE_MM:
        closing.append(Point(foot.x_mm, 0.0, foot.z_mm, True))
    if abs(foot.y_mm) <= SAME_PLACE_MM or not foot.corner:
        run[0] = replace(foot, corner=True)
    return replace(section, points=tuple(run[::-1] + closing[::-1] if downward else run + closing))


def _side_at_deck_mm(run: list[Point], side_height_mm: float) -> float:
    """The side's y at the deck: on along its last curve or slope, or straight up from a corner or a floor."""
    tail = run[-3:]
    slopes = [atan2(b.z_mm - a.z_mm, abs(b.y_mm) - abs(a.y_mm)) for a, b in itertools.pairwise(tail)]
    rise_mm = side_height_mm - tail[-1].z_mm
    last_rise_mm = tail[-1].z_mm - tail[-2].z_mm
    if tail[-1].corner or last_rise_mm <= 0:
        return tail[-1].y_mm
    smooth = len(tail) == 3 and not tail[1].corner and abs(slopes[1] - slopes[0]) < GENTLE_TURN_RAD
    smooth = smooth and last_rise_mm < 2.5 * (tail[1].z_mm - tail[0].z_mm)
    if rise_mm > 2 * last_rise_mm and not (smooth and abs(slopes[1] - slopes[0]) < radians(0.5)):
        return tail[-1].y_mm  # a short curve, such as a bilge, says nothing about a tall side above it
    if not (smooth and rise_mm <= 2 * last_rise_mm):
        tail = tail[-2:]
    fit = np.polyfit([p.z_mm - side_height_mm for p in tail], [p.y_mm for p in tail], len(tail) - 1)
    return float(fit[-1])


def _refuse_impossible(name: str, run: list[Point], centre_height_mm: float, side_height_mm: float) -> None:
    if not all(isfinite(p.y_mm + p.z_mm) for p in run):
        raise InputError(
            "sections",
            f"Section {name} has a coordinate that is not a number; enter it again",
            f"剖面 {name} 有坐标不是有效数值，请重新输入",
        )
    if min(p.y_mm for p in run) < -SAME_PLACE_MM and max(p.y_mm for p in run) > SAME_PLACE_MM:
        raise InputError(
            "sections",
            f"Open section {name} has points on both sides of the centre bulkhead (y = 0); "
            "check the signs, or enter it as a closed outline",
            f"开口剖面 {name} 的测量点分布在中壁（y = 0）两侧；请核对正负号，或按闭合轮廓输入",
        )
    if not (isfinite(centre_height_mm) and centre_height_mm > run[0].z_mm):
        raise InputError(
            "centre_height_mm",
            f"Section {name}: the centre height must be above the bottom, at z = {brief(run[0].z_mm)} mm",
            f"剖面 {name}：中高必须高于舱底（z = {brief(run[0].z_mm)} mm）",
        )
    if not (isfinite(side_height_mm) and side_height_mm >= run[-1].z_mm - SAME_PLACE_MM):
        raise InputError(
            "side_height_mm",
            f"Section {name}: the side height must reach the last point, at z = {brief(run[-1].z_mm)} mm",
            f"剖面 {name}：边高低于最后一个测量点（z = {brief(run[-1].z_mm)} mm），请核对两者",
        )
