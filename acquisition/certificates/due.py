"""What must be verified or calibrated again soon (JJG 702 7.8 a: three months ahead)."""

from collections.abc import Iterable
from datetime import date

from acquisition.certificates.entries import issue_order
from acquisition.log.records.certificates import Issue
from acquisition.timekeeping.comparing import EARLIEST
from calc.due import months_after

NOTICE_MONTHS = 3


def falling_due(issues: Iterable[Issue], today: date) -> list[Issue]:
    """Soonest first, the overdue included.

    A revision ends what it replaces, and a later job on the same things ends an earlier one. A station's log
    says which of its jobs is later. Between two stations only the dates can.
    """
    firsts: dict[str, Issue] = {}
    revised: dict[str, Issue] = {}
    for issue in sorted(issues, key=issue_order):
        firsts.setdefault(issue.job, issue)
        revised[issue.job] = issue
    in_log_order = sorted(revised.values(), key=lambda issue: firsts[issue.job].evidence_seq)
    by_station = {(issue.station, _subject(issue)): issue for issue in in_log_order}

    def recency(issue: Issue) -> tuple[bool, date]:
        """A date that is yet to come is wrong, and must not hide what is due."""
        day = min(firsts[issue.job].issued_on, issue.issued_on)
        return day <= today, day if day.year >= EARLIEST.year else issue.issued_on

    latest = {_subject(issue): issue for issue in sorted(by_station.values(), key=recency)}
    horizon = months_after(today, NOTICE_MONTHS)
    due = [issue for issue in latest.values() if issue.valid_until and issue.valid_until <= horizon]
    return sorted(due, key=lambda issue: issue.valid_until or today)


def _subject(issue: Issue) -> tuple[str, ...]:
    serial_number = issue.details.get("meter_serial_number")
    return (
        issue.details.get("ship", ""),
        *([serial_number] if serial_number else issue.measured_things or [issue.job]),
    )
