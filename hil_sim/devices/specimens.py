"""One ready-made simulator for each driver. A module of hil_sim.devices lists its own in `SPECIMENS`."""

import pkgutil
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import NamedTuple

from hil_sim.wire.device import Device


class Specimen(NamedTuple):
    """`truth` is what a driver should read at the present scale; `settings` go into its
    station.toml block.
    """

    device: Device
    truth: Callable[[], dict[str, float]]
    settings: Mapping[str, object] = {}


# Takes a callable that gives a scale from 1 to 2. Whatever the device senses follows it, with no noise.
SpecimenMaker = Callable[[Callable[[], float]], Specimen]


def specimens() -> dict[str, SpecimenMaker]:
    """By the name of the driver that reads each."""
    from hil_sim import devices  # They import this module.

    modules = pkgutil.iter_modules(devices.__path__, f"{devices.__name__}.")
    found = (getattr(import_module(module.name), "SPECIMENS", {}) for module in modules)
    return {name: maker for listed in found for name, maker in listed.items()}


def rangefinder_specimen(make: Callable[[Callable[[], float]], Device], decimals: int) -> SpecimenMaker:
    """`decimals` is the device's resolution in mm, so that the truth is a distance it can show."""

    def specimen(scale: Callable[[], float]) -> Specimen:
        def distance_mm() -> float:
            return round(12000 * scale(), decimals)

        return Specimen(make(distance_mm), lambda: {"distance_mm": distance_mm()})

    return specimen


def flow_meter_specimen(
    make: Callable[[Callable[[], float], Callable[[], float]], Device], total: str = "total_m3"
) -> SpecimenMaker:
    """`make` takes the flow and the total. `total` is the driver's name for the latter."""

    def specimen(scale: Callable[[], float]) -> Specimen:
        def flow_m3_h() -> float:
            return 1.25 * scale()

        def total_m3() -> float:
            return 107.5 * scale()

        return Specimen(make(flow_m3_h, total_m3), lambda: {"flow_m3_h": flow_m3_h(), total: total_m3()})

    return specimen
