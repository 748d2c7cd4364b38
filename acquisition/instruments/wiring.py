"""Instruments added, edited and removed while the service runs: log entries laid over station.toml."""

import logging
import threading
from typing import Literal, NamedTuple

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.instruments.instruments import Instruments
from acquisition.instruments.port_rules import require_allowed_port
from acquisition.instruments.station_config import StationConfig
from acquisition.log.entry import Author, Draft, Entry
from acquisition.log.records.instruments import InstrumentRestored, InstrumentUnwired, InstrumentWired
from acquisition.log.records.readings import READING, ReadingTaken, is_good
from acquisition.log.store import Log
from calc.messages import InputError
from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.base.sample import Sample
from firmware_bridge.drivers.driver import Driver

WIRED, UNWIRED, RESTORED = InstrumentWired.KIND, InstrumentUnwired.KIND, InstrumentRestored.KIND

Origin = Literal["file", "added", "edited", "removed"]

_logger = logging.getLogger(__name__)


def wired_config(entry: Entry) -> InstrumentConfig:
    """It was checked when it was entered. Whether it can still be used is for its driver to say."""
    return InstrumentConfig.model_construct(**InstrumentWired.of(entry).model_dump(exclude_unset=True))


class Wire(NamedTuple):
    """One instrument as set. `refusal` says why saved settings could not be used at this start."""

    config: InstrumentConfig
    origin: Origin
    refusal: InputError | None
    twin: str | None
    latest: Entry | None
    last_fault: Entry | None


class Wiring:
    """A change is checked, then stored, then made: what runs is always what a restart would give."""

    def __init__(self, log: Log, instruments: Instruments, config: StationConfig) -> None:
        self._log, self._instruments = log, instruments
        self._lock = threading.Lock()
        self._in_file = {each.name: each for each in config.instruments}
        # None stands for a removed instrument.
        self._changes: dict[str, InstrumentConfig | None] = {}
        self._refusals: dict[str, InputError] = {}
        self._latest: dict[str, Entry] = {}
        self._last_faults: dict[str, Entry] = {}
        for entry in log.entries(kind=(WIRED, UNWIRED, RESTORED)):
            self._remember(entry)
        self._connect_saved()
        log.subscribe(self._watch)

    def all(self) -> list[Wire]:
        changes, drivers = self._changes, self._instruments.drivers()
        wires = []
        for name in {**self._in_file, **changes}:
            config = changes.get(name) or self._in_file[name]
            origin: Origin = "edited" if name in self._in_file else "added"
            if changes.get(name) is None:
                origin = "removed" if name in changes else "file"
            twin = self._instruments.twin_of(drivers[name]) if name in drivers else None
            seen = self._latest.get(name), self._last_faults.get(name)
            wires.append(Wire(config, origin, self._refusals.get(name), twin, *seen))
        return wires

    def try_out(self, config: InstrumentConfig, *, from_this_pc: bool) -> tuple[Sample, str | None]:
        """A sample that is not stored, and the name under which that device is connected already."""
        driver = self._prepare(config, from_this_pc)
        return self._instruments.try_out(driver), self._instruments.twin_of(driver)

    def add(self, config: InstrumentConfig, author: Author, *, from_this_pc: bool) -> Entry:
        with self._lock:
            if self._settings(config.name):
                raise ConflictError(
                    "name",
                    "is in use; choose another, or edit that instrument",
                    "名称已被使用，请另取名称或修改该仪器",
                )
            return self._wire(config, author, from_this_pc)

    def edit(self, name: str, config: InstrumentConfig, author: Author, *, from_this_pc: bool) -> Entry:
        with self._lock:
            self._require(name)
            if config.name != name:
                raise InputError(
                    "name",
                    "cannot change, since readings are kept under it; add a new instrument instead",
                    "读数按名称保存，不能改名；请另行添加仪器",
                )
            return self._wire(config, author, from_this_pc)

    def remove(self, name: str, author: Author) -> Entry:
        with self._lock:
            self._require(name)
            return self._change(InstrumentUnwired().draft(name), None, author)

    def restore(self, name: str, author: Author) -> Entry:
        """Lets station.toml speak for this instrument again."""
        with self._lock:
            if name not in self._in_file:
                raise NotFoundError(
                    "instrument",
                    f"station.toml has no instrument {name!r}",
                    f"station.toml 中没有仪器 {name!r}",
                )
            driver = self._instruments.prepare(self._in_file[name])
            return self._change(InstrumentRestored().draft(name), driver, author)

    def _wire(self, config: InstrumentConfig, author: Author, from_this_pc: bool) -> Entry:
        driver = self._prepare(config, from_this_pc)
        return self._change(
            InstrumentWired(**config.model_dump(exclude_none=True)).draft(config.name), driver, author
        )

    def _prepare(self, config: InstrumentConfig, from_this_pc: bool) -> Driver:
        present = self._settings(config.name)
        if present is None or present.port != config.port:
            require_allowed_port(config.port, from_this_pc=from_this_pc)
        return self._instruments.prepare(config)

    def _change(self, draft: Draft, driver: Driver | None, author: Author) -> Entry:
        entry = self._log.append(draft, author)
        self._remember(entry)
        if driver is None:
            self._instruments.disconnect(entry.subject)
        else:
            self._instruments.connect(driver)
        self._refusals.pop(entry.subject, None)
        return entry

    def _remember(self, entry: Entry) -> None:
        name, changes = entry.subject, dict(self._changes)
        if entry.kind == WIRED:
            changes[name] = wired_config(entry)
        elif entry.kind == UNWIRED and name in self._in_file:
            changes[name] = None
        else:
            changes.pop(name, None)
        self._changes = changes

    def _connect_saved(self) -> None:
        """Settings that no longer fit must not stop the service: its page is where they are mended."""
        for name in self._changes:
            self._instruments.disconnect(name)
        for config in filter(None, self._changes.values()):
            try:
                self._instruments.connect(self._instruments.prepare(config))
            except InputError as refusal:
                self._refusals[config.name] = refusal
                _logger.warning("%s is not connected 未连接: %s %s", config.name, refusal, refusal.message_zh)

    def _settings(self, name: str) -> InstrumentConfig | None:
        return self._changes.get(name, self._in_file.get(name))

    def _require(self, name: str) -> None:
        if self._settings(name) is None:
            raise NotFoundError("instrument", f"no instrument is named {name!r}", f"没有名为 {name!r} 的仪器")

    def _watch(self, entries: list[Entry]) -> None:
        for entry in entries:
            if entry.kind == READING and not ReadingTaken.of(entry).typed:
                self._latest[entry.subject] = entry
                if not is_good(entry):
                    self._last_faults[entry.subject] = entry
            elif entry.kind in (WIRED, UNWIRED, RESTORED):
                self._latest.pop(entry.subject, None)
                self._last_faults.pop(entry.subject, None)
