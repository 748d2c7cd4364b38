"""Comparing readings of the calendar clock, and putting them into words."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator

from acquisition.base.clock import STATION_ZONE, Instant
from calc.messages import InputError, Text

# No release is older, so an earlier date means a flat clock battery.
EARLIEST = datetime(2026, 1, 1, tzinfo=UTC)
# A step of no more than this is not told from the clock's running.
TOLERANCE_S = 2.0
# Certificates go by the day. Drift, or an hour for summer time, must not stop the work.
PERMITTED_ERROR_S = 3600 + TOLERANCE_S
# Between the clock and a time that somebody read elsewhere and typed, or that the office sent.
AGREES_WITHIN_S = 600
WRONG_CLOCK = "clock-wrong"

_UNITS = ((86_400, "d", "天"), (3600, "h", "小时"), (60, "min", "分钟"))


def _in_this_century(time: datetime) -> datetime:
    if not 2000 <= time.year < 2100:
        raise InputError("", "has a year that cannot be right", "年份有误")
    return time


CalendarTime = Annotated[datetime, AfterValidator(_in_this_century)]


def is_too_early(at: Instant) -> bool:
    return at.utc_us < EARLIEST.timestamp() * 1e6


def later_by_s(at: Instant, other: Instant) -> float:
    """By the calendar alone."""
    return (at.utc_us - other.utc_us) / 1e6


def step_s(earlier: Instant, later: Instant) -> float | None:
    """How far the calendar was moved in between. None across a restart of the PC."""
    elapsed_s = later.seconds_since(earlier)
    return None if elapsed_s is None else later_by_s(later, earlier) - elapsed_s


def is_same_setting(one: Instant, other: Instant) -> bool:
    """Whether a clock that was wrong at one was as wrong at the other."""
    moved_s = step_s(one, other)
    return moved_s is not None and abs(moved_s) <= TOLERANCE_S


def shifted(at: Instant, shift_s: float) -> Instant:
    return at._replace(utc_us=at.utc_us + round(shift_s * 1e6))


def local_time(at: Instant) -> datetime:
    return at.utc.astimezone(STATION_ZONE.get())


def instant_of(time: datetime, like: Instant) -> Instant:
    """`like`, had its calendar said `time`. A time with no zone is the station's."""
    aware = time if time.tzinfo else time.replace(tzinfo=STATION_ZONE.get())
    return like._replace(utc_us=round(aware.timestamp() * 1e6))


def time_text(at: Instant) -> str:
    return f"{local_time(at):%Y-%m-%d %H:%M}"


def span_text(span_s: float) -> Text:
    """Without its sign, in its two largest units."""
    left_s, parts = round(abs(span_s) / 60) * 60, []
    for unit_s, en, zh in _UNITS:
        count, left_s = divmod(left_s, unit_s)
        parts += [(f"{count} {en}", f"{count} {zh}")] if count else []
    words = parts[:2] or [("0 min", "0 分钟")]
    return Text(*map(" ".join, zip(*words, strict=True)))
