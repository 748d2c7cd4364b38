"""One tank gauged by capacity comparison, as a job file."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from acquisition.base.inputs import NOT_BOOL, Input, LengthMm, NonNegative, Number, Positive, TemperatureC
from acquisition.job_files.model import JobFile, Row
from calc.capacity_table import CapacityTable
from calc.messages import InputError
from calc.ship_tank.fills import (
    CUBICAL_EXPANSION_PER_C,
    WATER_EXPANSION_PER_C,
    Expansion,
    Material,
    Pour,
    accumulate,
)
from calc.ship_tank.pour_slips.finder import find_slips
from calc.ship_tank.pour_slips.record import Heights
from calc.ship_tank.pour_slips.refusal import refuse_impossible_levels
from calc.ship_tank.volumetric import FilledTank, VolumetricResult
from calc.ship_tank.volumetric_budget import Equipment
from calc.verdicts.slips import Effect, Slip

# The ceiling catches water's 0.0002 written as 0.02 (per cent) or 2 (parts in 10⁴).
LiquidExpansionPerC = Annotated[float, Field(ge=0, le=0.002), NOT_BOOL]


class VolumetricSettings(Input):
    measure_material: Material = Field(
        title="Material of the measure", json_schema_extra={"title_zh": "标准金属量器材质"}
    )
    tank_material: Material = Field(title="Material of the tank", json_schema_extra={"title_zh": "舱体材料"})
    liquid_expansion_per_c: LiquidExpansionPerC = Field(
        default=WATER_EXPANSION_PER_C,
        title="Cubical expansion coefficient of the liquid (1/°C)",
        json_schema_extra={"title_zh": "介质体积膨胀系数（1/℃）"},
    )


class Gauge(Input):
    """Where the tank is sounded (JJG 702 3.1.7 to 3.1.9), with the dipping point in hull axes."""

    reference_height_mm: Annotated[float, Field(gt=0, le=1_000_000), NOT_BOOL]
    upper_height_mm: LengthMm | None = None
    inner_height_mm: LengthMm | None = None
    x_mm: Number | None = None
    y_mm: Number | None = None
    z_mm: Number | None = None

    def heights(self) -> Heights:
        return Heights(self.reference_height_mm, self.upper_height_mm, self.inner_height_mm, self.z_mm)


class FillRow(Row):
    """One pour. An empty level means that none was taken; a level of 0 gives the bottom capacity."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "measure_l": ("容量", "量器容量", "注入量"),
        "measure_c": ("量器温度", "量器内温度", "量器液体温度"),
        "level_mm": ("液位高度", "液面高度", "液位", "实高"),
        "tank_c": ("舱内温度", "液舱温度", "液舱液体温度"),
    }

    measure_l: NonNegative
    measure_c: TemperatureC
    level_mm: LengthMm | None = None
    tank_c: TemperatureC


class VolumetricFile(VolumetricSettings, JobFile):
    kind: Literal["ship-tank-volumetric"] = "ship-tank-volumetric"
    fills: list[FillRow] = Field(min_length=1)
    ambient_c: TemperatureC | None = None
    measure_mpe_percent: Positive = Equipment.measure_mpe_percent
    level_mpe_mm: Positive = Equipment.level_mpe_mm
    thermometer_mpe_c: Positive = Equipment.thermometer_mpe_c
    gauge: Gauge

    @model_validator(mode="after")
    def _levels_are_possible(self) -> Self:
        pours = self._pours()
        refuse_impossible_levels(pours, self.gauge.heights())
        accumulate(pours, self._expansion())
        return self

    def evaluate(self) -> VolumetricResult:
        return self._tank().result(self.ambient_c, self.gauge.inner_height_mm)

    def slips(self) -> Iterable[Slip]:
        heights, liquid_per_c = self.gauge.heights(), self.liquid_expansion_per_c
        return find_slips(self._pours(), heights, self.ambient_c, liquid_per_c, self.is_finished)

    def effect_beside(self, result: Any, mended: Self, its_result: Any) -> Effect | None:
        """The heights are certified figures, and the ambient decides whether the work counts at all."""
        if (mended.gauge, mended.ambient_c) != (self.gauge, self.ambient_c):
            return None
        return super().effect_beside(result, mended, its_result)

    def expanded_uncertainty_l(self, sounding_mm: float) -> float:
        """U (k = 2) of the table's capacity at a sounding within the measured levels."""
        return self._tank().capacity_at(sounding_mm).expanded_uncertainty_l

    def capacity_table(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> CapacityTable:
        for field, tilt in (("trim_by_stern_m", trim_by_stern_m), ("list_deg", list_deg)):
            if tilt != 0:
                raise InputError(
                    field,
                    "a table from capacity comparison holds only upright and on an even keel "
                    "(JJG 702 7.6.1); leave this at 0, or use the geometric method",
                    "容量比较法的容量表只适用于正浮状态（JJG 702 7.6.1）；请填 0，或改用几何测量法",
                )
        return self._tank().table(step_mm, self.gauge.reference_height_mm)

    def _pours(self) -> list[Pour]:
        return [Pour(row.measure_l, row.measure_c, row.level_mm, row.tank_c) for row in self.fills]

    def _expansion(self) -> Expansion:
        return Expansion(
            CUBICAL_EXPANSION_PER_C[self.measure_material],
            CUBICAL_EXPANSION_PER_C[self.tank_material],
            self.liquid_expansion_per_c,
        )

    def _tank(self) -> FilledTank:
        equipment = Equipment(self.measure_mpe_percent, self.level_mpe_mm, self.thermometer_mpe_c)
        return FilledTank(self._pours(), self._expansion(), equipment)
