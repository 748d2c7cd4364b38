"""Everything that a verification of a rail car reports (JJG 184 20 to 22, appendix 4)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from calc.due import due_on
from calc.messages import Finding
from calc.rail_car import filling
from calc.rail_car.budget import PERMITTED_PERCENT, Equipment, volume_budget
from calc.rail_car.car import JJG, Car
from calc.rail_car.density import Product
from calc.rail_car.measured import Dimensions, possible_car
from calc.rail_car.vapour import design_pressure_findings
from calc.rounding import format_uncertainty
from calc.uncertainty import Component, expand_l

SHARE_OF_DESIGN_PRESSURE = 0.7  # 18.
VALID_YEARS = 4  # 22.1.


class Load(NamedTuple):
    mass_kg: float
    density_kg_m3: float
    temperature_c: float
    product: Product | None


@dataclass(frozen=True)
class PressureRow:
    height_dm: int
    increase_l: float


@dataclass(frozen=True)
class RailCarResult:
    """The filling heights are None for a load that the tank cannot hold."""

    vertical_diameter_mm: float
    horizontal_diameter_mm: float
    inner_length_mm: float
    shell_length_mm: float
    head_height_mm: float
    knuckle_radius_mm: float
    crown_radius_mm: float
    shell_thickness_mm: float
    head_thickness_mm: float
    shell_volume_l: float
    heads_volume_l: float
    total_volume_l: float
    pressure_mpa: float
    pressure_increase_l: float
    density_kg_m3: float
    load_volume_l: float
    filled_percent: float
    k_factor: float | None
    fill_height_mm: float | None
    exact_fill_height_mm: float | None
    expanded_uncertainty_l: float
    expanded_uncertainty_percent: float
    fill_uncertainty_percent: float | None
    permitted_uncertainty_percent: float
    due_on: date | None
    pressure_table: list[PressureRow]
    budget: list[Component]
    findings: list[Finding]


def verify(
    sizes_mm: Dimensions,
    readings_mm: Mapping[str, Sequence[float]],
    equipment: Equipment,
    design_pressure_mpa: float,
    load: Load,
    verified_on: date | None,
    findings: Sequence[Finding],
) -> RailCarResult:
    car = possible_car(sizes_mm)
    budget = volume_budget(sizes_mm, readings_mm, equipment, lambda varied: varied.total_volume_l)
    total_percent = 100 * expand_l(budget) / car.total_volume_l
    load_l = 1000 * load.mass_kg / load.density_kg_m3
    filled_percent = 100 * load_l / car.total_volume_l
    k = height_mm = exact_mm = fill_percent = None
    if filled_percent < 100:
        k = filling.k_factor(filled_percent)
        height_mm = filling.fill_height_mm(car.vertical_diameter_mm, k)
        exact_mm = level_mm = filling.exact_fill_height_mm(car, load_l)
        at_fill = volume_budget(sizes_mm, readings_mm, equipment, lambda varied: varied.volume_l(level_mm))
        fill_percent = 100 * expand_l(at_fill) / load_l
        findings = [
            *findings,
            *filling.liquid_full_findings(car, load_l, load.temperature_c, load.density_kg_m3, load.product),
        ]
    else:
        findings = [*findings, _overload(load_l, car)]
    findings += design_pressure_findings(design_pressure_mpa, load.product)
    if (worst_percent := max(total_percent, fill_percent or 0)) > PERMITTED_PERCENT:
        findings.append(_too_uncertain(worst_percent))
    pressure_mpa = SHARE_OF_DESIGN_PRESSURE * design_pressure_mpa
    heights_dm = range(1, math.floor(car.vertical_diameter_mm / 100) + 1)
    return RailCarResult(
        vertical_diameter_mm=car.vertical_diameter_mm,
        horizontal_diameter_mm=car.horizontal_diameter_mm,
        inner_length_mm=car.inner_length_mm,
        shell_length_mm=car.shell_length_mm,
        head_height_mm=car.head.height_mm,
        knuckle_radius_mm=car.head.knuckle_radius_mm,
        crown_radius_mm=car.head.crown_radius_mm,
        shell_thickness_mm=car.shell_thickness_mm,
        head_thickness_mm=car.head_thickness_mm,
        shell_volume_l=car.shell_volume_l,
        heads_volume_l=car.heads_volume_l,
        total_volume_l=car.total_volume_l,
        pressure_mpa=pressure_mpa,
        pressure_increase_l=car.pressure_increase_l(pressure_mpa),
        density_kg_m3=load.density_kg_m3,
        load_volume_l=load_l,
        filled_percent=filled_percent,
        k_factor=k,
        fill_height_mm=height_mm,
        exact_fill_height_mm=exact_mm,
        expanded_uncertainty_l=expand_l(budget),
        expanded_uncertainty_percent=total_percent,
        fill_uncertainty_percent=fill_percent,
        permitted_uncertainty_percent=PERMITTED_PERCENT,
        due_on=due_on(verified_on, VALID_YEARS) if verified_on else None,
        pressure_table=[
            PressureRow(dm, car.pressure_increase_l(pressure_mpa, 100 * dm)) for dm in heights_dm
        ],
        budget=budget,
        findings=findings,
    )


def _overload(load_l: float, car: Car) -> Finding:
    return Finding(
        "load-exceeds-tank",
        f"{JJG} appendix 2",
        "error",
        f"The load takes {load_l:.0f} L and the tank holds {car.total_volume_l:.0f} L, so it is liquid-full "
        "at once; check the load and the density",
        f"载重对应 {load_l:.0f} L，而总容积仅 {car.total_volume_l:.0f} L，充装即满液；请核对载重和密度",
    )


def _too_uncertain(percent: float) -> Finding:
    shown = format_uncertainty(percent)
    return Finding(
        "uncertainty-exceeded",
        f"{JJG} 7",
        "error",
        f"The expanded uncertainty is {shown} %, over the {PERMITTED_PERCENT} % allowed; see the budget",
        f"扩展不确定度为 {shown} %，超过允许的 {PERMITTED_PERCENT} %，请查看不确定度分量",
    )
