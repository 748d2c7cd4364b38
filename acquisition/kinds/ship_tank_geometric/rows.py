"""The tables of a geometric job: forms 2 and 4 of JJG 702 appendix C, and table D.2."""

import re
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from acquisition.base.inputs import NOT_BOOL, LengthMm, Name, Positive, labelled
from acquisition.job_files.model import Row
from acquisition.kinds.ship_tank_geometric.member_form import DIMENSIONS, ask_by_shape
from calc.messages import InputError
from calc.ship_tank.deadwood import SHAPES, member_volume_l
from calc.ship_tank.geometric_contents import Member, Pipeline


def _number_as_name(value: object) -> object:
    return str(value) if type(value) is int else value


def _without_decimals(value: object) -> object:
    """A column of 1 and 0 is often saved as 1.0 and 0.0."""
    return value[0] if isinstance(value, str) and re.fullmatch(r"[01][.,]0+", value) else value


CoordinateMm = Annotated[float, Field(ge=-1_000_000, le=1_000_000), NOT_BOOL]
SizeMm = Annotated[float, Field(gt=0, le=1_000_000), NOT_BOOL]
Count = Annotated[int, Field(ge=1, le=1_000_000), NOT_BOOL]
# Sections and frames usually go by number.
Label = Annotated[Name, BeforeValidator(_number_as_name)]
Flag = Annotated[bool, BeforeValidator(_without_decimals), PlainSerializer(int, return_type=int)]
MemberShape = Literal["plate", "flat-bar", "angle", "tee", "bulb", "pipe", "box", "ladder"]

_SECTION = ("剖面", "剖面号", "剖面编号", "剖面序号", "横剖面")


class PointRow(Row):
    """One point of a section, in hull axes. Where `corner` is left out, it is inferred."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "section": _SECTION,
        "x_mm": ("纵坐标", "距后", "x坐标"),
        "y_mm": ("横坐标", "y坐标"),
        "z_mm": ("竖坐标", "z坐标"),
        "corner": ("折点", "是否折点", "角点"),
    }

    section: Label = labelled("Section", "剖面")
    x_mm: CoordinateMm = labelled("x: forward (mm)", "x：向艏为正 (mm)")
    y_mm: CoordinateMm = labelled("y: to starboard (mm)", "y：向右舷为正 (mm)")
    z_mm: CoordinateMm = labelled("z: up (mm)", "z：向上为正 (mm)")
    corner: Flag | None = labelled("Corner", "折点", None)


class OpenSectionRow(Row):
    """Marks a section as form 2: an open run, closed against the centre bulkhead and the deck."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "section": _SECTION,
        "centre_height_mm": ("中高", "center height"),
        "side_height_mm": ("边高",),
    }

    section: Label = labelled("Section", "剖面")
    centre_height_mm: SizeMm = labelled("Centre height (mm)", "中高 (mm)")
    side_height_mm: SizeMm = labelled("Side height (mm)", "边高 (mm)")


class SectionNote(Row):
    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "section": _SECTION,
        "frame": ("肋位", "肋位号"),
        "knuckle": ("折角", "纵向折角"),
    }

    section: Label = labelled("Section", "剖面")
    frame: Label | None = labelled("Frame", "肋位号", None)
    knuckle: Annotated[bool, BeforeValidator(_without_decimals)] | None = labelled(
        "The hull has a knuckle here", "此处有纵向折角", None
    )


