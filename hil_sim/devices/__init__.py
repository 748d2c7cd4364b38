"""Simulated instruments. Each senses the world through plain callables and adds seeded noise."""

from hil_sim.devices.dimetix import Dimetix
from hil_sim.devices.fluke1504 import Fluke1504
from hil_sim.devices.fuel_meter import WiredFuelMeter
from hil_sim.devices.geocom import GeoComStation
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.devices.tuf2000m import Tuf2000m

__all__ = ["Dimetix", "Fluke1504", "GeoComStation", "Pta9b01", "Tuf2000m", "WiredFuelMeter"]
