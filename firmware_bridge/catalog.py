"""The drivers by name: those written as code, the shipped profiles, and a user's own."""

import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files

from firmware_bridge.config import InstrumentConfig, SettingError
from firmware_bridge.dimetix import Dimetix
from firmware_bridge.driver import Driver
from firmware_bridge.fluke import FlukeThermometer
from firmware_bridge.geocom import GeoCom
from firmware_bridge.modbus.profile import Profile

_CODED: dict[str, Callable[[InstrumentConfig], Driver]] = {
    "dimetix": Dimetix,
    "fluke1504": FlukeThermometer,
    "geocom": GeoCom,
}
_SHIPPED = files("firmware_bridge") / "profiles"


@cache
def built_in_drivers() -> frozenset[str]:
    shipped = (file.name.removesuffix(".toml") for file in _SHIPPED.iterdir() if file.name.endswith(".toml"))
    return frozenset((*_CODED, *shipped))


@cache
def shipped_profile(name: str) -> Profile:
    return Profile.model_validate(tomllib.loads((_SHIPPED / f"{name}.toml").read_text(encoding="utf-8")))


def make_driver(config: InstrumentConfig, user_profiles: Mapping[str, Profile]) -> Driver:
    name = config.driver
    if name in _CODED:
        return _CODED[name](config)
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