class SpacingRow(Row):
    """One measurement from a section to the one listed before it. 7.4.3.2 b)."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "section": _SECTION,
        "distance_mm": ("间距", "剖面间距"),
    }

    section: Label = labelled("Section", "剖面")
    distance_mm: LengthMm = labelled("Distance from the previous section (mm)", "与前一剖面的间距 (mm)")


class MemberPiece(Row):
    """One piece of a member or fitting, by its volume or by its shape and dimensions."""

    model_config = ConfigDict(json_schema_extra=ask_by_shape)

    name: Name = labelled("Name", "名称")
    effect: Literal["displaces", "adds"] = labelled("Displaces or adds capacity", "使容量减少或增加")
    volume_l: Positive | None = labelled("Volume of one piece (L)", "单件体积 (L)", None)
    shape: MemberShape | None = labelled("Shape", "形状", None)
    length_mm: SizeMm | None = labelled("Length (mm)", "长度 (mm)", None)
    width_mm: SizeMm | None = labelled("Width (mm)", "宽度 (mm)", None)
    height_mm: SizeMm | None = labelled("Height (mm)", "高度 (mm)", None)
    thickness_mm: SizeMm | None = labelled("Thickness (mm)", "厚度 (mm)", None)
    flange_width_mm: SizeMm | None = labelled("Flange width (mm)", "面板宽度 (mm)", None)
    flange_thickness_mm: SizeMm | None = labelled("Flange thickness (mm)", "面板厚度 (mm)", None)
    diameter_mm: SizeMm | None = labelled("Diameter (mm)", "直径 (mm)", None)
    rung_spacing_mm: SizeMm | None = labelled("Rung spacing (mm)", "踏步间距 (mm)", None)


class DeadwoodRow(MemberPiece):
    """Members or fittings of one kind. The volume or the dimensions are those of one piece."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "name": ("名称",),
        "effect": ("作用",),
        "volume_l": ("体积", "单件体积"),
        "shape": ("形状",),
        "length_mm": ("长", "长度"),
        "width_mm": ("宽", "宽度"),
        "height_mm": ("高", "高度"),
        "thickness_mm": ("厚", "厚度"),
        "flange_width_mm": ("面板宽度",),
        "flange_thickness_mm": ("面板厚度",),
        "diameter_mm": ("直径", "外径"),
        "rung_spacing_mm": ("踏步间距",),
        "count": ("数量",),
        "from_z_mm": ("起点", "起点高度"),
        "to_z_mm": ("止点", "止点高度"),
    }

    count: Count = labelled("Number of pieces", "数量", 1)
    from_z_mm: CoordinateMm = labelled("From z (mm)", "起点 z (mm)")
    to_z_mm: CoordinateMm = labelled("To z (mm)", "止点 z (mm)")
    from_x_mm: CoordinateMm | None = labelled("From x (mm)", "起点 x (mm)", None)
    to_x_mm: CoordinateMm | None = labelled("To x (mm)", "止点 x (mm)", None)
    from_y_mm: CoordinateMm | None = labelled("From y (mm)", "起点 y (mm)", None)
    to_y_mm: CoordinateMm | None = labelled("To y (mm)", "止点 y (mm)", None)

    @model_validator(mode="after")
    def _is_one_solid(self) -> Self:
        for axis in "xyz":
            start, end = f"from_{axis}_mm", f"to_{axis}_mm"
            _require_together(self, start, end)
            if getattr(self, start) is not None and getattr(self, end) < getattr(self, start):
                raise InputError(end, f"is less than `{start}`; swap them", f"小于 `{start}`，请对调")
        self.member()
        return self

    def member(self) -> Member:
        sizes_mm = {name: size for name in DIMENSIONS if (size := getattr(self, name)) is not None}
        if self.volume_l is not None and self.shape is None and not sizes_mm:
            piece_l, formula = self.volume_l, None
        elif self.volume_l is None and self.shape is not None:
            piece_l, formula = member_volume_l(self.shape, **sizes_mm), SHAPES[self.shape].formula
        else:
            raise InputError(
                "volume_l",
                "give either the volume, or a shape with its dimensions",
                "体积与形状（连同尺寸）应填且只填其一",
            )
        return Member(
            name=self.name,
            shape=self.shape,
            formula=formula,
            dimensions_mm=sizes_mm,
            count=self.count,
            signed_volume_l=piece_l * self.count * (1 if self.effect == "displaces" else -1),
            **self.model_dump(include={f"{end}_{axis}_mm" for end in ("from", "to") for axis in "xyz"}),
        )


class PipelineRow(Row):
    """What a pipeline in the tank holds. It is listed apart, and never added to the table."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "name": ("名称", "管线"),
        "volume_l": ("容量", "管线容量"),
        "bore_mm": ("内径",),
        "length_mm": ("长", "长度"),
    }

    name: Name = labelled("Pipeline", "管线名称")
    volume_l: Positive | None = labelled("Contents (L)", "管线容量 (L)", None)
    bore_mm: SizeMm | None = labelled("Bore (mm)", "内径 (mm)", None)
    length_mm: SizeMm | None = labelled("Length (mm)", "长度 (mm)", None)

    @model_validator(mode="after")
    def _has_one_volume(self) -> Self:
        _require_together(self, "bore_mm", "length_mm")
        self.pipeline()
        return self

    def pipeline(self) -> Pipeline:
        if self.volume_l is not None and self.bore_mm is None:
            return Pipeline(self.name, None, None, self.volume_l)
        if self.volume_l is None and self.bore_mm and self.length_mm:
            return Pipeline.of_bore(self.name, self.bore_mm, self.length_mm)
        raise InputError(
            "volume_l", "give either the volume, or the bore and length", "容量与内径、长度应填且只填其一"
        )


def _require_together(row: Row, first: str, second: str) -> None:
    for given, wanted in ((first, second), (second, first)):
        if getattr(row, given) is not None and getattr(row, wanted) is None:
            raise InputError(
                wanted, f"is missing; it goes with `{given}`", f"缺少此项，应与 `{given}` 同时填写"
            )
