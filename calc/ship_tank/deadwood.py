"""Members and fittings (构件与附件) that take up or add space: JJG 702 7.5.2.3 b)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from calc.geometry.mesh import MM3_PER_L
from calc.messages import InputError, Text
from calc.rounding import brief


@dataclass(frozen=True)
class Deadwood:
    """A volume spread evenly over its heights. Positive displaces and negative adds, as in 7.5.2.3."""

    name: str
    volume_l: float
    from_z_mm: float
    to_z_mm: float
    x_range_mm: tuple[float, float] | None = None
    y_range_mm: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        ends_mm = (self.from_z_mm, self.to_z_mm, *(self.x_range_mm or ()), *(self.y_range_mm or ()))
        if not all(map(math.isfinite, (self.volume_l, *ends_mm))):
            raise InputError(
                "deadwood",
                f"{self.name}: its volume and position must be finite numbers",
                f"{self.name}：体积和位置应为有限数值",
            )
        if self.to_z_mm < self.from_z_mm:
            raise InputError(
                "deadwood",
                f"{self.name}: it ends below where it starts; give the lower height first",
                f"{self.name}：止点高度低于起点高度，请先填较低的高度",
            )


@dataclass(frozen=True)
class Shape:
    """A kind of member. `formula` is for print; the dimensions in `optional` may be left out."""

    title: Text
    dimensions: tuple[str, ...]
    formula: str
    volume_mm3: Callable[..., float] = field(repr=False)
    optional: tuple[str, ...] = ()


def _at_most(name: str, value_mm: float, limit_mm: float) -> None:
    if value_mm > limit_mm:
        raise InputError(
            name,
            f"{brief(value_mm)} mm does not fit the member's other dimensions, "
            f"which allow {brief(limit_mm)} mm",
            f"{brief(value_mm)} mm 与该构件的其他尺寸不符，应不大于 {brief(limit_mm)} mm",
        )


def _block_mm3(*sides_mm: float) -> float:
    return math.prod(sides_mm)


def _flanged_mm3(length: float, height: float, web: float, flange_width: float, flange: float) -> float:
    _at_most("flange_thickness_mm", flange, height)
    _at_most("thickness_mm", web, flange_width)
    return length * ((height - flange) * web + flange_width * flange)


def _bulb_mm3(length: float, height: float, web: float, bulb_width: float, bulb_height: float) -> float:
    _at_most("flange_thickness_mm", bulb_height, height)
    _at_most("thickness_mm", web, bulb_width)
    return length * (height * web + math.pi / 4 * (bulb_width - web) * bulb_height)


def _pipe_mm3(length: float, diameter: float, wall: float | None) -> float:
    if wall is None:
        return length * math.pi * diameter**2 / 4
    _at_most("thickness_mm", wall, diameter / 2)
    return length * math.pi * wall * (diameter - wall)


def _ladder_mm3(length: float, width: float, depth: float, rail: float, rung: float, spacing: float) -> float:
    _at_most("diameter_mm", rung, spacing)
    rungs = math.floor(length / spacing + 1e-9)
    return 2 * length * depth * rail + rungs * width * math.pi * rung**2 / 4


_PROFILE = ("length_mm", "height_mm", "thickness_mm", "flange_width_mm", "flange_thickness_mm")
_FLANGED = "L·((h − tf)·t + bf·tf)"

# L length, b width, h height, t thickness, bf and tf the flange's, d diameter, s rung spacing.
SHAPES: dict[str, Shape] = {
    "plate": Shape(Text("Plate", "板"), ("length_mm", "width_mm", "thickness_mm"), "L·b·t", _block_mm3),
    "flat-bar": Shape(
        Text("Flat bar", "扁钢"), ("length_mm", "height_mm", "thickness_mm"), "L·h·t", _block_mm3
    ),
    "angle": Shape(Text("Angle bar", "角钢"), _PROFILE, _FLANGED, _flanged_mm3),
    "tee": Shape(Text("Tee bar", "T 型材"), _PROFILE, _FLANGED, _flanged_mm3),
    "bulb": Shape(Text("Bulb flat", "球扁钢"), _PROFILE, "L·(h·t + π·(bf − t)·tf/4)", _bulb_mm3),
    "pipe": Shape(
        Text("Pipe", "管"),
        ("length_mm", "diameter_mm", "thickness_mm"),
        "L·π·d²/4; L·π·t·(d − t)",
        _pipe_mm3,
        optional=("thickness_mm",),
    ),
    "box": Shape(Text("Box", "长方体"), ("length_mm", "width_mm", "height_mm"), "L·b·h", _block_mm3),
    "ladder": Shape(
        Text("Ladder", "扶梯"),
        ("length_mm", "width_mm", "height_mm", "thickness_mm", "diameter_mm", "rung_spacing_mm"),
        "2·L·h·t + floor(L/s)·b·π·d²/4",
        _ladder_mm3,
    ),
}


def member_volume_l(shape: str, **dimensions_mm: float | None) -> float:
    """The volume of one member. A dimension of None counts as not given.

    >>> member_volume_l("plate", length_mm=2000, width_mm=500, thickness_mm=12)
    12.0
    """
    if shape not in SHAPES:
        known = ", ".join(f"`{name}`" for name in SHAPES)
        raise InputError("shape", f"must be one of {known}", f"应为以下之一：{known}")
    kind = SHAPES[shape]
    given = {name: value for name, value in dimensions_mm.items() if value is not None}
    names = ", ".join(f"`{name}`" for name in kind.dimensions)
    for name, value_mm in given.items():
        if name not in kind.dimensions:
            raise InputError(
                name,
                f"is not a dimension of shape `{shape}`, which takes {names}",
                f"{kind.title.zh}没有此尺寸，其尺寸为 {names}",
            )
        if not 0 < value_mm < math.inf:
            raise InputError(name, "must be more than 0", "应大于 0")
    for name in kind.dimensions:
        if name not in given and name not in kind.optional:
            raise InputError(
                name,
                f"is missing: shape `{shape}` takes {names}",
                f"缺少此尺寸：{kind.title.zh}的尺寸为 {names}",
            )
    return kind.volume_mm3(*map(given.get, kind.dimensions)) / MM3_PER_L
