"""Whole set-ups: a world, its instruments on open ports, and the truth that a job should find."""

import math
import random
from abc import ABC, abstractmethod
from contextlib import ExitStack
from typing import Any, Self

from hil_sim.devices import Dimetix, Fluke1504, Pta9b01, Tuf2000m, WiredFuelMeter
from hil_sim.ports import SimPort
from hil_sim.wire.device import Device
from hil_sim.wire.modbus import ModbusDevice
from hil_sim.world.clock import WorldClock
from hil_sim.world.engine import Engine, FuelLine, ShipFuelMeter
from hil_sim.world.tank import Tank

# The instruments that share one port, as (name, driver, device).
Bus = list[tuple[str, str, Device]]


class Rig(ABC):
    """While the context is open, `instruments` holds a station.toml block for each instrument."""

    def __init__(self, clock: WorldClock, seed: int, baud: int) -> None:
        self.clock = clock
        self.instruments: list[dict[str, Any]] = []
        self._seeds = random.Random(seed)
        self._baud = baud

    @abstractmethod
    def _buses(self) -> list[Bus]: ...

    def __enter__(self) -> Self:
        self.instruments = []
        with ExitStack() as ports:
            for bus in self._buses():
                port = ports.enter_context(SimPort([device for _, _, device in bus], self._baud))
                self.instruments += [self._block(port, *instrument) for instrument in bus]
            self._ports = ports.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._ports.close()

    def _block(self, port: SimPort, name: str, driver: str, device: Device) -> dict[str, Any]:
        block = {"name": name, "driver": driver, "port": port.address, "baud": self._baud}
        if isinstance(device, ModbusDevice):
            block |= {"unit": device.unit, "framing": device.framing}
        # A pty refuses parity and seven data bits, whatever the real instrument uses.
        return block | {"parity": "N", "data_bits": 8}

    def _next_seed(self) -> int:
        return self._seeds.getrandbits(32)


class FuelRig(Rig):
    """An engine and its fuel meter, with a flow and a temperature module on each line (JJF(津) 135)."""

    meter_bias_percent = 1.2
    expansion_per_c = Engine.EXPANSION_PER_C
    full_scale_m3 = 3.0
    resolution_m3 = 0.001

    def __init__(
        self, clock: WorldClock, seed: int = 0, baud: int = 9600, *, wired_meter: bool = False
    ) -> None:
        super().__init__(clock, seed, baud)
        self._wired_meter = wired_meter
        self._engine = Engine(clock.elapsed_s)
        self._meter = ShipFuelMeter(self._engine.consumed_m3, self.meter_bias_percent, self.resolution_m3)
        self.supply_meter = self._flow_module(self._engine.supply_line, 0.0003, 20250001)
        self.return_meter = self._flow_module(self._engine.return_line, 0.0002, 20250002)

    def set_load(self, percent: float) -> None:
        """Starts the ramp to a share of full consumption; 0 stops the engine."""
        self._engine.set_load(percent)

    def is_flowing(self) -> bool:
        return self._engine.is_flowing()

    def meter_total_m3(self) -> float:
        """The dial of the meter under test."""
        return self._meter.total_m3()

    def true_total_m3(self) -> float:
        """Net consumption so far, reduced to 0 °C."""
        return self._engine.consumed_m3()

    def _buses(self) -> list[Bus]:
        buses: list[Bus] = [
            [("supply", "tuf2000m", self.supply_meter)],
            [("return", "tuf2000m", self.return_meter)],
            [
                ("supply_temperature", "pta9b01", self._temperature_module(self._engine.supply_line, 1)),
                ("return_temperature", "pta9b01", self._temperature_module(self._engine.return_line, 2)),
            ],
        ]
        if self._wired_meter:
            buses.append([("meter", "fuel_meter", WiredFuelMeter(self._meter.total_m3))])
        return buses

    def _flow_module(self, line: FuelLine, scale_error: float, serial_number: int) -> Tuf2000m:
        return Tuf2000m(
            line.flow_m3_h,
            line.volume_m3,
            temperature_c=lambda: line.temperature_c,
            elapsed_s=self.clock.elapsed_s,
            seed=self._next_seed(),
            framing="rtu",
            scale_error=scale_error,
            serial_number=serial_number,
        )

    def _temperature_module(self, line: FuelLine, unit: int) -> Pta9b01:
        return Pta9b01(lambda: line.temperature_c, seed=self._next_seed(), unit=unit)


class FillRig(Rig):
    """Two empty cargo tanks, a standard measure, a rangefinder and two thermometers (JJG 702 7.4.3.1)."""

    _LASER_GAIN = 1.0003
    _LASER_OFFSET_MM = 0.9

    def __init__(self, clock: WorldClock, seed: int = 0, baud: int = 9600) -> None:
        super().__init__(clock, seed, baud)
        self.tanks = {
            "No.1 C.O.T(P)": Tank(
                length_mm=2400,
                bottom_width_mm=1200,
                top_width_mm=1900,
                inner_height_mm=1700.0,
                upper_height_mm=350.0,
                vent_sounding_mm=1580.0,
                bottom_capacity_l=50.0,
                temperature_c=23.6,
            ),
            "No.1 C.O.T(S)": Tank(
                length_mm=2390,
                bottom_width_mm=1180,
                top_width_mm=1915,
                inner_height_mm=1690.0,
                upper_height_mm=356.0,
                vent_sounding_mm=1570.0,
                bottom_capacity_l=40.0,
                temperature_c=24.3,
            ),
        }
        self._aimed_at = next(iter(self.tanks.values()))
        self.laser_corrections_mm = [
            (float(shown_mm), round((shown_mm - self._LASER_OFFSET_MM) / self._LASER_GAIN - shown_mm, 2))
            for shown_mm in range(0, 3001, 500)
        ]

    def pour(self, tank_name: str, measure_l: float) -> None:
        """Empties a standard measure, of `measure_l` at 20 °C, into a tank."""
        self.tanks[tank_name].pour(measure_l, self.measure_temperature_c())

    def aim(self, tank_name: str) -> None:
        """Moves the rangefinder and the tank thermometer to a tank."""
        self._aimed_at = self.tanks[tank_name]

    def _buses(self) -> list[Bus]:
        in_measure = Fluke1504(self.measure_temperature_c, seed=self._next_seed())
        in_tank = Fluke1504(lambda: self._aimed_at.temperature_c, seed=self._next_seed())
        return [
            [("laser", "dimetix", Dimetix(self._laser_mm, seed=self._next_seed()))],
            [("measure_thermometer", "fluke1504", in_measure)],
            [("tank_thermometer", "fluke1504", in_tank)],
        ]

    def _laser_mm(self) -> float:
        return self._aimed_at.ullage_mm() * self._LASER_GAIN + self._LASER_OFFSET_MM

    def measure_temperature_c(self) -> float:
        """Shore water, which warms by a degree over the first hours."""
        return 17.0 - math.exp(-self.clock.elapsed_s() / 10_800)
