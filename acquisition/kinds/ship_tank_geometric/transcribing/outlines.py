"""A pasted table of points, gathered into sections in the worksheet's own terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from acquisition.base.inputs import parse
from acquisition.formats.headings import Column
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import NewSection
from acquisition.kinds.ship_tank_geometric.rows import Flag, OpenSectionRow, PointRow, SectionNote, SpacingRow
from acquisition.kinds.ship_tank_geometric.transcribing.pasted import Meaning, Pasted, PastedRow
from acquisition.kinds.ship_tank_geometric.transcribing.preview import (
    Preview,
    at_row,
    figure,
    numbered,
    refused,
)
from acquisition.kinds.ship_tank_geometric.transcribing.target import Target
from calc.messages import InputError, Text

# As far as a job file's spacings may lie from its points' x.
SAME_X_MM = 10
HEIGHTS = {"centre_height": prompts.CENTRE_HEIGHT.title, "side_height": prompts.SIDE_HEIGHT.title}

_SPACINGS = range(1, 10)
_LONGEST_MM = 1_000_000
# A mean is usually written to the millimetre.
_ROUNDED_MM = 0.501
_HEADINGS = PointRow.headings | OpenSectionRow.headings | SectionNote.headings | SpacingRow.headings
_FLAG = TypeAdapter[bool](Flag)
_READINGS = {
    "first": (Text("first reading", "第一次"), ("first", "1st", "reading 1", "第1次", "读数1"), "1"),
    "second": (Text("second reading", "第二次"), ("second", "2nd", "reading 2", "第2次", "读数2"), "2"),
}


def _plain(name: str, title: Text, holds: Any = "text", also: Sequence[str] = ()) -> Meaning:
    return Meaning.of(Column(name, holds, False, (*_HEADINGS.get(name, ()), *also)), title)


def _length(stem: str, title: Text, also: Sequence[str] = ()) -> Iterator[Meaning]:
    """A length's mean, and its two readings. Spacing 2 is another spacing, never a second reading."""
    names = (*title, *also, *_HEADINGS.get(f"{stem}_mm", ()))
    means = [f"{name} {word}" for name in names for word in ("mean", "平均", "平均值")]
    yield _plain(f"{stem}_mm", title, "number", [*names, *means])
    for which, (reading, endings, digit) in _READINGS.items():
        headings = [f"{name} {ending}" for name in names for ending in (*reading, *endings)]
        if not stem.startswith("spacing"):
            headings += [f"{name}{gap}{digit}" for name in names for gap in ("", " ")]
        yield _plain(
            f"{stem}_{which}_mm", Text(*map(" ".join, zip(title, reading, strict=True))), "number", headings
        )


POINT_MEANINGS = [
    _plain("section", Text("Section", "剖面")),
    _plain("x_mm", Text("x", "x"), "number", ("x: forward", "x：向艏为正")),
    _plain("point", Text("Point", "点序号"), also=("点号", "测量点", "point no", "point number")),
    *_length("y", Text("y", "y")),
    *_length("z", Text("z", "z"), ("z: up", "z：向上为正")),
    _plain("corner", Text("Corner", "折点"), "truth"),
]
SECTION_MEANINGS = [
    *POINT_MEANINGS,
    _plain("frame", Text("Frame", "肋位号"), also=("frame number",)),
    _plain("knuckle", Text("Knuckle", "折角"), "truth"),
    *(each for stem, title in HEIGHTS.items() for each in _length(stem, title)),
    *_length("spacing", Text("Spacing", "间距"), ("distance", *_HEADINGS["distance_mm"])),
    *(
        each
        for n in _SPACINGS
        for each in _length(f"spacing_{n}", numbered(prompts.SPACING, n), (f"spacing{n}", f"剖面间距{n}"))
    ),
]


class Length(NamedTuple):
    """One mean, or the one or two readings that were written down."""

    row: int
    values_mm: tuple[float, ...]
    is_mean: bool

    @property
    def mean_mm(self) -> float:
        return fmean(self.values_mm)


