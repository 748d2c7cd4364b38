"""Sections by rangefinder or tape, every distance through the repeat check (JJG 702 7.4.3.2 a, b)."""

from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import Any

from acquisition.jobs.plan import Track
from acquisition.jobs.record import STEP
from acquisition.jobs.series import Item, Series
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import (
    AddedSection,
    NewSection,
    SpacedSection,
    TankSurveyForm,
)
from acquisition.kinds.ship_tank_geometric.outline import MeasuredSection, section_cells, section_fields
from acquisition.log.records.jobs import StepAnswered
from calc.messages import InputError, Text

ROLE = "distance"


def hull_y_mm(tank: TankSurveyForm, across_mm: float) -> float:
    return tank.datum_y_mm + (-across_mm if tank.side == "port" else across_mm)


def measure_dipping_point(track: Track, key: str, tank: TankSurveyForm) -> dict[str, Any] | None:
    x = track.length(f"{key}.dipping.x", prompts.DIPPING_X, ROLE)
    y = track.length(f"{key}.dipping.y", prompts.DIPPING_Y[tank.side], ROLE)
    z = track.length(f"{key}.dipping.z", prompts.DIPPING_Z, ROLE)
    return {"x_mm": x.value, "y_mm": hull_y_mm(tank, y.value), "z_mm": z.value} if x and y and z else None


def measure_point(track: Track, key: str, tank: TankSurveyForm, is_open: bool) -> tuple[float, float] | None:
    """y and z in hull axes."""
    y = track.length(f"{key}.y", prompts.POINT_Y[tank.side, is_open], ROLE, takes_mean=True)
    z = track.length(f"{key}.z", prompts.POINT_Z, ROLE, takes_mean=True)
    return (hull_y_mm(tank, y.value), z.value) if y and z else None


