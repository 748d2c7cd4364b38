"""What was not done, which a document must call neither a pass nor a fault of the item."""

from collections.abc import Mapping
from typing import Any

from acquisition.certificates.dossier import Dossier
from api.documents.model import Cell
from calc.messages import Finding, Text

NOT_DONE = Text("Not done", "未进行")
NOT_ESTABLISHED = Text("Not established: the work is incomplete", "无法判定：有项目未完成")

_LEFT_OUT = ("skipped", "section-emptied")
# What the regulations' own counts make of a skip.
_TOO_FEW = (
    *("place-count", "loads-missing", "too-few-runs", "no-level", "section-unplaced"),
    *("too-few-points", "too-few-sections", "too-few-spacings", "steel-temperature-missing"),
)


def is_shortfall(finding: Finding, dossier: Dossier) -> bool:
    return finding.code in _LEFT_OUT or (
        finding.code in _TOO_FEW and any(each.code == "skipped" for each in dossier.findings)
    )


def only_falls_short(dossier: Dossier) -> bool:
    """The job did not pass, and yet nothing was found wrong."""
    errors = [finding for finding in dossier.findings if finding.severity == "error"]
    return dossier.passed is False and bool(errors) and all(is_shortfall(each, dossier) for each in errors)


def is_skipped(dossier: Dossier, key: str) -> bool:
    return any(step.key == key and step.state == "skipped" for step in dossier.steps)


def or_not_done(dossier: Dossier, key: str, cell: Cell) -> Cell:
    """A blank would invite somebody to fill it in."""
    return NOT_DONE if cell is None and is_skipped(dossier, key) else cell


def is_cut_short(result: Mapping[str, Any]) -> bool:
    """Whether a tank's capacity lacks a pour or a section that was skipped."""
    return any(
        each["code"] in _LEFT_OUT and each["severity"] == "error" and " 7.4.3" in each["clause"]
        for each in result.get("findings", ())
    )
