"""Names the slip behind a car's broken checks.

Each suspect is tried with every number that one keystroke turns into it. The likeliest is the one whose
mending best fits all the checks at once. It is mended, and the search goes on for a second slip.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from calc.messages import Text
from calc.rail_car.car import JJG
from calc.rail_car.checks import OF_THE_VALUE_ITSELF, Check, Checks
from calc.rail_car.slip_effect import effect_of
from calc.rail_car.typed import CORRECTION, Entry, Figure, TypedCar, Values
from calc.rounding import brief, round_figures
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Mend, Slip

_MOST_SLIPS = 6
# A misreading can stand for any number. This is its chance beside those of `meanings`.
_MISREAD = 1e-4
_ANY_NUMBER = np.geomspace(0.5, 200_000, 650)
_FINER = np.linspace(0.98, 1.02, 201)
# A keystroke explains a broken check only if it leaves no more strain than this.
_WELL_MENDED = 0.35
# A number that fits worse than the best by this log-likelihood is not offered as what was meant.
_FITS_AS_WELL = 2.5
_SIGNED = (CORRECTION, "load_temperature_c")
_IN_EVERY_PLACE = Text("{why}; the other places would have the same slip", "{why}；其余各处应有同样的误输")


class _Account(NamedTuple):
    """What one suspect was meant to be, and the logarithm of how likely it is to be the slip."""

    suspect: Entry
    meant: float
    is_keystroke: bool
    weight: float


def find_slips(car: TypedCar) -> list[Slip]:
    # A live car may hold a zero, and the numbers tried make all manner of impossible cars.
    with np.errstate(all="ignore"):
        return list(_search(car))


def _search(car: TypedCar) -> Iterator[Slip]:
    values: Values = {place: np.float64(value) for place, value in car.values.items()}
    tried: set[str] = set()
    let_stand: set[int] = set()
    for _ in range(_MOST_SLIPS):
        checks = list(Checks(car, values))
        broken = {at: each for at, each in enumerate(checks) if _is_broken(each) and at not in let_stand}
        suspects = dict.fromkeys(
            each for check in broken.values() for each in check.suspects if tried.isdisjoint(each.readings)
        )
        if not suspects:
            return
        best = max((_account(car, values, each) for each in suspects), key=lambda account: account.weight)
        mended = _mended(values, best.suspect, np.float64(best.meant))
        after = list(Checks(car, mended))
        against = [at for at, check in broken.items() if best.suspect in check.suspects]
        breaks_more = any(_is_broken(new) > _is_broken(old) for old, new in zip(checks, after, strict=True))
        explains = best.is_keystroke and not breaks_more
        shown = [
            checks[at]
            for at in against
            if not checks[at].strain <= checks[at].far or (explains and after[at].strain <= _WELL_MENDED)
        ]
        if not shown:
            let_stand.update(against)
            continue
        yield _slip(car, values, mended, best, shown[0])
        values = mended
        tried.update(best.suspect.readings)


def _is_broken(check: Check) -> bool:
    return bool(check.suspects) and not check.strain <= 1


def _account(car: TypedCar, values: Values, suspect: Entry) -> _Account:
    first, is_signed = float(values[suspect.readings[0]]), suspect.place.startswith(_SIGNED)
    chances = {meant: chance for meant, chance in meanings(first).items() if meant > 0 or is_signed}
    # A misreading most likely stands for what another place reads.
    others = [0, 20, *-_ANY_NUMBER[:250]] if is_signed else [each for each in values.values() if each > 0]
    numbers = np.array([*chances, *others, *_ANY_NUMBER])
    fits = _fit(car, _mended(values, suspect, numbers))
    by_key = fits[: len(chances)] + np.log(list(chances.values()))
    finer = numbers[fits.argmax()] * _FINER
    finer_fits = _fit(car, _mended(values, suspect, finer))
    misread = float(finer_fits.max() + np.log(_MISREAD))
    weight = float(np.logaddexp.reduce([*by_key, misread]) + np.log(suspect.chance))
    if chances and fits[by_key.argmax()] > finer_fits.max() - _FITS_AS_WELL:
        return _Account(suspect, float(numbers[by_key.argmax()]), True, weight)
    return _Account(suspect, round_figures(finer[finer_fits.argmax()], 4), False, weight)


def _mended(values: Values, suspect: Entry, meant: Figure) -> Values:
    """`meant` is for the first reading. The others keep their distance from it, or shrink with it."""
    first = values[suspect.readings[0]]
    scale = np.where(abs(meant) < abs(first) / 5, 0.1, 1)
    return {**values, **{each: meant + scale * (values[each] - first) for each in suspect.readings}}


def _fit(car: TypedCar, values: Values) -> Figure:
    """The log-likelihood. Student's t has long tails, so that a second slip cannot rule it."""
    squares = ((each.sharpness * each.strain) ** 2 for each in Checks(car, values))
    return sum(-2.5 * np.log1p(np.fmin(square, 1e12) / 4) for square in squares)


def _slip(car: TypedCar, values: Values, mended: Values, account: _Account, check: Check) -> Slip:
    suspect = account.suspect
    why = _why(check, is_of_itself=bool(abs(check.actual - suspect.value(values)) < 1))
    if suspect.readings != suspect.shown:
        why = Text(*(words.format(why=own) for words, own in zip(_IN_EVERY_PLACE, why, strict=True)))
    return Slip(
        suspect.place,
        suspect.name,
        round(float(suspect.value(values)), 6),
        suspect.unit,
        why,
        f"{JJG} {check.clause}",
        likely=round(float(suspect.value(mended)), 2) if account.is_keystroke else None,
        mends=tuple(Mend(each, round(float(mended[each]), 6)) for each in suspect.readings),
        effect=effect_of(car, _plain(values), _plain(mended)),
    )


def _plain(values: Values) -> dict[str, float]:
    return {place: float(value) for place, value in values.items()}


def _why(check: Check, is_of_itself: bool) -> Text:
    named: Sequence[tuple[str, Figure]] = [("actual", check.actual), *check.band._asdict().items()]
    why = OF_THE_VALUE_ITSELF.get(check.why, check.why) if is_of_itself else check.why
    figures = {name: _shown(float(figure)) for name, figure in named}
    return Text(
        *(
            words.format(**figures, **{name: text[language] for name, text in (check.words or {}).items()})
            for language, words in enumerate(why)
        )
    )


def _shown(figure: float) -> str:
    return brief(figure, 0 if abs(figure) >= 50 else 1) if np.isfinite(figure) else "∞"