class HandSurvey:
    def __init__(self, track: Track, key: str, tank: TankSurveyForm) -> None:
        self.sections: list[MeasuredSection] = []
        self._track, self._tank = track, tank
        # Of the sections walked so far; None while one has no place.
        self._x_mm: dict[int, float | None] = {}
        self._begins: dict[int, dict[str, Any]] = {}
        self._key = f"{key}.section"
        self.dipping_point = measure_dipping_point(track, key, tank)
        table = replace(prompts.SECTIONS, moved=self._measured_from_neighbours)
        series = Series(track, self._key, prompts.SECTION, prompts.SECTIONS_DONE, at_least=2, table=table)
        items = []
        for item in series:
            items.append(item)
            self._walk_section(item)
        placed = {number: x_mm for number, x_mm in self._x_mm.items() if x_mm is not None}
        if not self._any_out_of_place([item for item in items if item.number in placed], placed):
            series.arrange(sorted(placed, key=placed.__getitem__))

    def fields(self) -> dict[str, Any]:
        placed = self._placed()
        # A job file's spacings run from the section before, and ours may have been taken from any.
        spacings = [
            {"section": later.name, "distance_mm": round(abs(x_mm - earlier.points[0].x_mm), 2)}
            for earlier, later in pairwise(placed)
            for x_mm in later.measured_x_mm
        ]
        return section_fields(placed) | {"spacings": spacings}

    def cells(self, key: str) -> dict[str, str]:
        placed = self._placed()
        spacing_keys = (each for section in placed[1:] for each in section.spacing_keys)
        cells = section_cells(key, placed, by_hand=True)
        return cells | {f"spacings[{index}]": each for index, each in enumerate(spacing_keys)}

    def _placed(self) -> list[MeasuredSection]:
        return sorted((each for each in self.sections if each.points), key=lambda each: each.points[0].x_mm)

    def _walk_section(self, item: Item) -> None:
        track, key, is_open = self._track, item.key, self._tank.method == "open-sections"
        section = MeasuredSection(str(item.number), None, datum_y_mm=self._tank.datum_y_mm)
        x_mm = self._x_mm[item.number] = self._walk_place(item, section)
        if is_open:
            centre = track.length(f"{key}.centre_height", prompts.CENTRE_HEIGHT, ROLE, takes_mean=True)
            side = track.length(f"{key}.side_height", prompts.SIDE_HEIGHT, ROLE, takes_mean=True)
            section.heights_mm = (centre.value, side.value) if centre and side else None
        points = Series(
            track, f"{key}.point", prompts.POINT, prompts.POINTS_DONE, at_least=2, table=prompts.POINTS
        )
        for point in points:
            across_and_up_mm = measure_point(track, point.key, self._tank, is_open)
            if across_and_up_mm and x_mm is not None and (section.heights_mm or not is_open):
                section.add(point, (x_mm, *across_and_up_mm))
        points.arrange([point.number for point in section.points])
        section.report_if_emptied(track, key)
        section.walk_corner_marks(track, key)
        if section.note:
            self.sections.append(section)

    def _walk_place(self, item: Item, section: MeasuredSection) -> float | None:
        """The section's x: 0 at the aft bulkhead, else the mean spacing on from an earlier section."""
        track, earlier = self._track, dict(self._x_mm)
        if item.position == 1:
            first = track.form(f"{item.key}.begin", prompts.FIRST_SECTION, NewSection)
            if first:
                section.note, self._begins[item.number] = first.data, StepAnswered.of(first.entry).data
            return 0.0

        def require_earlier(new: SpacedSection) -> None:
            # One with a lower number may be yet to come, when the crew works from the bow.
            is_to_come = new.from_section < item.number and not item.placed
            if new.from_section not in earlier and not is_to_come:
                choices = ", ".join(map(str, earlier))
                raise InputError("from_section", f"must be one of {choices}", f"应为以下之一：{choices}")

        # Nothing tells where a forgotten section belongs, unless it was inserted there.
        before = [number for number in earlier if item.placed or earlier[number] is not None]
        is_guess = not item.placed and bool(track.record.history(f"{self._key}.done"))
        spaced = track.form(
            f"{item.key}.begin",
            prompts.NEXT_SECTION,
            AddedSection if item.late or self._was_asked(item) else SpacedSection,
            suggested={} if is_guess else {"from_section": before[-1] if before else 1},
            check=require_earlier,
        )
        if spaced:
            self._begins[item.number] = StepAnswered.of(spaced.entry).data
        spacings = Series(
            track, f"{item.key}.spacing", prompts.SPACING, prompts.SPACINGS_DONE, table=prompts.SPACINGS
        )
        measured_mm = {
            spacing.key: taken.value
            for spacing in spacings
            if (taken := track.length(spacing.key, prompts.SPACING_LENGTH, ROLE, takes_mean=True))
        }
        if spaced is None:
            return None
        section.note, from_mm = spaced.data, earlier.get(spaced.data.from_section)
        if from_mm is None:
            track.report(prompts.unplaced(spaced.data.from_section).at(f"{item.key}.begin"))
            return None
        section.measured_x_mm = [from_mm + spacing_mm for spacing_mm in measured_mm.values()]
        section.spacing_keys = list(measured_mm)
        return fmean(section.measured_x_mm) if measured_mm else None

    def _was_asked(self, item: Item) -> bool:
        """A section that was added late stays so when the series is opened again, or its tank is copied."""
        answers = (each for each in self._track.record.standing(f"{item.key}.begin") if each.kind == STEP)
        return any("is_bulkhead" in StepAnswered.of(answer).data for answer in answers)

    def _any_out_of_place(self, items: list[Item], x_mm: dict[int, float]) -> bool:
        """Sections added by 0.1.0 were never asked whether they are the bulkhead, and count as they did."""
        inner = {
            each.number for each in items if self._begins.get(each.number, {}).get("is_bulkhead") is False
        }
        bulkhead = max(x_mm.keys() - inner, key=x_mm.__getitem__, default=None)
        first_finding = len(self._track.findings)
        for at, item in enumerate(items):
            later = [each.number for each in items[at + 1 :] if each.placed and item.placed]
            if bulkhead and item.number in inner and x_mm[item.number] > x_mm[bulkhead]:
                finding = prompts.out_of_place(str(bulkhead), is_bulkhead=True)
            elif passed := [number for number in later if x_mm[number] < x_mm[item.number]]:
                finding = prompts.out_of_place(str(passed[0]), is_bulkhead=False)
            else:
                continue
            label = Text(*(words.format(n=item.number) for words in prompts.SECTION))
            self._track.report(finding.about(label).at(f"{item.key}.begin"))
        return len(self._track.findings) > first_finding

    def _measured_from_neighbours(self, before: list[int], after: list[int]) -> dict[str, dict[str, Any]]:
        """A section that was measured from its neighbour is, after a move, measured from its new one."""
        old, new = ([number for number in order if number in self._begins] for order in (before, after))
        was_after, is_after = ({later: earlier for earlier, later in pairwise(order)} for order in (old, new))
        answers = {}
        for number, begin in self._begins.items():
            if begin.get("from_section") == was_after.get(number) != is_after.get(number) or number == new[0]:
                answer = {name: value for name, value in begin.items() if name in NewSection.model_fields}
                if number in is_after:
                    answer = begin | {"from_section": is_after[number]}
                if answer != begin:
                    answers[f"{self._key}.{number}.begin"] = answer
        return answers
