"""Decides whether the calendar clock can be trusted now, and logs each change of that."""

import threading
from contextlib import suppress
from datetime import datetime
from typing import Literal

from acquisition.base.clock import Instant
from acquisition.base.errors import ConflictError, NotFoundError, StorageError
from acquisition.log.chain import Chain
from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.receipt import Receipt
from acquisition.log.records.clock import ClockDoubted, ClockSettled, DoubtCause, StatementWithdrawn
from acquisition.log.records.jobs import JobOpened
from acquisition.timekeeping.comparing import (
    AGREES_WITHIN_S,
    PERMITTED_ERROR_S,
    instant_of,
    is_too_early,
    later_by_s,
    span_text,
    step_s,
    time_text,
)
from acquisition.timekeeping.history import ClockHistory, trusted_at
from calc.messages import Text

LONGEST_GAP_S = 366 * 86_400

_SET_IT = Text("Set it, and check its battery.", "请校准时钟并检查主板电池。")
_SET_OR_STATE = Text("Set it, or state that it is right.", "请校准时钟；如时钟无误，请确认。")


class ClockGuard:
    """A doubt ends when the clock is set to a time that the log allows, or is vouched for; never by waiting.

    Each run of a simulated folder has a clock of its own, so there nothing is compared across a restart.
    """

    def __init__(self, log: Chain) -> None:
        self._log, self.history = log, ClockHistory(log)
        # Never held while waiting for the log, whose own thread may be waiting for it.
        self._lock = threading.RLock()
        self._cause: DoubtCause | None = None
        self._trusted: Instant | None = None
        self._step_s: float | None = None
        last = log.get(log.head_seq)
        self._seen = last.at if last else None
        if last and not self._take_up_doubt():
            times = (each.at for each in log.newest_first(JobOpened.KIND) if not is_too_early(each.at))
            self._trusted = next(times, None) if is_too_early(last.at) else last.at
        self._is_logging = self._has_logged = False

    def check(self) -> None:
        """Called before every write, so that no entry comes before the doubt that it falls under."""
        with self._lock:
            if self._is_logging:
                return
            now, seen = self._log.clock.now(), self._seen
            self._seen, found = now, self._fault_of(now)
            moved_s = (step_s(seen, now) if seen else None) or 0.0
            if is_set := abs(moved_s) > PERMITTED_ERROR_S:
                self._step_s = round((self._step_s or 0) + moved_s, 3)
            if self._cause is None:
                if found:
                    self._doubt(found)
                else:
                    self._trusted = now
            elif not found and (is_set or (seen and is_too_early(seen)) or self._is_timed(now)):
                self._settle("set")

    def catch_up(self) -> None:
        """Checks, and waits until what that logged can be read. A failing disk holds it for later."""
        self.check()
        if self._has_logged:
            self._has_logged = False
            with suppress(StorageError):
                self._log.submit([]).result()

    def fault(self) -> Text | None:
        """Why the clock cannot be trusted, and the way out."""
        self.catch_up()
        return self._fault()

    def _fault(self) -> Text | None:
        with self._lock:
            self.check()
            if self._cause is None or self._seen is None:
                return None
            day, why = self._seen.local_date, self._why(self._seen)
            way = _SET_IT if is_too_early(self._seen) else _SET_OR_STATE
        return Text(
            f"The PC's clock says {day}, {why.en}. {way.en}", f"电脑时钟显示 {day}，{why.zh}。{way.zh}"
        )

    @property
    def has_jumped(self) -> bool:
        """Forward, as when a virtual machine is paused."""
        return self._cause == "jumped" and self._fault_of(self._log.clock.now()) == "jumped"

    def state(self, true_time: datetime, reason: str, was_paused: bool, author: Author) -> Entry:
        """Somebody has read the time elsewhere, and says that the clock is right."""
        with self._lock:
            fault, now = self._fault(), self._log.clock.now()
            if fault and is_too_early(now):
                raise ConflictError("", *fault)
            if abs(off_s := later_by_s(now, instant_of(true_time, now))) > AGREES_WITHIN_S:
                shown, off = time_text(now), span_text(off_s)
                raise ConflictError(
                    "",
                    f"The PC's clock says {shown}, which is {off.en} from the time that you gave. "
                    "Correct your entry, or set the clock in the PC's own settings.",
                    f"电脑时钟为 {shown}，与您填写的时间相差 {off.zh}。"
                    "请核对所填时间，或在电脑的系统设置中校准时钟。",
                )
            before = self._cause, self._trusted, self._step_s
            receipt = self._settle("stated", reason, was_paused and self.has_jumped, author)
        try:
            return receipt.result()[0]
        except BaseException:
            with self._lock:
                self._cause, self._trusted, self._step_s = before
            raise

    def statements(self) -> list[Entry]:
        settlings = (each for each in self.history.standing if each.kind == ClockSettled.KIND)
        return [each for each in settlings if ClockSettled.of(each).how == "stated"]

    def withdraw(self, seq: int, reason: str, author: Author) -> Entry:
        if all(each.seq != seq for each in self.statements()):
            raise NotFoundError(
                "seq", "is no statement on the clock that still stands", "不是仍然有效的时钟确认记录"
            )
        entry = self._log.append(StatementWithdrawn(seq=seq, reason=reason).draft(), author)
        with self._lock:
            self._take_up_doubt()
        return entry

    def time_to_give_us(self) -> int | None:
        """What an office tells its stations, if its own clock is in no doubt."""
        return None if self._log.simulated or self.fault() else self._log.clock.now().utc_us

    def hear_office(self, office_utc_us: int | None) -> bool:
        """Tells whether it logged anything."""
        with self._lock:
            self.check()
            now, receipt = self._log.clock.now(), None
            if office_utc_us is None or self._log.simulated:
                return False
            office = now._replace(utc_us=office_utc_us)
            off_s = abs(later_by_s(now, office))
            if off_s <= AGREES_WITHIN_S and self._cause and not is_too_early(now):
                receipt = self._settle("office")
            elif off_s > PERMITTED_ERROR_S and not self._has_heard(office):
                self._trusted = office
                receipt = self._doubt("office")
        return bool(receipt and receipt.result())

    def _has_heard(self, office: Instant) -> bool:
        """The same difference is in doubt already, or somebody has said that it is the office's."""
        if self._cause == "office" and self._trusted and self._is_timed(office):
            return abs(step_s(self._trusted, office) or 0) <= AGREES_WITHIN_S
        last_two = self.history.standing[-2:]
        if self._cause or [each.kind for each in last_two] != [ClockDoubted.KIND, ClockSettled.KIND]:
            return False
        (doubt, settled), now = last_two, self._log.clock.now()
        heard = trusted_at(doubt) if ClockDoubted.of(doubt).cause == "office" else None
        return (
            heard is not None
            and ClockSettled.of(settled).how == "stated"
            and abs(later_by_s(doubt.at, heard) - later_by_s(now, office)) <= AGREES_WITHIN_S
        )

    def _take_up_doubt(self) -> bool:
        if doubt := self.history.open_doubt:
            self._cause, self._trusted = ClockDoubted.of(doubt).cause, trusted_at(doubt)
        return doubt is not None

    def _is_timed(self, now: Instant) -> bool:
        """Whether the monotonic count has run on since the time that is trusted."""
        elapsed_s = now.seconds_since(self._trusted) if self._trusted else None
        return elapsed_s is not None and elapsed_s >= 0

    def _error_s(self, now: Instant) -> float:
        """Against the trusted time and what must have passed since."""
        if self._trusted is None or (self._log.simulated and not self._is_timed(now)):
            return 0.0
        # A count that is lower began anew since then. A higher one may have run on, under another boot id.
        counted_ns = now.monotonic_ns - self._trusted.monotonic_ns
        return later_by_s(now, self._trusted) - (counted_ns if counted_ns >= 0 else now.monotonic_ns) / 1e9

    def _fault_of(self, now: Instant) -> DoubtCause | None:
        if is_too_early(now):
            return "early"
        if (error_s := self._error_s(now)) < -PERMITTED_ERROR_S:
            return "behind"
        if self._is_timed(now):
            return "jumped" if error_s > PERMITTED_ERROR_S else None
        return "gap" if error_s > LONGEST_GAP_S else None

    def _why(self, now: Instant) -> Text:
        found, off = self._fault_of(now), span_text(self._error_s(now))
        if found == "early":
            return Text("which cannot be right", "明显有误")
        if found and self._cause == "office" and self._is_timed(now):
            return Text(f"which is {off.en} from the office's clock", f"与办公室的时钟相差 {off.zh}")
        if found == "behind":
            return Text(
                f"which is {off.en} earlier than the log shows it must be", f"比已有记录推算的时间早 {off.zh}"
            )
        if found == "jumped":
            return Text(f"after it was moved forward by {off.en}", f"曾被调快 {off.zh}")
        if found == "gap":
            return Text("which is over a year after the last entry", "距上一条记录已超过一年")
        return Text("and was in doubt before the PC restarted", "重启前时钟存疑，尚未核对")

    def _doubt(self, cause: DoubtCause) -> Receipt:
        self._cause = cause
        return self._logged(ClockDoubted(cause=cause, trusted=self._trusted))

    def _settle(
        self,
        how: Literal["set", "stated", "office"],
        reason: str = "",
        was_paused: bool = False,
        author: Author = SERVICE,
    ) -> Receipt:
        moved_s = None if was_paused else self._step_s
        settled = ClockSettled(how=how, step_s=moved_s, reason=reason, was_paused=was_paused)
        self._cause, self._trusted, self._step_s = None, self._seen, None
        return self._logged(settled, author)

    def _logged(self, record: ClockDoubted | ClockSettled, author: Author = SERVICE) -> Receipt:
        self._is_logging = self._has_logged = True
        try:
            return self._log.submit([record.draft()], author)
        finally:
            self._is_logging = False
