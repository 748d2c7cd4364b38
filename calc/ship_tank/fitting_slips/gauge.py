"""The dipping point and the heights H, h and h0, against each other and the shape. JJG 702 7.4.2."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.fitting_slips.fitted_tank import BY_ULLAGE, FittedTank, Space
from calc.ship_tank.fitting_slips.odds import UNHEARD_OF, Strain, Suspect, Values, cost_on, suspects
from calc.ship_tank.geometric_rules import permitted_uncertainty_percent
from calc.verdicts.keystrokes import meant_near
from calc.verdicts.slips import Effect, Slip

CLAUSE = "JJG 702 7.4.2"
REFERENCE, UPPER, INNER = "reference_height_mm", "upper_height_mm", "inner_height_mm"
NAMES = {
    "x_mm": Text("The dipping point's x", "下部基准点的 x 坐标"),
    "y_mm": Text("The dipping point's y", "下部基准点的 y 坐标"),
    "z_mm": Text("The dipping point's z", "下部基准点的 z 坐标"),
    REFERENCE: Text("The reference height H", "基准高度 H"),
    UPPER: Text("The upper height h", "上部高 h"),
    INNER: Text("The inner height h0", "内高 h0"),
}
_POSITION = ("x_mm", "y_mm", "z_mm")
_DECK_PLATE_MM = 10
# A suspect that would move a table is named before one up to this much likelier that would not.
_GRAVER_ODDS = 20

# Each curve gives the cost of so many millimetres. H - h - h0 is the deck plate.
_PLATE = (
    (-3000, 15),
    (-60, 12),
    (-50, 5),
    (-15, 3),
    (-4, 0),
    (22, 0),
    (35, 2),
    (50, 4),
    (60, 12),
    (3000, 15),
)
# Either way. A cambered deck that was measured as straight is out by a tenth of a metre.
_OFF_THE_DECK = ((6, 0), (15, 2), (30, 3.5), (60, 4.5), (150, 6), (300, 7), (450, 12), (5000, 15))
# A striking plate, or a dipping table; or, below, a well that nobody listed.
_OVER_THE_BOTTOM = (
    *((-5000, 15), (-500, 12), (-300, 6.5), (-50, 4.5), (-20, 3), (-4, 0)),
    *((25, 0), (50, 1.5), (100, 3), (300, 4), (500, 5.5), (900, 12), (5000, 15)),
)
# A low tank's sounding pipe may rise through other spaces to the weather deck.
_UNDER_THE_DECK = ((-5000, 15), (-150, 12), (-60, 5), (-30, 3), (-5, 0))
_OVER_THE_DECK = {
    "tube": (*_UNDER_THE_DECK, (1200, 0), (2000, 1.5), (3000, 3), (25_000, 5.3)),
    "hatch": (*_UNDER_THE_DECK, (1200, 0), (2000, 1.5), (3000, 3), (4000, 6), (6000, 12)),
}
_REFERENCE_HEIGHT = ((30_000, 0), (36_000, 3), (45_000, 12), (200_000, 15))
# What is unusual costs no more than this where a second measurement bears it out.
_BORNE_OUT = 3.0


def gauge_slips(tank: FittedTank) -> tuple[list[Slip], FittedTank]:
    """With the tank as it is once they are mended."""
    slips: list[Slip] = []
    while found := gauge_suspects(tank):
        slip, mended = _gravest(tank, found)
        # One wrong shot moves all three coordinates, and is one slip.
        if any(_cell(slip) == _cell(earlier) for earlier in slips):
            break
        slips.append(slip)
        tank = mended
        if slip.likely is None or max(each.cost for each in gauge_strains(tank, tank.gauge)) < UNHEARD_OF:
            break
    return slips, tank


def one_side_slip(expected_mm: float, fore_mm: float, aft_mm: float, within_mm: float) -> Slip | None:
    """h is taken on two sides. If one of them is H - h0, the other is wrong."""
    sides = {"fore": (fore_mm, Text("forward", "前侧")), "aft": (aft_mm, Text("aft", "后侧"))}
    wrong = [side for side, (mm, _) in sides.items() if abs(mm - expected_mm) > within_mm]
    if len(wrong) != 1 or abs(fore_mm - aft_mm) <= within_mm:
        return None
    typed_mm, side = sides.pop(wrong[0])
    ((other_mm, _),) = sides.values()
    other, expected = brief(other_mm), brief(expected_mm)
    why = Text(
        f"the other side has {other} mm, and H - h0 is {expected} mm",
        f"另一侧为 {other} mm，H - h0 为 {expected} mm",
    )
    name = Text(f"The upper height h, {side.en},", f"上部高 h（{side.zh}）")
    return Slip(
        f"upper_height_{wrong[0]}",
        name,
        typed_mm,
        "mm",
        why,
        CLAUSE,
        meant_near(typed_mm, other_mm, within_mm),
    )


def gauge_suspects(tank: FittedTank) -> list[Suspect]:
    return suspects(
        tank.gauge,
        partial(gauge_strains, tank),
        lambda field, value: value > 0 or field in _POSITION or (field, value) == (UPPER, 0),
        partial(_called_for, tank),
    )


def gauge_strains(tank: FittedTank, at: Values) -> Iterator[Strain]:
    reference_mm = at[REFERENCE]
    yield Strain(
        cost_on(_REFERENCE_HEIGHT, reference_mm),
        REFERENCE,
        lambda: Text("no ship is so deep", "船舶没有这样的深度"),
    )
    if UPPER in at and INNER in at:
        h, upper, inner, both = map(brief, (reference_mm, at[UPPER], at[INNER], at[UPPER] + at[INNER]))
        yield Strain(
            cost_on(_PLATE, reference_mm - at[UPPER] - at[INNER]),
            REFERENCE,
            lambda: Text(
                f"H ({h} mm) should be h + h0 ({upper} + {inner} = {both} mm) and the deck plate",
                f" H（{h} mm）应等于 h + h0（{upper} + {inner} = {both} mm）加甲板厚度",
            ),
        )
    if tank.space:
        yield from _against_the_shape(tank, tank.space, at)
    elif UPPER in at:
        yield Strain(
            min(cost_on(_OVER_THE_DECK[tank.gauge_kind], at[UPPER]), _BORNE_OUT),
            UPPER,
            lambda: Text("few gauges stand so high over the deck", "计量位置很少高出甲板这么多"),
        )


def _against_the_shape(tank: FittedTank, space: Space, at: Values) -> Iterator[Strain]:
    is_outside = not space.crossings_mm(at["x_mm"], at["y_mm"])
    if is_outside:
        yield _outside(space, at)
    bottoms_mm, decks_mm = _bottoms_and_decks_mm(tank, space, at)
    z_mm, inner_mm = at["z_mm"], _inner_mm(at)
    deck_cost, deck_mm = UNHEARD_OF, decks_mm[0]
    if inner_mm is not None:
        deck_cost, deck_mm = min((cost_on(_OFF_THE_DECK, abs(z_mm + inner_mm - mm)), mm) for mm in decks_mm)

        def off_the_deck() -> Text:
            height, given, found = "h0" if INNER in at else "H - h", brief(inner_mm), brief(deck_mm - z_mm, 0)
            return Text(
                f"the shape puts the deck {found} mm above the dipping point, and {height} says {given} mm",
                f"按所测形状甲板在下部基准点以上 {found} mm，而 {height} 为 {given} mm",
            )

        yield Strain(deck_cost, INNER if INNER in at else REFERENCE, off_the_deck)
    most = _BORNE_OUT if deck_cost < _BORNE_OUT else 2 * UNHEARD_OF
    bottom = brief(bottoms_mm[0], 0)
    yield Strain(
        min(most + 2, *(cost_on(_OVER_THE_BOTTOM, z_mm - mm) for mm in bottoms_mm)),
        "z_mm",
        lambda: Text(
            f"the bottom there is at z = {bottom} mm, and the dipping point at {brief(z_mm)} mm",
            f"该处舱底在 z = {bottom} mm，而下部基准点在 {brief(z_mm)} mm",
        ),
    )
    over_mm = z_mm + at[REFERENCE] - min(decks_mm)

    def off_the_top() -> Text:
        en, zh = ("above", "高出") if over_mm > 0 else ("under", "低于")
        return Text(
            f"the upper reference point would then lie {abs(over_mm):.0f} mm {en} the deck",
            f"这样上部基准点将{zh}甲板 {abs(over_mm):.0f} mm",
        )

    over_cost = cost_on(_OVER_THE_DECK[tank.gauge_kind], over_mm)
    yield Strain(min(over_cost, most) if UPPER in at else over_cost, REFERENCE, off_the_top)


def _outside(space: Space, at: Values) -> Strain:
    axis = 0 if not space.low_mm[0] <= at["x_mm"] <= space.high_mm[0] else 1

    def why() -> Text:
        (aft, port), (fore, starboard) = (
            [brief(mm, 0) for mm in end[:2]] for end in (space.low_mm, space.high_mm)
        )
        return Text(
            f"the dipping point is then outside the tank, which spans x = {aft} to {fore} mm "
            f"and y = {port} to {starboard} mm",
            f"这样下部基准点在液舱之外（液舱范围 x = {aft}～{fore} mm，y = {port}～{starboard} mm）",
        )

    return Strain(UNHEARD_OF, _POSITION[axis], why)


def _bottoms_and_decks_mm(tank: FittedTank, space: Space, at: Values) -> tuple[list[float], list[float]]:
    """The shape's own come first. Wells, trunks and steps may be listed as deadwood instead."""
    crossings_mm = space.crossings_mm(at["x_mm"], at["y_mm"]) or [space.low_mm[2], space.high_mm[2]]
    middle_mm = (crossings_mm[0] + crossings_mm[-1]) / 2
    bottoms_mm = [crossings_mm[0]]
    decks_mm = [crossings_mm[-1], *(mm for mm in crossings_mm if mm > bottoms_mm[0] + 500)]
    for member in tank.members:
        spans = (
            (member.from_x_mm, at["x_mm"], member.to_x_mm),
            (member.from_y_mm, at["y_mm"], member.to_y_mm),
        )
        if any(start is not None and end is not None and not start <= mm <= end for start, mm, end in spans):
            continue
        if member.signed_volume_l < 0:
            bottoms_mm += [member.from_z_mm] * (member.from_z_mm < middle_mm)
            decks_mm += [member.to_z_mm] * (member.to_z_mm > crossings_mm[-1])
        elif member.shape == "box" and member.from_x_mm is not None and member.to_z_mm < middle_mm:
            bottoms_mm.append(member.to_z_mm)
    return bottoms_mm, decks_mm


