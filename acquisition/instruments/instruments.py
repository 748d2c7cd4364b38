"""The station's wired instruments, by name."""

import logging
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from acquisition.base.errors import NotFoundError
from acquisition.instruments.polling import LinkWorker
from acquisition.instruments.station_config import StationConfig, fit_driver, load_profiles, make_drivers
from calc.messages import InputError, Text
from firmware_bridge.base.config import InstrumentConfig, SettingError
from firmware_bridge.base.sample import Cause, Sample
from firmware_bridge.drivers.driver import Driver

_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class InstrumentStatus:
    """`state` and `cause` are those of the latest sample; "unread" until there is one."""

    name: str
    driver: str
    port: str
    poll_hz: float | None
    state: Literal["unread", "good", "bad"]
    cause: Cause | None


class _Wired(NamedTuple):
    driver: Driver
    worker: LinkWorker


class Instruments:
    """`on_poll` is called in the link's thread after each poll, good or bad, and must not block."""

    def __init__(self, config: StationConfig, on_poll: Callable[[str, Sample], None]) -> None:
        self.profiles = load_profiles(config.profile_folder)
        self._on_poll = on_poll
        # Takes what an instrument's own key sends, under the same conditions.
        self.on_push = on_poll
        self._polling = False
        self._changing = threading.Lock()
        # Replaced whole at each change, so that readers need no lock.
        self._wired: dict[str, _Wired] = {}
        for driver in make_drivers(config).values():
            self.connect(driver)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._wired)

    def start(self) -> None:
        """Begins polling. Ports are opened in their own threads, so a missing one delays nothing."""
        self._polling = True
        for worker in self._workers():
            worker.start_polling()

    def close(self) -> None:
        workers = self._workers()
        for worker in workers:
            worker.stop()
        for worker in workers:
            worker.join()

    def prepare(self, config: InstrumentConfig) -> Driver:
        """A driver that fits beside the other instruments. Opens nothing."""
        others = {name: wired.driver for name, wired in self._wired.items() if name != config.name}
        try:
            return fit_driver(config, self.profiles, others)
        except SettingError as error:
            raise InputError(error.field, *Text.of(error)) from None

    def connect(self, driver: Driver) -> None:
        """Adds an instrument, or replaces the one of that name. Other ports are not touched."""
        name = driver.config.name
        with self._changing:
            old = self._wired.get(name)
            worker = self._worker_for(driver)
            self._wired = {**self._wired, name: _Wired(driver, worker)}
            if old:
                old.worker.remove(name)
                self._release(old.worker)
            worker.add(driver)
        if twin := self.twin_of(driver):
            _logger.warning(
                "%(a)s and %(b)s are one device; check port and unit. "
                "%(a)s 与 %(b)s 是同一台设备，请检查端口和站号。",
                {"a": twin, "b": name},
            )

    def disconnect(self, name: str) -> None:
        with self._changing:
            if old := self._wired.get(name):
                self._wired = {other: wired for other, wired in self._wired.items() if other != name}
                old.worker.remove(name)
                self._release(old.worker)

    def try_out(self, driver: Driver) -> Sample:
        """One sample by a driver that is not connected. On a port in use it takes its turn on the line."""
        with self._changing:
            worker = self._worker_for(driver)
            try:
                return worker.read(driver)
            finally:
                self._release(worker)

    def twin_of(self, driver: Driver) -> str | None:
        """A copied block whose unit was not changed makes supply and return the same meter."""
        others = (wired.driver for name, wired in self._wired.items() if name != driver.config.name)
        return next((other.config.name for other in others if _device(other) == _device(driver)), None)

    def drivers(self) -> dict[str, Driver]:
        return {name: wired.driver for name, wired in self._wired.items()}

    def quantities(self, name: str) -> tuple[str, ...]:
        return self._named(name).driver.quantities

    def rating(self, name: str) -> float | None:
        """The maker's stated accuracy in percent of the reading, where it states one."""
        return self._named(name).driver.accuracy_percent

    def read(self, name: str) -> Sample:
        """A fresh sample, taken ahead of polling and not passed to `on_poll`. A fault gives a bad one."""
        driver, worker = self._named(name)
        return worker.read(driver)

    def status(self) -> list[InstrumentStatus]:
        return [_status(*wired) for wired in self._wired.values()]

    def _workers(self) -> set[LinkWorker]:
        return {wired.worker for wired in self._wired.values()}

    def _worker_for(self, driver: Driver) -> LinkWorker:
        for wired in self._wired.values():
            if wired.worker.port.identity == driver.port.identity:
                return wired.worker
        worker = LinkWorker(
            driver.port, driver.line, self._on_poll, lambda name, sample: self.on_push(name, sample)
        )
        if self._polling:
            worker.start_polling()
        return worker

    def _release(self, worker: LinkWorker) -> None:
        """Gives up a port that no instrument is on."""
        if worker not in self._workers():
            worker.stop()
            worker.join()

    def _named(self, name: str) -> _Wired:
        wired = self._wired.get(name)
        if wired is None:
            known = ", ".join(self._wired)
            raise NotFoundError(
                "instrument",
                f"no instrument is named {name!r}; this station has {known or 'none'}",
                f"没有名为 {name!r} 的仪器，本站的仪器：{known or '无'}",
            )
        return wired


def _status(driver: Driver, worker: LinkWorker) -> InstrumentStatus:
    config = driver.config
    latest = worker.latest.get(config.name)
    if latest is None:
        return InstrumentStatus(config.name, config.driver, config.port, config.poll_hz, "unread", None)
    return InstrumentStatus(
        config.name,
        config.driver,
        config.port,
        config.poll_hz,
        "bad" if latest.cause else "good",
        latest.cause,
    )


def _device(driver: Driver) -> Hashable:
    return driver.port.identity, driver.config.driver, driver.unit, driver.config.channel or 1
