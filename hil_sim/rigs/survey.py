"""A total-station survey of a wing tank (JJG 702 7.4.3.2), and the truth that it should find."""

import math

from hil_sim.devices import Fluke1504, GeoComStation
from hil_sim.rigs.scenarios import Bus, Rig
from hil_sim.world.clock import WorldClock
from hil_sim.world.hull import Staging, Standpoint, WingTank, Xyz

_STAGING = Staging((8800.0, 3000.0, 0.0), (9400.0, 3900.0, 4500.0))
# By number: the instrument's place in the hull, and its heading.
_SET_UPS = {1: ((5200.0, 2300.0, 1500.0), 37.0), 2: ((11_300.0, 2000.0, 1600.0), 251.0)}
_SECTIONS = 5
_BILGE_POINTS = 7
_DECK_POINTS = 5


class SurveyRig(Rig):
    """Starts at set-up 1. Every coordinate here is in hull axes, in mm at 20 °C."""

    steel_c = 31.5
    trim_by_stern_deg = 1.2
    list_to_starboard_deg = 0.8

    def __init__(self, clock: WorldClock, seed: int = 0, baud: int = 9600) -> None:
        super().__init__(clock, seed, baud)
        self.tank = tank = WingTank()
        self.total_station = GeoComStation(self._range_mm, seed=self._next_seed())
        self.marks: dict[str, Xyz] = {
            "M1": (0.0, 1500.0, 5200.0),
            "M2": (3000.0, 0.0, 900.0),
            "M3": (7000.0, tank.breadth_mm(7000), 6000.0),
            "M4": (13_500.0, 0.0, 5600.0),
            "M5": (tank.length_mm, 2600.0, 1100.0),
        }
        self.axis_points: dict[str, Xyz] = {
            "origin": (0.0, 0.0, 0.0),
            "forward": (tank.length_mm, 0.0, 0.0),
            "third": (0.0, 4200.0, 0.0),
        }
        self.sections = [self._section(tank.length_mm * n / (_SECTIONS - 1)) for n in range(_SECTIONS)]
        inner_height_mm, upper_height_mm = tank.deck_z_mm(1000), 600.0
        self.gauge = {
            "x_mm": 2000.0,
            "y_mm": 1000.0,
            "z_mm": 0.0,
            "reference_height_mm": inner_height_mm + upper_height_mm,
            "upper_height_mm": upper_height_mm,
            "inner_height_mm": inner_height_mm,
        }
        self.set_up(1)

    def set_up(self, number: int) -> None:
        """Carries the instrument to set-up 1 or 2, and levels it."""
        place, heading_deg = _SET_UPS[number]
        tilt_deg = self.trim_by_stern_deg, self.list_to_starboard_deg
        self._standpoint = Standpoint(self.tank, _STAGING, place, heading_deg, *tilt_deg, self.steel_c)

    def aim(self, hull_xyz: Xyz) -> None:
        """Turns the telescope to a point. If that is hidden, a shot measures the staging instead."""
        self.total_station.pointing = self._standpoint.angles_to(hull_xyz)

    def visible(self, hull_xyz: Xyz) -> bool:
        """Whether a shot from the present set-up would land on this point."""
        return self._standpoint.sees(hull_xyz)

    def true_volume_l(self, sounding_mm: float) -> float:
        """Upright, at 20 °C. Any sounding above the deck gives the full tank."""
        return self.tank.volume_l(self.gauge["z_mm"] + sounding_mm)

    def _buses(self) -> list[Bus]:
        return [
            [("total_station", "geocom", self.total_station)],
            [("steel_thermometer", "fluke1504", Fluke1504(lambda: self.steel_c, seed=self._next_seed()))],
        ]

    def _range_mm(self, hz_rad: float, zenith_rad: float) -> float:
        return self._standpoint.range_mm(hz_rad, zenith_rad)

    def _section(self, x_mm: float) -> list[tuple[Xyz, bool]]:
        """Out along the bottom and back under the deck. Both ends of the bilge count as corners."""
        breadth_mm, radius_mm = self.tank.breadth_mm(x_mm), self.tank.bilge_radius_mm
        flat_mm, deck_z_mm = breadth_mm - radius_mm, self.tank.deck_z_mm
        outline = [(0.0, 0.0, True), (flat_mm / 2, 0.0, False)]
        for index in range(_BILGE_POINTS):
            angle_rad = math.pi / 2 * index / (_BILGE_POINTS - 1)
            y_mm, z_mm = flat_mm + radius_mm * math.sin(angle_rad), radius_mm * (1 - math.cos(angle_rad))
            outline.append((y_mm, z_mm, index in (0, _BILGE_POINTS - 1)))
        outline.append((breadth_mm, (radius_mm + deck_z_mm(breadth_mm)) / 2, False))
        for index in range(_DECK_POINTS):
            y_mm = breadth_mm * (1 - index / (_DECK_POINTS - 1))
            outline.append((y_mm, deck_z_mm(y_mm), index in (0, _DECK_POINTS - 1)))
        outline.append((0.0, deck_z_mm(0) / 2, False))
        return [((x_mm, y_mm, z_mm), is_corner) for y_mm, z_mm, is_corner in outline]
