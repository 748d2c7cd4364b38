"""Findings on paper: all of them in a record, and on a certificate those that its customer must know."""

import re
from collections.abc import Iterable, Iterator

from acquisition.certificates.dossier import Dossier
from acquisition.kinds.terms import DEVIATION_REASON
from api.documents.confirmations import confirmations
from api.documents.model import Block, Facts, Heading, Table
from api.documents.rare_characters import spelt_out
from api.documents.verdicts import standing
from calc.messages import Finding, Text
from calc.messages.sorting import CONFIRMED, ENDS_WITH_ADVICE, LEFT_OUT, TOO_FEW
from calc.verdicts.verdict import is_settled

_HEADINGS = {
    "doubt": Text("Values in doubt", "存疑数据"),
    "invalidates": Text("Why the measurement does not count", "测量无效的原因"),
    "fails": Text("Failed items", "不符合项"),
    "unproven": Text("Indicated, but not established by this measurement", "本次测量尚不能认定的情况"),
    "follows": Text("What would go if the doubted values were mended", "由存疑数据引起的情况"),
    "left-out": Text("Items not done", "未进行的项目"),
    "to-do": Text("To do", "待完成"),
    "deviation": Text("Deviations", "偏离说明"),
    "warning": Text("Remarks", "提示"),
    "info": Text("Notes", "说明"),
}
_HOLDING = ("doubt", "invalidates", "to-do")
_ADVICE_ZH = re.compile("[，；。]请[^；。]*。?$")
_LAST_CLAUSE = re.compile(r"[;.] (?!.*[;.] ).*$")


def for_record(dossier: Dossier, failed: Iterable[Finding] | None = None) -> list[Block]:
    """`failed` are the findings of what has validly failed: by default the job's, if it is settled."""
    failures = _failures(dossier, failed)
    listed = [
        (_listed_as(each, failures), each.clause, Text.of(each))
        for each in dossier.findings
        if each.code != CONFIRMED
    ]
    return [*_blocks(dossier, listed), *confirmations(dossier)]


def for_customer(dossier: Dossier, failed: Iterable[Finding] | None = None) -> list[Block]:
    """A draft that cannot be issued also says what holds it, and says nothing against the item."""
    failures, is_open = _failures(dossier, failed), not is_settled(standing(dossier))
    listed = []
    for each in dossier.findings:
        where = _listed_as(each, failures)
        if is_open and each.bearing in _HOLDING:
            listed.append((where, each.clause, Text.of(each)))
        elif each.audience == "customer" and where not in ("unproven", "follows"):
            listed.append((where, each.clause, without_advice(each)))
    return list(_blocks(dossier, listed))


def without_advice(finding: Finding) -> Text:
    """The fact alone, less a last clause that tells the crew what to do about it."""
    en, zh = words = Text.of(finding)
    if finding.code not in ENDS_WITH_ADVICE or not _ADVICE_ZH.search(zh):
        return words
    return Text(_LAST_CLAUSE.sub("", en), _ADVICE_ZH.sub("", zh))


def _failures(dossier: Dossier, failed: Iterable[Finding] | None) -> set[Finding]:
    return set(dossier.findings if is_settled(standing(dossier)) else failed or ())


def _listed_as(finding: Finding, failures: set[Finding]) -> str:
    if finding.bearing == "fails" and finding not in failures:
        return "unproven"
    # What was not measured of an item that had already failed takes nothing from that verdict.
    if finding.bearing == "invalidates" and finding in failures and finding.code in LEFT_OUT | TOO_FEW:
        return "left-out"
    if finding.bearing != "none":
        return finding.bearing
    return "left-out" if finding.code in LEFT_OUT else finding.severity


def _blocks(dossier: Dossier, listed: list[tuple[str, str, Text]]) -> Iterator[Block]:
    for group, heading in _HEADINGS.items():
        if rows := [(clause, words) for where, clause, words in listed if where == group]:
            yield Heading(heading)
            yield Table([Text("Clause", "条款"), Text("Finding", "内容")], spelt_out(rows), widths=(1, 4))
            if group == "deviation":
                reasons = [
                    (label, dossier.details.get(key) or None) for key, label in DEVIATION_REASON.items()
                ]
                yield Facts(reasons, 1)
