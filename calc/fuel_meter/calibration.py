"""A whole calibration, or as much of one as has been run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from calc.fuel_meter import rules
from calc.fuel_meter.points import Point, Setup, point_of
from calc.fuel_meter.runs import Run
from calc.messages import Finding, Text
from calc.rounding import brief


@dataclass(frozen=True)
class FuelMeterResult:
    points: list[Point]
    runs: list[Run]
    mpe_percent: float
    findings: list[Finding]


def calibrate(setup: Setup, runs: Sequence[Run]) -> FuelMeterResult:
    """The error at every load that has a valid run, lowest load first."""
    findings = list(rules.setup_findings(setup))
    judged = []
    for run in runs:
        voided = rules.void_finding(run, setup)
        judged.append(replace(run, void=voided is not None))
        subject = Text(f"Run {run.run}", f"第 {run.run} 次测量")
        findings += [
            found.about(subject).at(f"run.{run.run}")
            for found in ([voided] if voided else rules.run_findings(run, setup))
        ]

    valid = [run for run in judged if not run.void]
    findings += rules.coverage_findings(valid)
    points = [
        point_of([run for run in valid if run.load_percent == load], setup)
        for load in sorted({run.load_percent for run in valid})
    ]
    for point in points:
        subject = Text(f"{brief(point.load_percent)} % load", f"{brief(point.load_percent)} % 负荷")
        findings += [found.about(subject) for found in rules.point_findings(point, setup)]
    return FuelMeterResult(points, judged, setup.mpe_percent, findings)