class PastedPoint(NamedTuple):
    """`y` is the distance from the datum bulkhead."""

    row: int
    y: Length | None
    z: Length | None
    corner: bool | None

    @property
    def at_mm(self) -> tuple[float, float] | None:
        return (self.y.mean_mm, self.z.mean_mm) if self.y and self.z else None


@dataclass
class PastedSection:
    row: int
    name: str
    x_mm: float | None
    points: list[PastedPoint]
    note: dict[str, Any] = field(default_factory=dict)
    heights: dict[str, Length] = field(default_factory=dict)
    spacings: list[Length] = field(default_factory=list)


def sections_of(pasted: Pasted, target: Target, preview: Preview) -> list[PastedSection]:
    reader = _Reader(pasted, target, preview)
    sections = [reader.section(rows) for rows in reader.groups()]
    if not sections:
        raise InputError("", "The table has headings but no figures", "表格只有表头，没有数据")
    _check_size(sections, preview)
    return sections


def along_the_tank(sections: list[PastedSection], pasted: Pasted) -> list[PastedSection]:
    """From aft, each with its x; or as they came, if the table says nothing of their places."""
    if any(each.x_mm is not None for each in sections):
        if lost := next((each for each in sections if each.x_mm is None), None):
            raise pasted.refused(lost.row, "x_mm", Text("this section has no x", "本剖面缺少 x"))
        ordered = sorted(sections, key=lambda each: each.x_mm or 0)
        for earlier, later in pairwise(ordered):
            _check_spacing(later, (later.x_mm or 0) - (earlier.x_mm or 0), earlier.row)
        return ordered
    if not any(each.spacings for each in sections):
        return sections
    placed = [replace(sections[0], x_mm=0)]
    if wrong := next((each for at, each in enumerate(sections) if bool(at) != bool(each.spacings)), None):
        why = Text(
            "with no column for x, the first section is the aft bulkhead and has no spacing, and every other "
            "needs its spacing from the one before",
            "没有 x 列时，第一个剖面为舱后壁，不填间距；其余各剖面都应填写与前一剖面的间距",
        )
        raise refused(wrong.row, why)
    for section in sections[1:]:
        spacing_mm = fmean(each.mean_mm for each in section.spacings)
        placed.append(replace(section, x_mm=(placed[-1].x_mm or 0) + spacing_mm))
    return placed


def _check_spacing(section: PastedSection, apart_mm: float, earlier_row: int) -> None:
    if apart_mm == 0:
        why = Text(
            f"this section has the same x as the one in row {earlier_row}; correct or delete one",
            f"本剖面的 x 与第 {earlier_row} 行的剖面相同，请更正或删除其一",
        )
        raise refused(section.row, why)
    if (
        section.spacings
        and abs((mean_mm := fmean(s.mean_mm for s in section.spacings)) - apart_mm) > SAME_X_MM
    ):
        spaced, apart = figure(mean_mm), figure(apart_mm)
        why = Text(
            f"the spacings average {spaced} mm, but by its x this section is {apart} mm from the one before",
            f"间距平均为 {spaced} mm，而按 x 计算，本剖面距前一剖面 {apart} mm，请核对",
        )
        raise refused(section.row, why)


def _check_size(sections: Sequence[PastedSection], preview: Preview) -> None:
    points = [point.at_mm for section in sections for point in section.points if point.at_mm]
    if len(points) < 3:
        return
    xs_mm = [each.x_mm for each in sections if each.x_mm is not None]
    axes = {"x": xs_mm if len(xs_mm) > 1 else [], "y": [y for y, _ in points], "z": [z for _, z in points]}
    for axis, values_mm in axes.items():
        if values_mm and not 100 <= (span_mm := max(values_mm) - min(values_mm)) <= 100_000 and span_mm:
            span = figure(span_mm)
            preview.warn(
                Text(
                    f"{axis} spans {span} mm in all; check its unit",
                    f"{axis} 的总跨度为 {span} mm，请核对单位",
                )
            )
    if (nearest_mm := min(axes["y"])) > 50 and len(sections) > 1:
        preview.warn(
            Text(
                f"No point is nearer the datum bulkhead than {figure(nearest_mm)} mm; check where y is "
                "measured from, and the tank's datum",
                f"各点距横向基准舱壁至少 {figure(nearest_mm)} mm，请核对 y 的起量位置和本舱的基准",
            )
        )


