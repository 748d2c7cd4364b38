"""Slips in what a geometric job holds beside its sections."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

import numpy as np

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import Input
from acquisition.kinds.ship_tank_geometric.rows import DeadwoodRow, PointRow
from acquisition.scans.inputs import ScanAxes
from calc.geometry.mesh import Floats, Mesh
from calc.messages import InputError, Text
from calc.scan.levelling import Handedness, axes_from_points
from calc.scan.shell import Shell
from calc.ship_tank.fitting_slips.check_points import check_point_slips
from calc.ship_tank.fitting_slips.conditions import length_slips, steel_slips
from calc.ship_tank.fitting_slips.file_frame import FileFrame, frame_slip
from calc.ship_tank.fitting_slips.fitted_tank import FittedTank, Space
from calc.ship_tank.fitting_slips.gauge import gauge_slips
from calc.ship_tank.fitting_slips.members import member_slips
from calc.ship_tank.fitting_slips.odds import Values
from calc.ship_tank.fitting_slips.skew import AxisPoints, skew_slip
from calc.ship_tank.geometric_shape import Axes, LengthUnit, to_hull_mm
from calc.verdicts.slips import Slip


class GeometricFile(Protocol):
    """What is needed of the job file, which stands above this."""

    @property
    def gauge(self) -> Input: ...
    @property
    def deadwood(self) -> Sequence[DeadwoodRow]: ...
    @property
    def length_between_draft_marks_m(self) -> float | None: ...
    @property
    def steel_c(self) -> float | None: ...
    @property
    def ambient_c(self) -> float | None: ...
    @property
    def unit(self) -> LengthUnit | None: ...
    @property
    def axes(self) -> Axes | None: ...
    @property
    def scan(self) -> Attachment | None: ...
    @property
    def scan_axes(self) -> ScanAxes | None: ...
    @property
    def sections(self) -> Sequence[PointRow] | None: ...
    def shell(self) -> Shell | None: ...
    def measured_mesh(self) -> Mesh: ...


def fitting_slips(file: GeometricFile, is_shape_whole: bool) -> Iterator[Slip]:
    """Each is judged in the tank as it is with those before it mended, so that one slip is named once."""
    tank = fitted_tank(file, is_shape_whole)
    if file.unit and file.axes:
        of_the_file, tank = _file_slips(
            file, tank, FileFrame(file.unit, file.axes, "scan_axes" if file.scan else "mesh")
        )
        yield from of_the_file
    of_the_gauge, tank = gauge_slips(tank)
    yield from of_the_gauge
    yield from member_slips(tank)
    yield from length_slips(tank)
    yield from steel_slips(file.steel_c, file.ambient_c)


def fitted_tank(file: GeometricFile, is_shape_whole: bool) -> FittedTank:
    gauge, space = file.gauge.model_dump(exclude_none=True), None
    with suppress(InputError):  # Sections that make no solid are reported as that.
        space = Space(file.measured_mesh(), gauge["x_mm"], gauge["y_mm"]) if is_shape_whole else None
    members = [row.member() for row in file.deadwood]
    return FittedTank(space, gauge.pop("kind"), gauge, members, file.length_between_draft_marks_m)


def naming_the_slip(file: GeometricFile, refusal: InputError) -> InputError:
    """A gauge or deadwood that does not go with the shape may be right, and the shape's unit wrong."""
    if refusal.field in ("gauge", "deadwood"):
        for slip in fitting_slips(file, is_shape_whole=True):
            if slip.effect is None:
                return InputError(slip.place, *Text.of(slip.finding(None)))
    return refusal


def _file_slips(file: GeometricFile, tank: FittedTank, frame: FileFrame) -> tuple[list[Slip], FittedTank]:
    """A file that lies askew is mostly off its origin too, and that is one slip."""
    skew = skew_slip(tank, frame.origin_place, _axis_points(file.scan_axes, frame))
    is_askew = skew is not None and (skew.effect is None or skew.effect.matters or skew.likely is not None)
    misread, mended = frame_slip(tank, frame)
    if skew and is_askew and (misread is None or misread.place == frame.origin_place):
        # Weighed by its turn alone, it could pass with its origin far out.
        is_slight = skew.effect is not None and not skew.effect.matters
        return [replace(skew, effect=None) if is_slight else skew], replace(tank, space=None)
    if misread:
        return [misread], mended
    slips = [skew] if skew else []
    if tank.space and file.sections and (shell := file.shell()):
        points_mm = np.array([(row.x_mm, row.y_mm, row.z_mm) for row in file.sections])
        slips += check_point_slips(shell, points_mm, [row.section for row in file.sections])
    return slips, tank


def _axis_points(told: ScanAxes | None, frame: FileFrame) -> AxisPoints | None:
    if not (told and told.origin and told.ahead and told.third and (third_is := told.third_is)):
        return None
    points = {"origin": told.origin, "ahead": told.ahead, "third": told.third}
    typed = {f"scan_axes.{name}[{axis}]": xyz[axis] for name, xyz in points.items() for axis in range(3)}
    handedness: Handedness = "right" if frame.axes == "right-handed" else "left"

    def rotation_of(values: Values) -> Floats:
        origin, ahead, third = np.reshape(list(values.values()), (3, 3)) * to_hull_mm(frame.unit, "hull")
        return axes_from_points(origin, ahead, third, third_is, handedness=handedness, up=told.up).rotation

    return AxisPoints(typed, rotation_of)
