"""What is unusual in one row of deadwood: by its own proportions, its own extents, and the tank."""

import math
from collections.abc import Iterator

from calc.geometry.mesh import MM3_PER_L
from calc.messages import InputError, Text
from calc.rounding import brief
from calc.ship_tank.deadwood import SHAPES, member_volume_l
from calc.ship_tank.fitting_slips.fitted_tank import Space
from calc.ship_tank.fitting_slips.odds import UNHEARD_OF, Strain, Values, cost_on, cost_over
from calc.ship_tank.geometric_contents import Member

_LENGTH, _WIDTH, _HEIGHT, _WEB = "length_mm", "width_mm", "height_mm", "thickness_mm"
_FLANGE_WIDTH, _FLANGE, _DIAMETER = "flange_width_mm", "flange_thickness_mm", "diameter_mm"
_BARS = ("flat-bar", "angle", "tee", "bulb")

# The least and the most that are usual, and how many times more is unheard of.
_Range = tuple[float, float, float]
_STEEL_MM: _Range = (4, 30, 2.5)
_SIZES_MM: dict[str, dict[str, _Range]] = {
    "plate": {_WEB: _STEEL_MM},
    "flat-bar": {_WEB: _STEEL_MM, _HEIGHT: (40, 600, 5)},
    "angle": {_WEB: _STEEL_MM, _FLANGE: _STEEL_MM, _HEIGHT: (40, 700, 4), _FLANGE_WIDTH: (30, 250, 3)},
    "tee": {_WEB: _STEEL_MM, _FLANGE: (4, 36, 2.5), _HEIGHT: (80, 2500, 3), _FLANGE_WIDTH: (40, 500, 3)},
    "bulb": {_WEB: (4, 22, 2.5), _FLANGE: (6, 70, 3), _HEIGHT: (60, 450, 3), _FLANGE_WIDTH: (12, 100, 3)},
    "pipe": {_DIAMETER: (15, 800, 4), _WEB: (1.5, 25, 3)},
    "box": dict.fromkeys((_LENGTH, _WIDTH, _HEIGHT), (60, 100_000, 6)),
    "ladder": {
        _WIDTH: (250, 900, 3),
        _HEIGHT: (30, 250, 3),
        _WEB: _STEEL_MM,
        _DIAMETER: (12, 40, 3),
        "rung_spacing_mm": (200, 400, 3),
    },
}
# Of one dimension to another.
_PROPORTIONS: dict[str, dict[tuple[str, str], _Range]] = {
    "flat-bar": {(_HEIGHT, _WEB): (5, 40, 5)},
    "angle": {
        (_HEIGHT, _WEB): (6, 55, 4),
        (_FLANGE_WIDTH, _HEIGHT): (0.15, 1.1, 4),
        (_FLANGE, _WEB): (0.7, 2.2, 3),
    },
    "tee": {
        (_HEIGHT, _WEB): (10, 160, 3),
        (_FLANGE_WIDTH, _HEIGHT): (0.08, 1.1, 4),
        (_FLANGE, _WEB): (0.7, 2.6, 3),
    },
    "bulb": {(_HEIGHT, _WEB): (10, 32, 3), (_FLANGE_WIDTH, _HEIGHT): (0.1, 0.4, 4)},
}
# Where a length is that of the tank or of the row's own extent, it is this much likelier than another.
_NO_ECHO = 2.0
_CRAMPED = 3.0
_BEYOND_THE_TANK = ((100, 0), (300, 3), (1000, 6), (3000, 12), (100_000, 15))
# All the stiffening of a tank, spread over its plating, is seldom thicker than this, or a larger share.
_SPREAD_MM, _STEEL_SHARE = 20, 0.016


def volume_l(shape: str | None, at: Values) -> float | None:
    """Of all the pieces. None if the dimensions make no such member."""
    try:
        sizes_mm = {name: at.get(name) for name in SHAPES[shape].dimensions} if shape else {}
        return at["count"] * (member_volume_l(shape, **sizes_mm) if shape else at["volume_l"])
    except InputError:
        return None


def most_steel_l(space: Space) -> float:
    return max(_SPREAD_MM * space.mesh.area_m2, _STEEL_SHARE * space.mesh.volume_l)


