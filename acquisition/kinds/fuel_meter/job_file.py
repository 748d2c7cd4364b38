"""A fuel-meter calibration as a job file: runs, and the flow log of those that carry no volumes."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from acquisition.base.inputs import NOT_BOOL, Input, Positive, TemperatureC
from acquisition.job_files.model import JobFile
from acquisition.kinds.fuel_meter import blame
from acquisition.kinds.fuel_meter.rows import LogRow, RunRow
from acquisition.kinds.fuel_meter.slips import slips_in
from acquisition.kinds.fuel_meter.soundings import (
    FuelInTank,
    Sounded,
    SoundingRow,
    sounded_runs,
    tank_findings,
)
from acquisition.kinds.fuel_meter.written import Tables
from acquisition.kinds.nested_tank import NestedTank
from calc.fuel_meter.calibration import FuelMeterResult, calibrate
from calc.fuel_meter.flow import DEFAULT_MAX_GAP_S, reference_flow_m3_h
from calc.fuel_meter.points import STANDARD_MPE_PERCENT, MeterType, Setup
from calc.fuel_meter.runs import Run, consumed_m3, line_total
from calc.fuel_meter.slip_effect import error_effect
from calc.messages import InputError
from calc.rounding import brief
from calc.verdicts.slips import Effect, Slip

FullScaleM3 = Annotated[float, Field(ge=1e-6, le=1e12), NOT_BOOL]
# Fuels lie near 0.0008. The ceiling catches 0.08 (per cent) and 8 (parts in 10⁴).
FuelExpansionPerC = Annotated[float, Field(ge=0, le=0.003), NOT_BOOL]


class FuelMeterSettings(Input):
    meter_type: MeterType = Field(title="Type of meter", json_schema_extra={"title_zh": "燃油计类型"})
    full_scale_m3: FullScaleM3 = Field(
        title="Full scale (m³)", json_schema_extra={"title_zh": "最大测量范围（m³）"}
    )
    resolution_m3: Positive = Field(title="Resolution (m³)", json_schema_extra={"title_zh": "分辨力（m³）"})
    expansion_per_c: FuelExpansionPerC = Field(
        title="Cubical expansion coefficient of the fuel (1/°C)",
        json_schema_extra={"title_zh": "燃油体膨胀系数（1/℃）"},
    )
    reference_temperature_c: TemperatureC = Field(
        default=0, title="Reference temperature (°C)", json_schema_extra={"title_zh": "参考温度（℃）"}
    )
    max_gap_s: Positive = Field(
        default=DEFAULT_MAX_GAP_S,
        title="Longest gap allowed in the flow record (s)",
        json_schema_extra={"title_zh": "流量记录允许的最长中断（s）"},
    )
    standard_mpe_percent: Positive = Field(
        default=STANDARD_MPE_PERCENT,
        title="Permitted error of the calibration device (%)",
        json_schema_extra={"title_zh": "校准装置最大允许误差（%）"},
    )


@dataclass(frozen=True)
class SoundedResult(FuelMeterResult):
    soundings: list[FuelInTank]


class FuelMeterFile(FuelMeterSettings, JobFile):
    kind: Literal["fuel-meter"] = "fuel-meter"
    runs: list[RunRow]
    log: list[LogRow] | None = None
    soundings: list[SoundingRow] | None = None
    tank: NestedTank | None = None

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        self._samples_by_run()
        self._sounded_runs()
        return self

    def _setup(self) -> Setup:
        return Setup(
            self.meter_type,
            self.full_scale_m3,
            self.resolution_m3,
            self.reference_temperature_c,
            self.max_gap_s,
            self.standard_mpe_percent,
        )

    def evaluate(self) -> FuelMeterResult:
        sounded = self._sounded_runs()
        result = calibrate(self._setup(), self._runs(sounded))
        if self.tank is None or not sounded:
            return result
        findings = [
            *result.findings,
            *(finding for run in sounded.values() for finding in run.findings()),
            *tank_findings(self.tank, self.confirmations),
        ]
        ends = [end for run in sounded.values() for end in run]
        return SoundedResult(result.points, result.runs, result.mpe_percent, findings, ends)

    def slips(self) -> Iterable[Slip]:
        setup, log, soundings = self._setup(), self.log or (), self.soundings or ()
        tables = Tables(setup, self.expansion_per_c, self.runs, log, soundings, self.tank, self.is_finished)
        return slips_in(tables, calibrate(setup, self._runs(self._sounded_runs())).runs)

    def effect_beside(
        self, result: FuelMeterResult, mended: Self, its_result: FuelMeterResult
    ) -> Effect | None:
        return error_effect(result, its_result, self.is_finished)

    def _runs(self, sounded: dict[int, Sounded]) -> list[Run]:
        samples = self._samples_by_run()
        return [
            self._run(
                row, sounded[row.run].used_m3 if row.meter_m3 is None else row.meter_m3, samples[row.run]
            )
            for row in self.runs
        ]

    def _sounded_runs(self) -> dict[int, Sounded]:
        if self.soundings and self.tank is None:
            raise InputError(
                "tank",
                "is missing; soundings need the tank's job file",
                "缺少此项；液位记录需要油舱的作业文件",
            )
        runs = [row.run for row in self.runs if row.meter_m3 is None]
        terms = (self.expansion_per_c, self.reference_temperature_c)
        try:
            sounded = sounded_runs(self.tank, self.soundings or (), runs, terms) if self.tank else {}
        except InputError as refusal:
            raise blame.of_soundings(refusal, self.soundings or ()) from None
        for index, row in enumerate(self.runs):
            if row.meter_m3 is None and row.run not in sounded:
                raise InputError(
                    f"runs[{index}].meter_m3",
                    f"is missing; give it, or a start and an end for run {row.run} in soundings",
                    f"缺少此项；请补填，或在 soundings 中给出第 {row.run} 次测量的 start 和 end",
                )
        return sounded

    def _run(self, row: RunRow, meter_m3: float, samples: list[LogRow]) -> Run:
        standard_m3 = row.stated_standard_m3()
        if standard_m3 is not None:
            stated = row.model_dump(exclude={"meter_m3", "standard_m3", "meter_start_m3", "meter_end_m3"})
            return Run(**stated, meter_m3=meter_m3, standard_m3=standard_m3)
        duration_s = samples[-1].elapsed_s if row.duration_s is None else row.duration_s
        terms = (self.expansion_per_c, self.reference_temperature_c)
        supply = line_total(
            [(s.elapsed_s, reference_flow_m3_h(s.supply_m3_h, s.supply_c, *terms)) for s in samples],
            duration_s,
        )
        returned = line_total(
            [(s.elapsed_s, reference_flow_m3_h(s.return_m3_h, s.return_c, *terms)) for s in samples],
            duration_s,
        )
        return Run(
            run=row.run,
            load_percent=row.load_percent,
            meter_m3=meter_m3,
            standard_m3=consumed_m3(supply.volume_m3, returned.volume_m3),
            supply_m3=supply.volume_m3,
            return_m3=returned.volume_m3,
            duration_s=duration_s,
            temperature_c=fmean(s.supply_c for s in samples)
            if row.temperature_c is None
            else row.temperature_c,
            longest_gap_s=supply.longest_gap_s,
        )

    def _samples_by_run(self) -> dict[int, list[LogRow]]:
        samples: dict[int, list[LogRow]] = {}
        for index, row in enumerate(self.runs):
            if row.run in samples:
                numbers = [each.run for each in self.runs]
                raise InputError(
                    f"runs[{blame.out_of_sequence(numbers, numbers.index(row.run), index)}].run",
                    f"run {row.run} is listed twice; give every run of the job its own number",
                    f"序号 {row.run} 重复，请为每次测量使用不同的序号",
                )
            samples[row.run] = []
        for index, sample in enumerate(log := self.log or []):
            _require_in_sequence(log, index, samples.get(sample.run))
            samples[sample.run].append(sample)
        for index, row in enumerate(self.runs):
            if row.stated_standard_m3() is None:
                _require_log(index, row, samples[row.run])
        return samples


def _require_in_sequence(log: list[LogRow], index: int, earlier: list[LogRow] | None) -> None:
    sample = log[index]
    if earlier is None:
        raise InputError(
            f"log[{index}].run",
            f"run {sample.run} is not in the runs table; add it there or remove its samples",
            f"runs 表中没有序号 {sample.run}，请补填该次测量或删除其流量记录",
        )
    if earlier and sample.elapsed_s <= earlier[-1].elapsed_s:
        raise InputError(
            blame.out_of_time([(each.run, each.elapsed_s) for each in log], index),
            f"{brief(sample.elapsed_s)} s is not later than the {brief(earlier[-1].elapsed_s)} s before it "
            f"in run {sample.run}; put the samples in time order, once each",
            f"第 {sample.run} 次测量中 {brief(sample.elapsed_s)} s 未晚于前一行的 "
            f"{brief(earlier[-1].elapsed_s)} s，"
            "请按时间顺序排列并删除重复行",
        )


def _require_log(index: int, row: RunRow, samples: list[LogRow]) -> None:
    if not samples:
        raise InputError(
            f"runs[{index}].standard_m3",
            f"run {row.run} has no standard volume and no samples in the log; give standard_m3, "
            "or supply_m3 and return_m3, or its log",
            f"第 {row.run} 次测量既无校准装置测量值也无流量记录；请填写 standard_m3，"
            "或 supply_m3 和 return_m3，或提供 log",
        )
    if row.duration_s is not None and row.duration_s < samples[-1].elapsed_s:
        raise InputError(
            f"runs[{index}].duration_s",
            f"is {brief(row.duration_s)} s, "
            f"but the log of run {row.run} goes on to {brief(samples[-1].elapsed_s)} s; "
            "correct it or leave it empty",
            f"为 {brief(row.duration_s)} s，"
            f"而第 {row.run} 次测量的流量记录到 {brief(samples[-1].elapsed_s)} s，"
            "请改正或留空",
        )
