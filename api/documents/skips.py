"""What a crew has said that it could not do, where a form has a place for it."""

from collections.abc import Mapping
from typing import Any

from acquisition.certificates.dossier import Dossier
from api.documents.model import Cell
from calc.messages import Text
from calc.messages.sorting import LEFT_OUT

NOT_DONE = Text("Not done", "未进行")


def is_skipped(dossier: Dossier, key: str) -> bool:
    return any(step.key == key and step.state == "skipped" for step in dossier.steps)


def or_not_done(dossier: Dossier, key: str, cell: Cell) -> Cell:
    """A blank would invite somebody to fill it in."""
    return NOT_DONE if cell is None and is_skipped(dossier, key) else cell


def is_cut_short(result: Mapping[str, Any]) -> bool:
    """Whether a tank's capacity lacks a pour or a section that was skipped."""
    return any(
        each["code"] in LEFT_OUT and each["severity"] == "error" and " 7.4.3" in each["clause"]
        for each in result.get("findings", ())
    )
