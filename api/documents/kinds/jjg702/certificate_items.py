"""The three items of JJG 702 table 3, each with its conclusion (appendix D 1.4)."""

from enum import Enum, auto

from acquisition.certificates.dossier import Dossier
from api.documents.common import verdict
from api.documents.kinds.jjg702.layout import total_capacity_l
from api.documents.kinds.jjg702.layout_tanks import listed_tanks
from api.documents.kinds.jjg702.tank_verdicts import failed_findings
from api.documents.model import Cell, Table
from calc.messages import Finding, Text


class _Item(Enum):
    APPEARANCE = auto()
    POSITION = auto()
    CAPACITY = auto()


_NAMES = {
    _Item.APPEARANCE: Text("Appearance and general condition", "外观及一般性能"),
    _Item.POSITION: Text("Measuring position", "计量位置"),
    _Item.CAPACITY: Text("Capacity", "容量"),
}
_NOT_ESTABLISHED = Text("Not established", "无法判定")
_CLAUSES = {
    _Item.APPEARANCE: ("6", "7.4.1"),
    _Item.POSITION: ("3.1.2", "3.1.6", "3.1.7", "3.1.9", "7.4.2"),
    _Item.CAPACITY: ("1", "5", "7.4.3", "7.5", "7.6"),
}


def is_in_service(dossier: Dossier) -> bool:
    return dossier.settings.get("inspection") == "in-service"


def failed_items(dossier: Dossier) -> list[Text]:
    failed = _failed(dossier)
    return [_NAMES[item] for item in _Item if item in failed]


def items_table(dossier: Dossier) -> Table:
    rows: list[list[Cell]] = [
        [str(number), _NAMES[item], _conclusion(dossier, item)] for number, item in enumerate(_Item, 1)
    ]
    headings = [Text("No.", "序号"), Text("Item", "项目"), Text("Conclusion", "检定结论")]
    return Table(headings, rows, widths=(1, 4, 4))


def _conclusion(dossier: Dossier, item: _Item) -> Text | None:
    if item is _Item.CAPACITY and is_in_service(dossier):
        return Text("Not part of an in-service inspection", "使用中检查不含此项")
    if dossier.passed is None:
        return None
    if item in _failed(dossier):
        return verdict(False)
    held = {_item_of(each) for each in dossier.findings if each.bearing != "none"}
    # A fault in the conditions or the instruments undermines every item, and fails none.
    has_no_capacity = item is _Item.CAPACITY and total_capacity_l(listed_tanks(dossier)) is None
    if held & {item, None} or has_no_capacity:
        return _NOT_ESTABLISHED
    # A job file does not say whether anybody looked.
    return None if item is _Item.APPEARANCE and not dossier.steps else verdict(True)


def _failed(dossier: Dossier) -> set[_Item | None]:
    return {_item_of(each) for each in failed_findings(dossier) if each.bearing == "fails"}


def _item_of(finding: Finding) -> _Item | None:
    number = finding.clause.removeprefix("JJG 702 ").partition(" ")[0]
    for item, clauses in _CLAUSES.items():
        if any(f"{number}.".startswith(f"{clause}.") for clause in clauses):
            return item
    return None
