"""JJG 702 appendix C forms 2 and 3: a tank's shape by hand, by total station, by scanner or from a file."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from acquisition.job_files.choices import CHOICES
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from acquisition.kinds.ship_tank_geometric.rows import PointRow
from api.documents.kinds.jjg702.record_scan import scan_blocks
from api.documents.kinds.jjg702.record_sketches import Yz, section_sketch
from api.documents.kinds.jjg702.record_tanks import RecordedTank, heading, tenths
from api.documents.model import Block, Cell, Drawing, Facts, Figure, Heading, Paragraph, Table, Words
from calc.messages import InputError, Text
from calc.rounding import format_value
from calc.ship_tank.geometric_shape import mean_x_mm
from calc.ship_tank.sections import Point, Section, close_open_section
from calc.survey.polar import to_local_mm
from calc.survey.registration import closing_check

_BY_HAND = Text("Record form 2: geometry by hand", "船舶液舱容量检定记录表（手动几何测量法）")
_OPTICAL = Text("Record form 3: electro-optical geometry", "船舶液舱容量检定记录表（光电测距几何测量法）")
_SECTION = Text("Section", "剖面")
_POINTS_NOTE = Text(
    "In mm at the steel's temperature: x forward, y to starboard, z up. Points are numbered round the "
    "outline and joined straight in the sketches; a dashed line closes an open section.",
    "单位 mm，为舱壁温度下的实测值：x 向艏，y 向右舷，z 向上。测量点沿轮廓编号，示意图中以直线相连，"
    "虚线为开口剖面的闭合边。",
)


def survey_title(file: GeometricFile) -> Text:
    return _BY_HAND if file.scan is None and _by_hand(file) else _OPTICAL


def _by_hand(file: GeometricFile) -> bool:
    # A job file that names no instrument defaults to a total station, but open sections are form 2's.
    return file.sections is not None and (
        file.measured_by in ("tape", "rangefinder") or bool(file.open_sections)
    )


def survey_blocks(file: GeometricFile, tank: RecordedTank) -> list[Block]:
    facts: list[tuple[Words, Cell]] = [
        (Text("Steel temperature (℃)", "舱壁温度 (℃)"), Figure.of(file.steel_c, 2)),
        (Text("Material of the tank", "舱体材料"), CHOICES[file.tank_material]),
    ]
    if file.survey_file is not None:
        facts += [(Text("File", "文件名"), file.survey_file.name), ("SHA-256", file.survey_file.sha256)]
    if file.scan is not None:
        checked_against = _sections(file, tank.result) if file.sections else []
        return [Facts(facts), *scan_blocks(file, tank.result), *checked_against]
    if file.sections is None:
        return [Facts(facts), _source_file(file)]
    stated = "measured_by" in file.model_fields_set
    facts += [
        (Text("Measured by", "测量器具"), CHOICES[file.measured_by] if stated else None),
        (heading("point_count"), Figure.of(len(file.sections), 0)),
    ]
    return [Facts(facts), *_set_ups(file, tank), *_sections(file, tank.result), *_spacings(file)]


def _source_file(file: GeometricFile) -> Facts:
    pairs: list[tuple[Words, Cell]] = []
    for attachment in file.attachments().values():
        pairs += [(Text("File", "文件名"), attachment.name), ("SHA-256", attachment.sha256)]
    pairs += [
        (Text("Unit of its coordinates", "坐标单位"), file.unit),
        (Text("Axes", "坐标系"), CHOICES[file.axes] if file.axes else None),
        (Text("Vertices of the solid", "模型顶点数"), Figure.of(len(file.tank().mesh.vertices_mm), 0)),
        (
            Text("Kept", "存放位置"),
            Text("With the job, and in its export", "随作业保存，并包含在作业导出文件中"),
        ),
    ]
    return Facts(pairs, pairs_per_row=1)


def _set_ups(file: GeometricFile, tank: RecordedTank) -> list[Block]:
    shots = {key: step.value for key, step in tank.steps.items() if step.type == "shot" and step.value}
    points = Counter(shot["set_up_seq"] for key, shot in shots.items() if key.startswith("section."))
    rows: list[list[Cell]] = []
    for key, step in tank.steps.items():
        if begun := re.fullmatch(r"(set_up\.(\d+))\.begin", key):
            own = {name: shot for name, shot in shots.items() if shot["set_up_seq"] == step.seqs[0]}
            marks = {shot["mark"]: shot for name, shot in own.items() if name.startswith(f"{begun[1]}.mark.")}
            misclosures = [
                _misclosure(marks[shot["mark"]], shot)
                for name, shot in own.items()
                if name.startswith(f"{begun[1]}_closing.") and shot["mark"] in marks
            ]
            count = Figure.of(points[step.seqs[0]], 0)
            rows.append([begun[2], ", ".join(map(str, marks)), count, ", ".join(misclosures)])
    blocks: list[Block] = []
    if rows:
        headings = [
            Text("Set-up", "测站"),
            Text("Marks shot", "所测标志"),
            heading("point_count"),
            Text("Closing checks (mm)", "归零检核差 (mm)"),
        ]
        blocks += [Heading(Text("Set-ups", "测站")), Table(headings, rows)]
    if file.registration_rms_mm is not None:
        words = Text("RMS residual of the join (mm)", "测站拼接均方根残差 (mm)")
        blocks.append(Facts([(words, Figure.of(file.registration_rms_mm, 2))], pairs_per_row=1))
    return blocks


def _misclosure(first: dict[str, Any], again: dict[str, Any]) -> str:
    first_mm, again_mm = (to_local_mm(s["hz_deg"], s["zenith_deg"], s["distance_mm"]) for s in (first, again))
    return format_value(closing_check(first_mm, again_mm, str(first["mark"]))[0], 1)


def _sections(file: GeometricFile, result: dict[str, Any]) -> list[Block]:
    runs: dict[str, list[PointRow]] = defaultdict(list)
    for row in file.sections or ():
        runs[row.section].append(row)
    frames = {note.section: note.frame for note in file.section_notes}
    heights_mm = {row.section: (row.centre_height_mm, row.side_height_mm) for row in file.open_sections}
    areas_m2 = {section["name"]: section["area_m2"] for section in result["sections"]}
    blocks: list[Block] = [Paragraph(_POINTS_NOTE, small=True)]
    for name, rows in runs.items():
        section = Section(name, tuple(Point(row.x_mm, row.y_mm, row.z_mm, row.corner) for row in rows))
        facts: list[tuple[Words, Cell]] = [
            (heading("frame"), frames.get(name)),
            (Text("From aft, x", "距后 x"), tenths(mean_x_mm(section))),
            (Text("Area at 20 ℃ (m²)", "20 ℃ 面积 (m²)"), Figure.of(areas_m2.get(name), 4)),
        ]
        if name in heights_mm:
            words = (Text("Centre height", "中高"), Text("Side height", "边高"))
            facts[2:2] = zip(words, map(tenths, heights_mm[name]), strict=True)
        blocks += [
            Heading(Text(*(f"{each} {name}" for each in _SECTION))),
            Table([words for words, _ in facts], [[cell for _, cell in facts]]),
            _points(section),
            _sketch(section, heights_mm.get(name)),
        ]
    return blocks


def _points(section: Section) -> Table:
    """In two banks, as on the form. x has a column only where it differs from point to point."""
    axes = "xyz" if len({point.x_mm for point in section.points}) > 1 else "yz"
    cells: list[list[Cell]] = [
        [Figure.of(number, 0), *(tenths(getattr(point, f"{axis}_mm")) for axis in axes)]
        for number, point in enumerate(section.points, start=1)
    ]
    half = (len(cells) + 1) // 2
    blank: list[Cell] = [None] * (len(axes) + 1)
    rows = [left + right for left, right in zip_longest(cells[:half], cells[half:], fillvalue=blank)]
    headings: list[Words] = [Text("Point", "点序号"), *axes]
    # Named again, since a page may break between a section's heading and its points.
    title = Text(f"Points of section {section.name}", f"剖面 {section.name} 测量点")
    return Table(headings * 2, rows, groups=[(title, 2 * len(headings))])


def _sketch(section: Section, heights_mm: tuple[float, float] | None) -> Drawing:
    measured = [(point.y_mm, point.z_mm) for point in section.points]
    closing: list[Yz] = []
    if heights_mm:
        with suppress(InputError):  # The reason that it cannot close is among the findings.
            added = close_open_section(section, *heights_mm).points[len(measured) :]
            closing = [(point.y_mm, point.z_mm) for point in added]
    return section_sketch(section.name, measured, closing, closed=heights_mm is None)


def _spacings(file: GeometricFile) -> list[Block]:
    names = list(dict.fromkeys(row.section for row in file.sections or ()))
    taken: dict[str, list[str]] = defaultdict(list)
    for row in file.spacings or ():
        taken[row.section].append(format_value(row.distance_mm, 1))
    rows = [[f"{names[names.index(name) - 1]} - {name}", ", ".join(each)] for name, each in taken.items()]
    headings = [Text("Sections", "剖面"), Text("Each measurement (mm)", "各次测量值 (mm)")]
    title = Heading(Text("Spacing of the sections", "剖面间距"))
    return [title, Table(headings, rows, widths=[1, 3])] if rows else []
