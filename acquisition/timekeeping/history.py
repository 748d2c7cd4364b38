"""What a log says of its own clock, and so of the times of its entries."""

from typing import Literal, NamedTuple

from acquisition.base.clock import Instant
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.clock import CLOCK_KINDS, ClockDoubted, ClockSettled, StatementWithdrawn
from acquisition.log.records.station import ClockStepped
from acquisition.timekeeping.comparing import (
    PERMITTED_ERROR_S,
    is_same_setting,
    is_too_early,
    later_by_s,
    step_s,
)

_STEPS_TRIED = 10

# corrected: the clock was put right while the PC ran on. ahead: later than a time since found to be right.
Cause = Literal["early", "corrected", "doubted", "ahead", "order"]


class Misdating(NamedTuple):
    """`shift_s` would mend it: to the second if `is_exact`, else if the clock was as wrong then as later.

    `shown_by` is the entry that shows it. The true time is not before `not_before`.
    """

    cause: Cause
    shift_s: float | None = None
    is_exact: bool = False
    shown_by: int | None = None
    not_before: Instant | None = None


class ClockHistory:
    def __init__(self, log: Chain) -> None:
        self._log = log
        # How far the log is read, and the doubts and settlings that are not withdrawn. Replaced as one.
        self._known: tuple[int, tuple[Entry, ...]] = 0, ()

    @property
    def standing(self) -> tuple[Entry, ...]:
        (read_seq, standing), head_seq = self._known, self._log.head_seq
        for entry in self._log.entries(read_seq, head_seq + 1, kind=CLOCK_KINDS):
            if entry.kind == StatementWithdrawn.KIND:
                standing = tuple(each for each in standing if each.seq != StatementWithdrawn.of(entry).seq)
            else:
                standing += (entry,)
        self._known = head_seq, standing
        return standing

    @property
    def version(self) -> tuple[int, int]:
        standing = self.standing
        return len(standing), standing[-1].seq if standing else 0

    @property
    def open_doubt(self) -> Entry | None:
        return next(filter(_is_doubt, self.standing[-1:]), None)

    def misdating(self, first: Entry, last: Entry) -> Misdating | None:
        """Of the entries from one to another, between which the clock was not moved."""
        standing = self.standing
        settlings = [each for each in standing if not _is_doubt(each)]
        doubts = [each for each in standing if _is_doubt(each) and is_same_setting(each.at, first.at)]
        doubts += filter(_is_doubt, [each for each in standing if each.seq < last.seq][-1:])
        doubt = max(doubts, key=lambda each: each.seq, default=None)
        settled = _last_timed_with(first, settlings)
        later = [each for each in settlings if each.seq > last.seq]
        if settled and (doubt is None or settled.seq > doubt.seq):
            shift_s, doubt = step_s(first.at, settled.at) or 0.0, None
            if abs(shift_s) > PERMITTED_ERROR_S:
                cause: Cause = "early" if is_too_early(first.at) else "corrected"
                return Misdating(cause, shift_s, True, settled.seq)
        # A statement may have overruled the time that was trusted.
        is_overruled = any(ClockSettled.of(each).how != "set" for each in later)
        not_before = trusted_at(doubt) if doubt and doubt.seq < first.seq and not is_overruled else None
        if is_too_early(first.at):
            return self._set_later(last) or Misdating("early", not_before=not_before)
        for each in later:
            if later_by_s(last.at, each.at) > PERMITTED_ERROR_S:
                return Misdating("ahead", ClockSettled.of(each).step_s, False, each.seq)
        if doubt:
            guess_s = ClockSettled.of(later[0]).step_s if later else None
            return Misdating("doubted", guess_s, False, doubt.seq, not_before)
        return None

    def _set_later(self, early: Entry) -> Misdating | None:
        """Release 0.1.0 logged only the step."""
        steps = self._log.entries(early.seq, kind=ClockStepped.KIND, limit=_STEPS_TRIED)
        for step in reversed(steps):
            if (shift_s := step_s(early.at, step.at)) and not is_too_early(step.at):
                return Misdating("early", shift_s, True)
        return None


def trusted_at(doubt: Entry) -> Instant | None:
    trusted = ClockDoubted.of(doubt).trusted
    return Instant(*trusted) if trusted else None


def _last_timed_with(entry: Entry, settlings: list[Entry]) -> Entry | None:
    """The last that the monotonic count reaches: in the same boot, and with no pause in between."""
    found = None
    for each in (each for each in settlings if each.at.boot_id == entry.at.boot_id):
        if (
            ClockSettled.of(each).was_paused
            and each.seq > entry.seq
            and not is_same_setting(each.at, entry.at)
        ):
            break
        found = each
    return found


def _is_doubt(entry: Entry) -> bool:
    return entry.kind == ClockDoubted.KIND
