"""One tank's steps in the geometric method: its gauge, its shape, its deadwood and its pipelines."""

from typing import Any

from acquisition.base.inputs import Input
from acquisition.formats.meshes import read_mesh
from acquisition.jobs.plan import Plan, Track
from acquisition.jobs.series import Series
from acquisition.jobs.steps import Prompt, Table
from acquisition.kinds.jjg702 import (
    APPEARANCE,
    CAPACITY_LEFT_OUT,
    height_cells,
    left_to_the_result,
    walk_dipping_point,
    walk_heights,
)
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.by_hand import HandSurvey, measure_dipping_point
from acquisition.kinds.ship_tank_geometric.by_scan import ScanSurvey
from acquisition.kinds.ship_tank_geometric.by_survey_file import FileSurvey
from acquisition.kinds.ship_tank_geometric.by_total_station import StationSurvey
from acquisition.kinds.ship_tank_geometric.check_sections import walk_check_sections
from acquisition.kinds.ship_tank_geometric.forms import MeshFile, TankSurveyForm, UpperPoint
from acquisition.kinds.ship_tank_geometric.live_slips import lean_findings, report_axes_slip
from acquisition.kinds.ship_tank_geometric.outline import sections_under_way
from acquisition.kinds.ship_tank_geometric.rows import DeadwoodRow, PipelineRow
from acquisition.log.blobs import Blobs
from calc.messages import Finding, Text
from calc.ship_tank.geometric_shape import shape_of_mesh
from calc.ship_tank.survey_conditions import repeatability_mm


def _cells(key: str, tank: TankSurveyForm, with_capacity: bool) -> dict[str, str]:
    """Of the places that every job file has."""
    cells = height_cells(key) | {
        "steel_c": f"{key}.steel_temperature",
        "length_between_draft_marks_m": "settings.length_between_draft_marks_m",
    }
    for axis in "xyz":
        step = "dipping_shot" if tank.method == "total-station" and with_capacity else "dipping_point"
        cells[f"gauge.{axis}_mm"] = f"{key}.dipping.{axis}" if "sections" in tank.method else f"{key}.{step}"
    frame = f"{key}.mesh" if tank.method == "mesh" else f"{key}.scan_frame"
    return cells | dict.fromkeys(("unit", "axes", "mesh"), frame)


