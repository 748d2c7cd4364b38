"""The four verdicts, from a result's findings."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from calc.messages import Finding, Text
from calc.messages.sorting import CONFIRMED, LEFT_OUT, OF_HALF_THE_WORK, TOO_FEW

Verdict = Literal["passed", "failed", "invalid", "in-doubt"]

UNFINISHED = Finding("unfinished", "", "error", "The measurements are not finished", "测量尚未完成")
_MOST_PRESSING_FIRST: tuple[Verdict, ...] = ("invalid", "in-doubt", "failed", "passed")


def judged(findings: Iterable[Finding], is_finished: bool = True) -> list[Finding]:
    """The findings of one tank, car or meter, open doubts first, each with the bearing that it has now."""
    found = sorted(findings, key=lambda finding: finding.bearing != "doubt")
    is_in_doubt = bool(found) and found[0].bearing == "doubt"
    is_finished = is_finished and UNFINISHED not in found

    def now(finding: Finding) -> Finding:
        if not is_finished and finding.code in OF_HALF_THE_WORK:
            return finding.but(bearing="to-do")
        if finding.bearing == "to-do" or (finding.bearing == "follows" and not is_in_doubt):
            return finding.but(bearing="none")
        return finding

    return list(map(now, found))


def verdict_of(findings: Sequence[Finding]) -> Verdict:
    """Of findings that have been `judged`."""
    bearings = {finding.bearing for finding in findings}
    if UNFINISHED in findings:
        return "invalid"
    if "invalidates" in bearings and not _stopped_at_a_failed_inspection(findings):
        return "invalid"
    return "in-doubt" if "doubt" in bearings else "failed" if any(map(_fails, findings)) else "passed"


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=_MOST_PRESSING_FIRST.index, default="passed")


def is_settled(verdict: Verdict | Literal["in-progress"]) -> bool:
    """Whether it says anything of the item, and so can be signed."""
    return verdict in ("passed", "failed")


def confirmed(finding: Finding, reason: str) -> Finding:
    """An open doubt, as it stands once somebody has vouched for the value."""
    assert finding.doubt is not None
    words = Text(
        f"{finding.message}. Confirmed as right: {reason}", f"{finding.message_zh}。已确认无误：{reason}"
    )
    doubt = replace(finding.doubt, reason=reason)
    return Finding(CONFIRMED, finding.clause, "info", *words, doubt=doubt).at(finding.cell)


def _fails(finding: Finding) -> bool:
    """A calibration specification (JJF) has what is found stated, and neither passes nor fails a meter."""
    return finding.bearing == "fails" and not finding.clause.startswith("JJF")


def _stopped_at_a_failed_inspection(findings: Sequence[Finding]) -> bool:
    """A tank that leaks has failed, though nobody went on to measure it."""
    return (
        any(_fails(each) and each.code == "condition-not-met" for each in findings)
        and any(each.code in LEFT_OUT for each in findings)
        and all(each.code in LEFT_OUT | TOO_FEW for each in findings if each.bearing == "invalidates")
    )
