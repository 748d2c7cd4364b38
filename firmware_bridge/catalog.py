"""The drivers by name: those written as code, the shipped profiles, and a user's own."""

import pkgutil
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from importlib.resources import files

import firmware_bridge
from firmware_bridge import drivers
from firmware_bridge.base.config import InstrumentConfig, SettingError
from firmware_bridge.drivers.driver import Driver
from firmware_bridge.modbus.profile import Profile

_SHIPPED = files("firmware_bridge") / "profiles"


@cache
def _coded() -> dict[str, Callable[[InstrumentConfig], Driver]]:
    """Each module of drivers/ lists its own in `DRIVERS`. The manual of 0.1.0 put them beside this file."""
    modules = (
        module.name
        for package in (drivers, firmware_bridge)
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    )
    found = (getattr(import_module(module), "DRIVERS", {}) for module in modules)
    return {name: driver for listed in found for name, driver in listed.items()}


@cache
def built_in_drivers() -> frozenset[str]:
    shipped = (file.name.removesuffix(".toml") for file in _SHIPPED.iterdir() if file.name.endswith(".toml"))
    return frozenset((*_coded(), *shipped))


@cache
def shipped_profile(name: str) -> Profile:
    return Profile.model_validate(tomllib.loads((_SHIPPED / f"{name}.toml").read_text(encoding="utf-8")))


def make_driver(config: InstrumentConfig, user_profiles: Mapping[str, Profile]) -> Driver:
    name = config.driver
    if name in _coded():
        return _coded()[name](config)
    if name not in user_profiles and name not in built_in_drivers():
        known = ", ".join(sorted({*built_in_drivers(), *user_profiles}))
        raise SettingError(
            "driver",
            f"{name!r} is not a known driver; use one of {known}, or add a profile",
            f"未知驱动 {name!r}，请使用 {known} 之一，或添加设备描述文件",
        )
    # pymodbus takes a tenth of the start-up time, which a station without Modbus need not pay.
    from firmware_bridge.modbus.driver import ModbusDriver

    return ModbusDriver(config, user_profiles.get(name) or shipped_profile(name))