def _inner_mm(at: Values) -> float | None:
    return at.get(INNER, at[REFERENCE] - at[UPPER] if UPPER in at else None)


def _called_for(tank: FittedTank) -> Iterator[tuple[str, float]]:
    at, space = tank.gauge, tank.space
    if UPPER in at and INNER in at:
        yield REFERENCE, at[UPPER] + at[INNER] + _DECK_PLATE_MM
        yield UPPER, at[REFERENCE] - at[INNER] - _DECK_PLATE_MM
        yield INNER, at[REFERENCE] - at[UPPER] - _DECK_PLATE_MM
    if space and space.crossings_mm(at["x_mm"], at["y_mm"]):
        (bottom_mm, *_), (deck_mm, *_) = _bottoms_and_decks_mm(tank, space, at)
        yield "z_mm", bottom_mm
        yield INNER, deck_mm - at["z_mm"]
        if (inner_mm := _inner_mm(at)) is not None:
            yield "z_mm", deck_mm - inner_mm
        if UPPER in at:
            yield REFERENCE, deck_mm - at["z_mm"] + at[UPPER]


def _gravest(tank: FittedTank, found: Sequence[Suspect]) -> tuple[Slip, FittedTank]:
    """h and h0 move no table, so to blame one of them wrongly would let a wrong H pass."""
    rivals = [each for each in found if each.odds * _GRAVER_ODDS >= found[0].odds]
    if tank.space is None and any(
        each.field == REFERENCE and each.odds * 3 >= found[0].odds for each in rivals
    ):
        rivals.sort(key=lambda each: each.field != REFERENCE)
    weighed = []
    for suspect in rivals:
        slip, mended = _weighed(tank, suspect, [each.field for each in rivals if each is not suspect])
        if slip.effect is None or slip.effect.matters:
            return slip, mended
        weighed.append((slip, mended))
    slip, mended = weighed[0]
    if slip.place == f"gauge.{UPPER}" and slip.likely and slip.effect:
        # It is printed beside the tables.
        percent = 100 * (slip.value - slip.likely) / slip.likely
        slip = replace(slip, effect=Effect(Text("the h that is printed", "印出的上部高"), percent, 0))
    return slip, mended