def member_strains(member: Member, space: Space | None, at: Values) -> Iterator[Strain]:
    shape, litres = member.shape, volume_l(member.shape, at)
    if litres is None or any(at.get(f"to_{axis}_mm", 0) < at.get(f"from_{axis}_mm", 0) for axis in "xyz"):
        yield Strain(100, "count", lambda: Text("", ""))
        return
    if shape:
        yield from _proportions(shape, at)
    if space:
        adds = member.signed_volume_l < 0
        yield from place_strains(space, at, adds)
        spans_mm = [_span_mm(space, at, axis, adds) for axis in range(3)]
        if shape:
            yield from _fit(shape, space, spans_mm, at)
        yield from _bulk(shape, space, spans_mm, at, litres, adds)


def place_strains(space: Space, at: Values, adds: bool) -> Iterator[Strain]:
    """What adds space may stick out, as a well or a trunk does, but must touch the tank."""
    for axis, low_mm, high_mm in zip("xyz", space.low_mm, space.high_mm, strict=True):
        start, end = f"from_{axis}_mm", f"to_{axis}_mm"
        if start not in at:
            continue
        allowed_mm = 2500 if adds else 0
        for field, beyond_mm in (
            (start, max(low_mm - at[start] - allowed_mm, at[start] - high_mm)),
            (end, max(at[end] - high_mm - allowed_mm, low_mm - at[end])),
        ):
            if cost := cost_on(_BEYOND_THE_TANK, beyond_mm):
                yield _beyond(cost, field, axis, low_mm, high_mm)


def _beyond(cost: float, field: str, axis: str, low_mm: float, high_mm: float) -> Strain:
    def why() -> Text:
        low, high = brief(low_mm, 0), brief(high_mm, 0)
        return Text(f"the tank spans {axis} = {low} to {high} mm", f"液舱范围为 {axis} = {low}～{high} mm")

    return Strain(cost, field, why)


def _outside(value: float, usual: _Range) -> float:
    least, most, times = usual
    return cost_over(value, most, most * times) + cost_over(least, value, value * times)


def _proportions(shape: str, at: Values) -> Iterator[Strain]:
    for field, usual in _SIZES_MM[shape].items():
        if field in at and (cost := _outside(at[field], usual)):
            yield _odd_size(cost, field, usual)
    for (field, other), usual in _PROPORTIONS.get(shape, {}).items():
        yield Strain(
            # Half, since an odd size is mostly out of proportion too.
            _outside(at[field] / at[other], usual) / 2,
            field,
            lambda: Text("that is out of proportion to its other dimensions", "与其他尺寸不成比例"),
        )


def _odd_size(cost: float, field: str, usual: _Range) -> Strain:
    def why() -> Text:
        least, most = map(brief, usual[:2])
        return Text(f"such members usually have {least} to {most} mm", f"此类构件通常为 {least}～{most} mm")

    return Strain(cost, field, why)


def _span_mm(space: Space, at: Values, axis: int, adds: bool) -> float:
    start, end = (f"{which}_{'xyz'[axis]}_mm" for which in ("from", "to"))
    own_mm = at[end] - at[start] if start in at else space.size_mm[axis]
    return max(own_mm if adds else min(own_mm, space.size_mm[axis]), 1)


