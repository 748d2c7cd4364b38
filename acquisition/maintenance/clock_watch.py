"""Logs a calendar clock that was set, or is behind the log, and a PC that was suspended."""

from collections.abc import Callable
from datetime import UTC, datetime

from acquisition.base.clock import Instant, suspended_s
from acquisition.log.chain import Chain
from acquisition.log.entry import Draft
from acquisition.log.records.station import ClockBehind, ClockStepped, PcSuspended
from acquisition.maintenance.health import PartHealth
from calc.messages import Text

STEPPED, SUSPENDED, BEHIND = ClockStepped.KIND, PcSuspended.KIND, ClockBehind.KIND
TOLERANCE_S = 2.0
SHOWN_FOR_S = 600
# No release is older, so an earlier date means a flat clock battery.
_EARLIEST = datetime(2026, 1, 1, tzinfo=UTC)


def clock_part(now: Instant, latest: Instant | None) -> PartHealth:
    """`latest` is a time that the log shows to have passed already."""
    if now.utc < _EARLIEST:
        en = f"The PC's clock says {now.iso}, which cannot be right. Set it, and check its battery."
        return PartHealth.of(
            "clock", "fault", en, f"电脑时钟为 {now.iso}，明显有误。请校准时钟并检查主板电池。"
        )
    if latest and _is_behind(now, latest):
        return PartHealth.of(
            "clock",
            "fault",
            f"The PC's clock is earlier than an entry made at {latest.iso}. Check the date and time.",
            f"电脑时钟早于 {latest.iso} 的已有记录，请核对日期和时间。",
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
        self._notice: tuple[Instant, Text] | None = None

    def check_against_log(self) -> None:
        """To be called before anything is written."""
        last, now = self._log.get(self._log.head_seq), self._log.clock.now()
        if last and not self._log.simulated and _is_behind(now, last.at):
            self._ahead = last.at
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
            words = Text(
                f"The PC's clock was moved by {step_s:+.0f} s. Check the date and time.",
                f"电脑时钟被调整了 {step_s:+.0f} s，请核对日期和时间。",
            )
            self._note(ClockStepped(step_s=round(step_s, 3), since=before.iso).draft(), words)

    def part(self) -> PartHealth:
        if self._log.simulated:
            return PartHealth.of(
                "clock", "ok", "Not watched in a simulated folder.", "模拟数据目录不监视时钟。"
            )
        now = self._log.clock.now()
        part = clock_part(now, self._ahead)
        if part.state == "ok" and self._notice:
            noticed, words = self._notice
            if (now.seconds_since(noticed) or 0) < SHOWN_FOR_S:
                return PartHealth.of("clock", "warning", *words)
        return part

    def _note(self, draft: Draft, words: Text) -> None:
        self._notice = self._seen, words
        # Not awaited, so that the log holds it through a full disk.
        self._log.submit([draft])
