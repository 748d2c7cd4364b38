"""The design pressure that a product needs (JJG 184 3), whose table 1 slipped in print."""

from collections.abc import Iterator

from calc.messages import Finding
from calc.rail_car.car import JJG
from calc.rail_car.density import PRODUCTS, Product
from calc.rounding import brief

# Gauge pressures at 50 °C, from the coefficients of Perry's Chemical Engineers' Handbook, table 2-8, as the
# `chemicals` library holds them. CoolProp agrees within 0.03 MPa; it was not asked for butadiene.
VAPOUR_PRESSURE_MPA: dict[Product, float] = {
    "propylene": 1.97,
    "propane": 1.61,
    "butene": 0.35,  # cis-2-butene, the least volatile.
    "butadiene": 0.47,
    "mixed-lpg": 1.0,  # A lean mixture: equal parts of propane and n-butane.
    "ammonia": 1.93,
    "chlorine": 1.36,
    "sulphur-dioxide": 0.77,
}
_SOURCES_DIFFER_MPA = 0.03


def least_design_pressure_mpa(product: Product) -> float:
    return VAPOUR_PRESSURE_MPA[product] - _SOURCES_DIFFER_MPA


def design_pressure_findings(design_pressure_mpa: float, product: Product | None) -> Iterator[Finding]:
    """A mixture's own vapour pressure is not known, so no car fails by it."""
    if product and product != "mixed-lpg" and design_pressure_mpa < least_design_pressure_mpa(product):
        name, vapour, shown = (
            PRODUCTS[product],
            brief(VAPOUR_PRESSURE_MPA[product], 2),
            brief(design_pressure_mpa, 2),
        )
        yield Finding(
            "design-pressure-too-low",
            f"{JJG} 3",
            "error",
            f"The design pressure of {shown} MPa is below the {vapour} MPa that {name.en.lower()} "
            "reaches at 50 °C",
            f"设计压力 {shown} MPa 低于{name.zh}在 50 ℃ 时的饱和蒸气压 {vapour} MPa",
        )
