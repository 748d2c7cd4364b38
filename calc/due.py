"""When a verification runs out."""

from datetime import date, timedelta


def months_after(day: date, months: int) -> date:
    """A day that the month lacks runs over into the next."""
    years, month = divmod(day.month - 1 + months, 12)
    return date(day.year + years, month + 1, 1) + timedelta(days=day.day - 1)


def due_on(verified_on: date, years: int) -> date:
    """The last day of validity: the day before the anniversary, as Chinese certificates count it.

    >>> str(due_on(date(2026, 12, 21), 4)), str(due_on(date(2028, 2, 29), 3))
    ('2030-12-20', '2031-02-28')
    """
    return months_after(verified_on, 12 * years) - timedelta(days=1)
