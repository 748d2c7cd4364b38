"""Sections by total station, brought from the level instrument's frame to hull axes (JJG 702 7.5.2.1)."""

from typing import Any, Literal

from acquisition.jobs.plan import Plan, Track
from acquisition.jobs.series import Item, Series
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import (
    AxisChoice,
    LatePointShot,
    NewSection,
    PointShot,
    TankSurveyForm,
)
from acquisition.kinds.ship_tank_geometric.outline import MeasuredSection, Xyz, section_cells, section_fields
from acquisition.kinds.ship_tank_geometric.set_ups import SetUps
from acquisition.log.entry import Entry
from acquisition.log.records.readings import ReadingTaken
from calc.messages import Finding, InputError, Text
from calc.survey.hull_axes import hull_axes
from calc.survey.rigid import Rigid


class StationSurvey:
    """Its tracks run side by side, since a point hidden from one set-up must wait for the next."""

    def __init__(self, plan: Plan, key: str, tank: TankSurveyForm, after: Track) -> None:
        group = Text(tank.name, tank.name)
        self.sections: list[MeasuredSection] = []
        self.third_is: Literal["starboard", "port", "above"] = "above"
        self.set_ups = SetUps(plan, key, group, after)
        axes, dipping, sections, closings = (plan.track(group, self.set_ups.track) for _ in range(4))
        self.tracks = [self.set_ups.track, axes, dipping, sections, closings]
        self.to_hull = self._walk_axes(axes, f"{key}.axes", tank)
        at_mm = self._hull_mm(self.set_ups.shoot(dipping, f"{key}.dipping_shot", prompts.DIPPING_SHOT))
        self.dipping_point = at_mm and {
            f"{axis}_mm": round(float(mm), 2) for axis, mm in zip("xyz", at_mm, strict=True)
        }
        for item in Series(
            sections,
            f"{key}.section",
            prompts.SECTION,
            prompts.SECTIONS_DONE,
            at_least=2,
            table=prompts.SECTIONS,
        ):
            self._walk_section(sections, item)
        self.set_ups.walk_closings(closings, work_is_done=not any(track.blocked for track in self.tracks))

    def fields(self) -> dict[str, Any]:
        rms_mm = self.set_ups.joined.rms_mm
        return section_fields(self.sections) | {"registration_rms_mm": round(rms_mm, 3) or None}

    def cells(self, key: str) -> dict[str, str]:
        return section_cells(key, self.sections, by_hand=False)

    def _hull_mm(self, shot: Entry | None) -> Xyz | None:
        joined_mm = self.set_ups.locate_mm(shot)
        return tuple(self.to_hull.apply([joined_mm])[0]) if joined_mm and self.to_hull else None

    def _walk_axes(self, track: Track, key: str, tank: TankSurveyForm) -> Rigid | None:
        outboard = "port" if tank.side == "port" else "starboard"
        chosen = track.form(f"{key}.begin", prompts.AXES, AxisChoice, suggested={"third_is": outboard})
        origin, forward, third = (
            self.set_ups.locate_mm(self.set_ups.shoot(track, f"{key}.{name}", prompt))
            for name, prompt in prompts.AXIS_POINTS.items()
        )
        if not (chosen and origin and forward and third):
            return None
        self.third_is = chosen.data.third_is
        try:
            return hull_axes(origin, forward, third, chosen.data.third_is, (0, tank.datum_y_mm, 0))
        except InputError as refusal:
            track.report(Finding("axes-unfit", prompts.AXES.clause, "error", *Text.of(refusal)).at(key))
            return None

    def _walk_section(self, track: Track, item: Item) -> None:
        prompt = prompts.FIRST_SECTION if item.position == 1 else prompts.NEXT_SECTION
        begun = track.form(f"{item.key}.begin", prompt, NewSection)
        section = MeasuredSection(str(item.number), begun.data if begun else None)

        def check(shot: PointShot) -> None:
            section.require_point(getattr(shot, "after_point", None), "after_point")

        points = Series(track, f"{item.key}.point", prompts.POINT, prompts.POINTS_DONE, table=prompts.POINTS)
        for point in points:
            form = LatePointShot if point.late and not point.placed else PointShot
            shot = self.set_ups.shoot(track, point.key, prompts.POINT_SHOT, form, check=check)
            if shot and (at_mm := self._hull_mm(shot)):
                notes = ReadingTaken.of(shot).notes
                section.add(point, at_mm, notes["corner"], notes.get("after_point"))
        points.arrange([point.number for point in section.points])
        section.report_if_emptied(track, item.key)
        section.walk_corner_marks(track, item.key)
        if begun:
            self.sections.append(section)
