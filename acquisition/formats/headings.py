"""Which column a heading names, and in which unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

Words = tuple[str, ...]


class Unit(NamedTuple):
    quantity: str
    size: Fraction
    spellings: tuple[str, ...]


def _unit(quantity: str, size: str, spellings: str) -> Unit:
    return Unit(quantity, Fraction(size), tuple(spellings.split(",")))


# Keyed by the ending of a column's name; a longer ending comes before one that it ends in.
# No "m" for minutes and no "t" for tonnes: each is as likely to mean something else.
UNITS = {
    "m3_h": _unit("flow", "1000", "m³/h,m^3/h,m3/hr,m3 per h,立方米/小时,立方米每小时,立方米/时"),
    "l_h": _unit("flow", "1", "L/h,L/hr,升/小时,升每小时,升/时"),
    "l_min": _unit("flow", "60", "L/min,升/分,升/分钟"),
    "l_s": _unit("flow", "3600", "L/s,升/秒"),
    "kg_m3": _unit("density", "1", "kg/m³,kg/m^3,千克/立方米"),
    "g_cm3": _unit("density", "1000", "g/cm³,kg/L"),
    "mm": _unit("length", "1", "mm,毫米"),
    "cm": _unit("length", "10", "cm,厘米"),
    "m": _unit("length", "1000", "m,米"),
    "ml": _unit("volume", "1/1000", "mL,ml,毫升"),
    "l": _unit("volume", "1", "L,litres,liters,litre,liter,dm³,升"),
    "m3": _unit("volume", "1000", "m³,m^3,立方米"),
    "s": _unit("time", "1", "s,sec,seconds,秒"),
    "min": _unit("time", "60", "min,minutes,分钟,分"),
    "h": _unit("time", "3600", "h,hours,小时"),
    "c": _unit("temperature", "1", "°C,C,deg C,degc,摄氏度"),
    "percent": _unit("share", "1", "%,percent"),
}


def words(heading: str) -> Words:
    """A heading without its case, width and punctuation, so that `Level (mm)` is `level_mm`."""
    text = unicodedata.normalize("NFKC", heading.replace("º", "°"))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    return tuple(re.findall(r"[a-z0-9]+|[%°‰'\"′]|[^\W_]", text))


@dataclass(frozen=True)
class Column:
    """A column that a table may have. Its name ends in its unit, as in `level_mm`."""

    name: str
    holds: Literal["number", "truth", "text"] = "number"
    required: bool = True
    other_headings: tuple[str, ...] = ()

    @property
    def unit(self) -> Unit | None:
        return UNITS.get(self._ending)

    @property
    def _ending(self) -> str:
        return next((ending for ending in UNITS if self.name.endswith(f"_{ending}")), "")

    def stems(self) -> list[Words]:
        """The column's names without a unit."""
        stem = self.name.removesuffix(f"_{self._ending}")
        return [words(name) for name in (stem, *self.other_headings)]

    def units(self) -> list[Unit]:
        """The units that its values may be written in."""
        own = self.unit
        return [unit for unit in UNITS.values() if own and unit.quantity == own.quantity]


class Match(NamedTuple):
    """A column, and the unit that the file gives it in."""

    column: Column
    unit: Unit | None

    @property
    def factor(self) -> Fraction:
        own = self.column.unit
        return self.unit.size / own.size if self.unit and own else Fraction(1)


def known_headings(columns: Sequence[Column]) -> dict[Words, Match]:
    """Every heading that names one of the columns beyond doubt."""
    found: dict[Words, set[Match]] = {}
    for column in columns:
        for heading, unit in _headings_of(column):
            found.setdefault(heading, set()).add(Match(column, unit))
    return {heading: matches.pop() for heading, matches in found.items() if len(matches) == 1}


def _headings_of(column: Column) -> Iterator[tuple[Words, Unit | None]]:
    yield words(column.name), column.unit
    if column.unit is None:
        yield from ((stem, None) for stem in column.stems())
    for unit in column.units():
        for spelling in map(words, unit.spellings):
            yield from ((stem + spelling, unit) for stem in column.stems())
            if unit == column.unit:
                yield words(column.name) + spelling, unit


def resembled(heading: str, columns: Sequence[Column]) -> list[Column]:
    """The columns whose name the heading starts with: its unit is then missing or unknown."""
    given = words(heading)
    return [column for column in columns if any(given[: len(stem)] == stem for stem in column.stems())]


def is_unit(text: str, unit: Unit) -> bool:
    return words(text) in map(words, unit.spellings)
