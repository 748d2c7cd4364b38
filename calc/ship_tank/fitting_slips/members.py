"""Slips in the rows of deadwood. JJG 702 7.5.2.3."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.fitting_slips.fitted_tank import FittedTank
from calc.ship_tank.fitting_slips.member_strains import member_strains, most_steel_l, volume_l
from calc.ship_tank.fitting_slips.odds import Values, suspects
from calc.ship_tank.geometric_contents import Member
from calc.verdicts.slips import Mend, Slip

CLAUSE = "JJG 702 7.5.2.3"
_EXTENTS = {
    f"{end}_{axis}_mm": Text(f"{en} {axis}", f"{zh} {axis}")
    for axis in "xyz"
    for end, en, zh in (("from", "starting", "起点"), ("to", "ending", "止点"))
}
_NAMES = _EXTENTS | {
    "volume_l": Text("volume", "单件体积"),
    "count": Text("number of pieces", "数量"),
    "length_mm": Text("length", "长度"),
    "width_mm": Text("width", "宽度"),
    "height_mm": Text("height", "高度"),
    "thickness_mm": Text("thickness", "厚度"),
    "flange_width_mm": Text("flange width", "面板宽度"),
    "flange_thickness_mm": Text("flange thickness", "面板厚度"),
    "diameter_mm": Text("diameter", "直径"),
    "rung_spacing_mm": Text("rung spacing", "踏步间距"),
}
# All the rows together may be this many times what one may be.
_ALL_ROWS = 3
# Wider extents make room for any piece and move little, so a size or a count is named before them.
_SIZE_ODDS = 10


def member_slips(tank: FittedTank) -> Iterator[Slip]:
    mended = list(tank.members)
    is_named = False
    for index, member in enumerate(tank.members):
        is_twice = member in tank.members[:index]
        slip, mended[index] = _twice(index, member) if is_twice else _of_a_value(tank, index, member)
        if slip:
            is_named = True
            alone = [*tank.members[:index], mended[index], *tank.members[index + 1 :]]
            effect = tank.effect_beside(replace(tank, members=alone)) if slip.changes else None
            # A piece that cannot be got into the tank is held, however little it takes up.
            if (
                effect
                and tank.space
                and slip.place.endswith(".length_mm")
                and slip.value > sum(tank.space.size_mm) * 2
            ):
                effect = effect._replace(permitted_percent=0)
            yield replace(slip, effect=effect)
    if not is_named:
        yield from _of_them_all(tank)


def values_of(member: Member) -> dict[str, float]:
    """As they were typed."""
    values = {name: mm for name in _EXTENTS if (mm := getattr(member, name)) is not None}
    piece = member.dimensions_mm or {"volume_l": round(abs(member.signed_volume_l) / member.count, 9)}
    return piece | {"count": member.count} | values


def _name(member: Member) -> Text:
    return Text(f"Deadwood “{member.name}”", f"构件与附件“{member.name}”")


def _twice(index: int, member: Member) -> tuple[Slip, Member]:
    place = f"deadwood[{index}]"
    why = Text(
        "an earlier row is the same in every value, so it may have been entered twice",
        "与前面的一行完全相同，可能重复输入",
    )
    value, mends = round(member.signed_volume_l, 3), (Mend(place, how="remove"),)
    return Slip(place, _name(member), value, None, why, CLAUSE, mends=mends), replace(
        member, signed_volume_l=0
    )


def _of_a_value(tank: FittedTank, index: int, member: Member) -> tuple[Slip | None, Member]:
    values = values_of(member)
    found = suspects(values, partial(member_strains, member, tank.space), _may_be)
    if not found:
        return None, member
    field, likely, _, why, _ = max(
        found, key=lambda each: each.odds / (_SIZE_ODDS if each.field in _EXTENTS else 1)
    )
    row, own = _name(member), _NAMES[field]
    name = Text(f"The {own.en} of d{row.en[1:]}", f"{row.zh}的{own.zh}")
    unit = {"count": "", "volume_l": "L"}.get(field, "mm")
    if field == "count" and likely is not None:
        likely = int(likely)
    slip = Slip(f"deadwood[{index}].{field}", name, values[field], unit, why, CLAUSE, likely)
    return slip, member if likely is None else _with(member, values | {field: likely})


def _may_be(field: str, value: float) -> bool:
    return field in _EXTENTS or (value > 0 and (field != "count" or value == int(value)))


def _with(member: Member, values: Values) -> Member:
    litres = math.copysign(volume_l(member.shape, values) or 0, member.signed_volume_l)
    return replace(
        member,
        signed_volume_l=litres,
        from_z_mm=values["from_z_mm"],
        to_z_mm=values["to_z_mm"],
        from_x_mm=values.get("from_x_mm"),
        to_x_mm=values.get("to_x_mm"),
        from_y_mm=values.get("from_y_mm"),
        to_y_mm=values.get("to_y_mm"),
    )


def _of_them_all(tank: FittedTank) -> Iterator[Slip]:
    """Named by the largest row, and confirmed for their sum."""
    steel_l = {
        index: each.signed_volume_l
        for index, each in enumerate(tank.members)
        if each.signed_volume_l > 0 and each.shape != "box" and (each.shape or each.from_x_mm is None)
    }
    all_l = sum(steel_l.values())
    if tank.space and all_l > _ALL_ROWS * most_steel_l(tank.space):
        index, percent = (
            max(steel_l, key=steel_l.__getitem__),
            brief(100 * all_l / tank.space.mesh.volume_l, 1),
        )
        why = Text(
            f"the members come to {all_l:.0f} L, which is {percent} % of the tank, and this is the largest",
            f"构件合计 {all_l:.0f} L，占舱容的 {percent} %，其中此行最大",
        )
        yield Slip(f"deadwood[{index}]", _name(tank.members[index]), round(all_l, 3), None, why, CLAUSE)
