"""Which dimensions a form asks of a member, and what each is called on that shape."""

from typing import Any

from calc.messages import Text
from calc.ship_tank.deadwood import SHAPES

DIMENSIONS = (
    "length_mm",
    "width_mm",
    "height_mm",
    "thickness_mm",
    "flange_width_mm",
    "flange_thickness_mm",
    "diameter_mm",
    "rung_spacing_mm",
)

_PROFILE = {
    "height_mm": Text("Overall height (mm)", "总高度 (mm)"),
    "thickness_mm": Text("Web thickness (mm)", "腹板厚度 (mm)"),
}
# Where a plain "height" or "thickness" could be measured on the wrong part.
_TITLES = {
    "angle": _PROFILE,
    "tee": _PROFILE,
    "bulb": {
        **_PROFILE,
        "flange_width_mm": Text("Width across web and bulb (mm)", "球头宽度，含腹板 (mm)"),
        "flange_thickness_mm": Text("Height of the bulb (mm)", "球头高度 (mm)"),
    },
    "pipe": {
        "diameter_mm": Text("Outside diameter (mm)", "外径 (mm)"),
        "thickness_mm": Text("Wall, only if the cargo floods the pipe (mm)", "壁厚，仅在管内进液时填写 (mm)"),
    },
    "ladder": {
        "length_mm": Text("Length of the ladder (mm)", "梯长 (mm)"),
        "width_mm": Text("Length of a rung (mm)", "踏步长度 (mm)"),
        "height_mm": Text("Width of a rail (mm)", "梯架扁钢宽度 (mm)"),
        "thickness_mm": Text("Thickness of a rail (mm)", "梯架扁钢厚度 (mm)"),
        "diameter_mm": Text("Diameter of a rung (mm)", "踏步直径 (mm)"),
    },
}


def ask_by_shape(schema: dict[str, Any]) -> None:
    """Marks each size with the shapes that have it. With no shape, the volume is asked for."""
    fields = schema["properties"]
    fields["volume_l"] |= {"depends_on": "shape", "cases": {"": {}}}
    for name in DIMENSIONS:
        cases = {shape: _titles(shape, name) for shape, kind in SHAPES.items() if name in kind.dimensions}
        fields[name] |= {"depends_on": "shape", "cases": cases}


def _titles(shape: str, dimension: str) -> dict[str, str]:
    title = _TITLES.get(shape, {}).get(dimension)
    return {"title": title.en, "title_zh": title.zh} if title else {}
