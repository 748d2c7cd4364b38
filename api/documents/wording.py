"""Cells as the text that is printed, in the chosen language."""

from acquisition.certificates.dossier import Dossier
from acquisition.log.records.certificates import Language
from api.documents.model import Cell, Figure
from calc.messages import Text
from calc.rounding import as_decimal


def say(cell: Cell, language: Language, between: str = "\n") -> str:
    if cell is None:
        return ""
    if isinstance(cell, Figure):
        return cell.digits
    if isinstance(cell, str):
        return cell
    if language == "both" and cell.zh != cell.en:
        return f"{cell.zh}{between}{cell.en}"
    return cell.en if language == "en" else cell.zh


def with_unit(words: Text, symbol: str) -> Text:
    return Text(f"{words.en} ({symbol})", f"{words.zh} ({symbol})") if symbol else words


def plain_number(value: float) -> str:
    """A number as it was entered: unrounded, and with no exponent."""
    return f"{as_decimal(value):f}"


def marks(dossier: Dossier) -> list[Text]:
    """What keeps a document from being taken for a real, issued one."""
    draft = [Text("DRAFT", "草稿")] if dossier.number is None else []
    return draft + ([Text("SIMULATED", "模拟数据")] if dossier.simulated else [])
