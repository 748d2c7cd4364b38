"""One tank's steps: its gauge, then fill after fill until it is full (JJG 702 7.4.3.1)."""

from typing import Any, Literal

from acquisition.jobs.plan import Plan, Taken, Track
from acquisition.jobs.steps import Wait
from acquisition.kinds.jjg702 import APPEARANCE, CAPACITY_LEFT_OUT, NamedTank, walk_gauge
from acquisition.kinds.ship_tank_volumetric import prompts
from acquisition.kinds.ship_tank_volumetric.prompts import CLAUSE
from acquisition.log.entry import Entry
from calc.corrections import corrected
from calc.messages import Finding, Text

LevelBy = Literal["sounding", "ullage"]

DRIP_S = 120  # 7.4.3.1 c)
SETTLE_S = 120  # 7.4.3.1 d)


class FillingWalk:
    def __init__(
        self, plan: Plan, key: str, tank: NamedTank, level_by: LevelBy, after: Track, with_capacity: bool
    ) -> None:
        self.key, self.tank = key, tank
        self.fills: list[dict[str, Any]] = []
        # The entry of each pour that is followed by a level: the order in which the ship was loaded.
        self.level_pour_seqs: list[int] = []
        self.track = plan.track(Text(tank.name, tank.name), after)
        self._level_by, self._with_capacity = level_by, with_capacity
        self.track.checklist(f"{key}.appearance", APPEARANCE)
        self.gauge = walk_gauge(self.track, key, "gauge")
        self.mid_step = self.track.blocked
        self.full: Entry | None = None
        begun = plan.record.count_standing(f"{key}.fill")
        if not with_capacity:
            if begun:
                self.track.report(CAPACITY_LEFT_OUT)
            return
        for number in range(1, begun + 1):
            self._walk_fill(f"{key}.fill.{number}", number)
        self.mid_step = self.track.blocked or bool(self.fills and self.fills[-1]["level_mm"] is None)
        if self.level_pour_seqs or plan.record.standing(f"{key}.full"):
            self.full = self.track.confirm(f"{key}.full", prompts.FULL, optional=True)
        if self.full is None and not self.track.blocked:
            self._walk_fill(f"{key}.fill.{begun + 1}", begun + 1)

    @property
    def finished(self) -> bool:
        return (self.full is not None or not self._with_capacity) and not self.track.blocked

    def _walk_fill(self, key: str, number: int) -> None:
        track, first_finding = self.track, len(self.track.findings)
        usual_l = track.last_indicated("volume_l")
        measure = track.reading(f"{key}.measure", prompts.MEASURE, "measure", suggested=usual_l)
        in_measure = track.reading(
            f"{key}.measure_temperature", prompts.MEASURE_TEMPERATURE, "measure_thermometer"
        )
        emptied = track.form(f"{key}.emptied", prompts.EMPTIED, prompts.Emptied)
        drip = emptied and Wait(emptied.entry.at, DRIP_S, f"{CLAUSE} c)", Text("Dripping", "滴流时间"))
        closed = track.confirm(f"{key}.valve_closed", prompts.VALVE_CLOSED, wait=drip)
        mode = emptied.data.level if emptied else "take"
        level: Taken | None = None
        if mode == "take":
            settle = closed and Wait(closed.at, SETTLE_S, f"{CLAUSE} d)", Text("Settling", "液面稳定时间"))
            level = track.length(f"{key}.level", prompts.LEVEL[self._level_by], "level", wait=settle)
        in_tank = track.reading(f"{key}.tank_temperature", prompts.TANK_TEMPERATURE, "tank_thermometer")
        if emptied and mode != "skip":
            self.level_pour_seqs.append(emptied.entry.seq)
        # A fill with a value missing ends the list: leaving out its liquid would shift every later volume.
        if measure and in_measure and in_tank and self.gauge and len(self.fills) == number - 1:
            self.fills.append(
                {
                    "measure_l": measure.value,
                    "measure_c": in_measure.value,
                    "level_mm": self._sounding_mm(self.gauge["reference_height_mm"], level, mode),
                    "tank_c": in_tank.value,
                }
            )
        fill = Text(f"fill {number}", f"第 {number} 次注入")
        track.findings[first_finding:] = [finding.about(fill) for finding in track.findings[first_finding:]]

    def _sounding_mm(self, reference_height_mm: float, level: Taken | None, mode: str) -> float | None:
        """A level that cannot be true stays on record as a finding, and its pour counts toward the next."""
        if mode == "bottom":
            sounding_mm = 0.0
        elif level is None:
            return None
        else:
            by_ullage = self._level_by == "ullage"
            sounding_mm = corrected(reference_height_mm, -level.value) if by_ullage else level.value
        earlier_mm = [fill["level_mm"] for fill in self.fills if fill["level_mm"] is not None]
        if 0 <= sounding_mm <= reference_height_mm and all(sounding_mm > each for each in earlier_mm):
            return sounding_mm
        span = f"{max(earlier_mm, default=0):g}–{reference_height_mm:g} mm"
        message = f"a level of {sounding_mm:g} mm does not rise within {span}; void it and measure again"
        message_zh = f"液位 {sounding_mm:g} mm 未在 {span} 之间上升，请作废后重测"
        self.track.report(Finding("level-impossible", f"{CLAUSE} f)", "error", message, message_zh))
        return None
