"""JJG 702 7.4.3.2 a): what a set of sections breaks, and what deserves a second look."""

import itertools
from collections.abc import Iterator, Sequence
from math import degrees

from calc.messages import Finding, Severity, Text
from calc.rounding import brief
from calc.ship_tank.sections.corners import find_breaks
from calc.ship_tank.sections.knuckles import STEP_MM
from calc.ship_tank.sections.model import Section, edges, lengths
from calc.ship_tank.sections.outline import Outline, outline_of
from calc.ship_tank.sections.suspects import find_suspects

FEWEST_SECTIONS = 4
FEWEST_POINTS = 5
WIDEST_GAP_MM = 5000.0
SECTIONS_CLAUSE = "JJG 702 7.4.3.2 a) 1)"
POINTS_CLAUSE = "JJG 702 7.4.3.2 a) 2)"


def survey_findings(sections: Sequence[Section]) -> list[Finding]:
    """Works on a half-finished survey too. Messages count points from 1."""
    outlines = [outline_of(section) for section in sections]
    found = list(_too_few_sections(outlines))
    for outline in outlines:
        found += _too_few_points(outline)
        if fault := outline_fault(outline):
            found += [fault] if len(outline.indices) > 2 or not outline.is_finite else []
        else:
            found += [*_gaps(outline), *_unmarked_corners(outline), *_doubtful_corners(outline)]
    for name, index, off_mm in find_suspects(outlines):
        found.append(
            _finding(
                name,
                "point-off-curve",
                "warning",
                Text(
                    f"point {index + 1} is {off_mm:.0f} mm from where its neighbours put it; "
                    "measure it again, and if it is right add points or sections on either side",
                    f"第 {index + 1} 点偏离相邻测量点所确定的位置 {off_mm:.0f} mm；"
                    "请复测，若无误则在其两侧增加测量点或剖面",
                ),
                index + 1,
            )
        )
    return found


def outline_fault(outline: Outline) -> Finding | None:
    """Why no solid can pass through this section."""
    name = outline.section.name
    if not outline.is_finite:
        message = "a coordinate is not a usable number; enter it again"
        return _finding(name, "coordinate-unusable", "error", Text(message, "有坐标不是有效数值，请重新输入"))
    if outline.crossing:
        first, second = (_chord_name(outline, chord) for chord in outline.crossing)
        return _finding(
            name,
            "outline-crosses-itself",
            "error",
            Text(
                f"the outline crosses itself, between points {first} and points {second}; "
                "check their coordinates, and that the points are in order round the section",
                f"轮廓自相交（第 {first} 点连线与第 {second} 点连线）；"
                "请核对坐标，并确认测量点沿轮廓依次排列",
            ),
        )
    if not outline.has_area:
        return _finding(
            name,
            "outline-has-no-area",
            "error",
            Text(
                "the points enclose no area; measure all the way round the section, in mm",
                "测量点未围成面积；请沿剖面轮廓测量一周，单位为 mm",
            ),
        )
    return None


def wide_chords(outline: Outline) -> list[tuple[int, float]]:
    """Each chord that is longer than the regulation allows, with its length in mm."""
    chords_mm: list[float] = lengths(edges(outline.points_mm)).tolist()
    return [(chord, mm) for chord, mm in enumerate(chords_mm) if round(mm) > WIDEST_GAP_MM]


def _finding(name: str, code: str, severity: Severity, words: Text, point: int | None = None) -> Finding:
    subject = Text(f"Section {name}", f"剖面 {name}")
    cell = f"section.{name}" + ("" if point is None else f".point.{point}")
    return Finding(code, POINTS_CLAUSE, severity, *words).at(cell).about(subject)


def _chord_name(outline: Outline, chord: int) -> str:
    return "–".join(str(index + 1) for index in outline.given_chord(chord))


def _too_few_sections(outlines: list[Outline]) -> Iterator[Finding]:
    stations_mm = sorted(outline.x_mm for outline in outlines if len(outline.indices) > 2)
    count = len(stations_mm) - sum(b - a < STEP_MM for a, b in itertools.pairwise(stations_mm))
    if count < FEWEST_SECTIONS:
        yield Finding(
            "too-few-sections",
            SECTIONS_CLAUSE,
            "error",
            f"Sections are measured at {count} of the {FEWEST_SECTIONS} or more places required along the "
            "tank; include both end bulkheads",
            f"已在 {count} 个位置测量剖面，单个液舱不得少于 {FEWEST_SECTIONS} 个，且应包含两端舱壁所在剖面",
        )


