"""The tables of a fuel meter's job file: its runs, and their flow log."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from acquisition.base.inputs import NOT_BOOL, NonNegative, Number, TemperatureC
from acquisition.job_files.model import Row
from acquisition.kinds.fuel_meter import blame
from acquisition.kinds.fuel_meter.soundings import (
    RunNumber,
)
from calc.fuel_meter.runs import consumed_m3
from calc.messages import InputError
from calc.rounding import brief

# Three volumes written to the litre can disagree by this much through rounding alone.
_ROUNDING_M3 = 0.0015

LoadPercent = Annotated[float, Field(gt=0, le=200), NOT_BOOL]


class RunRow(Row):
    """One run. The standard's volumes, where given, are already at the reference temperature."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "run": ("序号", "测量次数", "测次"),
        "load_percent": ("负荷", "测量点"),
        "meter_m3": ("船用燃油计测量值", "燃油计测量值"),
        "standard_m3": ("校准装置测量值", "标准值"),
        "supply_m3": ("进油量", "进油总量"),
        "return_m3": ("回油量", "回油总量"),
        "duration_s": ("持续时间",),
        "temperature_c": ("校准温度",),
        "meter_start_m3": ("燃油计起始示值", "起始示值"),
        "meter_end_m3": ("燃油计终止示值", "终止示值"),
    }

    run: RunNumber
    load_percent: LoadPercent
    meter_m3: NonNegative | None = None
    standard_m3: NonNegative | None = None
    supply_m3: NonNegative | None = None
    return_m3: NonNegative | None = None
    duration_s: NonNegative | None = None
    temperature_c: TemperatureC | None = None
    # The dial's two readings, so that a slip in the meter's volume can be traced to one of them.
    meter_start_m3: Number | None = None
    meter_end_m3: Number | None = None

    @model_validator(mode="after")
    def _readings_agree(self) -> Self:
        start_m3, end_m3, used_m3 = self.meter_start_m3, self.meter_end_m3, self.meter_m3
        if start_m3 is None and end_m3 is None:
            return self
        if start_m3 is None or end_m3 is None or used_m3 is None:
            raise InputError(
                "meter_start_m3" if start_m3 is None else "meter_end_m3" if end_m3 is None else "meter_m3",
                "is missing; give both of the meter's readings with its volume, or the volume alone",
                "缺少此项；燃油计起始示值、终止示值应与测量值一并填写，或只填测量值",
            )
        moved_m3 = abs(end_m3 - start_m3)
        if abs(moved_m3 - used_m3) > _ROUNDING_M3:
            implied = {
                "meter_m3": [moved_m3],
                "meter_start_m3": [end_m3 - used_m3, end_m3 + used_m3],
                "meter_end_m3": [start_m3 + used_m3, start_m3 - used_m3],
            }
            raise InputError(
                blame.mistyped(vars(self), implied, _ROUNDING_M3),
                f"the meter's volume is {brief(used_m3, 6)} m³, but its two readings are "
                f"{brief(moved_m3, 6)} m³ apart; correct one of the three",
                f"燃油计测量值为 {brief(used_m3, 6)} m³，而起止示值相差 {brief(moved_m3, 6)} m³，请改正其一",
            )
        return self

    @model_validator(mode="after")
    def _lines_agree(self) -> Self:
        if self.supply_m3 is None and self.return_m3 is None:
            return self
        if self.supply_m3 is None or self.return_m3 is None:
            raise InputError(
                "supply_m3" if self.supply_m3 is None else "return_m3",
                "is missing; give both supply and return (0 where there is no return line), or neither",
                "缺少此项；进油量和回油量应同时填写（无回油管时填 0），或都不填",
            )
        net_m3 = consumed_m3(self.supply_m3, self.return_m3)
        if self.standard_m3 is not None and abs(self.standard_m3 - net_m3) > _ROUNDING_M3:
            implied = {
                "standard_m3": [net_m3],
                "supply_m3": [self.return_m3 + self.standard_m3],
                "return_m3": [self.supply_m3 - self.standard_m3],
            }
            if self.meter_m3 and abs(self.meter_m3 - self.standard_m3) < abs(self.meter_m3 - net_m3) / 2:
                del implied["standard_m3"]
            stated, net = brief(self.standard_m3, 6), brief(net_m3, 6)
            raise InputError(
                blame.mistyped(vars(self), implied, _ROUNDING_M3),
                f"the standard's volume is {stated} m³, but supply less return is {net} m³; "
                "correct one of the three",
                f"校准装置测量值为 {stated} m³，而进油量减回油量为 {net} m³，请改正其一",
            )
        return self

    def stated_standard_m3(self) -> float | None:
        if self.standard_m3 is None and self.supply_m3 is not None and self.return_m3 is not None:
            return consumed_m3(self.supply_m3, self.return_m3)
        return self.standard_m3


class LogRow(Row):
    """One sample of both lines, as indicated, timed from the start of its run."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "run": RunRow.headings["run"],
        "elapsed_s": ("经过时间", "耗时"),
        "supply_m3_h": ("进油流量",),
        "supply_c": ("进油温度",),
        "return_m3_h": ("回油流量",),
        "return_c": ("回油温度",),
    }

    run: RunNumber
    elapsed_s: NonNegative
    supply_m3_h: Number
    supply_c: TemperatureC
    return_m3_h: Number
    return_c: TemperatureC
