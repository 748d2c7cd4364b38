"""One tank's steps: its gauge, then fill after fill until it is full (JJG 702 7.4.3.1)."""

from dataclasses import asdict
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
from acquisition.kinds.ship_tank_volumetric.doubts import Poured, early_doubts, without_impossible_levels
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricSettings
from acquisition.kinds.ship_tank_volumetric.prompts import CLAUSE
from acquisition.log.entry import Entry
from calc.corrections import corrected
from calc.messages import Finding, Text
from calc.ship_tank.fills import STANDARD_TEMPERATURE_C, Pour
from calc.ship_tank.pour_slips.record import Heights
from calc.verdicts.verdict import UNFINISHED

LevelBy = Literal["sounding", "ullage"]

DRIP_S = 120  # 7.4.3.1 c)
SETTLE_S = 120  # 7.4.3.1 d)
_STEPS_OF_A_FILL = {"measure_l": "measure", "measure_c": "measure_temperature", "tank_c": "tank_temperature"}
_OTHER_HEIGHTS = ("upper_height_mm", "inner_height_mm", "z_mm")


class FillingWalk:
    def __init__(
        self,
        plan: Plan,
        key: str,
        tank: NamedTank,
        level_by: LevelBy,
        after: Track,
        with_capacity: bool,
        settings: VolumetricSettings | None = None,
    ) -> None:
        self.key, self.tank = key, tank
        self.fills: list[dict[str, Any]] = []
        # The entry of each pour that is followed by a level: the order in which the ship was loaded.
        self.level_pour_seqs: list[int] = []
        # The row behind each place in the tank's job file.
        self.cells = height_cells(key) | {"liquid_expansion_per_c": "settings.liquid_expansion_per_c"}
        self.track = plan.track(Text(tank.name, tank.name), after)
        self._level_by, self._with_capacity, self._settings = level_by, with_capacity, settings
        self._rows: list[Poured] = []
        # The last row lacks a temperature, so it is not in the job file yet.
        self._is_last_begun = False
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
        if self.gauge:
            self._judge(self.gauge)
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
        if not (measure and self.gauge) or self._is_last_begun or len(self._rows) != item.position - 1:
            return
        self._is_last_begun = not (in_measure and in_tank)
        usual_c = self._rows[-1].pour.tank_c if self._rows else STANDARD_TEMPERATURE_C
        measure_c, tank_c = (each.value if each else usual_c for each in (in_measure, in_tank))
        level_mm = self._sounding_mm(self.gauge["reference_height_mm"], level, mode)
        place, level_key = f"fills[{len(self._rows)}]", f"{key}.{'emptied' if mode == 'bottom' else 'level'}"
        self._rows.append(Poured(Pour(measure.value, measure_c, level_mm, tank_c), key, level_key))
        self.cells |= {place: key, f"{place}.level_mm": level_key}
        self.cells |= {f"{place}.{field}": f"{key}.{step}" for field, step in _STEPS_OF_A_FILL.items()}

    def _walk_level(self, key: str, emptied: Entry | None, mode: str) -> Taken | None:
        drip = emptied and Wait(emptied.at, DRIP_S, f"{CLAUSE} c)", Text("Dripping", "滴流时间"))
        closed = self.track.confirm(f"{key}.valve_closed", prompts.VALVE_CLOSED, wait=drip)
        if mode != "take":
            return None
        settle = closed and Wait(closed.at, SETTLE_S, f"{CLAUSE} d)", Text("Settling", "液面稳定时间"))
        return self.track.length(f"{key}.level", prompts.LEVEL[self._level_by], "level", wait=settle)

    def _sounding_mm(self, reference_height_mm: float, level: Taken | None, mode: str) -> float | None:
        if level is None:
            return 0.0 if mode == "bottom" else None
        by_ullage = self._level_by == "ullage"
        return corrected(reference_height_mm, -level.value) if by_ullage else level.value

    def _judge(self, gauge: dict[str, Any]) -> None:
        """Makes the job file's fills, and raises the doubts that the file does not show yet."""
        heights = Heights(gauge["reference_height_mm"], *map(gauge.get, _OTHER_HEIGHTS))
        rows, findings = without_impossible_levels(self._rows, heights)
        self.track.findings += findings
        whole = [row.pour for row in rows[: len(rows) - self._is_last_begun]]
        self.fills = [asdict(pour) for pour in whole]
        if not (self._is_last_begun and self._settings):
            return
        fields = self._settings.model_dump(include=set(VolumetricSettings.model_fields))
        fields |= {"gauge": gauge, "recorded_findings": [UNFINISHED]}
        for finding in early_doubts(fields, whole, rows[-1].pour):
            step = self.track.by_key.get(cell := self.cells[finding.cell])
            # A temperature that is still to be read has only a stand-in.
            if step is None or step.entries:
                self.track.report(finding.at(cell))
