"""A carbon steel tank of known shape, filled with water from a stainless standard measure."""

import math
from dataclasses import dataclass, field

_MEASURE_EXPANSION_PER_C = 50e-6
_TANK_EXPANSION_PER_C = 36e-6


def water_density_kg_l(temperature_c: float) -> float:
    """Air-free water, 0 to 40 °C: Tanaka et al., Metrologia 38 (2001)."""
    t = temperature_c
    return 0.99997495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))


@dataclass
class Tank:
    """A prism whose outer side curves, as a parabola, from the bottom width to upright at the deck.

    Dimensions are at 20 °C. Heights count from the dipping point, and the bottom capacity lies below it.
    """

    length_mm: float
    bottom_width_mm: float
    top_width_mm: float
    inner_height_mm: float
    upper_height_mm: float
    vent_sounding_mm: float
    bottom_capacity_l: float
    temperature_c: float
    _water_kg: float = field(default=0.0, init=False)

    @property
    def reference_height_mm(self) -> float:
        return self.inner_height_mm + self.upper_height_mm

    def true_volume_l(self, sounding_mm: float) -> float:
        """Capacity at 20 °C up to a sounding, the bottom included."""
        if not 0 <= sounding_mm <= self.inner_height_mm:
            raise ValueError(f"sounding must be 0 to {self.inner_height_mm} mm, got {sounding_mm}")
        share = sounding_mm / self.inner_height_mm
        flare_mm = self.top_width_mm - self.bottom_width_mm
        mean_width_mm = self.bottom_width_mm + flare_mm * (share - share**2 / 3)
        return self.bottom_capacity_l + self.length_mm * mean_width_mm * sounding_mm / 1e6

    def pour(self, measure_l: float, measure_temperature_c: float) -> None:
        """Empties a measure that holds `measure_l` at 20 °C. The water takes the tank's temperature."""
        if not 0 < measure_l < math.inf:
            raise ValueError(f"the measure must be positive and finite, got {measure_l} L")
        poured_l = measure_l * (1 + _MEASURE_EXPANSION_PER_C * (measure_temperature_c - 20))
        water_kg = self._water_kg + poured_l * water_density_kg_l(measure_temperature_c)
        if self._filled_l(water_kg) > self.true_volume_l(self.inner_height_mm):
            raise ValueError(f"another {measure_l} L would overflow the tank")
        self._water_kg = water_kg

    def drain(self) -> None:
        self._water_kg = 0.0

    def sounding_mm(self) -> float:
        """The true level; zero until the water covers the dipping point."""
        filled_l = self._filled_l(self._water_kg)
        low_mm, high_mm = 0.0, self.inner_height_mm
        while high_mm - low_mm > 1e-9:
            middle_mm = (low_mm + high_mm) / 2
            if self.true_volume_l(middle_mm) < filled_l:
                low_mm = middle_mm
            else:
                high_mm = middle_mm
        return low_mm

    def ullage_mm(self) -> float:
        return self.reference_height_mm - self.sounding_mm()

    def _filled_l(self, water_kg: float) -> float:
        """The part of the tank that this water fills, as it would measure at 20 °C."""
        water_l = water_kg / water_density_kg_l(self.temperature_c)
        return water_l / (1 + _TANK_EXPANSION_PER_C * (self.temperature_c - 20))
