"""One tank's steps: its gauge, then fill after fill until it is full (JJG 702 7.4.3.1)."""

from typing import Any, Literal

from acquisition.jobs.plan import Plan, Taken, Track
from acquisition.jobs.series import Item, Series
from acquisition.jobs.steps import Need, Wait
from acquisition.kinds.jjg702 import (
    APPEARANCE,
    CAPACITY_LEFT_OUT,
    NamedTank,
    height_cells,
    left_to_the_result,
    walk_gauge,
)
from acquisition.kinds.ship_tank_volumetric import prompts
from acquisition.kinds.ship_tank_volumetric.prompts import CLAUSE
from acquisition.log.entry import Entry
from calc.corrections import corrected
from calc.messages import Finding, Text
from calc.rounding import brief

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
        # The row behind each place in the tank's job file.
        self.cells = height_cells(key)
        self.track = plan.track(Text(tank.name, tank.name), after)
        self._level_by, self._with_capacity = level_by, with_capacity
        self.track.checklist(f"{key}.appearance", APPEARANCE)
        self.gauge = walk_gauge(self.track, key, "gauge")
        self.mid_step = self.track.blocked
        self._findings: list[Finding] = []
        self.full: Entry | None = None
        if not with_capacity:
            if plan.record.count_standing(f"{key}.fill"):
                self.track.report(CAPACITY_LEFT_OUT)
            return
        pours = Series(self.track, f"{key}.fill", prompts.FILL, table=prompts.FILLS)
        self._order = [f"{key}.fill.{number}" for number in pours.table.order]
        # A pour that is void was still poured, unless its row is removed.
        count = 0
        for item in pours.items(voided_drop_out=False):
            count = item.position
            self._walk_fill(item)
        self.mid_step = self.track.blocked or bool(self.fills and self.fills[-1]["level_mm"] is None)
        pours.table.done_key = f"{key}.full"
        self.full = self.track.confirm(pours.table.done_key, prompts.FULL, optional=True)
        self.track.steps[-1].due &= bool(self.level_pour_seqs)
        is_due = self.full is None or not count
        if is_due or pours.table.key in plan.wanted:
            for item in pours.next_item(due=is_due):
                self._walk_fill(item)

    def take_findings(self) -> list[Finding]:
        """They leave the job's own at the first call, and are given again at any later one."""
        self._findings += left_to_the_result(self.track.take_findings())
        return self._findings

    @property
    def finished(self) -> bool:
        return (self.full is not None or not self._with_capacity) and not self.track.blocked

    def _walk_fill(self, item: Item) -> None:
        track, key = self.track, item.key
        later = self._order[self._order.index(key) + 1 :] if key in self._order else []
        past = (
            prompts.POURED_SINCE if any(track.record.standing(f"{each}.emptied") for each in later) else None
        )
        usual_l = track.last_indicated("volume_l")
        with track.only(past=past):
            measure = track.reading(f"{key}.measure", prompts.MEASURE, "measure", suggested=usual_l)
            in_measure = track.reading(
                f"{key}.measure_temperature", prompts.MEASURE_TEMPERATURE, "measure_thermometer"
            )
            emptied = track.form(f"{key}.emptied", prompts.EMPTIED, prompts.Emptied)
            mode = emptied.data.level if emptied else "take"
            is_poured = emptied or track.is_skipped(f"{key}.emptied")
            with track.only(None if is_poured else Need(prompts.NOT_POURED, f"{key}.emptied")):
                level = self._walk_level(key, emptied.entry if emptied else None, mode)
            in_tank = track.reading(f"{key}.tank_temperature", prompts.TANK_TEMPERATURE, "tank_thermometer")
        if emptied and mode != "skip":
            self.level_pour_seqs.append(emptied.entry.seq)
        # A fill with a value missing ends the list: leaving out its liquid would shift every later volume.
        if measure and in_measure and in_tank and self.gauge and len(self.fills) == item.position - 1:
            self.cells |= {
                f"fills[{len(self.fills)}]": key,
                f"fills[{len(self.fills)}].level_mm": f"{key}.level",
                f"fills[{len(self.fills)}].measure_l": f"{key}.measure",
            }
            self.fills.append(
                {
                    "measure_l": measure.value,
                    "measure_c": in_measure.value,
                    "level_mm": self._sounding_mm(self.gauge["reference_height_mm"], level, mode, key),
                    "tank_c": in_tank.value,
                }
            )

    def _walk_level(self, key: str, emptied: Entry | None, mode: str) -> Taken | None:
        drip = emptied and Wait(emptied.at, DRIP_S, f"{CLAUSE} c)", Text("Dripping", "滴流时间"))
        closed = self.track.confirm(f"{key}.valve_closed", prompts.VALVE_CLOSED, wait=drip)
        if mode != "take":
            return None
        settle = closed and Wait(closed.at, SETTLE_S, f"{CLAUSE} d)", Text("Settling", "液面稳定时间"))
        return self.track.length(f"{key}.level", prompts.LEVEL[self._level_by], "level", wait=settle)

    def _sounding_mm(
        self, reference_height_mm: float, level: Taken | None, mode: str, key: str
    ) -> float | None:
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
        span = f"{brief(max(earlier_mm, default=0))}–{brief(reference_height_mm)} mm"
        message = f"a level of {brief(sounding_mm)} mm does not rise within {span}; correct or remeasure it"
        message_zh = f"液位 {brief(sounding_mm)} mm 未在 {span} 之间上升，请更正或重测"
        cell = f"{key}.level" if level else f"{key}.emptied"
        self.track.report(Finding("level-impossible", f"{CLAUSE} f)", "error", message, message_zh).at(cell))
        return None
