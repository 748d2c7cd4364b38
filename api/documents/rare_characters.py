"""A reason or an old value can never be retyped, so a rare character in one must not bar an issue."""

from collections.abc import Iterable, Sequence

from api.documents.model import ATTACHED_PAGES, Cell
from api.documents.pdf import check_printable
from calc.messages import InputError, Text

# Beside ASCII and the common Chinese characters: our own signs, and whatever has been tried since.
_printable = set("\n（）：；，。、“”·°℃²³→–±×≤≥")


def spelt_out(rows: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    """The same cells, with each character that the font lacks given by its code."""
    texts = (cell for row in rows for cell in row if isinstance(cell, Text | str))
    characters = set("".join("".join(text) for text in texts))
    lacking = [*_lacking(sorted(filter(_is_rare, characters))), ATTACHED_PAGES]
    codes = {ord(character): f"[U+{ord(character):04X}]" for character in lacking}

    def spelt(cell: Cell) -> Cell:
        if isinstance(cell, Text):
            return Text(cell.en.translate(codes), cell.zh.translate(codes))
        return cell.translate(codes) if isinstance(cell, str) else cell

    return [list(map(spelt, row)) for row in rows]


def _is_rare(character: str) -> bool:
    is_common_hanzi = "\u4e00" <= character <= "\u9fff" and bool(character.encode("gb2312", "ignore"))
    return not (is_common_hanzi or " " <= character <= "~" or character in _printable)


def _lacking(characters: list[str]) -> Iterable[str]:
    """Found by halving."""
    try:
        if characters:
            check_printable(" ".join(characters))
    except InputError:
        half = len(characters) // 2
        return [*_lacking(characters[:half]), *_lacking(characters[half:])] if half else characters
    _printable.update(characters)
    return []
