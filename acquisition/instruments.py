"""The station's wired instruments, by name."""

import logging
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Literal

from acquisition.errors import NotFoundError
from acquisition.polling import LinkWorker
from acquisition.station_config import StationConfig, make_drivers
from firmware_bridge.driver import Driver
from firmware_bridge.sample import Cause, Sample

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


class Instruments:
    """`on_poll` is called in the link's thread after each poll, good or bad, and must not block."""

    def __init__(self, config: StationConfig, on_poll: Callable[[str, Sample], None]) -> None:
        self._drivers = make_drivers(config)
        by_port: dict[Hashable, list[Driver]] = defaultdict(list)
        for driver in self._drivers.values():
            by_port[driver.port.identity].append(driver)
        self._workers: dict[str, LinkWorker] = {}
        for drivers in by_port.values():
            _warn_of_twins(drivers)
            worker = LinkWorker(drivers, on_poll)
            self._workers.update({driver.config.name: worker for driver in drivers})

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._drivers)

    def start(self) -> None:
        """Begins polling. Ports are opened in their own threads, so a missing one delays nothing."""
        for worker in set(self._workers.values()):
            worker.start_polling()

    def close(self) -> None:
        workers = set(self._workers.values())
        for worker in workers:
            worker.stop()
        for worker in workers:
            worker.join()

    def quantities(self, name: str) -> tuple[str, ...]:
        return self._driver(name).quantities

    def rating(self, name: str) -> float | None:
        """The maker's stated accuracy in percent of the reading, where it states one."""
        return self._driver(name).accuracy_percent

    def read(self, name: str) -> Sample:
        """A fresh sample, taken ahead of polling and not passed to `on_poll`. A fault gives a bad one."""
        self._driver(name)
        return self._workers[name].read(name)

    def status(self) -> list[InstrumentStatus]:
        return [self._status(name) for name in self._drivers]

    def _status(self, name: str) -> InstrumentStatus:
        config, latest = self._drivers[name].config, self._workers[name].latest.get(name)
        if latest is None:
            return InstrumentStatus(name, config.driver, config.port, config.poll_hz, "unread", None)
        return InstrumentStatus(
            name, config.driver, config.port, config.poll_hz, "bad" if latest.cause else "good", latest.cause
        )

    def _driver(self, name: str) -> Driver:
        if name not in self._drivers:
            known = ", ".join(self._drivers)
            raise NotFoundError(
                "instrument",
                f"no instrument is named {name!r}; station.toml has {known or 'none'}",
                f"没有名为 {name!r} 的仪器，station.toml 中的仪器：{known or '无'}",
            )
        return self._drivers[name]


def _warn_of_twins(drivers_on_one_port: list[Driver]) -> None:
    """A copied block whose unit was not changed makes supply and return the same meter."""
    first_names: dict[Hashable, str] = {}
    for driver in drivers_on_one_port:
        config = driver.config
        first = first_names.setdefault((config.driver, driver.unit, config.channel or 1), config.name)
        if first != config.name:
            _logger.warning(
                "%(a)s and %(b)s are one device; check port and unit. "
                "%(a)s 与 %(b)s 是同一台设备，请检查端口和站号。",
                {"a": first, "b": config.name},
            )
