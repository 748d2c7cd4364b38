"""A tank gauged by capacity comparison: its result, uncertainty and table. JJG 702 7.5.1 and 7.6.1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calc.capacity_table import CapacityTable, multiples_of_step
from calc.messages import Finding, InputError
from calc.ship_tank import volumetric_rules as rules
from calc.ship_tank.curve import CapacityCurve, Interpolation
from calc.ship_tank.fills import Expansion, Fill, Pour, accumulate
from calc.ship_tank.volumetric_budget import Equipment, budget_at
from calc.uncertainty import Component, expand_l


@dataclass(frozen=True)
class Capacity:
    """The capacity at one sounding, with its U (k = 2). An empty tank has no relative U."""

    sounding_mm: float
    volume_l: float
    expanded_uncertainty_l: float
    expanded_uncertainty_percent: float | None
    budget: list[Component]


@dataclass(frozen=True, kw_only=True)
class VolumetricResult:
    """Litres at 20 °C. U and the budget are those of the maximum capacity, and decide on 5.1.

    The figures are None until a level has been taken.
    """

    max_capacity_l: float | None = None
    max_level_mm: float | None = None
    bottom_capacity_l: float | None = None
    interpolation: Interpolation = "monotone"
    expanded_uncertainty_l: float | None = None
    expanded_uncertainty_percent: float | None = None
    permitted_uncertainty_percent: float | None = None
    budget: list[Component]
    at_minimum_height: Capacity | None = None
    fills: list[Fill]
    findings: list[Finding]


class FilledTank:
    """Everything that follows from a record of pours."""

    def __init__(self, pours: Sequence[Pour], expansion: Expansion, equipment: Equipment) -> None:
        self._expansion, self._equipment = expansion, equipment
        self._fills = accumulate(pours, expansion)
        gauged = {fill.level_mm: fill.cumulative_l for fill in self._fills if fill.level_mm is not None}
        self._curve = CapacityCurve(list(gauged), list(gauged.values())) if gauged else None

    def capacity_at(self, sounding_mm: float) -> Capacity:
        curve = self._require_curve()
        volume_l = float(curve.volume_l(sounding_mm)[0])
        budget = budget_at(sounding_mm, curve, self._fills, self._expansion, self._equipment)
        uncertainty_l = expand_l(budget)
        percent = uncertainty_l / volume_l * 100 if volume_l else None
        return Capacity(sounding_mm, volume_l, uncertainty_l, percent, budget)

    def table(self, step_mm: int, reference_height_mm: float) -> CapacityTable:
        """The upright table, over the measured levels only."""
        curve = self._require_curve()
        soundings_mm = multiples_of_step(step_mm, curve.levels_mm[0], curve.levels_mm[-1])
        ullages_mm = (reference_height_mm - soundings_mm.astype(np.float64)).round(6)
        return CapacityTable(soundings_mm, ullages_mm, curve.volume_l(soundings_mm))

    def result(self, ambient_c: float | None, inner_height_mm: float | None) -> VolumetricResult:
        findings = [
            *rules.equipment_findings(self._equipment),
            *rules.temperature_findings(ambient_c, self._fills),
            *rules.fill_findings(self._fills),
        ]
        curve = self._curve
        if curve is None:
            return VolumetricResult(budget=[], fills=self._fills, findings=findings)
        full = self.capacity_at(float(curve.levels_mm[-1]))
        findings += rules.curve_findings(curve, inner_height_mm)
        findings += rules.capacity_findings(full.volume_l, full.expanded_uncertainty_percent)
        minimum_mm = float(rules.MINIMUM_HEIGHT_MM)
        return VolumetricResult(
            max_capacity_l=full.volume_l,
            max_level_mm=full.sounding_mm,
            bottom_capacity_l=float(curve.volumes_l[0]) if curve.covers(0) else None,
            interpolation=curve.interpolation,
            expanded_uncertainty_l=full.expanded_uncertainty_l,
            expanded_uncertainty_percent=full.expanded_uncertainty_percent,
            permitted_uncertainty_percent=rules.permitted_uncertainty_percent(full.volume_l),
            budget=full.budget,
            at_minimum_height=self.capacity_at(minimum_mm) if curve.covers(minimum_mm) else None,
            fills=self._fills,
            findings=findings,
        )

    def _require_curve(self) -> CapacityCurve:
        if self._curve is None:
            raise InputError(
                "fills",
                "no fill has a level; enter the level for at least one",
                "没有液位记录，请至少填写一个液位高度",
            )
        return self._curve
