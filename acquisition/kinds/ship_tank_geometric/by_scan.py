"""A tank's shape from a scanner's files. The walk only cites the shell; acquisition.scans finds it."""

from dataclasses import dataclass
from typing import Any

from pydantic import Field

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import Input, Name, Number, labelled
from acquisition.jobs.plan import Filled, Track
from acquisition.jobs.series import Series
from acquisition.jobs.steps import Prompt, Table
from acquisition.kinds.jjg702 import JJG
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import TankSurveyForm
from acquisition.kinds.ship_tank_geometric.scan_fields import FILE_FIELDS, same_scan_twice
from acquisition.log.blobs import Blobs
from acquisition.log.entry import Entry
from acquisition.scans.inputs import (
    MOST_FILES,
    AxesBy,
    Datum,
    Direction,
    MarkName,
    MarkRow,
    ScanAxes,
    ScanInputs,
    ThirdIs,
)
from acquisition.scans.step import FoundShell, ShellCheck
from acquisition.scans.stored import SHELL_NAME
from calc.messages import InputError, Text
from calc.ship_tank.geometric_shape import Axes, LengthUnit

_MARK = Text("Mark {n}", "标志 {n}")
_FILES = Table(Text("Scan files", "点云文件"))
_FILE = Prompt(
    Text("The scan file", "点云文件"),
    Text(
        "Choose one set-up, or all of them already registered: TXT, XYZ, PTS, PLY, LAS, LAZ or E57.",
        "选择一站的点云，或已拼接的全部点云：TXT、XYZ、PTS、PLY、LAS、LAZ 或 E57。",
    ),
    f"{JJG} C form 3",
)
_MARK_PLACE = Prompt(
    Text("Common mark", "公共标志"),
    Text(
        "Only for files that are not registered: give 3 or more common marks, as this file has them.",
        "仅用于未拼接的点云：按本文件中的坐标输入至少 3 个公共标志。",
    ),
    f"{prompts.CLAUSE} c) 2)",
)
_FILES_DONE = Prompt(
    Text("No more scans", "点云文件添加结束"),
    Text("Confirm once every set-up is in. More can be added later.", "各站均已添加时确认，之后仍可补站。"),
    prompts.CLAUSE,
)
_FRAME = Prompt(
    Text("Unit and axes of the scan", "点云的单位与坐标系"),
    Text(
        "Most scanners write right-handed metres. The wrong handedness mirrors the tank.",
        "多数扫描仪导出右手坐标系，单位为米。左右手选错会使液舱左右镜像。",
    ),
    prompts.AXES.clause,
)
_PLATING = Prompt(
    prompts.AXES.title,
    Text(
        "Say roughly how the ship lies in the first file. x is 0 on the aft bulkhead, z on the bottom.",
        "说明船体在第一个文件中的大致方向。舱后壁处 x 为 0，舱底处 z 为 0。",
    ),
    prompts.AXES.clause,
)
_IN_FIRST_FILE = {
    "origin": Text(
        "Where the aft bulkhead, the datum bulkhead and the bottom meet, in the first file.",
        "输入舱后壁、横向基准舱壁与舱底的交点在第一个文件中的坐标。",
    ),
    "forward": Text(
        "A point far forward of the origin, on a line parallel to the keel, in the first file.",
        "输入原点向艏、平行于龙骨的线上尽量远的一点在第一个文件中的坐标。",
    ),
    "third": Text(
        "A point far abeam on the base plane, or high on the upright datum bulkhead, in the first file.",
        "输入基平面上横向尽量远的一点，或竖直基准舱壁上尽量高的一点在第一个文件中的坐标。",
    ),
}
_POINTS = {name: prompts.AXIS_POINTS[name]._replace(instruction=way) for name, way in _IN_FIRST_FILE.items()}
_POINT_STEPS = {"origin": "origin", "ahead": "forward", "third": "third"}
_AXES_STEP = {"given": "scan_frame", "plating": "scan_axes.plating", "points": "scan_axes.origin"}
_SHELL = Prompt(
    Text("Find the shell", "提取舱壁"),
    Text(
        "Process the scan. If a side is open, scan it and add that file.",
        "处理点云。如有一侧敞开，请补站扫描并添加其文件。",
    ),
    prompts.CLAUSE,
)


class ScanFile(Input):
    sha256: str = Field(
        pattern="^[0-9a-f]{64}$",
        title="Scan file",
        json_schema_extra={"title_zh": "点云文件", "format": "file"},
    )
    name: Name = labelled("File name", "文件名", "scan")


class ScanPoint(Input):
    x: Number = labelled("x, in the file's unit", "x（按文件的单位）")
    y: Number = labelled("y, in the file's unit", "y（按文件的单位）")
    z: Number = labelled("z, in the file's unit", "z（按文件的单位）")


class ScanMark(ScanPoint):
    mark: MarkName = labelled("Name of the mark", "标志名称")


class ThirdPoint(ScanPoint):
    third_is: ThirdIs = labelled("The third point lies to", "第三点的方向")


