"""When the calendar clock came into doubt, and when it was right again. None is part of a job's evidence."""

from typing import Literal

from acquisition.log.records.record import Record

# early: before any release. behind: the log shows a later time. jumped: moved forward while the PC ran.
# gap: long after the last entry. office: it differs from the office's.
DoubtCause = Literal["early", "behind", "jumped", "gap", "office"]


class ClockDoubted(Record):
    """`trusted` is the last time believed: UTC in microseconds, the monotonic count and the boot."""

    KIND = "clock.doubted"

    cause: DoubtCause
    trusted: tuple[int, int, str] | None


class ClockSettled(Record):
    """This entry's own time is right. `step_s` is the step that made it so, if one was seen.

    If the PC `was_paused`, the monotonic count stood still and the calendar was right before the step too.
    """

    KIND = "clock.settled"

    how: Literal["set", "stated", "office"]
    step_s: float | None
    reason: str = ""
    was_paused: bool = False


class StatementWithdrawn(Record):
    """The clock was not right at entry `seq` after all."""

    KIND = "clock.withdrawn"

    seq: int
    reason: str


CLOCK_KINDS = (ClockDoubted.KIND, ClockSettled.KIND, StatementWithdrawn.KIND)