def _weighed(tank: FittedTank, suspect: Suspect, rivals: Sequence[str]) -> tuple[Slip, FittedTank]:
    field, likely, why = suspect.field, suspect.likely, suspect.why
    mended = tank if likely is None else replace(tank, gauge=tank.gauge | {field: likely})
    effect = None if likely is None else tank.effect_beside(mended)
    if tank.space is None and field == REFERENCE and likely:
        # With no shape to weigh it by, the tank is taken to have upright walls.
        percent = 100 * (tank.gauge[field] - likely) / tank.gauge.get(INNER, likely)
        effect = Effect(BY_ULLAGE, percent, permitted_uncertainty_percent(math.inf))
    # Neither a gauge outside its tank nor a gap that no keystroke explains may pass on a guess.
    is_outside = tank.space and not tank.space.crossings_mm(tank.gauge["x_mm"], tank.gauge["y_mm"])
    if effect and not effect.matters and (is_outside or not suspect.is_keystroke):
        likely, effect = None, None
    if rivals:
        other = NAMES[rivals[0]]
        why = Text(
            f"{why.en} (if it is right, check t{other.en[1:]})", f"{why.zh}（若此值无误，请核对{other.zh}）"
        )
    slip = Slip(f"gauge.{field}", NAMES[field], tank.gauge[field], "mm", why, CLAUSE, likely, effect=effect)
    return slip, mended


def _cell(slip: Slip) -> str:
    return "position" if slip.place.removeprefix("gauge.") in _POSITION else slip.place