class ScanFrame(Input):
    unit: LengthUnit = labelled("Unit of its coordinates", "坐标单位")
    axes: Axes = labelled("Axes", "坐标系")
    by: AxesBy = labelled("Hull axes are found", "船体坐标系的确定方式")


class Bearing(Input):
    forward: Direction = labelled("The bow lies roughly toward", "船艏大致朝向")
    up: Direction = labelled("Up is roughly", "向上大致为", "+z")
    datum: Datum = labelled("Bulkhead that y is measured from", "横向基准舱壁")


@dataclass
class ScanSurvey:
    """`fields` stay empty until the shell is found. `uploads` are the files' entries."""

    track: Track
    key: str
    tank: TankSurveyForm
    blobs: Blobs

    def __post_init__(self) -> None:
        self.fields: dict[str, Any] | None = None
        self.shell_step: str | None = None
        self.uploads: list[Entry] = []
        self._files: list[Attachment] = []
        self._marks: list[MarkRow] = []
        whole = [
            self._walk_set_up(item.key)
            for item in Series(self.track, f"{self.key}.scan", prompts.SET_UP, _FILES_DONE, table=_FILES)
        ]
        frame = self.track.form(f"{self.key}.scan_frame", _FRAME, ScanFrame)
        self.cells = {
            f"scan_axes.{name}": f"{self.key}.scan_axes.{step}" for name, step in _POINT_STEPS.items()
        }
        self.cells["scan_axes"] = f"{self.key}.{_AXES_STEP[frame.data.by if frame else 'given']}"
        axes = self._walk_axes(frame.data.by) if frame else None
        if frame and axes and any(whole):
            self._walk_shell(
                ScanInputs(tuple(self._files), frame.data.unit, frame.data.axes, tuple(self._marks), axes)
            )

    def _walk_set_up(self, key: str) -> bool:
        """The marks of a voided file stay in view, to be voided too or to go with its replacement."""
        chosen = self.track.form(f"{key}.file", _FILE, ScanFile, check=self._check_file)
        if chosen:
            self._files.append(self.blobs.attachment(chosen.data.sha256, chosen.data.name))
            self.uploads.append(chosen.entry)
        number = len(self._files)

        def check(new: ScanMark) -> None:
            if any((row.set_up, row.mark) == (number, new.mark) for row in self._marks):
                raise InputError("mark", "this set-up has that mark already", "本站已有此标志")

        for item in Series(self.track, f"{key}.mark", _MARK, at_least=0, table=prompts.MARKS):
            if (mark := self.track.form(item.key, _MARK_PLACE, ScanMark, check=check)) and chosen:
                self._marks.append(MarkRow(set_up=number, **mark.data.model_dump()))
        return chosen is not None

    def _check_file(self, new: ScanFile) -> None:
        if self.blobs.attachment(new.sha256, new.name) in self._files:
            raise same_scan_twice("sha256")
        if len(self._files) >= MOST_FILES:
            raise InputError(
                "sha256",
                f"a tank takes at most {MOST_FILES} files; export several set-ups as one, registered",
                f"每舱最多 {MOST_FILES} 个文件，请将多站拼接后导出为一个文件",
            )

    def _walk_axes(self, by: AxesBy) -> ScanAxes | None:
        track, key, y_mm = self.track, f"{self.key}.scan_axes", self.tank.datum_y_mm
        if by == "given":
            return ScanAxes()
        if by == "plating":
            inboard = "starboard" if self.tank.side == "port" else "port"
            told = track.form(f"{key}.plating", _PLATING, Bearing, suggested={"datum": inboard})
            return ScanAxes(by=by, datum_y_mm=y_mm, **told.data.model_dump()) if told else None
        origin = track.form(f"{key}.origin", _POINTS["origin"], ScanPoint)
        ahead = track.form(f"{key}.forward", _POINTS["forward"], ScanPoint)
        third = track.form(f"{key}.third", _POINTS["third"], ThirdPoint)
        if not (origin and ahead and third):
            return None
        return ScanAxes(
            by=by,
            origin=_xyz(origin),
            ahead=_xyz(ahead),
            third=_xyz(third),
            third_is=third.data.third_is,
            datum_y_mm=y_mm,
        )

    def _walk_shell(self, inputs: ScanInputs) -> None:
        # Keyed by the inputs, so that any change to them opens the step again.
        self.shell_step = f"{self.key}.shell-{inputs.sha256[:16]}"
        if found := self.track.form(
            self.shell_step, _SHELL, FoundShell, check=ShellCheck(inputs, self.blobs)
        ):
            self.fields = dict(zip(FILE_FIELDS, inputs.files, strict=False)) | {
                "unit": inputs.unit,
                "axes": inputs.axes,
                "scan_marks": list(inputs.marks),
                "scan_axes": inputs.hull_axes,
                "scan_shell": self.blobs.attachment(found.data.sha256, SHELL_NAME),
            }


def _xyz(point: Filled[Any]) -> tuple[float, float, float]:
    return point.data.x, point.data.y, point.data.z
