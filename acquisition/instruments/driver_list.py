"""The drivers as a form offers them: what each reads, and the settings it uses unless told otherwise."""

from dataclasses import asdict, dataclass

from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.catalog import built_in_drivers, make_driver
from firmware_bridge.modbus.profile import Profile


@dataclass(frozen=True)
class DriverView:
    name: str
    title: str
    title_zh: str
    quantities: tuple[str, ...]
    defaults: dict[str, int | float | str]


def list_drivers(profiles: dict[str, Profile]) -> list[DriverView]:
    views = []
    for name in (*sorted(built_in_drivers()), *profiles):
        # Making a driver opens nothing, and Modbus TCP takes every unit that a profile may name.
        port = "tcp://unopened" if name in profiles else "COM1"
        driver = make_driver(InstrumentConfig(name=name, driver=name, port=port), profiles)
        defaults = {"unit": driver.unit, "timeout_s": driver.timeout_s, **asdict(driver.line)}
        views.append(DriverView(name, *driver.title, driver.quantities, defaults))
    return views
