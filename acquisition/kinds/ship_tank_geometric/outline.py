"""One section as it is being measured, by whatever instrument."""

import itertools
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from acquisition.jobs.plan import Track
from acquisition.jobs.record import is_within, rows_of
from acquisition.jobs.series import Item, Series
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import CornerMark, NewSection
from calc.messages import InputError
from calc.ship_tank.sections import Point, Section, close_open_section
from calc.survey.outline import place_on_outline

Xyz = tuple[float, float, float]


@dataclass
class MeasuredPoint:
    number: int
    x_mm: float
    y_mm: float
    z_mm: float
    corner: bool | None


@dataclass
class MeasuredSection:
    """`points` run round the outline; each keeps the number it was measured under."""

    name: str
    note: NewSection | None
    points: list[MeasuredPoint] = field(default_factory=list)
    # Where each spacing measurement puts the section.
    measured_x_mm: list[float] = field(default_factory=list)
    spacing_keys: list[str] = field(default_factory=list)
    # Centre and side height of an open section, and the y of the bulkhead it closes against.
    heights_mm: tuple[float, float] | None = None
    datum_y_mm: float = 0

    def add(self, item: Item, at_mm: Xyz, corner: bool | None = None, after_point: int | None = None) -> None:
        x_mm, y_mm, z_mm = (round(float(each), 2) + 0.0 for each in at_mm)
        index, numbers = len(self.points), [point.number for point in self.points]
        if after_point in numbers and not item.placed:
            index = numbers.index(after_point) + 1
        elif item.late and not item.placed and len(self.points) >= 2:
            index = self._best_index(y_mm, z_mm)
        self.points.insert(index, MeasuredPoint(item.number, x_mm, y_mm, z_mm, corner))

    def closed(self) -> Section:
        points = tuple(Point(point.x_mm, point.y_mm, point.z_mm, point.corner) for point in self.points)
        section = Section(self.name, points, self.note.knuckle if self.note else None)
        with suppress(InputError):  # An open run closes only once it has left the bulkhead.
            return close_open_section(section, *self.heights_mm) if self.heights_mm else section
        return section

    def require_point(self, number: int | None, field_name: str) -> None:
        if number is not None and all(point.number != number for point in self.points):
            raise InputError(field_name, f"this section has no point {number}", f"本剖面没有第 {number} 点")

    def report_if_emptied(self, track: Track, key: str) -> None:
        """Skipping its points or spacings one by one must not drop a bulkhead with mere warnings."""
        if self.points or track.record.skip(key):
            return
        steps = [step for step in track.steps if is_within(step.key, key) and not step.optional]
        if {step.state for step in steps} == {"done", "skipped"}:
            track.report(prompts.SECTION_EMPTIED)

    def walk_corner_marks(self, track: Track, key: str) -> None:
        if not self.points and not track.record.begun(f"{key}.corner"):
            return
        for item in Series(track, f"{key}.corner", prompts.CORNER, at_least=0, table=prompts.CORNERS):
            marked = track.form(
                item.key,
                prompts.MARK_CORNER,
                CornerMark,
                suggested={"point": max((point.number for point in self.points), default=1)},
                check=lambda mark: self.require_point(mark.point, "point"),
            )
            for point in self.points:
                if marked and point.number == marked.data.point:
                    point.corner = marked.data.corner

    def _best_index(self, y_mm: float, z_mm: float) -> int:
        outline = [(point.y_mm, point.z_mm) for point in self.points]
        if self.heights_mm is None:
            return place_on_outline(outline, (y_mm, z_mm))
        # An open run must keep its two ends, so the deck that closes it joins the search.
        centre_mm, side_mm = self.heights_mm
        deck = [(outline[-1][0], side_mm), (self.datum_y_mm, centre_mm)]
        index = place_on_outline(outline + deck, (y_mm, z_mm))
        return 0 if index == len(outline) + len(deck) else min(index, len(outline))


def section_fields(sections: list[MeasuredSection]) -> dict[str, Any]:
    """The sections as the tables of a job file."""
    return {
        "sections": [
            {
                "section": section.name,
                "x_mm": point.x_mm,
                "y_mm": point.y_mm,
                "z_mm": point.z_mm,
                "corner": None if point.corner is None else int(point.corner),
            }
            for section in sections
            for point in section.points
        ],
        "open_sections": [
            {"section": section.name, "centre_height_mm": heights[0], "side_height_mm": heights[1]}
            for section in sections
            if section.points and (heights := section.heights_mm)
        ],
        "section_notes": [
            {"section": section.name, "frame": note.frame, "knuckle": note.knuckle}
            for section in sections
            if section.points and (note := section.note) and (note.frame or note.knuckle is not None)
        ],
    }


def section_cells(key: str, sections: list[MeasuredSection], by_hand: bool) -> dict[str, str]:
    """Findings count a section's points round its outline; the worksheet knows them by their own numbers."""
    cells, rows = {}, itertools.count()
    for section in sections:
        row = cells[f"section.{section.name}"] = f"{key}.section.{section.name}"
        cells[f"section.{section.name}.spacing"] = f"{row}.spacing"
        for place, point in enumerate(section.points, start=1):
            in_file, cell = f"sections[{next(rows)}]", f"{row}.point.{point.number}"
            cells[f"section.{section.name}.point.{place}"] = cells[in_file] = cell
            if by_hand:
                cells |= {
                    f"{in_file}.x_mm": row,
                    f"{in_file}.y_mm": f"{cell}.y",
                    f"{in_file}.z_mm": f"{cell}.z",
                }
    for index, section in enumerate(each for each in sections if each.points and each.heights_mm):
        for height in ("centre_height", "side_height"):
            cells[f"open_sections[{index}].{height}_mm"] = f"{key}.section.{section.name}.{height}"
    return cells


def sections_under_way(key: str, tracks: list[Track]) -> dict[str, list[str]]:
    """The job file's field of that name, unless the last section has been measured."""
    table, record = f"{key}.section", tracks[0].record
    steps = (step for track in tracks for step in track.steps if step.state in ("open", "later"))
    due = (step.key for step in steps if not step.optional and is_within(step.key, table))
    numbers = {number for step_key in due for within, number in rows_of(step_key) if within == table}
    numbers |= {
        number for number in record.begun(table) if not record.standing(f"{table}.{number}.point.done")
    }
    if record.standing(f"{table}.done") and not numbers:
        return {}
    return {"sections_under_way": [str(number) for number in sorted(numbers)]}
