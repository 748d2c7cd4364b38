"""Slips in what a geometric job holds beside its sections."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import Input
from acquisition.kinds.ship_tank_geometric.rows import DeadwoodRow
from calc.geometry.mesh import Mesh
from calc.messages import InputError, Text
from calc.ship_tank.fitting_slips.conditions import length_slips, steel_slips
from calc.ship_tank.fitting_slips.file_frame import FileFrame, frame_slip
from calc.ship_tank.fitting_slips.fitted_tank import FittedTank, Space
from calc.ship_tank.fitting_slips.gauge import gauge_slips
from calc.ship_tank.fitting_slips.members import member_slips
from calc.ship_tank.fitting_slips.skew import skew_slip
from calc.ship_tank.geometric_shape import Axes, LengthUnit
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
    def measured_mesh(self) -> Mesh: ...


def fitting_slips(file: GeometricFile, is_shape_whole: bool) -> Iterator[Slip]:
    """Each is judged in the tank as it is with those before it mended, so that one slip is named once."""
    tank = fitted_tank(file, is_shape_whole)
    if file.unit and file.axes:
        frame = FileFrame(file.unit, file.axes, "mesh" if file.scan is None else "scan_axes")
        slip, tank = frame_slip(tank, frame)
        if slip:
            yield slip
        elif slip := skew_slip(tank, frame.origin_place):
            yield slip
            # Where its origin should lie is not known.
            if slip.effect is None or slip.effect.matters:
                tank = replace(tank, space=None)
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
