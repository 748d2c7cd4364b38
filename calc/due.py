"""When a verification runs out."""

from datetime import date, timedelta


def due_on(verified_on: date, years: int) -> date:
    """The last day of validity: the day before the anniversary, as Chinese certificates count it.

    >>> str(due_on(date(2026, 12, 21), 4)), str(due_on(date(2028, 2, 29), 3))
    ('2030-12-20', '2031-02-28')
    """
    return date(verified_on.year + years, verified_on.month, 1) + timedelta(days=verified_on.day - 2)
