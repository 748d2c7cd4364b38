"""Everything that a shell depends on."""

import hashlib
import json
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import NOT_BOOL, Input, Name, Number, labelled
from acquisition.job_files.model import Row
from calc.messages import InputError
from calc.ship_tank.geometric_shape import Axes, LengthUnit

MOST_FILES = 9

Xyz = tuple[Number, Number, Number]
AxesBy = Literal["given", "points", "plating"]
Direction = Literal["+x", "-x", "+y", "-y", "+z", "-z"]
Datum = Literal["port", "starboard", "middle"]
ThirdIs = Literal["starboard", "port", "above"]
MarkName = Annotated[Name, BeforeValidator(lambda name: str(name) if type(name) is int else name)]

_NEEDS = {"given": (), "points": ("origin", "ahead", "third", "third_is"), "plating": ("forward", "datum")}


class MarkRow(Row):
    """A common mark as one file has it, in that file's unit and axes."""

    set_up: Annotated[int, Field(ge=1, le=MOST_FILES), NOT_BOOL] = labelled("Set-up", "测站")
    mark: MarkName = labelled("Mark", "标志")
    x: Number
    y: Number
    z: Number


class ScanAxes(Input):
    """How hull axes are found. Points and directions are in the first file's own unit and axes."""

    by: AxesBy = "given"
    origin: Xyz | None = None
    ahead: Xyz | None = None
    third: Xyz | None = None
    third_is: ThirdIs | None = None
    forward: Direction | None = None
    datum: Datum | None = None
    up: Direction = "+z"
    datum_y_mm: Number = 0.0

    @model_validator(mode="after")
    def _fits_its_method(self) -> Self:
        for by, fields in _NEEDS.items():
            for field in fields:
                if by == self.by and getattr(self, field) is None:
                    raise InputError(
                        field, f"is missing; the way `{by}` needs it", f"缺少此项；采用 `{by}` 时必填"
                    )
                if by != self.by and getattr(self, field) is not None:
                    raise _unused(field, self.by)
        if self.by == "given" and (self.up != "+z" or self.datum_y_mm):
            raise _unused("datum_y_mm" if self.datum_y_mm else "up", self.by)
        return self


def _unused(field: str, by: str) -> InputError:
    return InputError(field, f"does not apply to the way `{by}`; remove it", f"不适用于 `{by}`，请删除")


@dataclass(frozen=True)
class ScanInputs:
    files: tuple[Attachment, ...]
    unit: LengthUnit
    axes: Axes
    marks: tuple[MarkRow, ...]
    hull_axes: ScanAxes

    @property
    def sha256(self) -> str:
        """Stored with every shell and in step keys, so what goes into it must not change."""
        told = [
            [file.sha256 for file in self.files],
            self.unit,
            self.axes,
            [mark.model_dump() for mark in self.marks],
            self.hull_axes.model_dump(exclude_defaults=True),
        ]
        return hashlib.sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()

    def marks_by_file(self) -> list[dict[str, tuple[float, float, float]]]:
        marks: list[dict[str, tuple[float, float, float]]] = [{} for _ in self.files]
        for index, row in enumerate(self.marks):
            if row.set_up > len(marks):
                raise InputError(
                    f"scan_marks[{index}].set_up",
                    f"there is no file for set-up {row.set_up}; add scan_{row.set_up}",
                    f"第 {row.set_up} 站没有点云文件，请添加 scan_{row.set_up}",
                )
            if row.mark in marks[row.set_up - 1]:
                raise InputError(
                    f"scan_marks[{index}].mark",
                    f"mark {row.mark} is listed twice for set-up {row.set_up}; keep one row",
                    f"第 {row.set_up} 站的标志 {row.mark} 重复，请只保留一行",
                )
            marks[row.set_up - 1][row.mark] = (row.x, row.y, row.z)
        return marks