class _Reader:
    def __init__(self, pasted: Pasted, target: Target, preview: Preview) -> None:
        self._pasted, self._target, self._preview = pasted, target, preview

    def groups(self) -> list[list[PastedRow]]:
        """An empty cell continues the section above, as a merged cell does."""
        by = "section" if any("section" in row.values for row in self._pasted.rows) else "x_mm"
        groups: dict[Any, list[PastedRow]] = {}
        current = None
        for row in self._pasted.rows:
            name = row.values.get(by, current)
            if name != current and name in groups:
                first = groups[name][0].number
                why = Text(
                    f"this section began in row {first} already; keep its rows together, and paste it once",
                    f"此剖面已在第 {first} 行出现；同一剖面的各行应连在一起，且只粘贴一次",
                )
                raise self._pasted.refused(row.number, by, why)
            groups.setdefault(current := name, []).append(row)
        if None in groups and len(groups) > 1:
            raise self._pasted.refused(
                groups[None][0].number, by, Text("is empty; fill it in", "为空，请补填")
            )
        return list(groups.values())

    def section(self, rows: list[PastedRow]) -> PastedSection:
        name = str(rows[0].values.get("section", ""))
        section = PastedSection(rows[0].number, name, self._x_mm(rows), self._points(rows))
        note = {
            "frame": self._one("frame", [(row.number, row.values.get("frame")) for row in rows]),
            "knuckle": self._one("knuckle", [(row.number, self._flag(row, "knuckle")) for row in rows]),
        }
        try:
            section.note = parse(NewSection, note).model_dump(exclude_none=True)
        except InputError as error:
            raise self._pasted.refused(section.row, error.field, Text.of(error)) from None
        section.heights = {stem: each for stem in HEIGHTS if (each := self._one_length(rows, stem))}
        section.spacings = self._spacings(rows)
        return section

    def _x_mm(self, rows: list[PastedRow]) -> float | None:
        given = [(row.number, row.values["x_mm"]) for row in rows if "x_mm" in row.values]
        for number, x_mm in given:
            if not abs(x_mm) <= _LONGEST_MM:
                raise self._pasted.refused(number, "x_mm", _TOO_LONG)
            if abs(x_mm - given[0][1]) > SAME_X_MM:
                why = Text(
                    f"differs from row {given[0][0]} by over {SAME_X_MM} mm, but a section has one x",
                    f"与第 {given[0][0]} 行相差超过 {SAME_X_MM} mm，而同一剖面只有一个 x",
                )
                raise self._pasted.refused(number, "x_mm", why)
        if len({x_mm for _, x_mm in given}) > 1:
            self._preview.note(Text("A section's x is the mean of its points'", "剖面的 x 取其各点的平均值"))
        return round(fmean(x_mm for _, x_mm in given), 3) if given else None

    def _points(self, rows: list[PastedRow]) -> list[PastedPoint]:
        numbers = [
            (row, int(label)) for row in rows if (label := row.values.get("point", "")[:9]).isdecimal()
        ]
        for (_, earlier), (row, later) in pairwise(numbers):
            if later <= earlier:
                why = Text(
                    "is out of order; points are taken in the order of the rows, so sort them",
                    "顺序不对；各点按行的先后录入，请先排序",
                )
                raise self._pasted.refused(row.number, "point", why)
        read = (
            PastedPoint(r.number, self._length(r, "y"), self._length(r, "z"), self._flag(r, "corner"))
            for r in rows
        )
        points = [point for point in read if point.y or point.z]
        if len(points) > 3 and points[0].at_mm and points[0].at_mm == points[-1].at_mm:
            closing = Text("repeats the first point, and is left out", "与第一点重合，不导入")
            self._preview.note(at_row(points.pop().row, closing))
        seen: dict[tuple[float, float], int] = {}
        for point in points:
            if point.at_mm and (first := seen.setdefault(point.at_mm, point.row)) != point.row:
                why = Text(
                    f"is the same point as row {first}; correct or delete one",
                    f"与第 {first} 行是同一点，请更正或删除其一",
                )
                raise refused(point.row, why)
        return points

    def _spacings(self, rows: list[PastedRow]) -> list[Length]:
        down = [each for row in rows if (each := self._length(row, "spacing"))]
        if len(down) == len(rows) > 1 and len({each[1:] for each in down}) == 1:
            self._preview.note(
                Text(
                    "A spacing that is repeated in every row of its section counts as one measurement",
                    "在剖面的每一行重复填写的间距，只算一次测量",
                )
            )
            down = down[:1]
        return down + [each for n in _SPACINGS if (each := self._one_length(rows, f"spacing_{n}"))]

    def _one_length(self, rows: list[PastedRow], stem: str) -> Length | None:
        lengths = [each for row in rows if (each := self._length(row, stem))]
        self._one(f"{stem}_mm", [(each.row, each[1:]) for each in lengths])
        return lengths[0] if lengths else None

    def _one(self, column: str, cells: Sequence[tuple[int, Any]]) -> Any:
        """What belongs to the whole section may be written once, or in each of its rows."""
        given = [(row, value) for row, value in cells if value is not None]
        for row, value in given:
            if value != given[0][1]:
                why = Text(
                    f"differs from row {given[0][0]}, but a section has only one",
                    f"与第 {given[0][0]} 行不同，而同一剖面只有一个此值",
                )
                raise self._pasted.refused(row, column, why)
        return given[0][1] if given else None

    def _flag(self, row: PastedRow, column: str) -> bool | None:
        try:
            return _FLAG.validate_python(row.values[column]) if column in row.values else None
        except ValidationError:
            why = Text("must be 1 or 0, or yes or no, or empty", "应为 1 或 0、是或否，或留空")
            raise self._pasted.refused(row.number, column, why) from None

    def _length(self, row: PastedRow, stem: str) -> Length | None:
        columns = [f"{stem}_{which}_mm" for which in _READINGS]
        read_mm = tuple(self._measured_mm(row, column) for column in columns if column in row.values)
        if f"{stem}_mm" not in row.values:
            return Length(row.number, read_mm, is_mean=False) if read_mm else None
        mean_mm = self._measured_mm(row, f"{stem}_mm")
        if read_mm and abs(mean_mm - fmean(read_mm)) > _ROUNDED_MM:
            why = Text("is not the mean of the readings beside it", "与同行读数的平均值不符，请核对")
            raise self._pasted.refused(row.number, f"{stem}_mm", why)
        return Length(row.number, read_mm or (mean_mm,), is_mean=not read_mm)

    def _measured_mm(self, row: PastedRow, column: str) -> float:
        value_mm: float = row.values[column]
        below = Text("must not be negative", "不能为负数")
        if column.startswith("z_"):
            below = Text(
                "is negative, but z is measured up from the tank's lowest point",
                "为负数，而 z 应自舱底最低点向上量起",
            )
        elif column.startswith("y_"):
            (origin_mm, way), datum_mm = self._target.ask_y(self._preview), self._target.tank.datum_y_mm
            value_mm = (origin_mm + way * value_mm - datum_mm) * self._target.outboard
            below = Text(
                "lies on the wrong side of the datum bulkhead; check what y means here, and the tank's side "
                f"and datum (hull y = {figure(datum_mm)} mm)",
                f"此点落在横向基准舱壁的另一侧；请核对 y 的含义，以及本舱的位置和基准"
                f"（船体 y = {figure(datum_mm)} mm）",
            )
        if not 0 <= (value_mm := round(value_mm, 3) + 0.0) <= _LONGEST_MM:
            raise self._pasted.refused(row.number, column, below if value_mm < 0 else _TOO_LONG)
        return value_mm


_TOO_LONG = Text("is over 1000 m; check its unit", "超过 1000 m，请核对单位")