class TankWalk:
    """`fields` are those of the tank's job file, once there is a gauge and something of a shape."""

    def __init__(
        self, plan: Plan, key: str, tank: TankSurveyForm, blobs: Blobs, after: Track, with_capacity: bool
    ) -> None:
        self.key, self.tank = key, tank
        self.survey: HandSurvey | StationSurvey | FileSurvey | None = None
        self.scan: ScanSurvey | None = None
        self.fields: dict[str, Any] | None = None
        # The step or row behind each place in that file.
        self.cells = _cells(key, tank, with_capacity)
        self._plan, self._blobs, self._group = plan, blobs, Text(tank.name, tank.name)
        start = plan.track(self._group, after)
        self.tracks = [start]
        self._findings: list[Finding] = []
        start.checklist(f"{key}.appearance", APPEARANCE)
        if not with_capacity:
            self._walk_gauge_alone(start)
            return
        steel = start.reading(f"{key}.steel_temperature", prompts.STEEL, "steel_thermometer")
        heights = walk_heights(start, key, "gauge")
        dipping_point, shape = self._walk_shape(start)
        deadwood = self._walk_list(
            start,
            "deadwood",
            prompts.DEADWOOD,
            prompts.DEADWOOD_ITEM,
            prompts.DEADWOOD_DONE,
            DeadwoodRow,
            prompts.MEMBERS,
        )
        pipelines = self._walk_list(
            start,
            "pipeline",
            prompts.PIPELINE,
            prompts.PIPELINE_ITEM,
            prompts.PIPELINES_DONE,
            PipelineRow,
            prompts.PIPELINES,
        )
        if (steel or start.is_skipped(f"{key}.steel_temperature")) and heights and dipping_point and shape:
            self.fields = (
                shape
                | self._repeatability()
                | {
                    "name": tank.name,
                    "steel_c": steel.value if steel else None,
                    "gauge": {"kind": tank.gauge_kind} | dipping_point | heights,
                    "deadwood": deadwood,
                    "pipelines": pipelines,
                }
            )
        self._walk_upper_point(start, dipping_point, heights)

    @property
    def finished(self) -> bool:
        return not any(track.blocked for track in self.tracks)

    def take_findings(self) -> list[Finding]:
        """They leave the job's own at the first call, and are given again at any later one."""
        self._findings += left_to_the_result(each for track in self.tracks for each in track.take_findings())
        return self._findings

    def _branch(self, after: Track) -> Track:
        self.tracks.append(self._plan.track(self._group, after))
        return self.tracks[-1]

    def _walk_gauge_alone(self, track: Track) -> None:
        """With no survey there are no hull axes to shoot in, so a total station's dipping point is typed."""
        heights, record = walk_heights(track, self.key, "gauge"), track.record
        if self.tank.method in ("mesh", "total-station", "survey-file", "scan"):
            dipping_point = walk_dipping_point(track, self.key)
        else:
            dipping_point = measure_dipping_point(track, self.key, self.tank)
        self._walk_upper_point(track, dipping_point, heights)
        from_file = any(record.standing(f"{self.key}.{step}") for step in ("mesh", "survey_file"))
        if from_file or any(record.begun(f"{self.key}.{series}") for series in ("section", "scan")):
            track.report(CAPACITY_LEFT_OUT)

    def _walk_shape(self, after: Track) -> tuple[dict[str, Any] | None, dict[str, Any] | None]:
        if self.tank.method == "mesh":
            track = self._branch(after)
            return walk_dipping_point(track, self.key), self._walk_mesh(track)
        if self.tank.method == "scan":
            track = self._branch(after)
            dipping_point = walk_dipping_point(track, self.key)
            self.scan = ScanSurvey(track, self.key, self.tank, self._blobs)
            checks = walk_check_sections(self._branch(after), self.key, self.tank, self.cells)
            self.cells |= self.scan.cells
            return dipping_point, self.scan.fields and self.scan.fields | checks
        if self.tank.method == "survey-file":
            track = self._branch(after)
            self.survey = FileSurvey(track, self.key, self.tank, self._blobs)
            return walk_dipping_point(track, self.key), self.survey.fields
        if self.tank.method == "total-station":
            self.survey = StationSurvey(self._plan, self.key, self.tank, after)
            self.tracks += self.survey.tracks
            report_axes_slip(self.survey.set_ups.track, self.key, self.survey, self.tank.datum_y_mm)
        else:
            self.survey = HandSurvey(self._branch(after), self.key, self.tank)
        fields = self.survey.fields() | sections_under_way(self.key, self.tracks)
        self.cells |= self.survey.cells(self.key)
        return self.survey.dipping_point, fields if fields["sections"] else None

    def _walk_mesh(self, track: Track) -> dict[str, Any] | None:
        def fields(file: MeshFile) -> dict[str, Any]:
            return {
                "mesh": self._blobs.attachment(file.sha256, file.name),
                "unit": file.unit,
                "axes": file.axes,
            }

        def check(file: MeshFile) -> None:
            content = self._blobs.attachment(file.sha256, file.name).read()
            shape_of_mesh(*read_mesh(content, file.name), file.unit, file.axes)

        chosen = track.form(f"{self.key}.mesh", prompts.MESH, MeshFile, check=check)
        return fields(chosen.data) if chosen else None

    def _walk_list(
        self,
        after: Track,
        name: str,
        label: Text,
        prompt: Prompt,
        done: Prompt,
        form: type[Input],
        table: Table,
    ) -> list[dict[str, Any]]:
        track = self._branch(after)
        rows = {
            item.key: filled.data.model_dump()
            for item in Series(track, f"{self.key}.{name}", label, done, at_least=0, table=table)
            if (filled := track.form(item.key, prompt, form))
        }
        field = "pipelines" if form is PipelineRow else name
        self.cells |= {f"{field}[{index}]": key for index, key in enumerate(rows)}
        return list(rows.values())

    def _walk_upper_point(
        self, after: Track, below: dict[str, Any] | None, heights: dict[str, Any] | None
    ) -> None:
        track = self._branch(after)
        # Beside an expected value, a suggestion would look like that value filled in.
        is_expected = track.record.expected(f"{self.key}.upper_point")
        suggested = (
            {name: round(below[name]) for name in ("x_mm", "y_mm")} if below and not is_expected else None
        )
        above = track.form(f"{self.key}.upper_point", prompts.UPPER_POINT, UpperPoint, suggested=suggested)
        if above and below and heights:
            upper_mm, gauge = (above.data.x_mm, above.data.y_mm), below | heights
            track.findings += lean_findings(self.key, upper_mm, gauge, self.fields, self.survey, self.cells)

    def _repeatability(self) -> dict[str, float]:
        if not isinstance(self.survey, HandSurvey):
            return {}
        repeats = (step.repeats for track in self.tracks for step in track.steps if step.repeats)
        differences_mm = [mm for each in repeats if (mm := each.difference_mm) is not None]
        return {"repeat_sd_mm": round(repeatability_mm(differences_mm), 3)} if differences_mm else {}
