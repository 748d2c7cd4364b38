"""Slips in the temperatures, and in the coefficient that turns their difference into litres."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.fills import WATER_EXPANSION_PER_C, Pour
from calc.ship_tank.volumetric_rules import HIGHEST_AMBIENT_C, LOWEST_AMBIENT_C
from calc.verdicts.keystrokes import meant_near
from calc.verdicts.slips import Mend, Slip

CLAUSE = "JJG 702 7.5.1.1"
# A reading is a slip if it is this far from every witness and a keystroke explains it, or twice as far.
_APART_C = 7
# No liquid is poured, and no weather is met, outside these.
_LIQUID_C, _WEATHER_C = (-5, 55), (-45, 55)
_AIR_FROM_LIQUID_C = 25
# From cold water to petrol.
_EXPANSION_PER_C = (0.00003, 0.0014)
_NAMES = {
    "measure_c": Text("The temperature in the measure at fill {n}", "第 {n} 次注液的量器内介质温度"),
    "tank_c": Text("The temperature in the tank at fill {n}", "第 {n} 次注液的舱内介质温度"),
}


def temperature_slips(pours: Sequence[Pour], ambient_c: float | None) -> Iterator[Slip]:
    """A reading's witnesses are those before and after it, and the other thermometer."""
    for row, pour in enumerate(pours):
        if abs(pour.measure_c - pour.tank_c) <= _APART_C:
            continue
        near = [*pours[max(row - 2, 0) : row], *pours[row + 1 : row + 3]]
        for field, other_c in (("measure_c", pour.tank_c), ("tank_c", pour.measure_c)):
            typed_c, column_c = getattr(pour, field), [getattr(each, field) for each in near]
            witnesses_c = [*column_c, other_c, *([] if ambient_c is None or near else [ambient_c])]
            expected_c = median([*column_c, other_c] if len(near) > 1 else [other_c])
            apart_c = min(abs(typed_c - each) for each in witnesses_c)
            likely_c = meant_near(typed_c, expected_c, 3) if apart_c > _APART_C else None
            is_odd = likely_c is not None or apart_c > 2 * _APART_C
            is_possible = _LIQUID_C[0] <= typed_c <= _LIQUID_C[1]
            if (
                is_odd
                and (len(witnesses_c) > 1 or not is_possible)
                and _LIQUID_C[0] <= expected_c <= _LIQUID_C[1]
            ):
                name, about = Text(*(each.format(n=row + 1) for each in _NAMES[field])), brief(expected_c, 1)
                why = Text(f"the other readings are about {about} °C", f"其他读数约为 {about} °C")
                likely_c = round(expected_c, 1) if likely_c is None else likely_c
                yield Slip(f"fills[{row}].{field}", name, typed_c, "°C", why, CLAUSE, likely_c)


def ambient_slip(ambient_c: float | None, poured: Iterable[Pour]) -> Slip | None:
    """One that would stop the work, and that the liquid or any weather speaks against."""
    if ambient_c is None or LOWEST_AMBIENT_C <= ambient_c <= HIGHEST_AMBIENT_C:
        return None
    pours = list(poured)
    liquid_c = median([each for pour in pours for each in (pour.measure_c, pour.tank_c)] or [20])
    if pours and abs(ambient_c - liquid_c) > _AIR_FROM_LIQUID_C:
        why = Text(f"the liquid is at about {brief(liquid_c, 1)} °C", f"介质温度约为 {brief(liquid_c, 1)} °C")
    elif not _WEATHER_C[0] <= ambient_c <= _WEATHER_C[1]:
        why = Text("no weather gives that", "气温不可能如此")
    else:
        return None
    likely_c = meant_near(ambient_c, liquid_c, 12) if pours else None
    mended_c = min(max(liquid_c if likely_c is None else likely_c, LOWEST_AMBIENT_C), HIGHEST_AMBIENT_C)
    name, mends = Text("The ambient temperature", "环境温度"), (Mend("ambient_c", mended_c),)
    return Slip("ambient_c", name, ambient_c, "°C", why, "JJG 702 7.1.1 e)", likely_c, mends)


def expansion_slip(liquid_per_c: float, pours: Sequence[Pour]) -> Slip | None:
    """One that no liquid has. It does nothing while the two thermometers agree."""
    lowest, highest = _EXPANSION_PER_C
    if lowest <= liquid_per_c <= highest or all(pour.measure_c == pour.tank_c for pour in pours):
        return None
    typed, water = brief(liquid_per_c, 7), brief(WATER_EXPANSION_PER_C, 7)
    why = Text(
        f"no usual liquid has {typed} per °C; water has {water}",
        f"常用介质不会是 {typed}/°C，水为 {water}/°C",
    )
    name = Text("The liquid's expansion coefficient", "介质体积膨胀系数")
    return Slip("liquid_expansion_per_c", name, liquid_per_c, None, why, CLAUSE, WATER_EXPANSION_PER_C)
