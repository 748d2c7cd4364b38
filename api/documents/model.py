"""What a document says, apart from how it is laid out.

A `Text` is shown in the chosen languages. A `str` is shown as it is, and never read as markup or a formula.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from calc.messages import Text
from calc.rounding import as_decimal, format_uncertainty, format_value, round_value

Words = Text | str

_MOST_DECIMALS = 6


class Figure(NamedTuple):
    """A number already rounded: printed as `digits`, and a real number in a spreadsheet."""

    digits: str

    @classmethod
    def of(cls, value: float | None, decimals: int) -> "Figure | None":
        return None if value is None else cls(format_value(value, decimals))

    @classmethod
    def significant(cls, value: float, figures: int) -> "Figure":
        """Whole units are never rounded away. What is under a millionth is the dust of arithmetic."""
        if round_value(value, _MOST_DECIMALS) == 0:
            return cls("0")
        decimals = figures - 1 - as_decimal(value).adjusted()
        return cls(format_value(value, min(max(0, decimals), _MOST_DECIMALS)))

    @classmethod
    def uncertainty(cls, value: float | None) -> "Figure | None":
        return None if value is None else cls(format_uncertainty(value))


# None is left blank.
Cell = Words | Figure | None


@dataclass(frozen=True)
class Heading:
    words: Words


@dataclass(frozen=True)
class Paragraph:
    words: Words
    small: bool = False


@dataclass(frozen=True)
class Facts:
    """Labelled values in a ruled grid, as at the top of a form."""

    pairs: Sequence[tuple[Words, Cell]]
    pairs_per_row: int = 2


@dataclass(frozen=True)
class Table:
    """`groups` is a row of headings above `headings`, each with the number of columns that it spans.

    With a `sheet` name, the table also goes into the spreadsheets. `widths` are relative.
    """

    headings: Sequence[Words]
    rows: Sequence[Sequence[Cell]]
    groups: Sequence[tuple[Words, int]] = ()
    widths: Sequence[float] = ()
    sheet: Words | None = None


@dataclass(frozen=True)
class LongTable:
    """Thousands of rows of rounded numbers, as a column of digits for each heading. "" is left blank.

    It must be its section's only block. `banks` runs of the columns stand side by side on each page.
    """

    headings: Sequence[Words]
    columns: Sequence[Sequence[str]]
    groups: Sequence[tuple[Words, int]] = ()
    banks: int = 1
    sheet: Words | None = None


class Line(NamedTuple):
    points: Sequence[tuple[float, float]]
    closed: bool = False
    style: Literal["solid", "dashed", "bold", "shaded"] = "solid"


class Label(NamedTuple):
    x: float
    y: float
    words: Words
    align: Literal["left", "center", "right"] = "center"


@dataclass(frozen=True)
class Drawing:
    """In millimetres on the paper, x to the right and y up from the lower left corner. At most 170 wide."""

    width_mm: float
    height_mm: float
    lines: Sequence[Line] = ()
    dots: Sequence[tuple[float, float]] = ()
    labels: Sequence[Label] = ()
    caption: Words | None = None


@dataclass(frozen=True)
class Signatures:
    """Who measured and checked; with `approval`, also who approved, the date of issue and the seal."""

    approval: bool = False


Block = Heading | Paragraph | Facts | Table | LongTable | Drawing | Signatures


@dataclass(frozen=True)
class Section:
    """Begins on a new page. Its title, `running` facts and `notes` stand on each of its pages."""

    title: Words
    blocks: Sequence[Block]
    running: Sequence[tuple[Words, Cell]] = ()
    notes: Sequence[Words] = ()
    # Counted in ATTACHED_PAGES.
    attached: bool = False
    # Laid out as a title page.
    cover: bool = False


# Wherever this stands in a `Text`, the number of pages of the attached sections takes its place.
ATTACHED_PAGES = "\ue000"


@dataclass(frozen=True)
class Document:
    title: Text
    sections: Sequence[Section]
