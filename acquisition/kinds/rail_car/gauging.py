"""In the yard: level, temperature, pressure and product give volume and liquid mass (JJG 184 19,
appendix 4).
"""

from typing import Any

from pydantic import BaseModel

from acquisition.base.inputs import Input, LengthMm, TemperatureC, labelled
from acquisition.kinds.rail_car.job_file import DensityKgM3, PressureMpa, RailCarFile
from acquisition.vessels.level import Level
from acquisition.vessels.method import Gauged, GaugingMethod
from calc.messages import Finding
from calc.rail_car.car import JJG, at_temperature_l
from calc.rail_car.density import Product, stated_or_tabled_kg_m3
from calc.rail_car.filling import liquid_full_findings
from calc.rounding import brief


class YardGauging(Input):
    level_mm: LengthMm = labelled("Level above the bottom (mm)", "液位高度 (mm)")
    temperature_c: TemperatureC = labelled("Liquid temperature (°C)", "介质温度 (℃)")
    pressure_mpa: PressureMpa = labelled("Gauge pressure (MPa)", "罐内表压 (MPa)")
    product: Product | None = labelled("Product, if not the car's own", "充装介质（不填则按该车介质）", None)
    density_kg_m3: DensityKgM3 | None = labelled(
        "Density at this temperature, if known (kg/m³)", "该温度下的密度（已知时填，kg/m³）", None
    )


class YardVolume(BaseModel):
    level_mm: float
    volume_20c_l: float
    pressure_increase_l: float
    volume_l: float
    density_kg_m3: float
    liquid_mass_kg: float


class Yard(GaugingMethod[YardGauging]):
    form = YardGauging
    result = YardVolume
    file: RailCarFile

    def describe(self) -> dict[str, Any]:
        car = self.file.car()
        return {"max_capacity_l": car.total_volume_l, "reference_height_mm": car.vertical_diameter_mm}

    def gauge(self, form: YardGauging, level: Level | None) -> Gauged:
        car, product = self.file.car(), form.product or self.file.product
        liquid_kg_m3 = stated_or_tabled_kg_m3(
            form.density_kg_m3, product, form.temperature_c, "temperature_c"
        )
        table_l = self.file.volume_at(form.level_mm, 0, 0).volume_l
        increase_l = car.pressure_increase_l(form.pressure_mpa, form.level_mm)
        volume_l = at_temperature_l(table_l + increase_l, form.temperature_c)
        findings = list(liquid_full_findings(car, volume_l, form.temperature_c, liquid_kg_m3, product))
        if form.pressure_mpa > self.file.design_pressure_mpa:
            findings.append(_over_design_pressure(self.file.design_pressure_mpa))
        volume = YardVolume(
            level_mm=form.level_mm,
            volume_20c_l=table_l,
            pressure_increase_l=increase_l,
            volume_l=volume_l,
            density_kg_m3=liquid_kg_m3,
            liquid_mass_kg=volume_l * liquid_kg_m3 / 1000,
        )
        return Gauged(volume, findings)


def _over_design_pressure(design_mpa: float) -> Finding:
    return Finding(
        "over-design-pressure",
        f"{JJG} 3",
        "warning",
        f"The pressure is above the design pressure of {brief(design_mpa)} MPa; check the gauge and its unit",
        f"压力高于设计压力 {brief(design_mpa)} MPa，请核对压力表及单位",
    )
