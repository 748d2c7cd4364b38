"""The uncertainty of a capacity found by comparison. JJG 702 sets a limit (5.1) but prints no budget.

The model is formulas (8) and (9). One measure and one thermometer serve every pour, so their errors
add up over the pours instead of averaging out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calc.messages import Text
from calc.ship_tank.b_spline import Floats
from calc.ship_tank.curve import CapacityCurve
from calc.ship_tank.fills import STANDARD_TEMPERATURE_C, Expansion, Fill
from calc.uncertainty import Component, rectangular

# Half-widths of rectangular distributions.
DELIVERY_PERCENT = 0.01  # Setting the measure to its mark, and the film left after draining.
LEVEL_READING_MM = 0.5  # Half a graduation, and half of what a pair of readings may differ by.
TANK_GRADIENT_C = 0.5  # Between the thermometer's place and the mean of the liquid.
STEEL_EXPANSION_FRACTION = 0.1
LIQUID_EXPANSION_PER_C = 0.0002  # Water's coefficient runs from about 0 to 0.0004 over 4 to 40 °C.

_MEASURE = Text("Standard metal measure", "标准金属量器")
_DELIVERY = Text("Setting and draining the measure", "量器液面调定与残留")
_MEASURE_C = Text("Temperature in the measure", "量器内介质温度")
_TANK_C = Text("Temperature in the tank", "液舱内介质温度")
_DRIFT = Text("Change of tank temperature while filling", "注液过程中舱内温度变化")
_MEASURE_EXPANSION = Text("Expansion coefficient of the measure", "量器体积膨胀系数")
_TANK_EXPANSION = Text("Expansion coefficient of the tank", "液舱体积膨胀系数")
_LIQUID_EXPANSION = Text("Expansion coefficient of the liquid", "介质体积膨胀系数")
_TAPE = Text("Dip tape", "测深钢卷尺")
_LEVEL_READING = Text("Reading the level", "液位读数")
_INTERPOLATION = Text("Interpolation between levels", "检定点间插值")


@dataclass(frozen=True)
class Equipment:
    """Maximum permissible errors. The defaults are those of tables 1 and 2."""

    measure_mpe_percent: float = 0.025
    level_mpe_mm: float = 2.0
    thermometer_mpe_c: float = 0.1


def budget_at(
    sounding_mm: float,
    curve: CapacityCurve,
    fills: Sequence[Fill],
    expansion: Expansion,
    equipment: Equipment,
) -> list[Component]:
    """The budget of the table's capacity at one sounding within the measured levels."""
    volume_l = float(curve.volume_l(sounding_mm)[0])
    litres_per_mm = curve.litres_per_mm(sounding_mm)
    measure_l, measure_c, tank_c = np.array([(f.measure_l, f.measure_c, f.tank_c) for f in fills]).T
    gauged = [fill.level_mm is not None for fill in fills]

    def here(after_each_pour: Floats) -> float:
        return float(np.interp(sounding_mm, curve.levels_mm, after_each_pour[gauged]))

    def summed(per_litre: float | Floats) -> float:
        return here(np.cumsum(measure_l * per_litre))

    def line(source: Text, half_width: float, unit: str, sensitivity: float) -> Component:
        return Component.of(source, rectangular(half_width), unit, sensitivity)

    measure_per_c, tank_per_c, liquid_per_c = expansion
    # Formula (8) leaves each pour at the tank temperature of its own time, though all of them follow it.
    drift_l = (liquid_per_c - tank_per_c) * here(
        tank_c * np.cumsum(measure_l) - np.cumsum(measure_l * tank_c)
    )
    tank_half_width_c = math.hypot(equipment.thermometer_mpe_c, TANK_GRADIENT_C)
    return [
        line(_MEASURE, equipment.measure_mpe_percent, "%", volume_l / 100),
        line(_DELIVERY, DELIVERY_PERCENT, "%", volume_l / 100),
        line(_MEASURE_C, equipment.thermometer_mpe_c, "°C", summed(measure_per_c - liquid_per_c)),
        line(_TANK_C, tank_half_width_c, "°C", summed(liquid_per_c - tank_per_c)),
        line(_DRIFT, drift_l, "L", 1),
        line(
            _MEASURE_EXPANSION,
            STEEL_EXPANSION_FRACTION * measure_per_c,
            "1/°C",
            summed(measure_c - STANDARD_TEMPERATURE_C),
        ),
        line(
            _TANK_EXPANSION,
            STEEL_EXPANSION_FRACTION * tank_per_c,
            "1/°C",
            summed(STANDARD_TEMPERATURE_C - tank_c),
        ),
        line(_LIQUID_EXPANSION, LIQUID_EXPANSION_PER_C, "1/°C", summed(tank_c - measure_c)),
        line(_TAPE, equipment.level_mpe_mm, "mm", -litres_per_mm),
        line(_LEVEL_READING, LEVEL_READING_MM, "mm", -litres_per_mm),
        line(_INTERPOLATION, curve.interpolation_limit_l(sounding_mm), "L", 1),
    ]
