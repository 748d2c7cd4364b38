"""What the technician enters during a survey by the geometric method, other than readings."""

from typing import Annotated, Literal

from pydantic import Field

from acquisition.base.inputs import NOT_BOOL, Input, Name, NonNegative, Number, TemperatureC, labelled
from acquisition.jobs.steps import Shot
from acquisition.kinds.jjg702 import NamedTank, Side
from calc.ship_tank.geometric_shape import Axes, LengthUnit

Count = Annotated[int, Field(ge=0, le=10_000), NOT_BOOL]


class Arrival(Input):
    instrument_c: TemperatureC = labelled(
        "Temperature at which the instruments travelled (°C)", "仪器运输时的温度 (°C)"
    )
    minutes_on_site: NonNegative = labelled(
        "Minutes they have already stood here", "已在现场放置的时间 (min)", 0, le=100_000
    )


class TankSurveyForm(NamedTank):
    # No default: a wrong side mirrors the tank, which keeps its volume and flips every list correction.
    side: Side = labelled("Side", "位置")
    method: Literal["open-sections", "closed-sections", "total-station", "survey-file", "mesh", "scan"] = (
        labelled("Measured by", "测量方式")
    )
    gauge_kind: Literal["tube", "hatch"] = labelled("Gauged through", "计量位置形式")
    datum_y_mm: Number = labelled(
        "y of the bulkhead that y is measured from: 0 on the centreline, starboard positive (mm)",
        "横向基准舱壁的 y 坐标：船中线为 0，右舷为正 (mm)",
        0,
    )


class UpperPoint(Input):
    x_mm: Number = labelled("x: forward of the aft bulkhead (mm)", "x：距舱后壁，向艏为正 (mm)")
    y_mm: Number = labelled("y: to starboard of the centreline (mm)", "y：距船中线，向右舷为正 (mm)")


class NewSection(Input):
    frame: Name | None = labelled("Frame number", "肋位号", None)
    knuckle: bool | None = labelled("The tank has a knuckle here, along its length", "此处沿舱长有折角", None)


class SpacedSection(NewSection):
    from_section: Count = labelled("Spacing is measured forward from section", "间距自此剖面向艏量起", ge=1)


class AddedSection(SpacedSection):
    """One added after the forward bulkhead was said to be measured."""

    is_bulkhead: bool = labelled(
        "It lies forward of all the others, and is the forward bulkhead",
        "本剖面在其他各剖面之前，是舱前壁",
        False,
    )


class CornerMark(Input):
    point: Count = labelled("Point number", "点序号", ge=1)
    corner: bool = labelled("It is a corner", "是折点", True)


class MarkShot(Shot):
    mark: Count = labelled("Number of the mark", "标志编号", ge=1)


class PointShot(Shot):
    corner: bool | None = labelled("It is a corner (empty: inferred)", "是折点（留空则自动判断）", None)


class LatePointShot(PointShot):
    after_point: Count | None = labelled(
        "It follows point (empty: where it fits best)", "位于此点之后（留空则自动判断）", None, ge=1
    )


class AxisChoice(Input):
    third_is: Literal["starboard", "port", "above"] = labelled("The third point lies to", "第三点的方向")


class MeshFile(Input):
    sha256: str = Field(
        pattern="^[0-9a-f]{64}$",
        title="Mesh file",
        json_schema_extra={"title_zh": "网格文件", "format": "file"},
    )
    name: Name = labelled("File name", "文件名", "mesh")
    unit: LengthUnit = labelled("Unit of its coordinates", "坐标单位")
    axes: Axes = labelled("Axes", "坐标系")
