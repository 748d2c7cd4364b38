"""A tank gauged by the geometric method: its result and uncertainty. JJG 702 5.2, 5.3 and 7.5.2."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from calc.messages import Finding, InputError
from calc.scan.comparison import ScanCheck
from calc.scan.rules import ScanAdvice, ScanJoin, ScanSide, ScanSummary
from calc.ship_tank import geometric_rules as rules
from calc.ship_tank.b_spline import Floats
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.geometric_budget import Budget, Conditions
from calc.ship_tank.geometric_contents import Member, Pipeline
from calc.ship_tank.geometric_shape import SectionArea, TankShape
from calc.ship_tank.volumetric import Capacity
from calc.ship_tank.volumetric_rules import MINIMUM_HEIGHT_MM
from calc.uncertainty import Component, expand_l

_UNCERTAINTY_LEVELS = 24
# The outermost columns of appendix D's correction tables.
_EXTREME_TRIMS_M, _EXTREME_LISTS_DEG = (-3, 6), (-5.0, 5.0)
_MAX_TRIM_SLOPE = math.tan(math.radians(3))


@dataclass(frozen=True)
class BlindVolume:
    """Under one tilt: the liquid there may be at a sounding of 0, and the room left at an ullage of 0."""

    trim_by_stern_m: float
    list_deg: float
    unseen_liquid_l: float
    unseen_space_l: float


@dataclass(frozen=True, kw_only=True)
class GeometricResult:
    """Litres at 20 °C. U and the budget are those of the maximum capacity, and decide on 5.2.

    The figures are None until the sections make a solid.
    """

    max_capacity_l: float | None = None
    bottom_capacity_l: float | None = None
    gross_capacity_l: float | None = None
    deadwood_volume_l: float | None = None
    pipeline_volume_l: float | None = None
    full_sounding_mm: float | None = None
    reference_height_mm: float | None = None
    expanded_uncertainty_l: float | None = None
    expanded_uncertainty_percent: float | None = None
    permitted_uncertainty_percent: float | None = None
    smallest_measurable_height_mm: float | None = None
    budget: list[Component] = field(default_factory=list)
    at_minimum_height: Capacity | None = None
    sections: list[SectionArea] = field(default_factory=list)
    deadwood: list[Member]
    pipelines: list[Pipeline]
    blind_volumes: list[BlindVolume] = field(default_factory=list)
    scan: ScanSummary | None = None
    scan_sides: list[ScanSide] = field(default_factory=list)
    scan_joins: list[ScanJoin] = field(default_factory=list)
    scan_advice: list[ScanAdvice] = field(default_factory=list)
    scan_checks: list[ScanCheck] = field(default_factory=list)
    findings: list[Finding]


class SurveyedTank:
    """Everything that follows from a shape, a gauge and deadwood, all given at the steel's temperature."""

    def __init__(
        self,
        shape: TankShape,
        gauge: Gauge,
        members: Sequence[Member],
        conditions: Conditions,
        length_between_draft_marks_m: float | None,
        tilt_method: Literal["exact", "formula"],
    ) -> None:
        self._members, self._conditions = members, conditions
        self._length_m = length_between_draft_marks_m
        scale = conditions.scale_to_20c
        self._shape = shape.scaled(scale)
        self._deadwood = tuple(member.deadwood(scale) for member in members)
        place_mm = (gauge.x_mm * scale, gauge.y_mm * scale, gauge.z_mm * scale)
        self._gauge = Gauge(gauge.kind, *place_mm, round(gauge.reference_height_mm * scale, 6))
        self.tank = GaugedTank(self._shape.mesh, self._gauge, self._deadwood, self._length_m, tilt_method)
        if self.tank.max_capacity_l <= 0:
            raise InputError(
                "deadwood",
                "takes up the whole tank; check its units, and those of the shape",
                "构件与附件体积不小于液舱总容积，请核对其单位及液舱形状的单位",
            )

    def capacity_at(self, sounding_mm: float) -> Capacity:
        """Upright. An infinite sounding stands for the full tank."""
        full = math.isinf(sounding_mm)
        volume_l = self.tank.max_capacity_l if full else self.tank.volume_l(sounding_mm)
        budget = self._budget.at(sounding_mm, volume_l)
        uncertainty_l = expand_l(budget)
        percent = uncertainty_l / volume_l * 100 if volume_l > 0 else None
        return Capacity(sounding_mm, volume_l, uncertainty_l, percent, budget)

    def expanded_uncertainty_l(self, volume_l: float) -> float:
        """U (k = 2) of the table where it gives this volume, taken from the upright tank."""
        _, volumes_l, uncertainties_l = self._profile
        return float(np.interp(volume_l, volumes_l, uncertainties_l))

    def result(
        self,
        pipelines: Sequence[Pipeline],
        upper_height_mm: float | None,
        inner_height_mm: float | None,
        findings: Sequence[Finding],
    ) -> GeometricResult:
        tank, full = self.tank, self.capacity_at(math.inf)
        percent = full.expanded_uncertainty_l / full.volume_l * 100
        permitted_percent = rules.permitted_uncertainty_percent(full.volume_l)
        lowest_mm = self.smallest_measurable_height_mm
        reaches_minimum = self._top_mm >= MINIMUM_HEIGHT_MM
        return GeometricResult(
            max_capacity_l=tank.max_capacity_l,
            bottom_capacity_l=tank.bottom_capacity_l,
            gross_capacity_l=tank.gross_capacity_l,
            deadwood_volume_l=math.fsum(item.volume_l for item in self._deadwood),
            pipeline_volume_l=sum(line.volume_l for line in pipelines) if pipelines else None,
            full_sounding_mm=tank.full_sounding_mm,
            reference_height_mm=self._gauge.reference_height_mm,
            expanded_uncertainty_l=full.expanded_uncertainty_l,
            expanded_uncertainty_percent=percent,
            permitted_uncertainty_percent=permitted_percent,
            smallest_measurable_height_mm=lowest_mm,
            budget=full.budget,
            at_minimum_height=self.capacity_at(float(MINIMUM_HEIGHT_MM)) if reaches_minimum else None,
            sections=list(self._shape.sections),
            deadwood=list(self._members),
            pipelines=list(pipelines),
            blind_volumes=list(self._blind_volumes()),
            findings=[
                *findings,
                *tank.findings,
                *self._gauge_findings(upper_height_mm, inner_height_mm),
                *rules.capacity_findings(full.volume_l, percent, lowest_mm),
            ],
        )

    @cached_property
    def smallest_measurable_height_mm(self) -> float | None:
        return self._lowest_sounding_within_mm(rules.permitted_uncertainty_percent(self.tank.max_capacity_l))

    @cached_property
    def _budget(self) -> Budget:
        return Budget(self._shape, self._deadwood, self._gauge.z_mm, self._conditions)

    @property
    def _top_mm(self) -> float:
        return max(0.0, min(self.tank.full_sounding_mm, self._gauge.reference_height_mm))

    @cached_property
    def _profile(self) -> tuple[Floats, Floats, Floats]:
        """Soundings, closer near the bottom, with their volumes and U."""
        soundings_mm = np.linspace(0, 1, _UNCERTAINTY_LEVELS) ** 2 * self._top_mm
        soundings_mm = np.unique(np.append(soundings_mm, min(MINIMUM_HEIGHT_MM, self._top_mm)))
        volumes_l = self.tank.volumes_l(soundings_mm, 0, 0)
        budgets = map(self._budget.at, soundings_mm.tolist(), volumes_l.tolist())
        return soundings_mm, volumes_l, np.array([expand_l(budget) for budget in budgets])

    def _lowest_sounding_within_mm(self, permitted_percent: float) -> float | None:
        """From here up 5.2 is met. Never under the 500 mm of 5.3; None where even the top fails."""
        soundings_mm, volumes_l, uncertainties_l = self._profile
        excess_l = uncertainties_l - volumes_l * permitted_percent / 100
        if excess_l[-1] > 0:
            return None
        lowest_mm = 0.0
        for index in np.flatnonzero(excess_l > 0)[-1:]:
            share = excess_l[index] / (excess_l[index] - excess_l[index + 1])
            lowest_mm = soundings_mm[index] + share * (soundings_mm[index + 1] - soundings_mm[index])
        return float(max(MINIMUM_HEIGHT_MM, math.ceil(lowest_mm / 10) * 10))

    def _blind_volumes(self) -> Iterator[BlindVolume]:
        tilts = [(0.0, list_deg) for list_deg in _EXTREME_LISTS_DEG]
        if self._length_m is not None:
            most_m = math.floor(self._length_m * _MAX_TRIM_SLOPE * 10) / 10
            tilts += [(float(np.clip(trim_m, -most_m, most_m)), 0.0) for trim_m in _EXTREME_TRIMS_M]
        ends_mm = np.array([0, self._gauge.reference_height_mm], dtype=np.float64)
        for trim_m, list_deg in tilts:
            least_l, most_l = self.tank.volumes_l(ends_mm, trim_m, list_deg).tolist()
            yield BlindVolume(trim_m, list_deg, least_l, max(0.0, self.tank.max_capacity_l - most_l))

    def _gauge_findings(self, upper_mm: float | None, inner_mm: float | None) -> Iterator[Finding]:
        gauge = self._gauge
        crossings_mm = self._shape.mesh.crossings_mm(gauge.x_mm, gauge.y_mm)
        if len(crossings_mm):
            deck_mm = float(crossings_mm[-1]) - gauge.z_mm
            yield from rules.deck_findings(deck_mm, gauge.reference_height_mm, upper_mm, inner_mm)
        if self._length_m is None:
            yield rules.no_length_finding()
