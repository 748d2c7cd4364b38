"""A starboard wing tank to survey, and a level instrument standing in it. Lengths are mm."""

import math
from dataclasses import dataclass

Xyz = tuple[float, float, float]

_STEEL_EXPANSION_PER_C = 12e-6
_SIMPSON_STEPS = 400


@dataclass(frozen=True)
class WingTank:
    """At 20 °C, in hull axes from the foot of the aft and inner bulkheads. It is convex.

    The side tapers forward on a parabola, the bilge is a quarter circle and the camber a parabola.
    """

    length_mm: float = 16_000.0
    aft_breadth_mm: float = 6000.0
    taper_mm: float = 1200.0
    bilge_radius_mm: float = 1500.0
    # The deck's crown is on the ship's centreline, which lies inboard of the tank.
    crown_z_mm: float = 7200.0
    centreline_y_mm: float = -4000.0
    camber_per_mm: float = 3e-6

    def breadth_mm(self, x_mm: float) -> float:
        return self.aft_breadth_mm - self.taper_mm * (x_mm / self.length_mm) ** 2

    def deck_z_mm(self, y_mm: float) -> float:
        return self.crown_z_mm - self.camber_per_mm * (y_mm - self.centreline_y_mm) ** 2

    def contains(self, point: Xyz) -> bool:
        x_mm, y_mm, z_mm = point
        if not (0 <= x_mm <= self.length_mm and y_mm >= 0 and 0 <= z_mm <= self.deck_z_mm(y_mm)):
            return False
        radius_mm = self.bilge_radius_mm
        outboard_mm = max(y_mm - (self.breadth_mm(x_mm) - radius_mm), 0)
        return math.hypot(outboard_mm, max(radius_mm - z_mm, 0)) <= radius_mm

    def range_mm(self, start: Xyz, direction: Xyz) -> float:
        """From a point inside to the plating, along a unit vector."""
        inside_mm, outside_mm = 0.0, self.length_mm + self.aft_breadth_mm + self.crown_z_mm
        while outside_mm - inside_mm > 1e-7:
            middle_mm = (inside_mm + outside_mm) / 2
            x_mm, y_mm, z_mm = (at + middle_mm * step for at, step in zip(start, direction, strict=True))
            if self.contains((x_mm, y_mm, z_mm)):
                inside_mm = middle_mm
            else:
                outside_mm = middle_mm
        return inside_mm

    def volume_l(self, level_mm: float) -> float:
        """Upright. Section areas are in closed form, and Simpson's rule sums them."""
        step_mm = self.length_mm / _SIMPSON_STEPS
        areas = [self._area_mm2(index * step_mm, level_mm) for index in range(_SIMPSON_STEPS + 1)]
        return (areas[0] + areas[-1] + 4 * sum(areas[1::2]) + 2 * sum(areas[2:-1:2])) * step_mm / 3e6

    def _area_mm2(self, x_mm: float, level_mm: float) -> float:
        breadth_mm, radius_mm = self.breadth_mm(x_mm), self.bilge_radius_mm
        level_mm = min(max(level_mm, 0), self.deck_z_mm(0))
        side_mm = min(level_mm, self.deck_z_mm(breadth_mm))
        in_bilge_mm = min(level_mm, radius_mm)
        angle_rad = math.acos(1 - in_bilge_mm / radius_mm)
        half_segment_mm2 = radius_mm**2 * (angle_rad - math.sin(2 * angle_rad) / 2) / 2
        under_camber_mm2: float = self.centreline_y_mm * (level_mm - side_mm) + (
            (self.crown_z_mm - side_mm) ** 1.5 - (self.crown_z_mm - level_mm) ** 1.5
        ) / (1.5 * math.sqrt(self.camber_per_mm))
        return breadth_mm * side_mm - radius_mm * in_bilge_mm + half_segment_mm2 + under_camber_mm2


@dataclass(frozen=True)
class Staging:
    """A box that stops the beam. It leaves with the surveyors, so it displaces no cargo."""

    low: Xyz
    high: Xyz

    def range_mm(self, start: Xyz, direction: Xyz) -> float:
        """Infinite when the beam misses it."""
        enters_mm, leaves_mm = 0.0, math.inf
        for at, step, low, high in zip(start, direction, self.low, self.high, strict=True):
            if step:
                near_mm, far_mm = sorted(((low - at) / step, (high - at) / step))
                enters_mm, leaves_mm = max(enters_mm, near_mm), min(leaves_mm, far_mm)
            elif not low <= at <= high:
                return math.inf
        return enters_mm if enters_mm <= leaves_mm else math.inf


@dataclass(frozen=True)
class Standpoint:
    """A levelled instrument at `place` in the hull, its circle's zero `heading_deg` clockwise of the bow."""

    tank: WingTank
    staging: Staging
    place: Xyz
    heading_deg: float
    trim_by_stern_deg: float
    list_to_starboard_deg: float
    steel_c: float

    def angles_to(self, target: Xyz) -> tuple[float, float]:
        """Clockwise Hz and the zenith angle, in radians."""
        x, y, z = (there - here for there, here in zip(target, self.place, strict=True))
        y, z = _turned(y, z, -self.list_to_starboard_deg)
        x, z = _turned(x, z, self.trim_by_stern_deg)
        return (math.atan2(y, x) - math.radians(self.heading_deg)) % math.tau, math.atan2(math.hypot(x, y), z)

    def range_mm(self, hz_rad: float, zenith_rad: float) -> float:
        """The slope distance to the first thing that the beam meets, in the tank as warm as it is."""
        bearing_rad, level = hz_rad + math.radians(self.heading_deg), math.sin(zenith_rad)
        x, y, z = level * math.cos(bearing_rad), level * math.sin(bearing_rad), math.cos(zenith_rad)
        x, z = _turned(x, z, -self.trim_by_stern_deg)
        y, z = _turned(y, z, self.list_to_starboard_deg)
        return self._expansion * min(
            solid.range_mm(self.place, (x, y, z)) for solid in (self.tank, self.staging)
        )

    def sees(self, target: Xyz) -> bool:
        true_mm = self._expansion * math.dist(self.place, target)
        return abs(self.range_mm(*self.angles_to(target)) - true_mm) < 0.01

    @property
    def _expansion(self) -> float:
        return 1 + _STEEL_EXPANSION_PER_C * (self.steel_c - 20)


def _turned(first: float, second: float, angle_deg: float) -> tuple[float, float]:
    """Turns the first axis towards the second."""
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    return first * cos - second * sin, first * sin + second * cos
