"""A rail tank car, a rangefinder and the hand instruments of JJG 184 table 3."""

import math
import random
from typing import NamedTuple

from hil_sim.devices import Dimetix
from hil_sim.rigs.scenarios import Bus, Rig
from hil_sim.world.clock import WorldClock
from hil_sim.world.rail_car import RailCar

_MPE_MM = {"rule": 0.5, "tape": 0.5, "thickness_gauge": 0.1, "radius_gauge": 0.5, "laser": 0.3}
_CHORD_MM = 300


class _Technique(NamedTuple):
    """A reading scatters evenly within ±`scatter_mm`, so that a pair always passes its repeat check."""

    instrument: str
    scatter_mm: float
    resolution_mm: float


_TECHNIQUES = {
    **dict.fromkeys(("vertical", "horizontal"), _Technique("rule", 0.45, 0.5)),
    **dict.fromkeys(("inner_length", "shell_length", "circumference"), _Technique("tape", 0.9, 0.5)),
    **dict.fromkeys(("outer_width", "outer_length"), _Technique("tape", 1.5, 0.5)),  # Between plumb lines.
    **dict.fromkeys(("shell_thickness", "head_thickness"), _Technique("thickness_gauge", 0.1, 0.1)),
    **dict.fromkeys(("knuckle_chord", "knuckle_rise"), _Technique("radius_gauge", 0.2, 0.1)),
}


class CarRig(Rig):
    """Each instrument keeps one error, drawn from the seed.

    Clear `inside` to gauge the knuckle from outside.
    """

    def __init__(
        self,
        clock: WorldClock,
        seed: int = 0,
        baud: int = 9600,
        *,
        car: RailCar | None = None,
        stations: int = 4,
    ) -> None:
        super().__init__(clock, seed, baud)
        self.car = car or RailCar()
        self.inside = True
        self._stations = stations
        self._aimed = False
        self._hand = random.Random(self._next_seed())
        self._errors_mm = {name: self._hand.uniform(-mpe_mm, mpe_mm) for name, mpe_mm in _MPE_MM.items()}

    @property
    def true_total_l(self) -> float:
        return self.car.volume_l()

    def true_volume_l(self, level_mm: float) -> float:
        """At 20 °C and no pressure."""
        return self.car.volume_l(level_mm)

    def aim_along_axis(self) -> None:
        """Stands the rangefinder at the centre of one head, facing the other.

        Until then it finds no target.
        """
        self._aimed = True

    def read(self, what: str, place: int = 0) -> float:
        """One hand reading in mm. `place` counts stations, or the two girths, from 0."""
        instrument, scatter_mm, resolution_mm = _TECHNIQUES[what]
        shown_mm = self._true_mm(what, place) + self._errors_mm[instrument]
        shown_mm += self._hand.uniform(-scatter_mm, scatter_mm)
        return round(round(shown_mm / resolution_mm) * resolution_mm, 1)

    def _true_mm(self, what: str, place: int) -> float:
        car = self.car
        match what:
            case "vertical" | "horizontal":
                return car.diameters_mm(_middle_of(place, self._stations))[what == "horizontal"]
            case "circumference":
                return car.circumference_mm(_middle_of(place, 2))
            case "outer_width":
                return car.diameters_mm(_middle_of(place, 2))[1] + 2 * car.shell_thickness_mm
            case "outer_length":
                return car.inner_length_mm + 2 * car.head_thickness_mm
            case "knuckle_chord":
                return _CHORD_MM
            case "knuckle_rise":
                radius_mm = car.knuckle_radius_mm + (0 if self.inside else car.head_thickness_mm)
                return radius_mm - math.sqrt(radius_mm**2 - (_CHORD_MM / 2) ** 2)
            case _:
                return float(getattr(car, f"{what}_mm"))

    def _buses(self) -> list[Bus]:
        return [[("car_laser", "dimetix", Dimetix(self._laser_mm, seed=self._next_seed()))]]

    def _laser_mm(self) -> float | None:
        return self.car.inner_length_mm + self._errors_mm["laser"] if self._aimed else None


def _middle_of(place: int, parts: int) -> float:
    if not 0 <= place < parts:
        raise ValueError(f"place must be from 0 to {parts - 1}, got {place}")
    return (place + 0.5) / parts
