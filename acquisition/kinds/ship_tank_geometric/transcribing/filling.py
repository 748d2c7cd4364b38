"""One section's cells: what is empty is filled, and what is there is never changed."""

from collections.abc import Iterable, Sequence
from itertools import chain
from statistics import fmean
from typing import Any

from acquisition.jobs.actions import CellValue
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.transcribing.outlines import HEIGHTS, Length, PastedPoint
from acquisition.kinds.ship_tank_geometric.transcribing.preview import (
    Line,
    LineState,
    Preview,
    at_row,
    figure,
    joined,
    numbered,
    verbatim,
    worded,
)
from acquisition.kinds.ship_tank_geometric.transcribing.target import Target
from acquisition.readings.repeats import DEFAULT_TOLERANCE_MM
from calc.messages import Text
from calc.repeat import within_tolerance

# JJG 702 7.4.3.2 a) 2) and b).
_FEWEST_POINTS, _FEWEST_SPACINGS = 5, 3
_SAME_MM = 0.05
_CORNER = {True: Text("corner", "折点"), False: Text("not a corner", "非折点")}


class Filling:
    """Nothing reaches the preview until `show`, so a section that clashes can be dropped whole."""

    def __init__(self, target: Target, number: int) -> None:
        self.key, self.label = f"{target.key}.section.{number}", numbered(prompts.SECTION, number)
        self.cells: list[CellValue] = []
        self.lines: list[Line] = []
        # Whether the section will have an x.
        self.is_placed = False
        self._target = target
        self._warnings: list[Text] = []
        self._to_do: list[Text] = []
        # The lengths that this paste completes.
        self._completed: set[str] = set()

    @property
    def clashes(self) -> list[int]:
        return [line.row for line in self.lines if line.state == "clash"]

    def show(self, title: Text, preview: Preview) -> None:
        if self.clashes:
            for line in self.lines:
                line.state = "left-out" if line.state == "new" else line.state
        else:
            preview.shown.cells += self.cells
            for warning in self._warnings:
                preview.warn(warning)
            if self._to_do:
                preview.leave_to_do(joined(*self._to_do).about(self.label))
        preview.place(title).lines = self.lines

    def begin(self, row: int, note: dict[str, Any], from_section: int | None) -> None:
        held = self._target.value(f"{self.key}.begin")
        if held is None:
            values = note | ({"from_section": from_section} if from_section else {})
            self.cells.append(CellValue(key=f"{self.key}.begin", values=values))
        for name, value in note.items():
            state: LineState = "new" if held is None else "there" if held.get(name) == value else "clash"
            shown = _noted(name, value)
            if held is not None and held.get(name) is None:
                state = "left-out"
                late = Text(
                    f"“{shown.en}” is left out, since the section was begun without it; correct its “Begin”",
                    f"“{shown.zh}”未导入，因该剖面开始时未填此项；请更正其“开始”一项",
                )
                self._warnings.append(at_row(row, late))
            elif held and state == "clash":
                shown = _against(shown, _noted(name, held[name]))
            self.lines.append(Line(row=row, state=state, **worded(shown)))

    def spacings(self, lengths: Sequence[Length]) -> None:
        key = f"{self.key}.spacing"
        numbers = set(self._target.rows(key))
        for length, number in zip(lengths, self._target.rows_and_new(key), strict=False):
            numbers.add(number)
            self._line(
                length.row, [self._length(f"{key}.{number}", numbered(prompts.SPACING, number), length)]
            )
        measured = sum(self._has(f"{key}.{number}") for number in numbers)
        if (missing := _FEWEST_SPACINGS - measured) > 0:
            self._to_do.append(Text(f"spacings to measure: {missing}", f"还需测量 {missing} 处间距"))
        elif lengths and measured == len(numbers):
            self._end(key)

    def heights(self, lengths: dict[str, Length]) -> None:
        for stem, title in HEIGHTS.items():
            if length := lengths.get(stem):
                self._line(length.row, [self._length(f"{self.key}.{stem}", title, length)])
            elif not self._has(f"{self.key}.{stem}"):
                self._to_do.append(title)

    def points(self, points: Sequence[PastedPoint], *, is_whole: bool, go_on: bool = False) -> None:
        """From the first point, or with `go_on` after the last that has a value."""
        key, target = f"{self.key}.point", self._target
        rows, first_cell = target.rows(key), len(self.cells)
        held = {number: [target.read_mm(f"{key}.{number}.{axis}") for axis in "yz"] for number in rows}
        begun = [at for at, number in enumerate(rows) if any(held[number])]
        free = chain(rows[begun[-1] + 1 :] if go_on and begun else rows, target.new_rows(key))
        numbers = []
        for point in points:
            twin = next((number for number in rows if _is_at(held[number], point)), None)
            numbers.append(twin if go_on and twin else next(free))
            if twin and twin != numbers[-1]:
                shown = joined(*(_shown(verbatim(axis), each) for axis, each in _axes(point)))
                self._line(point.row, [("clash", _against(shown, numbered(prompts.POINT, twin)))])
                continue
            cells = [
                self._length(f"{key}.{numbers[-1]}.{axis}", verbatim(axis), each)
                for axis, each in _axes(point)
            ]
            self._line(point.row, cells, numbered(prompts.POINT, numbers[-1]))
        adds_points = len(self.cells) > first_cell
        due = dict.fromkeys([*(number for number in rows if target.is_due(f"{key}.{number}")), *numbers])
        unfinished = [number for number in due if not self._is_point(number)]
        self._to_do += [numbered(prompts.POINT, number) for number in unfinished]
        if (missing := _FEWEST_POINTS - len(due)) > 0:
            self._to_do.append(Text(f"more points to measure: {missing}", f"还需至少 {missing} 个测量点"))
        self._corners(zip(points, numbers, self.lines[len(self.lines) - len(points) :], strict=True))
        if target.value(f"{key}.done") is not None:
            if adds_points and set(numbers) - set(rows):
                self._warnings.append(_ENDED_ALREADY.about(self.label))
        elif is_whole and points and missing <= 0 and not unfinished:
            self._end(key)
        else:
            self._to_do.append(Text("confirm that the outline is complete", "确认本剖面测量点结束"))

    def _corners(self, points: Iterable[tuple[PastedPoint, int, Line]]) -> None:
        key, target = f"{self.key}.corner", self._target
        marks = {number: mark for number in target.rows(key) if (mark := target.value(f"{key}.{number}"))}
        held = {mark["point"]: mark["corner"] for mark in marks.values()}
        free = (number for number in target.rows_and_new(key) if number not in marks)
        for point, number, line in points:
            if point.corner is None or line.state == "clash":
                continue
            shown = _CORNER[point.corner]
            if number in held and held[number] != point.corner:
                line.state, shown = "clash", _against(shown, _CORNER[held[number]])
            elif number not in held and not (self._is_drawn() and self._is_point(number)):
                if (warning := _CORNERS_WAIT.about(self.label)) not in self._warnings:
                    self._warnings.append(warning)
                continue
            elif number not in held:
                line.state = "new"
                self.cells.append(
                    CellValue(key=f"{key}.{next(free)}", values={"point": number, "corner": point.corner})
                )
            line.text, line.text_zh = joined(Text(line.text, line.text_zh), shown)

    def _is_drawn(self) -> bool:
        """Only a point of a section that has its place and its heights can be marked."""
        is_open = self._target.tank.method == "open-sections"
        return self.is_placed and (not is_open or all(self._has(f"{self.key}.{stem}") for stem in HEIGHTS))

    def has_spacing(self) -> bool:
        return any(key.startswith(f"{self.key}.spacing.") for key in self._completed)

    def _is_point(self, number: int) -> bool:
        return all(self._has(f"{self.key}.point.{number}.{axis}") for axis in "yz")

    def _has(self, key: str) -> bool:
        return key in self._completed or self._target.value(key) is not None

    def _end(self, table_key: str) -> None:
        if self._target.value(f"{table_key}.done") is None:
            self.cells.append(CellValue(key=f"{table_key}.done"))

    def _line(self, row: int, cells: Sequence[tuple[LineState, Text]], title: Text | None = None) -> None:
        states = [state for state, _ in cells]
        state: LineState = "clash" if "clash" in states else "new" if "new" in states else "there"
        shown = joined(*(text for _, text in cells))
        self.lines.append(Line(row=row, state=state, **worded(shown.about(title) if title else shown)))

    def _length(self, key: str, title: Text, length: Length) -> tuple[LineState, Text]:
        held_mm, values_mm, shown = self._target.read_mm(key), length.values_mm, _shown(title, length)
        value = self._target.value(key)
        against = _against(shown, verbatim(" / ".join(map(figure, held_mm))))
        if value is not None:
            is_same = any(abs(mm - length.mean_mm) <= _SAME_MM for mm in (fmean(held_mm), value["value_mm"]))
            return ("there", shown) if is_same else ("clash", against)
        if not length.is_mean and list(values_mm) == held_mm:
            # Pasting a lone reading twice must not make a pair of it.
            return "there", shown
        if len(held_mm) == 1:
            if length.is_mean or held_mm[0] != values_mm[0]:
                return "clash", against
            values_mm = values_mm[1:]
        self.cells += [
            CellValue(key=key, values={"value_mm": mm}, is_mean=length.is_mean) for mm in values_mm
        ]
        if not length.is_mean and len(length.values_mm) == 1:
            self._warnings.append(at_row(length.row, _NO_REPEAT.about(title)))
        elif not length.is_mean and not within_tolerance(
            length.values_mm[0], length.values_mm[1], DEFAULT_TOLERANCE_MM
        ):
            self._warnings.append(at_row(length.row, _DISAGREE.about(title)))
        else:
            self._completed.add(key)
        return "new", shown


