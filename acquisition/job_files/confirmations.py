"""A job file's word that a doubted value is right."""

from collections.abc import Sequence
from datetime import date

from acquisition.base.inputs import Input, Name, Number
from calc.messages import Finding
from calc.rounding import brief
from calc.verdicts.verdict import confirmed


class ConfirmedValue(Input):
    """Vouches for a doubted value, for as long as it is that value."""

    place: Name
    value: Number
    reason: Name
    confirmed_by: Name | None = None
    confirmed_on: date | None = None


def settled(finding: Finding, confirmations: Sequence[ConfirmedValue]) -> Finding:
    doubt = finding.doubt
    if doubt is None or finding.bearing != "doubt":
        return finding
    made = [each for each in confirmations if each.place == doubt.place]
    for each in reversed(made):
        if each.value == doubt.value:
            return confirmed(finding, each.reason)
    if not made:
        return finding
    then = brief(made[-1].value, 6)
    return finding.but(
        message=f"{finding.message}. It was confirmed as {then}, and has changed since",
        message_zh=f"{finding.message_zh}。此前确认的数值为 {then}，现已改变，原确认失效",
    )