def _fit(shape: str, space: Space, spans_mm: list[float], at: Values) -> Iterator[Strain]:
    """A piece's length against the room for it, and the number of pieces against the plating."""
    length_mm, (along_mm, across_mm, up_mm) = at[_LENGTH], spans_mm
    longest_mm, middle_mm, _ = sorted(spans_mm, reverse=True)

    def room() -> Text:
        size = " × ".join(brief(mm, 0) for mm in spans_mm)
        return Text(f"the room that it stands in is {size} mm", f"其所在范围为 {size} mm")

    echoes = any(abs(length_mm - mm) <= 0.02 * mm for mm in (*spans_mm, *space.size_mm))
    # A frame may run right round the tank, and a heating coil to and fro over its bottom.
    girth_mm = 2 * (longest_mm + middle_mm)
    over = cost_over(length_mm, 1.05 * longest_mm, 2.5 * longest_mm)
    if shape == "pipe" and at[_DIAMETER] <= 120:
        over = min(over, 1)
    elif shape not in ("box", "ladder"):
        over = min(over, 2.5 + cost_over(length_mm, girth_mm, 1.6 * girth_mm))
    yield Strain(over + (0 if echoes else _NO_ECHO), _LENGTH, room)
    if shape in ("plate", "box"):
        yield Strain(cost_over(min(at[_WIDTH], length_mm), 1.05 * middle_mm, 2 * middle_mm), _WIDTH, room)
        yield Strain(cost_over(at[_WIDTH], 1.05 * longest_mm, 2 * longest_mm), _HEIGHT, room)
    if shape == "box":
        yield Strain(min(cost_over(at[_HEIGHT], 1.05 * up_mm, 2 * up_mm), 9), "to_z_mm", room)
        yield Strain(_CRAMPED * (at["count"] == 1 and at[_HEIGHT] < up_mm / 2), "from_z_mm", room)
    if (depth := _DIAMETER if shape == "pipe" else _HEIGHT) in at and shape != "ladder":
        is_level = abs(at[depth] - up_mm) <= 0.02 * up_mm
        # Too low for a web that stands, and too high for one that lies.
        is_cramped = 1.5 * at.get(_FLANGE_WIDTH, at.get(_WEB, math.inf)) < up_mm < 0.7 * at[depth]
        yield Strain(0 if is_level else _NO_ECHO + _CRAMPED * (is_cramped and shape in _BARS), depth, room)
    is_deep = up_mm > space.size_mm[2] / 2
    plating_mm2 = along_mm * across_mm * (1 + is_deep) + 2 * (along_mm + across_mm) * up_mm
    # Each piece claims a strip of plating: stiffeners stand 500 mm or more apart, and deep webs further.
    strip_mm = {"plate": at.get(_WIDTH, 0), "pipe": 200}.get(shape, 0)
    if shape in _BARS:
        strip_mm = max(500, min(2 * at[_HEIGHT] - 500, 2000))
    yield Strain(
        cost_over(at["count"] * length_mm * strip_mm, plating_mm2, 3 * plating_mm2) * (strip_mm > 0),
        "count",
        lambda: Text(
            f"{brief(at['count'])} pieces of {brief(length_mm)} mm find no room on the plating there",
            f"该范围的舱壁上容不下 {brief(at['count'])} 件长 {brief(length_mm)} mm 的构件",
        ),
    )


def _bulk(
    shape: str | None, space: Space, spans_mm: list[float], at: Values, litres: float, adds: bool
) -> Iterator[Strain]:
    field = "count" if shape else "volume_l"
    room_l, tank_l = math.prod(spans_mm) / MM3_PER_L, space.mesh.volume_l
    is_placed = "from_x_mm" in at and "from_y_mm" in at

    def crowds() -> Text:
        return Text(
            f"the row comes to {litres:.0f} L, and all the room within its extents is {room_l:.0f} L",
            f"该行合计 {litres:.0f} L，而其起止范围内的全部空间为 {room_l:.0f} L",
        )

    def is_much() -> Text:
        percent = brief(100 * litres / tank_l, 1)
        return Text(
            f"the row comes to {litres:.0f} L, which is {percent} % of the tank",
            f"该行合计 {litres:.0f} L，占舱容的 {percent} %",
        )

    # A row may give one height for what lies flat, and a line for a pipe.
    least_l = math.prod(max(mm, 1 if shape == "box" else 200) for mm in spans_mm) / MM3_PER_L
    usual = 1.05 if is_placed or shape == "box" else 0.5 if adds else 0.15
    yield Strain(cost_over(litres, usual * least_l, max(2 * usual, 0.6) * least_l), field, crowds)
    is_solid = is_placed and 0.45 * room_l <= litres <= min(1.05 * room_l, 0.4 * tank_l)
    if is_placed and (adds or shape == "box"):
        yield Strain(0 if is_solid else _NO_ECHO, field, crowds)
    if is_solid:
        return
    if adds or shape == "box":
        yield Strain(cost_over(litres, 0.03 * tank_l, 0.3 * tank_l), field, is_much)
    else:
        # Dimensions vouch for each other, and a bare volume has nothing to vouch for it.
        most_l = most_steel_l(space) * (2 if shape else 1)
        cost = cost_over(litres, 0.8 * most_l, 1.2 * most_l)
        yield Strain(cost + min(UNHEARD_OF, litres / most_l), field, is_much)