_NO_REPEAT = Text("there is only one reading, so it will await its repeat", "只有一次读数，保存后仍需复测")
_DISAGREE = Text(
    "the two readings are over 1 mm apart, so it will have to be measured again",
    "两次读数相差超过 1 mm，保存后须重测",
)
_ENDED_ALREADY = Text(
    "its outline was complete, so each new point goes where it fits best; check the drawing",
    "轮廓此前已结束，新增各点将插在最合适的位置，请核对图形",
)
_CORNERS_WAIT = Text(
    "some corner marks are left out until their points, and the section's spacing and heights, are measured; "
    "paste again then",
    "部分折点标记暂不导入；请在测完相应各点及本剖面的间距、高度后再粘贴一次",
)


def _axes(point: PastedPoint) -> list[tuple[str, Length]]:
    return [(axis, length) for axis, length in (("y", point.y), ("z", point.z)) if length]


def _is_at(held_mm: Sequence[Sequence[float]], point: PastedPoint) -> bool:
    if point.at_mm is None or not all(held_mm):
        return False
    return all(abs(fmean(held) - mm) <= _SAME_MM for held, mm in zip(held_mm, point.at_mm, strict=True))


def _shown(title: Text, length: Length) -> Text:
    return joined(title, verbatim(" / ".join(map(figure, length.values_mm))), by=" ")


def _noted(name: str, value: object) -> Text:
    if name == "frame":
        return Text(f"Frame {value}", f"肋位号 {value}")
    return Text("Knuckle", "有折角") if value else Text("No knuckle", "无折角")


def _against(pasted: Text, held: Text) -> Text:
    return Text(f"{pasted.en} (in the worksheet: {held.en})", f"{pasted.zh}（已录入：{held.zh}）")
