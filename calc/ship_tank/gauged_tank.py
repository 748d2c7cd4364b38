"""A tank with its gauge and deadwood: the volume at any sounding, trim and list (JJG 702 7.5.2, 7.6.2)."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from calc.capacity_table import CapacityTable, multiples_of_step
from calc.geometry.mesh import Floats, Mesh
from calc.geometry.volume import FLAT, Slope, level_surfaces
from calc.messages import Finding, InputError
from calc.rounding import brief
from calc.ship_tank.deadwood import Deadwood
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.net_volume import NetVolume
from calc.ship_tank.tilt import Tilt

# Plating, striking plates and survey noise put things this far outside a measured shape.
_SLACK_MM = 50.0
_ROUNDING_MM = 1e-6
_SMALLEST_DIVISION_L = 1.0  # 7.6.2
# A tenth of the 0.2 % that 5.2 permits.
_CROWDED_SHARE = 2e-4
# A taller tank is a mistake of unit, and its 1 mm table would exhaust the memory.
_TALLEST_MM = 200_000


class GaugedTank:
    """The mesh is in hull axes and already at 20 °C. Volumes are net of deadwood unless named gross."""

    def __init__(
        self,
        mesh: Mesh,
        gauge: Gauge,
        deadwood: Sequence[Deadwood] = (),
        length_between_draft_marks_m: float | None = None,
        tilt_method: Literal["exact", "formula"] = "exact",
    ) -> None:
        if tilt_method not in ("exact", "formula"):
            raise InputError("tilt_method", "must be `exact` or `formula`", "应为 `exact` 或 `formula`")
        self.mesh, self.gauge, self.deadwood = mesh, gauge, tuple(deadwood)
        self.length_between_draft_marks_m = length_between_draft_marks_m
        self.tilt_method = tilt_method
        self._slope(0, 0)  # refuses a bad length now, not at the hatch
        self._net = NetVolume(mesh, self.deadwood, gauge.z_mm)
        self._bottom_mm, self._top_mm = self._net.gross.level_range_mm()
        self._check_heights()
        self.gross_capacity_l = self._net.gross.volume_l
        # 3.1.13: full at the top of the tank, or where it overflows at the upper reference point.
        self.full_sounding_mm = min(self._net.level_range_mm()[1] - gauge.z_mm, gauge.reference_height_mm)
        self.bottom_capacity_l = self.volume_l(0)  # 3.1.14
        self.max_capacity_l = self.volume_l(min(self.full_sounding_mm + 1, gauge.reference_height_mm))

    def volume_l(self, sounding_mm: float, trim_by_stern_m: float = 0, list_deg: float = 0) -> float:
        return float(self.volumes_l([sounding_mm], trim_by_stern_m, list_deg)[0])

    def volumes_l(self, soundings_mm: ArrayLike, trim_by_stern_m: float = 0, list_deg: float = 0) -> Floats:
        """The volume at each sounding, from 0 to the reference height."""
        slope, soundings = self._slope(trim_by_stern_m, list_deg), self._checked(soundings_mm)
        if self.tilt_method == "formula" and slope != FLAT:
            return self._net.volumes_l(self.gauge.z_mm + np.interp(soundings, *self._corrected_mm(slope)))
        return self._net.volumes_l(self.gauge.levels_mm(soundings, slope), slope)

    def table(self, step_mm: int = 1, trim_by_stern_m: float = 0, list_deg: float = 0) -> CapacityTable:
        """From 0 to the first row at which the tank is full, or the last within the reference height."""
        slope, height_mm = self._slope(trim_by_stern_m, list_deg), self.gauge.reference_height_mm
        full_mm = max(
            self.full_sounding_mm, self.gauge.sounding_mm(self._net.level_range_mm(slope)[1], slope)
        )
        last_mm = min(math.ceil(full_mm - _ROUNDING_MM) + step_mm - 1, height_mm)
        soundings_mm = multiples_of_step(step_mm, 0, last_mm)
        ullages_mm = float(height_mm) - soundings_mm.astype(np.float64)
        return CapacityTable(
            soundings_mm, ullages_mm, self.volumes_l(soundings_mm, trim_by_stern_m, list_deg)
        )

    def blind_findings(
        self, sounding_mm: float, trim_by_stern_m: float = 0, list_deg: float = 0
    ) -> list[Finding]:
        """Says when a reading leaves liquid, or empty space, where the gauge cannot see it."""
        self._checked(sounding_mm)
        self._slope(trim_by_stern_m, list_deg)
        # Under half a division, a tape reads zero.
        if sounding_mm < 0.5:
            hidden_l = self._exact_l(0, trim_by_stern_m, list_deg)
            if hidden_l >= _SMALLEST_DIVISION_L:
                return [
                    Finding(
                        "liquid-below-gauge",
                        "JJG 702 3.1.14",
                        "warning",
                        f"A sounding of zero does not show that the tank is empty: up to {hidden_l:.0f} L "
                        "can lie where the gauge cannot see it.",
                        f"实高为零不表示液舱已空：计量位置测不到的液体最多可达 {hidden_l:.0f} L。",
                    )
                ]
        elif sounding_mm >= self._deck_sounding_mm and (trim_by_stern_m or list_deg):
            space_l = self.max_capacity_l - self._exact_l(self._deck_sounding_mm, trim_by_stern_m, list_deg)
            if space_l >= _SMALLEST_DIVISION_L:
                return [
                    Finding(
                        "space-above-gauge",
                        "JJG 702 3.1.9",
                        "warning",
                        f"The liquid has reached the deck at the gauge, but up to {space_l:.0f} L at the "
                        "high end may be empty. The volume holds only if that space is vented.",
                        f"计量位置的液面已达甲板，但液舱较高一端最多仍有 {space_l:.0f} L 空间。"
                        "仅当该空间透气时，所得容量才成立。",
                    )
                ]
        return []

    @cached_property
    def findings(self) -> list[Finding]:
        """What looks wrong in how the gauge and the deadwood sit in the tank."""
        return [*self._gauge_findings(), *self._deadwood_findings()]

    def _slope(self, trim_by_stern_m: float, list_deg: float) -> Slope:
        return Tilt(trim_by_stern_m, list_deg, self.length_between_draft_marks_m).slope

    def _exact_l(self, sounding_mm: float, trim_by_stern_m: float, list_deg: float) -> float:
        slope = self._slope(trim_by_stern_m, list_deg)
        return float(self._net.volumes_l(self.gauge.levels_mm(np.array([sounding_mm]), slope), slope)[0])

    def _checked(self, soundings_mm: ArrayLike) -> Floats:
        soundings, height_mm = np.asarray(soundings_mm, dtype=np.float64), self.gauge.reference_height_mm
        if not (valid := (soundings >= 0) & (soundings <= height_mm + _ROUNDING_MM)).all():
            wrong_mm = soundings.ravel()[valid.argmin()]
            raise InputError(
                "sounding_mm",
                f"{brief(wrong_mm)} mm is not between 0 and the reference height, {brief(height_mm)} mm; "
                "check the reading",
                f"实高 {brief(wrong_mm)} mm 不在 0 至基准高度 {brief(height_mm)} mm 之间，请核对读数",
            )
        return soundings

    def _check_heights(self) -> None:
        bottom_mm, top_mm, dipping_mm = self._bottom_mm, self._top_mm, self.gauge.z_mm
        upper_mm = dipping_mm + self.gauge.reference_height_mm
        is_too_tall = max(top_mm, upper_mm) - min(bottom_mm, dipping_mm) > _TALLEST_MM
        if dipping_mm >= top_mm or upper_mm <= bottom_mm or is_too_tall:
            raise InputError(
                "gauge",
                f"runs from z = {dipping_mm:.0f} to {upper_mm:.0f} mm, which cannot sound a tank from "
                f"z = {bottom_mm:.0f} to {top_mm:.0f} mm; check the units and the origin of both",
                f"计量位置的高度范围 z = {dipping_mm:.0f}～{upper_mm:.0f} mm 与液舱的 "
                f"z = {bottom_mm:.0f}～{top_mm:.0f} mm 不符，请核对两者的单位和坐标原点",
            )

    @cached_property
    def _crossings_mm(self) -> Floats:
        """Where the gauge's line meets the tank; a gauge against a wall is tried a little to each side."""
        for x_mm, y_mm in _SLACK_MM * np.array([(0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]):
            crossings_mm = self.mesh.crossings_mm(self.gauge.x_mm + x_mm, self.gauge.y_mm + y_mm)
            if len(crossings_mm):
                break
        return crossings_mm

    @cached_property
    def _deck_sounding_mm(self) -> float:
        deck_mm = float(self._crossings_mm[-1]) if len(self._crossings_mm) else self._top_mm
        return min(deck_mm - self.gauge.z_mm - _ROUNDING_MM, self.gauge.reference_height_mm)

    @cached_property
    def _centroids_mm(self) -> tuple[Floats, Floats, Floats]:
        """Each whole sounding, and x3 and y3 of its upright surface, or of the nearest there is."""
        soundings_mm = np.arange(math.ceil(self.gauge.reference_height_mm) + 1.0)
        levels_mm = (self.gauge.z_mm + soundings_mm).clip(self._bottom_mm + 0.01, self._top_mm - 0.01)
        _, x_mm, y_mm = level_surfaces(self.mesh, levels_mm)
        known = np.isfinite(x_mm)
        if not known.any():
            return soundings_mm, np.full_like(x_mm, self.gauge.x_mm), np.full_like(y_mm, self.gauge.y_mm)
        x_mm, y_mm = (np.interp(soundings_mm, soundings_mm[known], axis[known]) for axis in (x_mm, y_mm))
        return soundings_mm, x_mm, y_mm

    def _corrected_mm(self, slope: Slope) -> tuple[Floats, Floats]:
        soundings_mm, x_mm, y_mm = self._centroids_mm
        corrected_mm = soundings_mm + self.gauge.printed_corrections_mm(soundings_mm, slope, x_mm, y_mm)
        # The centroid jumps at a step in the tank, where the printed formulas would make the table fall.
        return soundings_mm, np.maximum.accumulate(corrected_mm)

    def _gauge_findings(self) -> Iterator[Finding]:
        gauge = self.gauge
        if not len(self._crossings_mm):
            yield Finding(
                "gauge-outside-tank",
                "JJG 702 3.1.2",
                "warning",
                f"The gauge at x = {gauge.x_mm:.0f}, y = {gauge.y_mm:.0f} mm is outside the tank. Check its "
                "position and the direction of y: trim and list corrections depend on them.",
                f"计量位置 x = {gauge.x_mm:.0f}、y = {gauge.y_mm:.0f} mm 在液舱之外。"
                "纵、横倾修正取决于该位置，请核对其坐标及 y 轴方向。",
            )
        elif (depth_mm := self._crossings_mm[0] - gauge.z_mm) > _SLACK_MM and not any(
            item.volume_l < 0 and item.from_z_mm - _SLACK_MM <= gauge.z_mm <= item.to_z_mm
            for item in self.deadwood
        ):
            yield Finding(
                "dipping-point-below-tank",
                "JJG 702 3.1.6",
                "warning",
                f"The dipping point is {depth_mm:.0f} mm below the tank's bottom. Check its height, or list "
                "the well it stands in as deadwood that adds.",
                f"下部基准点低于舱底 {depth_mm:.0f} mm。请核对其高度，或将所在的吸口井列为增加容量的附件。",
            )
        if (above_l := self._net.volume_l - self.max_capacity_l) >= _SMALLEST_DIVISION_L:
            yield Finding(
                "overflows-at-gauge",
                "JJG 702 3.1.13",
                "warning",
                f"The upper reference point is below the top of the tank, so the {above_l:.0f} L above it "
                "are not in the maximum capacity. Check the reference height.",
                f"上部基准点低于舱顶，其上的 {above_l:.0f} L 未计入最大容量。请核对基准高度。",
            )
        if self.tilt_method == "formula":
            yield Finding(
                "tilt-by-formula",
                "JJG 702 7.5.2.4",
                "info",
                "Trim and list are corrected by formulas (15) to (18), which hold only between upright walls "
                "while the surface touches neither bottom nor deck.",
                "纵、横倾按公式（15）～（18）修正，仅在舱壁竖直且液面不接触舱底和甲板时成立。",
            )

    def _deadwood_findings(self) -> Iterator[Finding]:
        lows_mm = self.mesh.vertices_mm.min(axis=0) - _SLACK_MM
        highs_mm = self.mesh.vertices_mm.max(axis=0) + _SLACK_MM
        for item in self.deadwood:
            ranges = (item.x_range_mm, item.y_range_mm, (item.from_z_mm, item.to_z_mm))
            for axis, ends_mm, low_mm, high_mm in zip("xyz", ranges, lows_mm, highs_mm, strict=True):
                if ends_mm is None:
                    continue
                # What adds space may stick out, as a well or a trunk does, but must touch the tank.
                first_mm, last_mm = sorted(ends_mm, reverse=item.volume_l < 0)
                if first_mm < low_mm or last_mm > high_mm:
                    yield Finding(
                        "deadwood-outside-tank",
                        "JJG 702 7.5.2.3",
                        "warning",
                        f"Deadwood {item.name} reaches outside the tank in {axis}, and is still counted in "
                        "full. Check its position.",
                        f"构件与附件“{item.name}”在 {axis} 方向超出液舱，其体积仍全部计入。请核对其位置。",
                    )
                    break
        if (crowded_l := self._net.crowded_l) > _CROWDED_SHARE * self.gross_capacity_l:
            yield Finding(
                "deadwood-exceeds-space",
                "JJG 702 7.5.2.3",
                "warning",
                f"At some heights there is more deadwood than tank, so {crowded_l:.0f} L of it is deducted "
                "at the nearest heights with room. Check the deadwood's volumes and heights.",
                f"部分高度处构件与附件体积大于舱内空间，其中 {crowded_l:.0f} L 已改在邻近高度扣除。"
                "请核对其体积和起止高度。",
            )
