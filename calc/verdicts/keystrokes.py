"""What a hand may have meant by a number that it mistyped."""

from collections.abc import Iterator

from calc.rounding import brief

_DIGITS = "0123456789"
_UNIT_FACTORS = (10, 100, 1000)
# How often each kind of slip is taken to happen, beside the others. Its ways share that between them.
_SHARES = {"dropped": 0.25, "doubled": 0.15, "changed": 0.25, "swapped": 0.15, "sign": 0.1, "unit": 0.1}


def meanings(typed: float) -> dict[float, float]:
    """Each number that one slip turns into this one, with the chance that a slip of it does so.

    >>> chances = meanings(1250)
    >>> all(meant in chances for meant in (12508, 1520, 1350, -1250, 125_000)), 1251.5 in chances
    (True, False)
    """
    chances: dict[float, float] = {}
    for meant, chance in _undone(typed):
        if meant != typed:
            chances[meant] = chances.get(meant, 0) + chance
    return chances


def meant_near(typed: float, expected: float, within: float) -> float | None:
    """The number nearest to what is expected that one slip turns into the typed one, if one is that near.

    >>> meant_near(8984, 8947.2, 5), meant_near(8984, 8700, 5)
    (8948.0, None)
    """
    nearest = min(meanings(typed), key=lambda meant: abs(meant - expected))
    return nearest if abs(nearest - expected) <= within else None


def _undone(typed: float) -> Iterator[tuple[float, float]]:
    text, sign = brief(abs(typed), 6), -1 if typed < 0 else 1
    places = [at for at, character in enumerate(text) if character != "."]

    def meant(digits: str, kind: str, ways: int) -> tuple[float, float]:
        return sign * float(digits), _SHARES[kind] / max(ways, 1)

    for at in range(len(text) + 1):
        yield from (meant(text[:at] + digit + text[at:], "dropped", len(places) + 1) for digit in _DIGITS)
    for at in places:
        others = _DIGITS.replace(text[at], "")
        yield from (meant(text[:at] + digit + text[at + 1 :], "changed", 9 * len(places)) for digit in others)
        if text[at + 1 : at + 2] == text[at]:
            yield meant(text[:at] + text[at + 1 :], "doubled", len(places) - 1)
    for at in range(len(text) - 1):
        yield meant(text[:at] + text[at + 1] + text[at] + text[at + 2 :], "swapped", len(places) - 1)
    # A zero that came to lead, by a swap or by the loss of the digit before it, was not kept.
    yield meant(f"{text[0]}0{text[1:]}", "swapped", len(places))
    yield from (meant(f"{digit}0{text}", "dropped", len(places) + 2) for digit in _DIGITS[1:])
    yield -typed, _SHARES["sign"]
    for factor in _UNIT_FACTORS:
        for scaled in (typed * factor, typed / factor):
            yield round(scaled, 9), _SHARES["unit"] / (2 * len(_UNIT_FACTORS))
