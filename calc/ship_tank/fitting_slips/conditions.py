"""Slips in the steel's temperature, and in the length between the draft marks."""

from collections.abc import Iterator
from dataclasses import replace

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.fitting_slips.fitted_tank import FittedTank
from calc.ship_tank.fitting_slips.odds import Strain, Values, cost_on, cost_over, suspects
from calc.verdicts.slips import Slip

_STEEL, _LENGTH = "steel_c", "length_between_draft_marks_m"
# Nobody works in a tank that is hotter or colder, and the sun may warm a deck well over the air.
_STEEL_C = ((-40, 12), (-15, 3), (0, 0), (40, 0), (50, 3), (60, 5), (70, 12))
_OVER_THE_AIR_C = ((-35, 12), (-20, 5), (-5, 0), (8, 0), (25, 4), (45, 12))
_LONGEST_SHIP_M = 460


def steel_slips(steel_c: float | None, ambient_c: float | None) -> Iterator[Slip]:
    def strains(at: Values) -> Iterator[Strain]:
        yield Strain(
            cost_on(_STEEL_C, at[_STEEL]),
            _STEEL,
            lambda: Text("a tank is measured at 0 to 40 °C", "液舱应在（0～40）℃ 下测量"),
        )
        if ambient_c is not None:
            air = brief(ambient_c)
            yield Strain(
                cost_on(_OVER_THE_AIR_C, at[_STEEL] - ambient_c),
                _STEEL,
                lambda: Text(f"the air is at {air} °C", f"环境温度为 {air} ℃"),
            )

    if steel_c is not None:
        name = Text("The steel's temperature", "舱壁温度")
        for suspect in suspects({_STEEL: steel_c}, strains, lambda field, value: True):
            yield Slip(_STEEL, name, steel_c, "°C", suspect.why, "JJG 702 3.1.13", suspect.likely)


def length_slips(tank: FittedTank) -> Iterator[Slip]:
    length_m = tank.length_between_draft_marks_m
    if length_m is None or tank.space is None:
        return
    long_m, wide_m, deep_m = (mm / 1000 for mm in tank.space.size_mm)
    # The stubbiest of craft, wholly filled by this tank.
    least_m = max(long_m, 2 * wide_m, 3 * deep_m)

    def too_short() -> Text:
        size = " × ".join(brief(each, 1) for each in (long_m, wide_m, deep_m))
        return Text(f"a ship with a tank of {size} m is longer", f"液舱尺寸为 {size} m，船长不会这么短")

    def strains(at: Values) -> Iterator[Strain]:
        yield Strain(cost_over(least_m / at[_LENGTH], 0.7, 1.3), _LENGTH, too_short)
        yield Strain(
            cost_over(at[_LENGTH], 0.75 * _LONGEST_SHIP_M, _LONGEST_SHIP_M),
            _LENGTH,
            lambda: Text("hardly a ship is so long", "几乎没有这么长的船"),
        )

    name = Text("The length between the draft marks", "水尺间长")
    for suspect in suspects({_LENGTH: length_m}, strains, lambda field, value: value > 0):
        likely = suspect.likely
        effect = likely and tank.effect_beside(replace(tank, length_between_draft_marks_m=likely))
        yield Slip(
            _LENGTH, name, length_m, "m", suspect.why, "JJG 702 7.5.2.4", likely, effect=effect or None
        )