def _too_few_points(outline: Outline) -> Iterator[Finding]:
    count = len(outline.indices)
    if count < FEWEST_POINTS and outline.is_finite:
        yield _finding(
            outline.section.name,
            "too-few-points",
            "error",
            Text(
                f"it has {count} of the {FEWEST_POINTS} or more distinct points required",
                f"现有 {count} 个不同的测量点，总测量点数不得少于 {FEWEST_POINTS} 个",
            ),
        )


def _gaps(outline: Outline) -> Iterator[Finding]:
    """The limit covers every segment. Yet form 2 itself spans bulkhead and deck by their ends alone,
    so a straight run from corner to corner is a warning, and any other gap an error."""
    count = len(outline.indices)
    for straight in (False, True):
        listed = [
            f"{_chord_name(outline, chord)} ({mm:.0f} mm)"
            for chord, mm in sorted(wide_chords(outline), key=lambda wide: outline.given_chord(wide[0]))
            if straight == _is_straight(outline, chord, (chord + 1) % count)
        ]
        if listed:
            why = Text(
                "taken as straight, which so few points cannot prove; add points between",
                "该段按直线计算，但测量点过少，无法证实；请在其间增加测量点",
            )
            why = (
                why if straight else Text("on a curve; add points between", "该段为曲线，请在其间增加测量点")
            )
            yield _finding(
                outline.section.name,
                "straight-run-too-long" if straight else "points-too-far-apart",
                "warning" if straight else "error",
                Text(
                    f"points {', '.join(listed)} are over the {brief(WIDEST_GAP_MM)} mm apart that any "
                    f"segment allows, {why.en}",
                    f"第 {'、'.join(listed)} 点的间距超过每一分段 {brief(WIDEST_GAP_MM)} mm 的规定；{why.zh}",
                ),
            )


def _is_straight(outline: Outline, *ends: int) -> bool:
    return all(end in outline.breaks or outline.bends.is_flat(end) for end in ends)


def _unmarked_corners(outline: Outline) -> Iterator[Finding]:
    if False not in outline.marks:
        return
    inferred, _ = find_breaks(outline.bends, [mark or None for mark in outline.marks])
    for i, mark in enumerate(outline.marks):
        turn_deg, number = abs(degrees(outline.bends.turn_rad[i])), outline.indices[i] + 1
        if mark is False and inferred[i] and turn_deg > 25:
            yield _finding(
                outline.section.name,
                "corner-not-marked",
                "warning",
                Text(
                    f"point {number} is marked as smooth, but the outline turns {turn_deg:.0f}° there and "
                    "the curve will bulge; mark it as a corner, or add points on either side",
                    f"第 {number} 点标记为非折点，但轮廓在此转折 {turn_deg:.0f}°，拟合曲线将外凸；"
                    "请标记为折点，或在其两侧增加测量点",
                ),
                number,
            )


def _doubtful_corners(outline: Outline) -> Iterator[Finding]:
    """One unmarked point between two corners fits a ridge and an arc equally well."""
    bends = outline.bends
    for i, mark in enumerate(outline.marks):
        lone = mark is None and all(outline.corners[j] for j in bends.beside(i))
        if lone and 1 < abs(degrees(bends.turn_rad[i])) < 25 and not bends.is_flat(i):
            taken = Text("a corner", "折点") if outline.corners[i] else Text("on a curve", "曲线上的点")
            number = outline.indices[i] + 1
            yield _finding(
                outline.section.name,
                "corner-in-doubt",
                "warning",
                Text(
                    f"point {number} may be a corner or on a curve, and is taken as {taken.en}; "
                    "mark which it is, or add a point on either side",
                    f"第 {number} 点可能是折点，也可能在曲线上，现按{taken.zh}计算；"
                    "请标明，或在其两侧各增加一点",
                ),
                number,
            )
