"""station.toml and the user's Modbus profiles, checked before any port is opened."""

from dataclasses import fields
from pathlib import Path

from pydantic import Field, ValidationError

from acquisition.base.inputs import Input, ModelT, Name, explain, field_path
from acquisition.formats.text import read_toml
from calc.messages import InputError, Text
from firmware_bridge.base.config import InstrumentConfig, SettingError
from firmware_bridge.catalog import built_in_drivers, make_driver
from firmware_bridge.drivers.driver import Driver
from firmware_bridge.modbus.profile import Profile


class StationConfig(Input):
    instruments: list[InstrumentConfig] = Field(default_factory=list)
    profile_folder: Path | None = None


class _StationFile(Input):
    profiles: Name | None = None
    instrument: list[InstrumentConfig] = Field(default_factory=list)


def load_station_config(path: Path) -> StationConfig:
    written = parse_settings(_StationFile, read_toml(path))
    folder = path.parent / (written.profiles or "profiles")
    in_use = written.profiles is not None or folder.is_dir()
    config = StationConfig(
        instruments=written.instrument, profile_folder=folder.resolve() if in_use else None
    )
    make_drivers(config)
    return config


def parse_settings(model: type[ModelT], data: object) -> ModelT:
    """As inputs.parse, for models whose own checks raise SettingError."""
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        first = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        cause = first.get("ctx", {}).get("error")
        if isinstance(cause, SettingError):
            field = field_path((*first["loc"], cause.field))
            raise InputError(field, *Text.of(cause)) from None
        raise explain(first) from None


def load_profiles(folder: Path | None) -> dict[str, Profile]:
    """Each NAME.toml in the folder is the driver NAME."""
    if folder is None:
        return {}
    if not folder.is_dir():
        raise InputError(
            "profiles", f"{folder} is not a folder; check the path", f"{folder} 不是文件夹，请检查路径"
        )
    profiles = {}
    for path in sorted(folder.glob("[!.]*.[tT][oO][mM][lL]")):
        if path.stem in built_in_drivers():
            raise InputError(
                path.name,
                "has the name of a built-in driver; rename the file",
                "与内置驱动同名，请重命名该文件",
            )
        data = read_toml(path)
        try:
            profiles[path.stem] = parse_settings(Profile, data)
        except InputError as error:
            raise InputError(f"{path.name}: {error.field}", *Text.of(error)) from None
    return profiles


def make_drivers(config: StationConfig) -> dict[str, Driver]:
    """A driver for each instrument, by name."""
    profiles = load_profiles(config.profile_folder)
    drivers: dict[str, Driver] = {}
    for index, instrument in enumerate(config.instruments):
        try:
            driver = fit_driver(instrument, profiles, drivers)
        except SettingError as error:
            raise InputError(
                f"instrument[{index}].{error.field}",
                f"{error.message} (instrument {instrument.name!r})",
                f"{error.message_zh}（仪器 {instrument.name!r}）",
            ) from None
        drivers[instrument.name] = driver
    return drivers


def fit_driver(config: InstrumentConfig, profiles: dict[str, Profile], others: dict[str, Driver]) -> Driver:
    """Raises SettingError unless the instrument can work beside the others."""
    _check_name(config.name, others)
    driver = make_driver(config, profiles)
    for other in others.values():
        _check_shared_line(driver, other)
    return driver


def _check_name(name: str, earlier: dict[str, Driver]) -> None:
    if name in earlier:
        raise SettingError(
            "name", "is used twice; give each instrument its own", "名称重复，请为每台仪器单独命名"
        )
    if "/" in name or min(name) < " " or name in (".", ".."):
        raise SettingError(
            "name",
            "is part of a web address, so it cannot hold / or a control character, or be . or ..; rename it",
            "名称用于网址，不能含有 / 或控制字符，也不能是 . 或 ..，请改名",
        )


def _check_shared_line(driver: Driver, other: Driver) -> None:
    # A serial server keeps its line settings itself.
    if driver.port.is_network or driver.port.identity != other.port.identity:
        return
    for field in fields(driver.line):
        if getattr(driver.line, field.name) != getattr(other.line, field.name):
            raise SettingError(
                field.name,
                f"{driver.line} differs from the {other.line} of {other.config.name!r}; "
                "give all instruments on one port the same line settings",
                f"{driver.line} 与同一端口上 {other.config.name!r} 的 {other.line} 不一致，"
                "同一端口的仪器应使用相同的通信参数",
            )
