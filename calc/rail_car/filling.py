"""The filling height (JJG 184 appendix 2), and whether a load leaves room to expand."""

from collections.abc import Iterator

import numpy as np

from calc.messages import Finding
from calc.rail_car.car import JJG, Car, at_temperature_l
from calc.rail_car.density import PRODUCTS, Product, density_kg_m3, in_density_table
from calc.rail_car.head import segment_share
from calc.rail_car.roots import rising_root

_HOTTEST_C = 50
_K_IN_THOUSANDTHS = np.arange(2001)


def k_factor(filled_percent: float) -> float:
    """The nearest cell of the K table, which is computed because 28 printed cells are wrong.

    >>> k_factor(83.402)  # appendix 2's example
    1.555
    """
    table_percent = 100 * segment_share(_K_IN_THOUSANDTHS / 2000)
    return int(np.abs(table_percent - filled_percent).argmin()) / 1000


def fill_height_mm(vertical_diameter_mm: float, k: float) -> float:
    """Appendix 2 (5). It takes the tank for a plain cylinder."""
    return vertical_diameter_mm / 2 * k


def exact_fill_height_mm(car: Car, volume_l: float) -> float:
    return rising_root(car.volume_l, volume_l, 0, car.vertical_diameter_mm)


def liquid_full_findings(
    car: Car, volume_l: float, temperature_c: float, liquid_kg_m3: float, product: Product | None
) -> Iterator[Finding]:
    """The liquid swells as its row of appendix 3 does; an unnamed one as the row nearest in density."""
    clause = f"{JJG} appendix 3"
    if not in_density_table(temperature_c):
        yield Finding(
            "expansion-not-checked",
            clause,
            "warning",
            "Outside -20 to 50 °C, the room left for expansion is not checked",
            "温度超出 -20 ℃ 至 50 ℃，未校核膨胀余量",
        )
        return
    row = product or min(PRODUCTS, key=lambda name: abs(density_kg_m3(name, temperature_c) - liquid_kg_m3))
    hot_l = volume_l * density_kg_m3(row, temperature_c) / density_kg_m3(row, _HOTTEST_C)
    room_l = at_temperature_l(car.total_volume_l, _HOTTEST_C)
    if hot_l >= room_l:
        yield Finding(
            "liquid-full",
            clause,
            "error" if product else "warning",
            f"Liquid-full at 50 °C: taken as {PRODUCTS[row].en.lower()}, the load swells to {hot_l:.0f} L "
            f"in a tank of {room_l:.0f} L. Reduce the load",
            f"50 ℃ 时罐内将满液：按{PRODUCTS[row].zh}计，介质膨胀至 {hot_l:.0f} L，而罐容为 {room_l:.0f} L。"
            "请减少充装量",
        )
