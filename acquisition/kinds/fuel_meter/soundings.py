"""A dipstick or level gauge as the meter: the fuel in its tank before a run, less that after it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field

from acquisition.base.inputs import NOT_BOOL, LengthMm, Number
from acquisition.job_files.confirmations import ConfirmedValue, settled
from acquisition.job_files.model import JobFile, Row, findings_in, report
from acquisition.vessels.sounding import Conditions, Measured, ship_volume
from calc.corrections import corrected
from calc.fuel_meter.flow import reference_flow_m3_h
from calc.messages import Finding, InputError, Text
from calc.repeat import mean_mm
from calc.ship_tank.hatch import inherited_findings, repeat_findings, table_findings

Moment = Literal["start", "end"]
RunNumber = Annotated[int, Field(ge=0, le=1_000_000), NOT_BOOL]

_MOMENTS = {"start": Text("start", "开始时"), "end": Text("end", "结束时")}


class SoundingRow(Conditions, Row):
    """The level at one end of a run, read twice. `correction_mm` is added to the mean."""

    headings: ClassVar[dict[str, tuple[str, ...]]] = {
        "run": ("序号", "测量次数", "测次"),
        "first_mm": ("第一次读数",),
        "second_mm": ("第二次读数",),
        "correction_mm": ("修正值",),
        "draft_forward_m": ("艏吃水",),
        "draft_aft_m": ("艉吃水",),
        "temperature_c": ("温度", "油温"),
    }

    run: RunNumber
    moment: Moment
    measured: Measured
    first_mm: LengthMm
    second_mm: LengthMm
    correction_mm: Number = 0


@dataclass(frozen=True)
class FuelInTank:
    """`fuel_m3` is at the job's reference temperature, as the standard's volumes are."""

    run: int
    moment: Moment
    sounding_mm: float
    volume_20c_l: float
    volume_at_temperature_l: float
    fuel_m3: float
    findings: list[Finding]


class Sounded(NamedTuple):
    start: FuelInTank
    end: FuelInTank

    @property
    def used_m3(self) -> float:
        return corrected(self.start.fuel_m3, -self.end.fuel_m3)

    def findings(self) -> Iterator[Finding]:
        for each in self:
            when = _MOMENTS[each.moment]
            subject = Text(f"Run {each.run}, {when.en}", f"第 {each.run} 次测量{when.zh}")
            yield from (finding.about(subject) for finding in each.findings)


def fuel_in_tank(tank: JobFile, row: SoundingRow, expansion_per_c: float, reference_c: float) -> FuelInTank:
    """Each end is reduced by itself: all the fuel in the tank swells when it warms during a run."""
    level_mm = corrected(mean_mm(row.first_mm, row.second_mm), row.correction_mm)
    volume, findings = ship_volume(tank, row.measured, level_mm, row)
    # Formula (1) of JJF(津) 135 is a factor, so it serves a volume as it does a flow.
    share = reference_flow_m3_h(1, row.temperature_c, expansion_per_c, reference_c)
    return FuelInTank(
        row.run,
        row.moment,
        volume.sounding_mm,
        volume.volume_20c_l,
        volume.volume_at_temperature_l,
        volume.volume_at_temperature_l / 1000 * share,
        [*repeat_findings(row.first_mm, row.second_mm), *findings],
    )


def tank_findings(tank: JobFile, confirmations: Sequence[ConfirmedValue]) -> Iterator[Finding]:
    """What the soundings inherit. A doubt on the tank holds the meter, and its place begins with `tank.`."""
    result = report(tank)
    for each in inherited_findings(tank.name, result["verdict"], findings_in(result)):
        if each.doubt is None:
            yield each
        else:
            doubt = replace(each.doubt, place=f"tank.{each.doubt.place}")
            yield settled(each.but(doubt=doubt).at(doubt.place), confirmations)
    yield from table_findings(True, tank.simulated)


def sounded_runs(
    tank: JobFile, rows: Sequence[SoundingRow], runs: Collection[int], terms: tuple[float, float]
) -> dict[int, Sounded]:
    """Both ends of each of `runs` that has soundings. `terms` are α and the reference temperature."""
    ends: dict[tuple[int, Moment], FuelInTank] = {}
    for index, row in enumerate(rows):
        if row.run not in runs or (row.run, row.moment) in ends:
            raise InputError(
                f"soundings[{index}].run",
                f"run {row.run} must be in the runs table with no meter_m3, and have one start and one end",
                f"序号 {row.run} 应在 runs 表中且未填 meter_m3，start 和 end 各只能有一行",
            )
        try:
            ends[row.run, row.moment] = fuel_in_tank(tank, row, *terms)
        except InputError as refusal:
            column = refusal.field if refusal.field in SoundingRow.model_fields else "first_mm"
            raise InputError(f"soundings[{index}].{column}", *Text.of(refusal)) from None
    sounded = {
        run: Sounded(ends[run, "start"], ends[run, "end"])
        for run in runs
        if (run, "start") in ends and (run, "end") in ends
    }
    for index, row in enumerate(rows):
        if row.moment == "end" and row.run in sounded and sounded[row.run].used_m3 < 0:
            raise InputError(
                f"soundings[{index}].first_mm",
                f"the tank holds more after run {row.run} than before it; check moment, measured and levels",
                f"第 {row.run} 次测量后舱内油量反而增加，请核对 moment、measured 和液位",
            )
    return sounded
