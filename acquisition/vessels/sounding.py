"""The volume in a ship's tank from a sounding or an ullage, trim, list and temperature."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, model_validator

from acquisition.base.inputs import NOT_BOOL, Input, Number, TemperatureC, labelled
from acquisition.job_files.model import JobFile
from calc.messages import Finding, InputError
from calc.ship_tank import hatch
from calc.ship_tank.tilt import Tilt

Measured = Literal["sounding", "ullage"]
# The ceiling catches a draft in centimetres or millimetres.
DraftM = Annotated[float, Field(ge=0, le=40), NOT_BOOL]


class Conditions(Input):
    """How the ship lay and how warm the tank was. Nothing has a default: a forgotten trim looks right."""

    draft_forward_m: DraftM | None = labelled("Forward draft (m)", "艏吃水 (m)", None)
    draft_aft_m: DraftM | None = labelled("Aft draft (m)", "艉吃水 (m)", None)
    trim_by_stern_m: Number | None = labelled(
        "Or trim by the stern (m; negative by the head)", "或艉倾值 (m，艏倾为负)", None
    )
    list_deg: Number = labelled("List (°; positive to starboard)", "横倾角 (°，右倾为正)")
    temperature_c: TemperatureC = labelled("Temperature of liquid and tank (°C)", "液体及舱壁温度 (°C)")

    @model_validator(mode="after")
    def _trim_is_given_once(self) -> Self:
        self.stern_trim_m()
        return self

    def stern_trim_m(self) -> float:
        forward_m, aft_m = self.draft_forward_m, self.draft_aft_m
        if self.trim_by_stern_m is None and forward_m is not None and aft_m is not None:
            return hatch.trim_by_stern_m(forward_m, aft_m)
        if self.trim_by_stern_m is not None and forward_m is None and aft_m is None:
            return self.trim_by_stern_m
        raise InputError(
            "trim_by_stern_m",
            "give either both drafts or the trim by the stern, 0 on an even keel",
            "请填写艏、艉吃水或艉倾值，二者取一；平吃水时填 0",
        )


class ShipVolume(BaseModel):
    sounding_mm: float = labelled("Sounding (mm)", "实高 (mm)")
    ullage_mm: float | None = labelled("Ullage (mm)", "空高 (mm)")
    trim_by_stern_m: float = labelled("Trim by the stern (m)", "艉倾值 (m)")
    volume_20c_l: float = labelled("Volume at 20 °C (L)", "20 ℃ 时的容量 (L)")
    volume_at_temperature_l: float = labelled("Volume at temperature (L)", "舱体热膨胀修正后的体积 (L)")
    expanded_uncertainty_l: float | None = labelled(
        "U of the table, k = 2 (L)", "容量表扩展不确定度，k = 2 (L)"
    )


def require_permitted_tilt(file: JobFile, conditions: Conditions) -> None:
    """Without the ship's length a trim has no angle, and only the table's own columns can limit it."""
    length_m = getattr(file, "length_between_draft_marks_m", None)
    Tilt(conditions.stern_trim_m() if length_m else 0, conditions.list_deg, length_m)


def ship_volume(
    file: JobFile, measured: Measured, level_mm: float, conditions: Conditions
) -> tuple[ShipVolume, list[Finding]]:
    require_permitted_tilt(file, conditions)
    height_mm, trim_m = file.reference_height_mm(), conditions.stern_trim_m()
    sounding_mm = level_mm if measured == "sounding" else hatch.sounding_from_ullage_mm(level_mm, height_mm)
    ullage_mm = hatch.ullage_from_sounding_mm(sounding_mm, height_mm)
    found = file.volume_at(sounding_mm, trim_m, conditions.list_deg)
    volume = ShipVolume(
        sounding_mm=sounding_mm,
        ullage_mm=ullage_mm,
        trim_by_stern_m=trim_m,
        volume_20c_l=found.volume_l,
        volume_at_temperature_l=hatch.volume_at_temperature_l(
            found.volume_l, conditions.temperature_c, file.cubical_expansion_per_c()
        ),
        expanded_uncertainty_l=found.expanded_uncertainty_l,
    )
    return volume, [
        *hatch.height_findings(sounding_mm, file.smallest_measurable_height_mm()),
        *found.findings,
    ]
