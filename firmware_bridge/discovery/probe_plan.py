"""What a search of one port tries, and in which order. No I/O."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from firmware_bridge.base.config import Framing, InstrumentConfig, LineSettings, SettingError
from firmware_bridge.base.sample import ReadError
from firmware_bridge.catalog import built_in_drivers, make_driver, shipped_profile
from firmware_bridge.drivers.driver import Driver
from firmware_bridge.modbus.driver import ModbusDriver
from firmware_bridge.modbus.profile import Profile
from firmware_bridge.modbus.registers import plan_reads
from firmware_bridge.modbus.transaction import WireFormat
from firmware_bridge.transport.link import CLOSED, Link
from firmware_bridge.transport.ports import parse_port

_USUAL_UNITS = range(1, 5)
_WIDE_UNITS = range(1, 33)
_USUAL_LINES = (
    LineSettings(9600),
    LineSettings(19200),
    LineSettings(9600, parity="E"),
    LineSettings(4800),
    LineSettings(38400),
    LineSettings(115200),
)
_BAUDS = (9600, 19200, 4800, 38400, 115200, 57600, 2400, 1200)
_CHARACTERS = (
    LineSettings(),
    LineSettings(parity="E"),
    LineSettings(parity="O"),
    LineSettings(data_bits=7, parity="E"),
)


@dataclass(frozen=True)
class Scope:
    """An empty field stands for the usual choices, or with `wide` for many more."""

    drivers: tuple[str, ...] = ()
    bauds: tuple[int, ...] = ()
    units: tuple[int, ...] = ()
    framing: Framing | None = None
    wait_s: float = 0.15
    wide: bool = False


class Knock(NamedTuple):
    """Asks whether a Modbus unit is there. Any answer to any of the reads, even a refusal, says yes."""

    wire: WireFormat
    unit: int
    reads: tuple[tuple[int, range], ...]


class Question(NamedTuple):
    """One reading by a driver with a protocol of its own."""

    driver: str
    unit: int | None
    on_factory_line: bool


class _Unconnected(Link):
    """Stops a driver at its first request, which it keeps."""

    request = b""

    def clear(self, silence_s: float = 0.0) -> bytes:
        return b""

    def send(self, request: bytes) -> None:
        self.request = request
        raise ReadError(CLOSED.code, CLOSED.message, CLOSED.message_zh)

    def receive(self, deadline: float) -> bytes:
        raise ReadError(CLOSED.code, CLOSED.message, CLOSED.message_zh)


class Plan:
    """Raises SettingError for a port or a driver that cannot be searched for."""

    def __init__(self, port: str, scope: Scope, user_profiles: Mapping[str, Profile]) -> None:
        self.port, self.scope, self._user_profiles = parse_port(port), scope, user_profiles
        self.profiles: dict[str, Profile] = {}
        self._factory: dict[str, Driver] = {}
        for name in scope.drivers or sorted({*built_in_drivers(), *user_profiles}):
            try:
                driver = self.make(name)
            except SettingError:
                # It needs settings that no search can guess, or does not speak Modbus TCP.
                if scope.drivers:
                    raise
                continue
            if isinstance(driver, ModbusDriver):
                self.profiles[name] = user_profiles.get(name) or shipped_profile(name)
            elif not scope.drivers and not _first_request(driver):
                continue
            self._factory[name] = driver

    def make(self, name: str, **settings: Any) -> Driver:
        config = InstrumentConfig(name=name, driver=name, port=self.port.name, **settings)
        return make_driver(config, self._user_profiles)

    def line_changes(self, name: str, line: LineSettings) -> dict[str, Any]:
        """What a block must say for that driver to use this line."""
        if self.port.is_network:
            return {}
        factory = asdict(self._factory[name].line)
        return {field: value for field, value in asdict(line).items() if value != factory[field]}

    def lines(self) -> list[LineSettings]:
        """The likeliest first. A serial server keeps its line settings itself."""
        if self.port.is_network:
            return [LineSettings()]
        factory = [driver.line for driver in self._factory.values()]
        lines = [*sorted(factory, key=lambda line: (-factory.count(line), -line.baud)), *_USUAL_LINES]
        if self.scope.wide or self.scope.bauds:
            bauds = self.scope.bauds or (*_BAUDS, *(line.baud for line in factory))
            lines += [replace(character, baud=baud) for baud in bauds for character in _CHARACTERS]
            lines = [line for line in lines if line.baud in bauds]
        return list(dict.fromkeys(lines))

    def knocks(self, line: LineSettings) -> list[Knock]:
        if not any(self._may_use(name, line) for name in self.profiles):
            return []
        wires: list[WireFormat] = [self.scope.framing] if self.scope.framing else ["rtu", "ascii"]
        if self.port.kind == "tcp":
            wires = ["tcp"]
        elif line.data_bits == 7 and "rtu" in wires:
            wires.remove("rtu")
        usual = {*(_WIDE_UNITS if self.scope.wide else _USUAL_UNITS)}
        units = self.scope.units or sorted(usual | {profile.unit for profile in self.profiles.values()})
        return [
            Knock(wire, unit, self._reads(line, wire, unit))
            for wire in wires
            for unit in units
            # On a serial line 0 is the broadcast address, and those above 247 are reserved.
            if wire == "tcp" or 1 <= unit <= 247
        ]

    def questions(self, line: LineSettings) -> list[Question]:
        questions = [
            Question(name, unit, not self.line_changes(name, line))
            for name in self._factory
            if name not in self.profiles and self._may_use(name, line)
            for unit in self._units_of(name)
        ]
        return sorted(questions, key=lambda question: not question.on_factory_line)

    def _may_use(self, name: str, line: LineSettings) -> bool:
        """A rare line setting is worth trying only for the drivers whose factory setting it is."""
        asked_for = self.scope.wide or self.scope.bauds or self.scope.drivers
        return bool(asked_for) or line in _USUAL_LINES or not self.line_changes(name, line)

    def _reads(self, line: LineSettings, wire: WireFormat, unit: int) -> tuple[tuple[int, range], ...]:
        # Some devices ignore a read they dislike, so where a profile expects its device, it asks too.
        expected = [
            (profile.function, plan_reads(profile)[0])
            for name, profile in self.profiles.items()
            if self.scope.drivers
            or (
                unit == profile.unit
                and wire in (*profile.framings, "tcp")
                and not self.line_changes(name, line)
            )
        ]
        return tuple(dict.fromkeys(expected)) or ((3, range(2)),)

    def _units_of(self, name: str) -> list[int | None]:
        """A driver whose requests carry no address is asked once."""
        by_request: dict[bytes, int | None] = {_first_request(self._factory[name]): None}
        for unit in self.scope.units:
            with suppress(SettingError):
                by_request.setdefault(_first_request(self.make(name, unit=unit)), unit)
        return list(by_request.values())


def _first_request(driver: Driver) -> bytes:
    link = _Unconnected(driver.port, driver.line)
    driver.read(link)
    return link.request
