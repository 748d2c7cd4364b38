"""Waits that a regulation prescribes: how much is left of one, and whether it was kept."""

from acquisition.base.clock import Instant
from acquisition.jobs.steps import Wait
from calc.messages import Finding
from calc.rounding import brief


def left_s(wait: Wait, now: Instant) -> float:
    return max(0.0, wait.duration_s - max(0.0, elapsed_s(wait.since, now)))


def wait_finding(wait: Wait, went_ahead: Instant) -> Finding | None:
    waited_s = max(0.0, elapsed_s(wait.since, went_ahead))
    if waited_s < wait.duration_s:
        shown_s = int(waited_s)
        message = f"{wait.name.en} lasted {shown_s} s; at least {brief(wait.duration_s)} s is required"
        message_zh = f"{wait.name.zh}为 {shown_s} s，应不少于 {brief(wait.duration_s)} s"
        return Finding("wait-too-short", wait.clause, "error", message, message_zh)
    if went_ahead.seconds_since(wait.since) is None:
        message = f"{wait.name.en} spans a restart of the PC, so it was timed by the calendar clock"
        message_zh = f"{wait.name.zh}期间电脑曾重启，只能按日历时钟计时"
        return Finding("wait-across-restart", wait.clause, "info", message, message_zh)
    return None


def elapsed_s(earlier: Instant, later: Instant) -> float:
    """By the calendar where the PC restarted in between."""
    seconds = later.seconds_since(earlier)
    return (later.utc_us - earlier.utc_us) / 1e6 if seconds is None else seconds
