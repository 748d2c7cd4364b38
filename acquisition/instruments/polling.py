"""The thread that owns one link: it serves requested reads first and polls in between."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace

from firmware_bridge.base.config import LineSettings
from firmware_bridge.base.sample import Cause, ReadError, Sample
from firmware_bridge.drivers.driver import UNANSWERED_CODES, Driver
from firmware_bridge.transport.link import CLOSED, Link
from firmware_bridge.transport.ports import Port

_logger = logging.getLogger(__name__)

# Units that stay silent rest four times as long as they held the line, which leaves it 80 % free.
_REST_PER_SECOND_WASTED = 4
_LONGEST_REST_S = 10.0
_JOIN_TIMEOUT_S = 5.0
_LISTEN_EVERY_S = 0.05
# After a pause this long, or any fault of the line, another instrument may be on the cable.
_SAME_INSTRUMENT_FOR_S = 30.0
_LINE_FAULTS = UNANSWERED_CODES | {"port_lost", "port_unavailable"}

OnSample = Callable[[str, Sample], None]


@dataclass
class PollSchedule:
    """Polls fall on a fixed grid, so they do not drift. Missed ones are skipped, not made up in a burst."""

    period_s: float
    due_at: float
    timeouts_in_a_row: int = 0

    def advance(self, now: float, rest_s: float = 0.0) -> None:
        periods = (now + rest_s - self.due_at) / self.period_s
        # A poll that overran goes again at once, so that a full line is never left idle.
        self.due_at += self.period_s * max(1, math.ceil(periods) if rest_s else math.floor(periods))


class LinkWorker:
    def __init__(
        self, port: Port, line: LineSettings, on_poll: OnSample, on_push: OnSample | None = None
    ) -> None:
        self.port = port
        self.latest: dict[str, Sample] = {}
        self._drivers: dict[str, Driver] = {}
        self._on_poll, self._on_push = on_poll, on_push or on_poll
        self._serial_numbers: dict[Driver, tuple[str | None, float]] = {}
        self._heard = b""
        self._deaf_until = 0.0
        self._link = Link(port, line)
        self._thread = threading.Thread(target=self._run, name=f"link {port.name}", daemon=True)
        self._changed = threading.Condition()
        self._requests: deque[tuple[Driver, Future[Sample]]] = deque()
        self._schedules: dict[str, PollSchedule] = {}
        self._polling = False
        self._closed = False

    def add(self, driver: Driver) -> None:
        """The others on the line keep their schedules, and the link what it knows of late replies."""
        with self._changed:
            self._drivers[driver.config.name] = driver
            if self._polling:
                self._schedule(driver, time.perf_counter())

    def remove(self, name: str) -> None:
        with self._changed:
            self._serial_numbers.pop(self._drivers.pop(name), None)
            self._schedules.pop(name, None)
            self.latest.pop(name, None)

    def start_polling(self) -> None:
        now = time.perf_counter()
        with self._changed:
            self._polling = True
            for driver in self._drivers.values():
                self._schedule(driver, now)

    def read(self, driver: Driver) -> Sample:
        """The driver need not have been added: settings are tried this way before they are saved."""
        answer: Future[Sample] = Future()
        with self._changed:
            if self._closed:
                return Sample({}, CLOSED, ())
            self._requests.append((driver, answer))
            self._wake()
        return answer.result()

    def stop(self) -> None:
        with self._changed:
            self._closed = True
            self._link.interrupt()
            while self._requests:
                self._requests.popleft()[1].set_result(Sample({}, CLOSED, ()))
            self._changed.notify()

    def join(self) -> None:
        if self._thread.is_alive():
            self._thread.join(_JOIN_TIMEOUT_S)

    def _schedule(self, driver: Driver, now: float) -> None:
        if driver.config.poll_hz:
            self._schedules[driver.config.name] = PollSchedule(1 / driver.config.poll_hz, now)
        if driver.config.poll_hz or driver.config.listen:
            self._wake()

    def _is_current(self, driver: Driver) -> bool:
        return self._drivers.get(driver.config.name) is driver

    def _wake(self) -> None:
        if self._thread.ident is None:
            self._thread.start()
        self._changed.notify()

    def _run(self) -> None:
        while task := self._next_task():
            self._listen()
            driver, answer = task
            if driver and answer:
                answer.set_result(self._sample(driver))
            elif driver:
                self._poll(driver)
        self._link.close()

    def _next_task(self) -> tuple[Driver | None, Future[Sample] | None] | None:
        """No driver means that it is only time to listen."""
        with self._changed:
            while not self._closed:
                if self._requests:
                    return self._requests.popleft()
                wait_s = None
                if self._schedules:
                    name = min(self._schedules, key=lambda name: self._schedules[name].due_at)
                    wait_s = self._schedules[name].due_at - time.perf_counter()
                    if wait_s <= 0:
                        return self._drivers[name], None
                if self._listener():
                    self._changed.wait(min(wait_s or math.inf, _LISTEN_EVERY_S))
                    return None, None
                self._changed.wait(wait_s)
            return None

    def _listener(self) -> Driver | None:
        drivers = list(self._drivers.values()) if self._polling else []
        return next((driver for driver in drivers if driver.config.listen), None)

    def _listen(self) -> None:
        if (driver := self._listener()) is None:
            return
        samples: list[Sample] = []
        try:
            received = self._link.clear()
            if time.perf_counter() > self._deaf_until:
                samples, self._heard = driver.pushed(self._heard + received)
            if samples and driver.acknowledgement:
                self._link.send(driver.acknowledgement)
        except Exception as error:
            if not isinstance(error, ReadError):
                _logger.exception("The driver of %s failed", driver.config.name)
            self._heard = b""
            self.latest[driver.config.name] = Sample({}, getattr(error, "cause", _failure(error)), ())
        self._link.take_frames()
        for sample in samples:
            self.latest[driver.config.name] = sample
            self._on_push(driver.config.name, sample)

    def _identified(self, driver: Driver, sample: Sample) -> Sample:
        serial_number, seen_at = self._serial_numbers.pop(driver, (None, -math.inf))
        if sample.cause and sample.cause.code in _LINE_FAULTS:
            # A reply that comes late must not pass for a press of the key.
            self._deaf_until = time.perf_counter() + driver.timeout_s
            return sample
        if time.perf_counter() - seen_at > _SAME_INSTRUMENT_FOR_S:
            try:
                serial_number = driver.serial_number(self._link)
            except ReadError:
                serial_number = None
            self._link.take_frames()
        if self._is_current(driver):
            self._serial_numbers[driver] = serial_number, time.perf_counter()
        return replace(sample, serial_number=serial_number) if serial_number else sample

    def _poll(self, driver: Driver) -> None:
        name, started_at = driver.config.name, time.perf_counter()
        sample = self._sample(driver)
        # Once its settings have changed, the name may stand for another device than the one just read.
        if sample.cause == CLOSED or not self._is_current(driver):
            return
        try:
            self._on_poll(name, sample)
        except Exception:
            _logger.exception("A reading of %s could not be handed on", name)
        now = time.perf_counter()
        timed_out = sample.cause is not None and sample.cause.code in UNANSWERED_CODES
        with self._changed:
            if self._is_current(driver):
                schedule = self._schedules[name]
                schedule.timeouts_in_a_row = schedule.timeouts_in_a_row + 1 if timed_out else 0
                schedule.advance(now, self._rest_s(schedule, now - started_at))

    def _rest_s(self, schedule: PollSchedule, wasted_s: float) -> float:
        """One miss costs a unit nothing, and neither does silence while no other unit needs the line."""
        silent = sum(other.timeouts_in_a_row > 0 for other in self._schedules.values())
        if schedule.timeouts_in_a_row < 2 or silent == len(self._schedules):
            return 0.0
        return min(_REST_PER_SECOND_WASTED * wasted_s * silent, _LONGEST_REST_S)

    def _sample(self, driver: Driver) -> Sample:
        name = driver.config.name
        if driver.line != self._link.line and not self.port.is_network:
            self._link.close()
        self._link.line = driver.line
        try:
            self._heard = b""
            sample = self._identified(driver, driver.read(self._link))
        except Exception as error:
            _logger.exception("The driver of %s failed", name)
            self._link.close()
            sample = Sample({}, _failure(error), self._link.take_frames())
        with self._changed:
            if self._is_current(driver):
                self.latest[name] = sample
        return sample


def _failure(error: Exception) -> Cause:
    return Cause(
        "driver_error",
        f"The driver failed ({error!r}); read again, and report it if it recurs",
        f"驱动程序出错（{error!r}），请重新读取；如再次出现请反馈",
    )
