"""What must be verified or calibrated again soon (JJG 702 7.8 a: three months ahead)."""

from collections.abc import Iterable
from datetime import date

from acquisition.log.records.certificates import Issue
from calc.due import months_after

NOTICE_MONTHS = 3


def falling_due(issues: Iterable[Issue], today: date) -> list[Issue]:
    """Soonest first, the overdue included.

    A later issue on the same job or the same things ends an earlier one.
    """
    by_job = {issue.job: issue for issue in issues}
    latest = {_subject(issue): issue for issue in sorted(by_job.values(), key=lambda issue: issue.issued_on)}
    horizon = months_after(today, NOTICE_MONTHS)
    due = [issue for issue in latest.values() if issue.valid_until and issue.valid_until <= horizon]
    return sorted(due, key=lambda issue: issue.valid_until or today)


def _subject(issue: Issue) -> tuple[str, ...]:
    serial_number = issue.details.get("meter_serial_number")
    return (
        issue.details.get("ship", ""),
        *([serial_number] if serial_number else issue.measured_things or [issue.job]),
    )
