"""A laser scan of a wing tank with a hopper, as a scanner's own files, and the truth it should find."""

import io
import math
import random
from functools import cached_property

import numpy as np

from hil_sim.rigs.scanner import sweep
from hil_sim.rigs.scenarios import Bus, Rig
from hil_sim.world.clock import WorldClock
from hil_sim.world.scan_tanks import Floats, Point, ScanTank, scan_tank

_POINTS = 90_000
_HEADINGS_DEG = {1: 37.0, 2: 251.0, 3: 140.0}
_PICKING_MM = 0.5
_STEEL_PER_C = 1.2e-5
_UPPER_HEIGHT_MM = 600.0


class ScanRig(Rig):
    """Nothing is wired. Hull coordinates are in mm at 20 °C; the files' are right-handed, in m, as
    measured.
    """

    steel_c = 26.0
    set_ups = tuple(_HEADINGS_DEG)

    def __init__(self, clock: WorldClock, seed: int = 0) -> None:
        super().__init__(clock, seed, 9600)
        self._scan_seed = seed

    def _buses(self) -> list[Bus]:
        return []

    @cached_property
    def tank(self) -> ScanTank:
        return scan_tank("wing", self._scan_seed, scale=0.8)

    @cached_property
    def _size_mm(self) -> Point:
        length_mm, width_mm, height_mm = self.tank.hull.corners.max(axis=0).tolist()
        return length_mm, width_mm, height_mm

    @property
    def marks(self) -> dict[int, Point]:
        length_mm, width_mm, height_mm = self._size_mm
        return {
            1: (1500, 0, 2800),
            2: (length_mm, 0.5 * width_mm, 1200),
            3: (0.6 * length_mm, width_mm, 0.7 * height_mm),
        }

    @property
    def axis_points(self) -> dict[str, Point]:
        """The third lies to starboard."""
        length_mm, width_mm, _ = self._size_mm
        return {"origin": (0, 0, 0), "forward": (length_mm, 0, 0), "third": (length_mm, width_mm / 2, 0)}

    @property
    def gauge(self) -> dict[str, float]:
        """As a tape reads them."""
        x_mm, y_mm = 2000.0, 2000.0
        planes = self.tank.hull.planes
        deck = planes[planes[:, 2].argmax()]
        inner_height_mm = round(-(deck @ (x_mm, y_mm, 0, 1)) / deck[2])
        return {
            "x_mm": x_mm,
            "y_mm": y_mm,
            "z_mm": 0.0,
            "reference_height_mm": inner_height_mm + _UPPER_HEIGHT_MM,
            "upper_height_mm": _UPPER_HEIGHT_MM,
            "inner_height_mm": inner_height_mm,
        }

    @cached_property
    def fittings_l(self) -> float:
        return sum(fitting.volume_l for fitting in self.tank.fittings)

    @cached_property
    def true_capacity_l(self) -> float:
        return self.tank.volume_l() - self.fittings_l

    def file(self, set_up: int) -> bytes:
        """XYZ text."""
        origin, seed = self.tank.set_ups[set_up - 1], 100 * self._scan_seed + set_up
        points_mm = np.vstack(list(sweep(self.tank, origin, _POINTS // len(self.set_ups), seed)))
        text = io.BytesIO()
        np.savetxt(text, self._in_file_m(set_up, points_mm), fmt="%.4f")
        return text.getvalue()

    def pick(self, set_up: int, point_mm: Point) -> dict[str, float]:
        """A point as it is picked from a set-up's cloud."""
        draw = random.Random(f"{self._scan_seed} {set_up} {point_mm}")
        picked_m = self._in_file_m(set_up, np.array([draw.gauss(mm, _PICKING_MM) for mm in point_mm]))
        return dict(zip("xyz", picked_m.round(4).tolist(), strict=True))

    def _in_file_m(self, set_up: int, points_mm: Floats) -> Floats:
        heading_rad = math.radians(_HEADINGS_DEG[set_up])
        cos, sin = math.cos(heading_rad), math.sin(heading_rad)
        turned_and_mirrored = np.array([[cos, sin, 0], [sin, -cos, 0], [0, 0, 1]])
        warmed = 1 + _STEEL_PER_C * (self.steel_c - 20)
        points_m: Floats = (points_mm - self.tank.set_ups[set_up - 1]) @ turned_and_mirrored * warmed / 1000
        return points_m
