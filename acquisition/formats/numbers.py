"""Numbers as people type them and as spreadsheets save them."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

from acquisition.formats.headings import Match, is_unit
from calc.messages import InputError

DecimalMark = Literal[".", ","]

# Not NFKC, which would read 10² as 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "。−–’\u00a0\u2009\u202f\u3000", ".--'    ", "\u200b\u200e\u200f\u202a\u202c\u202d\ufeff"
)
_MAX_CHARACTERS = 60
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
# Most cells, and much quicker to tell: no mark, or a point that cannot be parting thousands.
_PLAIN = re.compile(r"-?\d+(\.(?!\d{3}$)\d+)?", re.ASCII)
_WITH_SUFFIX = re.compile(r"(.*?[\d.]) *([^\d\s.,'+-].*)")


def _tidy(cell: str) -> str:
    text = cell if cell.isascii() else cell.translate(_NARROW).strip()
    # A spreadsheet's two ways to keep a number as text: '250 and ="250".
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _readings(text: str) -> dict[str, str]:
    """The number in plain spelling, under each decimal mark that can explain it."""
    if len(text) > _MAX_CHARACTERS:
        return {}
    if plain := _PLAIN.fullmatch(text):
        return {".": text} if plain[1] else {".": text, ",": text}
    return {
        mark: re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", ".")
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def may_mark_thousands(cell: str) -> bool:
    """Whether the comma could be read either way, as in 1,234."""
    return re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) is not None


def is_number(cell: str) -> bool:
    return bool(_readings(_tidy(cell)))


def decimal_mark(cells: Iterable[str], delimiter: str) -> DecimalMark | None:
    """The mark that settles cells such as 2,002, or None where the file leaves it open."""
    shown: set[str] = set()
    commas = False
    for text in map(_tidy, set(cells)):
        commas = commas or "," in text
        if ("," in text or "." in text) and len(readings := _readings(text)) == 1:
            shown.update(readings)
    if shown:
        return "." if shown == {"."} else "," if shown == {","} else None
    # Spreadsheets part cells with semicolons just where the comma is the decimal mark.
    return None if commas or delimiter == ";" else "."


def read_number(cell: str, match: Match, mark: DecimalMark | None) -> int | float:
    """A cell's value in its column's own unit."""
    text = _tidy(cell)
    readings = _readings(text)
    suffixed = None if readings or len(text) > _MAX_CHARACTERS else _WITH_SUFFIX.fullmatch(text)
    if suffixed and match.unit and is_unit(suffixed[2], match.unit):
        readings = _readings(suffixed[1])
    shown = repr(cell[:40])
    if not readings:
        raise InputError(
            "",
            f"{shown} is not a number; enter it in the heading's unit, or delete a row of notes or totals",
            f"{shown} 不是数字；请按表头的单位只填数字，说明行或合计行请删除",
        )
    if len(set(readings.values())) == 1:
        plain = next(iter(readings.values()))
    elif mark:
        plain = readings[mark]
    else:
        small, large = sorted(readings.values(), key=lambda reading: "." not in reading)
        raise InputError(
            "",
            f"{shown} could be a decimal or have a thousands separator; write {small}0 or {large}",
            f"{shown} 无法判断是小数还是带千位分隔符，请写成 {small}0 或 {large}",
        )
    if match.factor != 1 and abs(float(plain)) < 1e100:
        # Exact, so that 1.15 m is the same number as 1150 mm.
        return float(Fraction(plain) * match.factor)
    return int(plain) if plain.lstrip("+-").isdigit() else float(plain)
