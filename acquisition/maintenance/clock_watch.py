"""Logs a calendar clock that was set, or is behind the log, and a PC that was suspended."""

from collections.abc import Callable

from acquisition.base.clock import Instant, suspended_s
from acquisition.log.chain import Chain
from acquisition.log.entry import Draft
from acquisition.log.records.clock import ClockSettled
from acquisition.log.records.station import ClockBehind, ClockStepped, PcSuspended
from acquisition.maintenance.health import PartHealth
from acquisition.timekeeping.comparing import TOLERANCE_S as TOLERANCE_S
from acquisition.timekeeping.comparing import is_too_early, span_text, time_text
from calc.messages import Text

STEPPED, SUSPENDED, BEHIND = ClockStepped.KIND, PcSuspended.KIND, ClockBehind.KIND
SHOWN_FOR_S = 600


def held_clock_part(fault: Text) -> PartHealth:
    return PartHealth.of(
        "clock",
        "fault",
        f"{fault.en} Readings are still stored, but nothing can be signed.",
        f"{fault.zh}读数照常保存，但暂不能签字。",
    )


def clock_part(now: Instant, latest: Instant | None) -> PartHealth:
    """`latest` is a time that the log shows to have passed already."""
    if is_too_early(now):
        en = f"The PC's clock says {now.iso}, which cannot be right. Set it, and check its battery."
        return PartHealth.of(
            "clock", "fault", en, f"电脑时钟为 {now.iso}，明显有误。请校准时钟并检查主板电池。"
        )
    if latest and _is_behind(now, latest):
        return PartHealth.of(
            "clock",
            "fault",
            f"The PC's clock is earlier than an entry made at {time_text(latest)}. Check the date and time.",
            f"电脑时钟早于 {time_text(latest)} 的已有记录，请核对日期和时间。",
        )
    return PartHealth.of("clock", "ok", f"The PC's clock says {now.iso}.", f"电脑时钟为 {now.iso}。")


def _is_behind(now: Instant, latest: Instant) -> bool:
    return (latest.utc_us - now.utc_us) / 1e6 > TOLERANCE_S


class ClockWatch:
    """Does nothing in a simulated folder, whose entries follow no real clock."""

    def __init__(self, log: Chain, suspended: Callable[[], float] = suspended_s) -> None:
        self._log, self._suspended = log, suspended
        self._seen, self._seen_suspended_s = log.clock.now(), suspended()
        self._ahead: Instant | None = None
        self._ahead_seq = 0
        self._notice: tuple[Instant, Text] | None = None

    def check_against_log(self) -> None:
        """To be called before anything is written."""
        last, now = self._log.get(self._log.head_seq), self._log.clock.now()
        if last and not self._log.simulated and _is_behind(now, last.at):
            self._ahead, self._ahead_seq = last.at, last.seq
            behind_s = round((last.at.utc_us - now.utc_us) / 1e6, 3)
            self._log.submit([ClockBehind(behind_s=behind_s, last_entry=last.at.iso).draft()])

    def check(self) -> None:
        if self._log.simulated:
            return
        now, total_s = self._log.clock.now(), self._suspended()
        before, slept_s = self._seen, total_s - self._seen_suspended_s
        self._seen, self._seen_suspended_s = now, total_s
        step_s = (now.utc_us - before.utc_us) / 1e6 - (now.monotonic_ns - before.monotonic_ns) / 1e9
        if slept_s > TOLERANCE_S:
            words = Text(
                f"The PC was suspended for {slept_s:.0f} s and read nothing. Turn off its sleep mode.",
                f"电脑曾休眠 {slept_s:.0f} s，其间没有读数。请关闭休眠功能。",
            )
            self._note(PcSuspended(suspended_s=round(slept_s, 3), since=before.iso).draft(), words)
        if abs(step_s) > TOLERANCE_S:
            # Whoever set the clock has settled which time is right.
            self._ahead = None
            moved = (
                span_text(step_s)
                if abs(step_s) > 90
                else Text(f"{abs(step_s):.0f} s", f"{abs(step_s):.0f} s")
            )
            words = Text(
                f"The PC's clock was moved by {moved.en}. Check the date and time.",
                f"电脑时钟被调整了 {moved.zh}，请核对日期和时间。",
            )
            self._note(ClockStepped(step_s=round(step_s, 3), since=before.iso).draft(), words)

    def part(self) -> PartHealth:
        if self._log.simulated:
            return PartHealth.of(
                "clock", "ok", "Not watched in a simulated folder.", "模拟数据目录不监视时钟。"
            )
        now = self._log.clock.now()
        part = clock_part(now, self._ahead)
        # Whoever has vouched for the clock since has settled which time is right.
        if part.state != "ok" and self._log.entries(self._ahead_seq, kind=ClockSettled.KIND, limit=1):
            self._ahead, part = None, clock_part(now, None)
        if part.state == "ok" and self._notice:
            noticed, words = self._notice
            if (now.seconds_since(noticed) or 0) < SHOWN_FOR_S:
                return PartHealth.of("clock", "warning", *words)
        return part

    def _note(self, draft: Draft, words: Text) -> None:
        self._notice = self._seen, words
        # Not awaited, so that the log holds it through a full disk.
        self._log.submit([draft])
