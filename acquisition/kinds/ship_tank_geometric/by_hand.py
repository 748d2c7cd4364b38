"""Sections by rangefinder or tape, every distance through the repeat check (JJG 702 7.4.3.2 a, b)."""

from itertools import pairwise
from statistics import fmean
from typing import Any

from acquisition.jobs.plan import Track
from acquisition.jobs.series import Item, Series
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import NewSection, SpacedSection, TankSurveyForm
from acquisition.kinds.ship_tank_geometric.outline import MeasuredSection, section_fields
from calc.messages import InputError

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
    y = track.length(f"{key}.y", prompts.POINT_Y[tank.side, is_open], ROLE)
    z = track.length(f"{key}.z", prompts.POINT_Z, ROLE)
    return (hull_y_mm(tank, y.value), z.value) if y and z else None


class HandSurvey:
    def __init__(self, track: Track, key: str, tank: TankSurveyForm) -> None:
        self.sections: list[MeasuredSection] = []
        self._track, self._tank = track, tank
        self._x_mm: dict[int, float] = {}
        self.dipping_point = measure_dipping_point(track, key, tank)
        for item in Series(track, f"{key}.section", prompts.SECTION, prompts.SECTIONS_DONE, at_least=2):
            self._walk_section(item)

    def fields(self) -> dict[str, Any]:
        placed = sorted((each for each in self.sections if each.points), key=lambda each: each.points[0].x_mm)
        # A job file's spacings run from the section before, and ours may have been taken from any.
        spacings = [
            {"section": later.name, "distance_mm": round(abs(x_mm - earlier.points[0].x_mm), 2)}
            for earlier, later in pairwise(placed)
            for x_mm in later.measured_x_mm
        ]
        return section_fields(placed) | {"spacings": spacings}

    def _walk_section(self, item: Item) -> None:
        track, key, is_open = self._track, item.key, self._tank.method == "open-sections"
        section = MeasuredSection(str(item.number), None, datum_y_mm=self._tank.datum_y_mm)
        x_mm = self._walk_place(item, section)
        if x_mm is not None:
            self._x_mm[item.number] = x_mm
        if is_open:
            centre = track.length(f"{key}.centre_height", prompts.CENTRE_HEIGHT, ROLE)
            side = track.length(f"{key}.side_height", prompts.SIDE_HEIGHT, ROLE)
            section.heights_mm = (centre.value, side.value) if centre and side else None
        for point in Series(track, f"{key}.point", prompts.POINT, prompts.POINTS_DONE, at_least=2):
            across_and_up_mm = measure_point(track, point.key, self._tank, is_open)
            if across_and_up_mm and x_mm is not None and (section.heights_mm or not is_open):
                section.add(point, (x_mm, *across_and_up_mm))
        section.walk_corner_marks(track, key)
        if section.note:
            self.sections.append(section)

    def _walk_place(self, item: Item, section: MeasuredSection) -> float | None:
        """The section's x: 0 at the aft bulkhead, else the mean spacing on from an earlier section."""
        track, earlier = self._track, dict(self._x_mm)
        if item.number == 1:
            first = track.form(f"{item.key}.begin", prompts.FIRST_SECTION, NewSection)
            section.note = first.data if first else None
            return 0.0

        def require_earlier(new: SpacedSection) -> None:
            if new.from_section not in earlier:
                choices = ", ".join(map(str, earlier))
                raise InputError("from_section", f"must be one of {choices}", f"应为以下之一：{choices}")

        spaced = track.form(
            f"{item.key}.begin",
            prompts.NEXT_SECTION,
            SpacedSection,
            suggested={"from_section": max(earlier, default=1)},
            check=require_earlier,
        )
        measured_mm = [
            taken.value
            for spacing in Series(track, f"{item.key}.spacing", prompts.SPACING, prompts.SPACINGS_DONE)
            if (taken := track.length(spacing.key, prompts.SPACING_LENGTH, ROLE))
        ]
        if spaced is None:
            return None
        section.note, from_mm = spaced.data, earlier.get(spaced.data.from_section)
        if from_mm is None:
            track.report(prompts.unplaced(spaced.data.from_section))
            return None
        section.measured_x_mm = [from_mm + spacing_mm for spacing_mm in measured_mm]
        return fmean(section.measured_x_mm) if measured_mm else None
