"""The sketches of forms 2 and 4."""

import math
from collections.abc import Sequence
from statistics import fmean

from api.documents.model import Drawing, Label, Line
from calc.messages import Text

Yz = tuple[float, float]

_WIDTH_MM, _HEIGHT_MM, _MARGIN_MM = 130, 36, 5
_LABEL_OFFSET_MM, _LABEL_ROOM_MM = 3, 4


def section_sketch(name: str, measured: Sequence[Yz], closing: Sequence[Yz], closed: bool) -> Drawing:
    """To scale, looking forward. `closing` leads from the last measured point back to the first."""
    across, up = zip(*measured, *closing, strict=True)
    wide, high = max(across) - min(across), max(up) - min(up)
    scale = min((_WIDTH_MM - 50) / max(wide, 1), _HEIGHT_MM / max(high, 1))
    height_mm = high * scale + 2 * _MARGIN_MM

    def on_paper(points: Sequence[Yz]) -> list[Yz]:
        left_mm = (_WIDTH_MM - wide * scale) / 2
        return [(left_mm + (y - min(across)) * scale, _MARGIN_MM + (z - min(up)) * scale) for y, z in points]

    dots, rest = on_paper(measured), on_paper(closing)
    lines = [Line(dots, closed)] if len(dots) > 1 else []
    if rest:
        lines.append(Line([dots[-1], *rest, dots[0]], style="dashed"))
    sides = [
        Label(0, height_mm / 2, Text("Port", "左舷"), "left"),
        Label(_WIDTH_MM, height_mm / 2, Text("Stbd", "右舷"), "right"),
    ]
    caption = Text(f"Section {name}, looking forward", f"剖面 {name} 示意图（向艏看）")
    return Drawing(_WIDTH_MM, height_mm, lines, dots, sides + _numbers(dots, rest), caption)


def _numbers(dots: Sequence[Yz], rest: Sequence[Yz]) -> list[Label]:
    """Outside the outline, leaving out any that would run into an earlier one."""
    middle_x, middle_y = (fmean([min(axis), max(axis)]) for axis in zip(*dots, *rest, strict=True))
    ring = [*dots, *rest]
    labels: list[Label] = []
    for index, (x, y) in enumerate(dots):
        (before_x, before_y), (after_x, after_y) = ring[index - 1], ring[(index + 1) % len(ring)]
        angle = math.atan2(after_x - before_x, before_y - after_y)
        outward = math.cos(angle) * (x - middle_x) + math.sin(angle) * (y - middle_y)
        offset_mm = math.copysign(_LABEL_OFFSET_MM, outward)
        at = (x + offset_mm * math.cos(angle), y + offset_mm * math.sin(angle))
        if all(math.dist(at, label[:2]) >= _LABEL_ROOM_MM for label in labels):
            labels.append(Label(*at, str(index + 1)))
    return labels


def gauge_sketch(kind: str | None) -> Drawing:
    """What H, h and h0 span. A tube runs down into the tank; otherwise only the rim stands on the deck."""
    bottom, deck, rim, axis = 4.0, 30.0, 41.0, 60.0
    half_mm, foot = (2, bottom + 3) if kind == "tube" else (6, deck)
    lines = [
        Line(
            [
                (axis - half_mm, deck),
                (20, deck),
                (20, bottom),
                (100, bottom),
                (100, deck),
                (axis + half_mm, deck),
            ],
            style="bold",
        ),
        *(Line([(x, foot), (x, rim)]) for x in (axis - half_mm, axis + half_mm)),
        Line([(axis, bottom), (axis, rim)], style="dashed"),
        Line([(38, rim), (axis, rim)], style="dashed"),
    ]
    labels = [
        Label(axis + 8, rim, Text("Upper reference point", "上部基准点"), "left"),
        Label(axis + 4, bottom + 4.5, Text("Dipping point", "下部基准点"), "left"),
    ]
    for name, x, low, high in (("H", 38, bottom, rim), ("h", 49, deck, rim), ("h0", 49, bottom, deck)):
        lines.append(Line([(x, low), (x, high)]))
        lines += [
            Line([(x - 0.8, end + back), (x, end), (x + 0.8, end + back)])
            for end, back in ((low, 2), (high, -2))
        ]
        labels.append(Label(x - 1.5, (low + high) / 2, name, "right"))
    caption = Text("Gauging tube or hatch, not to scale", "计量管/口示意图（不按比例）")
    return Drawing(120, 46, lines, [(axis, bottom), (axis, rim)], labels, caption)
