"""One rail car, measured from inside or outside, as a job file."""

from collections.abc import Iterator
from datetime import date
from statistics import fmean
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from acquisition.base.inputs import NOT_BOOL, Input, Name, Positive, TemperatureC, labelled
from acquisition.job_files.model import JobFile, TankVolume
from acquisition.jobs.settings import from_plate, stated_for
from calc.capacity_table import CapacityTable
from calc.messages import Finding, InputError, Text
from calc.rail_car.budget import Equipment
from calc.rail_car.car import CUBICAL_EXPANSION_PER_C, JJG, Car
from calc.rail_car.density import Product, stated_or_tabled_kg_m3
from calc.rail_car.head import radius_from_chord_mm
from calc.rail_car.measured import possible_car, sunshade_circumference_mm
from calc.rail_car.result import Load, RailCarResult, verify
from calc.rail_car.rules import place_findings, repeat_findings
from calc.rail_car.slips import find_slips
from calc.rail_car.typed import ARCS, TypedCar
from calc.repeat import mean_mm
from calc.rounding import brief
from calc.verdicts.slips import Effect, Slip

# The ranges catch metres, decimetres, bar, tonnes and kg/dm³ written for the unit in the name.
SizeMm = Annotated[float, Field(ge=200, le=40_000), NOT_BOOL]
SmallMm = Annotated[float, Field(ge=1, le=1500), NOT_BOOL]
PlateMm = Annotated[float, Field(ge=3, le=100), NOT_BOOL]
PressureMpa = Annotated[float, Field(ge=0, le=6), NOT_BOOL]
DensityKgM3 = Annotated[float, Field(ge=300, le=2000), NOT_BOOL]
LoadKg = Annotated[float, Field(ge=1000, le=200_000), NOT_BOOL]
CorrectionMm = Annotated[float, Field(ge=-20, le=20), NOT_BOOL]

_ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
_SOME = Field(min_length=1, max_length=24)
Pair = tuple[SizeMm, SizeMm]
Places = Annotated[list[SizeMm], _SOME, _ONE_OR_MORE]
Plates = Annotated[list[PlateMm], _SOME, _ONE_OR_MORE]
Taped = Literal["inner_length", "shell_length", "circumference", "outer_width", "outer_length"]

_INSIDE = ("vertical_diameter_mm", "horizontal_diameter_mm", "inner_length_mm")
_OUTSIDE = ("circumference_mm", "outer_width_mm", "outer_length_mm")


class RailCarSettings(Input):
    method: Literal["inside", "outside"] = labelled("Method", "测量方法")
    car_type: Name | None = labelled("Car type", "车型", None)
    sunshade: Literal["none", "narrow", "wide"] = labelled("Sunshade", "遮阳罩", "none")
    design_pressure_mpa: PressureMpa = from_plate(
        labelled("Design pressure, from the plate (MPa)", "设计压力（按铭牌，MPa）", gt=0), "car_type"
    )
    load_kg: LoadKg = from_plate(labelled("Rated load (kg)", "标称载重 (kg)"), "car_type")
    product: Product | None = from_plate(labelled("Product", "充装介质", None), "car_type")
    density_kg_m3: DensityKgM3 | None = stated_for(
        labelled("Density, if not appendix 3's (kg/m³)", "密度（不填则查附录 3，kg/m³）", None),
        "product",
        "load_temperature_c",
        "details.product",
    )
    load_temperature_c: TemperatureC = labelled("Loading temperature (°C)", "充装温度 (℃)", 20)
    knuckle_radius_mm: SmallMm | None = stated_for(
        labelled("Knuckle radius r0, if known (mm)", "过渡曲线内半径 r0（已知时填，mm）", None), "car_type"
    )
    crown_radius_mm: SizeMm | None = stated_for(
        labelled("Crown radius r, if known (mm)", "球形顶内半径 r（已知时填，mm）", None), "car_type"
    )

    @model_validator(mode="after")
    def _has_a_density(self) -> Self:
        self.load()
        return self

    def load(self) -> Load:
        temperature_c = self.load_temperature_c
        liquid_kg_m3 = stated_or_tabled_kg_m3(
            self.density_kg_m3, self.product, temperature_c, "load_temperature_c"
        )
        return Load(self.load_kg, liquid_kg_m3, temperature_c, self.product)


