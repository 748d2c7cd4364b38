"""Time as the log records it: UTC for people, a monotonic count for durations."""

import sys
import time
import uuid
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple, Protocol

if sys.platform == "win32":
    import ctypes

    _kernel32 = ctypes.WinDLL("kernel32")
    _kernel32.GetTickCount64.restype = ctypes.c_uint64

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Set while a job is worked out; otherwise this PC's zone holds.
STATION_ZONE: ContextVar[timezone | None] = ContextVar("station_zone", default=None)


class Instant(NamedTuple):
    utc_us: int
    monotonic_ns: int
    boot_id: str

    @property
    def utc(self) -> datetime:
        return _EPOCH + timedelta(microseconds=self.utc_us)

    @property
    def iso(self) -> str:
        return self.utc.isoformat(timespec="milliseconds").replace("+00:00", "Z")

    @property
    def local_date(self) -> date:
        """The calendar day where the station is, which is what certificates are dated by."""
        return self.utc.astimezone(STATION_ZONE.get()).date()

    @property
    def utc_offset_s(self) -> int:
        return round((self.utc.astimezone().utcoffset() or timedelta()).total_seconds())

    def seconds_since(self, earlier: "Instant") -> float | None:
        """Monotonic time elapsed, or None across a reboot, where no clock can be trusted."""
        if self.boot_id != earlier.boot_id:
            return None
        return (self.monotonic_ns - earlier.monotonic_ns) / 1e9


class Clock(Protocol):
    """A clock that is `simulated` marks the data folder, and so every entry in it, for good."""

    @property
    def simulated(self) -> bool: ...

    def now(self) -> Instant: ...


class SystemClock:
    simulated = False

    def __init__(self) -> None:
        self._boot_id = _boot_id()

    def now(self) -> Instant:
        return Instant(time.time_ns() // 1000, _monotonic_ns(), self._boot_id)


def _monotonic_ns() -> int:
    if sys.platform == "linux":
        # Unlike time.monotonic, this counts through a suspend, so a closed lid shows as a gap.
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME)
    if sys.platform == "win32":
        # Named outright, since it counts through a suspend whichever clock time.monotonic uses.
        return int(_kernel32.GetTickCount64()) * 1_000_000
    return time.monotonic_ns()


def suspended_s() -> float:
    """How long this PC has been suspended since it booted."""
    if sys.platform == "win32":
        awake_100_ns = ctypes.c_uint64()
        _kernel32.QueryUnbiasedInterruptTime(ctypes.byref(awake_100_ns))
        return _monotonic_ns() / 1e9 - awake_100_ns.value / 1e7
    return (_monotonic_ns() - time.monotonic_ns()) / 1e9


def _boot_id() -> str:
    """The kernel's boot id, so that durations span a service restart; else one id per process."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().replace("-", "")[:16]
    except OSError:
        return uuid.uuid4().hex[:16]
