"""Densities of liquefied gases, JJG 184-1993 appendix 3."""

from typing import Any, Literal

import numpy as np

from calc.messages import InputError, Text
from calc.rounding import brief

Product = Literal[
    "propylene", "propane", "butene", "butadiene", "mixed-lpg", "ammonia", "chlorine", "sulphur-dioxide"
]

PRODUCTS: dict[Product, Text] = {
    "propylene": Text("Propylene", "丙烯"),
    "propane": Text("Propane", "丙烷"),
    "butene": Text("Butene", "丁烯"),
    "butadiene": Text("Butadiene", "丁二烯"),
    "mixed-lpg": Text("Mixed LPG", "混合液化石油气"),
    "ammonia": Text("Liquid ammonia", "液氨"),
    "chlorine": Text("Liquid chlorine", "液氯"),
    "sulphur-dioxide": Text("Liquid sulphur dioxide", "液态二氧化硫"),
}

_TEMPERATURES_C = (-20, 0, 20, 50)
_DENSITIES_KG_M3: dict[Product, tuple[int, int, int, int]] = {
    "propylene": (575, 545, 515, 456),
    "propane": (555, 530, 500, 450),
    "butene": (630, 620, 596, 556),
    "butadiene": (662, 647, 620, 582),
    "mixed-lpg": (555, 530, 500, 450),
    "ammonia": (680, 650, 610, 580),  # The row reads 液氮, a misprint of 液氨.
    "chlorine": (1520, 1490, 1420, 1320),
    "sulphur-dioxide": (1500, 1430, 1390, 1300),
}


def in_density_table(temperature_c: float) -> bool:
    return _TEMPERATURES_C[0] <= temperature_c <= _TEMPERATURES_C[-1]


def extended_kg_m3(product: Product, temperature_c: Any) -> Any:
    """Appendix 3 carried on past its ends, for one temperature or an array. It only judges slips."""
    row = _DENSITIES_KG_M3[product]
    within_c = np.clip(temperature_c, _TEMPERATURES_C[0], _TEMPERATURES_C[-1])
    per_c = (row[-1] - row[0]) / (_TEMPERATURES_C[-1] - _TEMPERATURES_C[0])
    return np.interp(within_c, _TEMPERATURES_C, row) + per_c * (temperature_c - within_c)


def stated_or_tabled_kg_m3(
    stated_kg_m3: float | None, product: Product | None, temperature_c: float, field: str
) -> float:
    if stated_kg_m3 is not None:
        return stated_kg_m3
    if product is None:
        raise InputError(
            "product", "is missing; give the liquid or its density", "缺少此项，请填写充装介质或密度"
        )
    return density_kg_m3(product, temperature_c, field)


def density_kg_m3(product: Product, temperature_c: float, field: str = "temperature_c") -> float:
    """Appendix 3, on a straight line between its columns and never beyond them.

    >>> density_kg_m3("propane", 35)  # by hand: halfway from 500 to 450
    475.0
    """
    if not in_density_table(temperature_c):
        raise InputError(
            field,
            f"JJG 184 appendix 3 gives densities from -20 to 50 °C only (got {brief(temperature_c)} °C); "
            "check the temperature, or state `density_kg_m3`",
            f"JJG 184 附录 3 只给出 -20 ℃ 至 50 ℃ 的密度（收到 {brief(temperature_c)} ℃）；"
            "请核对温度，或直接填写 `density_kg_m3`",
        )
    return float(np.interp(temperature_c, _TEMPERATURES_C, _DENSITIES_KG_M3[product]))
