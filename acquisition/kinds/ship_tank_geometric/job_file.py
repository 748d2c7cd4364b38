"""One tank gauged by the geometric method, as a job file."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import NOT_BOOL, Input, LengthMm, Positive, TemperatureC, labelled
from acquisition.formats.meshes import read_mesh
from acquisition.job_files.mending import path_of
from acquisition.job_files.model import JobFile, TankVolume, TiltTableName
from acquisition.kinds.ship_tank_geometric.fitting_slips import fitting_slips, naming_the_slip
from acquisition.kinds.ship_tank_geometric.outline import section_fields
from acquisition.kinds.ship_tank_geometric.rows import (
    CoordinateMm,
    DeadwoodRow,
    Label,
    OpenSectionRow,
    PipelineRow,
    PointRow,
    SectionNote,
    SizeMm,
    SpacingRow,
)
from acquisition.kinds.ship_tank_geometric.scan_fields import ScanFields, with_scan
from acquisition.kinds.ship_tank_geometric.section_slips import SectionTables
from acquisition.kinds.ship_tank_geometric.survey_layout import JobSurveyLayout, lay_out
from acquisition.scans.inputs import ScanAxes, ScanInputs
from acquisition.scans.stored import SHELL_NAME, StoredShell, shell_from
from calc.capacity_table import CapacityTable
from calc.geometry.mesh import Mesh
from calc.messages import Finding, InputError, Text
from calc.scan.comparison import height_checks, section_checks
from calc.scan.shell import Shell
from calc.ship_tank import geometric_rules as rules
from calc.ship_tank import tilt_tables
from calc.ship_tank.fills import Material
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.geometric import GeometricResult, SurveyedTank
from calc.ship_tank.geometric_budget import Conditions, Instrument
from calc.ship_tank.geometric_shape import Axes, LengthUnit, TankShape, shape_of_mesh, shape_of_sections
from calc.ship_tank.sections import Point, Section, close_open_section, survey_findings
from calc.ship_tank.tilt_tables import TiltTable
from calc.verdicts.slips import Mend, Slip

# The ceiling catches a length written in millimetres.
ShipLengthM = Annotated[float, Field(gt=0, le=500), NOT_BOOL]

# Each source of the tank's shape, with the fields that mean something only beside it.
_SOURCES = {
    "sections": ("open_sections", "section_notes", "spacings"),
    "mesh": ("unit", "axes"),
    "scan": ("unit", "axes", "scan_marks", "scan_axes", "scan_shell"),
}


class GeometricSettings(Input):
    length_between_draft_marks_m: ShipLengthM | None = labelled(
        "Length between draft marks (m)", "水尺间长 (m)", None
    )
    tank_material: Material = labelled("Material of the tank", "舱体材料", "carbon-steel")
    tilt_method: Literal["exact", "formula"] = labelled("Trim and list method", "纵横倾修正方法", "exact")


class GeometricGauge(Input):
    """Where the tank is sounded (JJG 702 3.1.2 to 3.1.9), with the dipping point in hull axes."""

    kind: Literal["tube", "hatch"]
    x_mm: CoordinateMm
    y_mm: CoordinateMm
    z_mm: CoordinateMm
    reference_height_mm: SizeMm
    upper_height_mm: LengthMm | None = None
    inner_height_mm: LengthMm | None = None


class GeometricFile(ScanFields, GeometricSettings, JobFile):
    kind: Literal["ship-tank-geometric"] = "ship-tank-geometric"
    sections: list[PointRow] | None = None
    survey_file: Attachment | None = None
    survey_layout: JobSurveyLayout | None = None
    mesh: Attachment | None = None
    unit: LengthUnit | None = None
    axes: Axes | None = None
    open_sections: list[OpenSectionRow] = Field(default_factory=list)
    section_notes: list[SectionNote] = Field(default_factory=list)
    spacings: list[SpacingRow] | None = None
    # In an unfinished job: more sections may come, and those named here lack points.
    sections_under_way: list[Label] | None = None
    deadwood: list[DeadwoodRow] = Field(default_factory=list)
    pipelines: list[PipelineRow] = Field(default_factory=list)
    ambient_c: TemperatureC | None = None
    steel_c: TemperatureC | None = None
    measured_by: Instrument = "total-station"
    length_mpe_mm: Positive | None = None
    angle_mpe_arcsec: Positive | None = None
    thermometer_mpe_c: Positive | None = None
    repeat_sd_mm: LengthMm | None = None
    registration_rms_mm: LengthMm | None = None
    gauge: GeometricGauge

    @model_validator(mode="after")
    def _takes_sections_from_survey_file(self) -> Self:
        """An export holds both the file and its sections, which must then agree."""
        if self.survey_file is None and self.survey_layout is None:
            return self
        if self.survey_file is None or self.survey_layout is None:
            raise InputError(
                "survey_layout" if self.survey_file else "survey_file",
                "is missing; survey_file and [survey_layout] go together",
                "缺少此项；survey_file 与 [survey_layout] 应同时填写",
            )
        try:
            laid_out = lay_out(self.survey_file, self.survey_layout)
        except InputError as error:
            if error.field not in JobSurveyLayout.model_fields:
                raise
            raise InputError(f"survey_layout.{error.field}", *Text.of(error)) from None
        rows = [PointRow(**row) for row in section_fields(laid_out.sections)["sections"]]
        if self.sections not in (None, rows):
            raise InputError(
                "sections",
                "differ from those of survey_file; remove either them, or the file and its layout",
                "与 survey_file 给出的剖面不一致；请删除此项，或删除 survey_file 和 survey_layout",
            )
        vars(self)["sections"] = rows  # The model is frozen.
        return self

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = [source for source in _SOURCES if getattr(self, source) is not None]
        # Beside a scan, sections are only a check.
        if len(given) != 1 and given != ["sections", "scan"]:
            raise InputError(
                given[-1] if given else "sections",
                f"give the tank's shape by exactly one of {', '.join(_SOURCES)}",
                f"液舱形状应由 {'、'.join(_SOURCES)} 之一给出，且只能给出一种",
            )
        for field in (field for fields in _SOURCES.values() for field in fields):
            if getattr(self, field) and all(field not in _SOURCES[source] for source in given):
                raise InputError(
                    field, f"does not apply to {given[0]}; remove it", f"不适用于 {given[0]}，请删除"
                )
        if self.mesh is not None:
            self._file_frame()
        if self.scan is not None:
            self._scan_inputs().marks_by_file()
            if "measured_by" not in self.model_fields_set:
                vars(self)["measured_by"] = "scanner"  # The model is frozen.
        return self

    @model_validator(mode="after")
    def _rows_name_their_sections(self) -> Self:
        names = list(dict.fromkeys(row.section for row in self.sections or ()))
        for table in _SOURCES["sections"]:
            named = [row.section for row in getattr(self, table) or ()]
            for index, name in enumerate(named):
                field = f"{table}[{index}].section"
                if name not in names:
                    raise InputError(
                        field,
                        f"section {name} has no points; check its name",
                        f"剖面 {name} 没有测量点，请核对名称",
                    )
                if table == "spacings" and name == names[0]:
                    raise InputError(
                        field,
                        f"{name} is the first section; name the later section of the two",
                        f"{name} 是第一个剖面，请填两剖面中靠后列出的一个",
                    )
                if table != "spacings" and name in named[:index]:
                    raise InputError(
                        field,
                        f"section {name} is listed twice; keep one row",
                        f"剖面 {name} 重复，请只保留一行",
                    )
        return self

    def evaluate(self) -> GeometricResult:
        findings = [*rules.condition_findings(self._conditions()), *self._survey_findings()]
        members = [row.member() for row in self.deadwood]
        pipelines = [row.pipeline() for row in self.pipelines]
        try:
            surveyed = self._surveyed
        except InputError as error:
            # A survey under way has no solid yet; a file that holds none never will.
            if self.sections is None or self.scan is not None:
                raise naming_the_slip(self, error) from None
            findings.append(rules.no_solid_finding(error))
            return GeometricResult(deadwood=members, pipelines=pipelines, findings=findings)
        heights_mm = (self.gauge.upper_height_mm, self.gauge.inner_height_mm)
        result = surveyed.result(pipelines, *heights_mm, findings)
        if self.scan is None:
            return result
        shell = self._stored.shell
        checks = [*height_checks(shell, self._gauge(), *heights_mm), *section_checks(shell, self.survey())]
        return with_scan(result, self._stored, checks)

    def slips(self) -> Iterator[Slip]:
        """The fittings are judged against the shape as it would be with its own slips mended."""
        whole = self
        if self.scan is None and self.sections:
            tables = SectionTables(self.sections, self.open_sections, self.spacings or ())
            found = list(tables.slips(self._measured()))
            yield from found
            # Rows are inserted last, and from the end, since that moves the places after them.
            mends = sorted((mend for slip in found for mend in slip.changes), key=_insertions_last)
            with suppress(InputError):
                whole = self.mended(mends) if mends else self
        yield from fitting_slips(whole, self._under_way is None)

    def prepared(self, progress: Callable[[float], object] = lambda share: None) -> Self:
        if self.scan is None or self.scan_shell is not None:
            return self
        return self.model_copy(update={"scan_shell": self._processed(progress)})

    def reworked_differences(self) -> list[Text]:
        if self.scan_shell is None:
            return []
        from acquisition.scans.processing import shell_differences

        return shell_differences(self._stored, shell_from(self._processed(), self._scan_inputs().sha256))

    def shell(self) -> Shell | None:
        """What a scan found, at the steel's temperature."""
        return None if self.scan is None else self._stored.shell

    def survey(self) -> list[Section]:
        """The sections as measured, in the order listed, with those of form 2 closed."""
        sections = {section.name: section for section in self._measured()}
        for form in self.open_sections:
            sections[form.section] = close_open_section(
                sections[form.section], form.centre_height_mm, form.side_height_mm
            )
        return list(sections.values())

    def measured_mesh(self) -> Mesh:
        """The shape at the steel's temperature, whether or not the gauge and deadwood go with it."""
        return self._shape.mesh

    def tank(self) -> GaugedTank:
        """The tank at 20 °C."""
        return self._surveyed.tank

    def shaped_tank(self) -> GaugedTank:
        return self.tank()

    def capacity_table(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> CapacityTable:
        return self.tank().table(step_mm, trim_by_stern_m, list_deg)

    def tilt_table(self, which: TiltTableName, step_mm: int) -> TiltTable:
        """One of the tables of appendix D, formats 2, 3 and 5."""
        if which == "trim-corrections":
            return tilt_tables.trim_corrections(self.tank(), step_mm)
        if which == "list-corrections":
            return tilt_tables.list_corrections(self.tank(), step_mm)
        return tilt_tables.volumes_by_trim(self.tank(), step_mm)

    def volume_at(self, sounding_mm: float, trim_by_stern_m: float = 0, list_deg: float = 0) -> TankVolume:
        volume_l = self.tank().volume_l(sounding_mm, trim_by_stern_m, list_deg)
        findings = self.tank().blind_findings(sounding_mm, trim_by_stern_m, list_deg)
        return TankVolume(volume_l, findings, self._surveyed.expanded_uncertainty_l(volume_l))

    def smallest_measurable_height_mm(self) -> float:
        return self._surveyed.smallest_measurable_height_mm or super().smallest_measurable_height_mm()

    def reference_height_mm(self) -> float:
        """At 20 °C, as in the table's ullages."""
        return round(self.gauge.reference_height_mm * self._conditions().scale_to_20c, 6)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """pydantic would hand this job's cached tank on to a copy with other figures."""
        copy = super().model_copy(update=update, deep=deep)
        for cached in ("_shape", "_surveyed", "_stored"):
            vars(copy).pop(cached, None)
        return copy

    def _measured(self) -> list[Section]:
        points: dict[str, list[Point]] = {}
        for row in self.sections or ():
            points.setdefault(row.section, []).append(Point(row.x_mm, row.y_mm, row.z_mm, row.corner))
        knuckles = {note.section: note.knuckle for note in self.section_notes}
        under_way = self._under_way or ()
        return [
            Section(name, tuple(run), knuckles.get(name), name not in under_way)
            for name, run in points.items()
        ]

    @property
    def _under_way(self) -> list[str] | None:
        return None if self.is_finished else self.sections_under_way

    @cached_property
    def _shape(self) -> TankShape:
        """The one place where the source of the shape is chosen."""
        if self.scan is not None:
            return TankShape(self._stored.shell.mesh, scan_errors=self._stored.errors)
        if self.mesh is not None:
            return shape_of_mesh(*read_mesh(self.mesh.read(), self.mesh.name), *self._file_frame())
        return shape_of_sections(self.survey(), {note.section: note.frame for note in self.section_notes})

    @cached_property
    def _surveyed(self) -> SurveyedTank:
        return SurveyedTank(
            self._shape,
            self._gauge(),
            [row.member() for row in self.deadwood],
            self._conditions(),
            self.length_between_draft_marks_m,
            self.tilt_method,
        )

    @cached_property
    def _stored(self) -> StoredShell:
        return shell_from(self.scan_shell or self._processed(), self._scan_inputs().sha256)

    def _processed(self, progress: Callable[[float], object] = lambda share: None) -> Attachment:
        from acquisition.scans.processing import process

        return Attachment.of_bytes(process(self._scan_inputs(), progress), SHELL_NAME)

    def _scan_inputs(self) -> ScanInputs:
        marks, axes = tuple(self.scan_marks), self.scan_axes or ScanAxes()
        return ScanInputs(self.scan_files(), *self._file_frame(), marks, axes)

    def _gauge(self) -> Gauge:
        at = self.gauge
        return Gauge(at.kind, at.x_mm, at.y_mm, at.z_mm, at.reference_height_mm)

    def _file_frame(self) -> tuple[LengthUnit, Axes]:
        if self.unit is None:
            raise InputError(
                "unit",
                'is missing; the file does not say, so add "m", "cm" or "mm"',
                '缺少此项；文件本身不含单位，请填 "m"、"cm" 或 "mm"',
            )
        if self.axes is None:
            raise InputError(
                "axes",
                'is missing; add "hull" (y to starboard) or "right-handed" (y to port). '
                "The wrong one mirrors the tank and reverses every list correction",
                '缺少此项；请填 "hull"（y 向右舷）或 "right-handed"（y 向左舷）。填错会使横倾修正值全部反号',
            )
        return self.unit, self.axes

    def _survey_findings(self) -> list[Finding]:
        if self.sections is None or self.scan is not None:
            return []
        try:
            survey = self.survey()
        except InputError:
            return []  # The same error is reported as the reason that there is no solid.
        findings = list(survey_findings(survey))
        if self.survey_file and self.survey_layout:
            findings += lay_out(self.survey_file, self.survey_layout).findings
        if self.spacings is not None:
            findings += rules.spacing_findings(survey, [(r.section, r.distance_mm) for r in self.spacings])
        return findings

    def _conditions(self) -> Conditions:
        return Conditions(
            self.cubical_expansion_per_c(),
            self.measured_by,
            self.steel_c,
            self.ambient_c,
            self.length_mpe_mm,
            self.angle_mpe_arcsec,
            self.thermometer_mpe_c,
            self.repeat_sd_mm,
            self.registration_rms_mm or (self._stored.notes.join_rms_mm if self.scan_2 else None),
        )


def _insertions_last(mend: Mend) -> tuple[bool, int]:
    is_insertion = mend.how == "insert"
    return is_insertion, -int(path_of(mend.place)[-1]) if is_insertion else 0
