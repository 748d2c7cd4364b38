"""The drivers as a form offers them: what each reads, and the settings it uses unless told otherwise."""

from dataclasses import asdict, dataclass

from calc.messages import Text
from firmware_bridge.catalog import built_in_drivers, make_driver
from firmware_bridge.config import InstrumentConfig
from firmware_bridge.modbus.profile import Profile

_TITLES = {
    "dimetix": Text("Dimetix laser rangefinder", "Dimetix 激光测距仪"),
    "fluke1504": Text("Fluke 1504 thermometer", "Fluke 1504 测温仪"),
    "geocom": Text("Leica total station (GeoCOM)", "徕卡全站仪 (GeoCOM)"),
    "pta9b01": Text("PTA9B01 Pt100 module", "PTA9B01 铂电阻测温模块"),
    "tuf2000m": Text("TUF-2000M ultrasonic flow meter", "TUF-2000M 超声流量计"),
}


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
        model = profiles[name].model if name in profiles else name
        title = _TITLES.get(name, Text(model, model))
        defaults = {"unit": driver.unit, "timeout_s": driver.timeout_s, **asdict(driver.line)}
        views.append(DriverView(name, title.en, title.zh, driver.quantities, defaults))
    return views
