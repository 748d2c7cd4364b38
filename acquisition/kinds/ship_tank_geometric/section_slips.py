"""Blunders among the sections, as slips at their places in the job file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from acquisition.kinds.ship_tank_geometric.rows import OpenSectionRow, PointRow, SpacingRow
from calc.messages import Text
from calc.ship_tank.sections import Section
from calc.ship_tank.sections.findings import POINTS_CLAUSE, SECTIONS_CLAUSE
from calc.ship_tank.sections.slips.finder import find_blunders
from calc.ship_tank.sections.slips.survey import Blunder, Change, Entered, What
from calc.verdicts.slips import Effect, Mend, Slip

_NAMES: dict[What, Text] = {
    "x_mm": Text("point {n}, x", "第 {n} 点的 x"),
    "y_mm": Text("point {n}, y", "第 {n} 点的 y"),
    "z_mm": Text("point {n}, z", "第 {n} 点的 z"),
    "centre_height_mm": Text("the centre height", "中高"),
    "side_height_mm": Text("the side height", "边高"),
    "gap": Text("next to point {n}", "第 {n} 点旁"),
    "station": Text("x", "的 x"),
    "spacing": Text("spacing {n}", "第 {n} 处间距"),
}
_CLAUSES = {"station": SECTIONS_CLAUSE, "spacing": "JJG 702 7.4.3.2 b)"}
_AREA = Text("this section's area", "该剖面的面积")
# An end section stands for as little as an eighth of a tank, of which 0.2 % is permitted.
_AREA_PERMITTED_PERCENT = 0.6
# What is mended is no longer what the instrument's own file says.
_WITHOUT_SURVEY_FILE = (Mend("survey_file"), Mend("survey_layout"))


@dataclass(frozen=True)
class SectionTables:
    points: Sequence[PointRow]
    heights: Sequence[OpenSectionRow]
    spacings: Sequence[SpacingRow]

    def slips(self, measured: Sequence[Section]) -> Iterator[Slip]:
        heights_mm = {row.section: (row.centre_height_mm, row.side_height_mm) for row in self.heights}
        survey = [
            Entered(
                each,
                heights_mm.get(each.name),
                tuple(r.distance_mm for r in self.spacings if r.section == each.name),
            )
            for each in measured
        ]
        return (self._slip(each) for each in find_blunders(survey) if each.is_sure)

    def _slip(self, blunder: Blunder) -> Slip:
        change = blunder.changes[0]
        mends = tuple(mend for each in blunder.changes for mend in self._mends(each))
        place, index = mends[0].place, change.row
        if change.point:
            rows = _rows(self.points, change.section)
            index = min(index, len(rows) - 1)
            place = f"sections[{rows[index]}]"
        en, zh = (words.format(n=index + 1) for words in _NAMES[change.what])
        percent = blunder.area_percent
        return Slip(
            place,
            Text(f"Section {change.section}, {en}", f"剖面 {change.section} {zh}"),
            blunder.typed_mm,
            None if change.point else "mm",
            blunder.why,
            _CLAUSES.get(change.what, POINTS_CLAUSE),
            None if change.point else change.value_mm,
            (*mends, *_WITHOUT_SURVEY_FILE),
            None if percent is None else Effect(_AREA, percent, _AREA_PERMITTED_PERCENT),
        )

    def _mends(self, change: Change) -> list[Mend]:
        name, what, index, value_mm, point = change
        rows = _rows(self.points, name)
        if point:
            row = {"section": name, **vars(point)}
            return [Mend(f"sections[{rows[index] if index < len(rows) else rows[-1] + 1}]", row, "insert")]
        if what == "station":
            by_mm = value_mm - self.points[rows[0]].x_mm
            return [Mend(f"sections[{row}].x_mm", self.points[row].x_mm + by_mm) for row in rows]
        if what == "spacing":
            return [Mend(f"spacings[{_rows(self.spacings, name)[index]}].distance_mm", value_mm)]
        if what.endswith("height_mm"):
            return [Mend(f"open_sections[{_rows(self.heights, name)[0]}].{what}", value_mm)]
        return [Mend(f"sections[{rows[index]}].{what}", value_mm)]


def _rows(table: Sequence[PointRow | OpenSectionRow | SpacingRow], section: str) -> list[int]:
    return [index for index, row in enumerate(table) if row.section == section]
