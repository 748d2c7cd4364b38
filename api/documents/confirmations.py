"""The doubted values that somebody vouched for, for a record. A customer's certificate has none."""

from acquisition.certificates.dossier import Dossier
from acquisition.history.confirmations import LAPSED
from acquisition.history.values import number
from api.documents.model import Block, Cell, Figure, Heading, Table
from api.documents.rare_characters import spelt_out
from calc.messages import Doubt, Finding, Text
from calc.verdicts.verdict import confirmed

_HEADINGS = [
    Text("Doubt", "疑点"),
    Text("Value confirmed", "确认的数值"),
    Text("Reason", "理由"),
    Text("When and by whom", "时间及确认人"),
]
_NOT_RECORDED = Text("Not recorded", "未记录")


def confirmations(dossier: Dossier) -> list[Block]:
    """A live job's lapsed ones are among the changes to its record."""
    standing = [(each, each.doubt) for each in dossier.findings if each.doubt and each.doubt.reason]
    in_files = [each for part in dossier.parts for each in part.file.confirmations]
    who_by_value = {
        (each.place, each.value): _who(str(each.confirmed_on or ""), each.confirmed_by) for each in in_files
    }
    rows: list[list[Cell]] = [
        [
            _as_doubted(finding, doubt),
            Figure(number(doubt.value)),
            doubt.reason,
            _in_history(dossier, finding, doubt)
            or who_by_value.get((doubt.place, doubt.value), _NOT_RECORDED),
        ]
        for finding, doubt in standing
    ]
    in_force = {(doubt.place, doubt.value) for _, doubt in standing}
    rows += [
        [LAPSED, Figure(number(each.value)), each.reason, who_by_value[each.place, each.value]]
        for each in in_files
        if (each.place, each.value) not in in_force
    ]
    if not rows:
        return []
    title = Heading(Text("Values confirmed as right", "已确认无误的数据"))
    return [title, Table(_HEADINGS, spelt_out(rows), widths=(5, 1.5, 2.5, 2))]


def _as_doubted(finding: Finding, doubt: Doubt) -> Text:
    added = confirmed(finding.but(message="", message_zh=""), doubt.reason or "")
    return Text(
        finding.message.removesuffix(added.message), finding.message_zh.removesuffix(added.message_zh)
    )


def _in_history(dossier: Dossier, finding: Finding, doubt: Doubt) -> Cell:
    for item in dossier.history.changes:
        is_its = (item.act, item.state, item.key) == ("confirmed", "stands", finding.cell)
        if is_its and item.lines[0].value.en == number(doubt.value):
            return _who(f"{item.deed.time:%Y-%m-%d %H:%M:%S}", item.deed.operator)
    return None


def _who(when: str, name: str | None) -> Cell:
    return f"{when}\n{name or ''}".strip() or _NOT_RECORDED