class RailCarFile(RailCarSettings, JobFile):
    kind: Literal["rail-car"] = "rail-car"
    vertical_diameter_mm: Annotated[list[Pair], _SOME] | None = None
    horizontal_diameter_mm: Annotated[list[Pair], _SOME] | None = None
    inner_length_mm: Pair | None = None
    circumference_mm: Places | None = None
    outer_width_mm: Places | None = None
    outer_length_mm: Places | None = None
    shell_length_mm: Places
    shell_thickness_mm: Plates
    head_thickness_mm: Plates
    knuckle_chord_mm: list[SmallMm] = Field([], max_length=24)
    knuckle_rise_mm: list[SmallMm] = Field([], max_length=24)
    tape_correction_mm: dict[Taped, CorrectionMm] = Field({})
    volume_table_number: Name | None = None
    verified_on: date | None = Field(None, lt=date(9000, 1, 1))
    rule_mpe_mm: Positive = Equipment.rule_mpe_mm
    tape_mpe_mm: Positive = Equipment.tape_mpe_mm
    thickness_mpe_mm: Positive = Equipment.thickness_mpe_mm

    @model_validator(mode="after")
    def _describes_a_car(self) -> Self:
        needed = _INSIDE if self.method == "inside" else _OUTSIDE if self.sunshade == "none" else _OUTSIDE[1:]
        for field in (*_INSIDE, *_OUTSIDE):
            given = getattr(self, field) is not None
            if field in needed and not given:
                raise InputError(
                    field, "is missing; the chosen method needs it", "缺少此项，所选测量方法需要它"
                )
            if given and field not in needed:
                raise InputError(
                    field,
                    "is not used with this method and sunshade; remove it, or check them",
                    "所选测量方法和遮阳罩不使用此项，请删除或核对",
                )
        if len(self.knuckle_chord_mm) != len(self.knuckle_rise_mm):
            raise InputError("knuckle_rise_mm", "needs one rise for each chord", "每个弦长应对应一个弓高")
        self._places_mm()
        try:
            self._require_arcs()
            self.car()
        except InputError as refusal:
            raise self._blamed(refusal) from None
        return self

    def _require_arcs(self) -> None:
        if any(
            2 * rise > chord for chord, rise in zip(self.knuckle_chord_mm, self.knuckle_rise_mm, strict=True)
        ):
            raise InputError(
                "knuckle_rise_mm", "is over half its chord; retake both", "弓高超过弦长的一半，请重测两者"
            )

    def _blamed(self, refusal: InputError) -> InputError:
        """An impossible car is laid to the slip that makes it so, if the other readings show one."""
        for slip in self.slips():
            is_of_the_tank = slip.effect is None and slip.unit == "mm"
            if is_of_the_tank or (slip.place.startswith(ARCS) and refusal.field in ARCS):
                en, zh = Text.of(slip.finding(None))
                return InputError(
                    slip.place, f"{en}. No car has that shape; retake it", f"{zh}。罐体不可能是此形状，请重测"
                )
        return refusal

    def slips(self) -> list[Slip]:
        return find_slips(TypedCar(dict(self)))

    def effect_beside(self, result: Any, mended: Self, its_result: Any) -> Effect | None:
        """The finder weighs its own slips, as it must on a car that is half measured."""
        return None

    def car(self) -> Car:
        return possible_car(self._sizes_mm())

    def evaluate(self) -> RailCarResult:
        equipment = Equipment(self.rule_mpe_mm, self.tape_mpe_mm, self.thickness_mpe_mm)
        return verify(
            self._sizes_mm(),
            self._places_mm(),
            equipment,
            self.design_pressure_mpa,
            self.load(),
            self.verified_on,
            list(self._reading_findings()),
        )

    def capacity_table(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> CapacityTable:
        _require_level_track(trim_by_stern_m, list_deg)
        return self.car().table(step_mm)

    def table_findings(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> list[Finding]:
        return list(self._reading_findings())

    def volume_at(self, sounding_mm: float, trim_by_stern_m: float, list_deg: float) -> TankVolume:
        _require_level_track(trim_by_stern_m, list_deg)
        car = self.car()
        if not 0 <= sounding_mm <= car.vertical_diameter_mm:
            raise InputError(
                "level_mm",
                f"{brief(sounding_mm)} mm is outside the tank, "
                f"which is {car.vertical_diameter_mm:.1f} mm high; "
                "read it again",
                f"液位 {brief(sounding_mm)} mm 超出罐体（竖直径 {car.vertical_diameter_mm:.1f} mm），"
                "请重新读数",
            )
        return TankVolume(car.volume_l(sounding_mm))

    def reference_height_mm(self) -> float:
        return self.car().vertical_diameter_mm

    def cubical_expansion_per_c(self) -> float:
        return CUBICAL_EXPANSION_PER_C

    def _pairs_mm(self) -> dict[str, list[tuple[float, float]]]:
        if not (self.vertical_diameter_mm and self.horizontal_diameter_mm and self.inner_length_mm):
            return {}
        return {
            "vertical_diameter": self.vertical_diameter_mm,
            "horizontal_diameter": self.horizontal_diameter_mm,
            "inner_length": [self.inner_length_mm],
        }

    def _places_mm(self) -> dict[str, list[float]]:
        """One corrected value for each place that was measured."""
        places_mm = {name: [mean_mm(*pair) for pair in pairs] for name, pairs in self._pairs_mm().items()}
        for field in (*_OUTSIDE, "shell_length_mm", "shell_thickness_mm", "head_thickness_mm"):
            if values_mm := getattr(self, field):
                places_mm[field.removesuffix("_mm")] = values_mm
        for name, correction_mm in self.tape_correction_mm.items():
            if name not in places_mm:
                raise InputError(
                    f"tape_correction_mm.{name}",
                    "corrects nothing in this job; remove it",
                    "本作业没有对应的测量值，请删除",
                )
            places_mm[name] = [value_mm + correction_mm for value_mm in places_mm[name]]
        if self.knuckle_chord_mm:
            # From outside, the gauge lies on the plate's outer face.
            plate_mm = fmean(self.head_thickness_mm) if self.method == "outside" else 0
            arcs_mm = zip(self.knuckle_chord_mm, self.knuckle_rise_mm, strict=True)
            places_mm["knuckle_radius"] = [radius_from_chord_mm(*arc_mm) - plate_mm for arc_mm in arcs_mm]
        return places_mm

    def _sizes_mm(self) -> dict[str, float]:
        stated_mm = {"knuckle_radius": self.knuckle_radius_mm, "crown_radius": self.crown_radius_mm}
        sizes_mm = {name: radius_mm for name, radius_mm in stated_mm.items() if radius_mm is not None}
        sizes_mm |= {name: fmean(values_mm) for name, values_mm in self._places_mm().items()}
        if self.method == "outside" and self.sunshade != "none":
            sizes_mm["circumference"] = sunshade_circumference_mm(sizes_mm["outer_width"])
        return sizes_mm

    def _reading_findings(self) -> Iterator[Finding]:
        for dimension, pairs_mm in self._pairs_mm().items():
            yield from repeat_findings(dimension, pairs_mm)
        yield from place_findings(self.car_type, self._places_mm())


def _require_level_track(trim_by_stern_m: float, list_deg: float) -> None:
    if trim_by_stern_m or list_deg:
        raise InputError(
            "trim_by_stern_m" if trim_by_stern_m else "list_deg",
            f"a rail car's table holds only on level track ({JJG} 8); leave this at 0",
            f"罐车容积表只适用于平直轨道（{JJG} 8），请填 0",
        )
