"""Verifying a ship's tanks by capacity comparison, port and starboard in turn (JJG 702 7.4.3.1)."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import zip_longest
from typing import Any

from acquisition.base.inputs import labelled
from acquisition.jobs.ambient import ambient_roles, take_ambient
from acquisition.jobs.plan import Plan, Track
from acquisition.jobs.procedure import Outcome, Part, Procedure
from acquisition.kinds.jjg702 import (
    AMBIENT_TEMPERATURE,
    EQUIPMENT_CLAUSE,
    JJG,
    SITE,
    Inspection,
    NamedTank,
    mirrored,
    thermometer_role,
    walk_tank_list,
)
from acquisition.kinds.ship_tank_volumetric import prompts
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile, VolumetricSettings
from acquisition.kinds.ship_tank_volumetric.live import FillingTank, LiveFilling
from acquisition.kinds.ship_tank_volumetric.tank import FillingWalk, LevelBy
from acquisition.readings.audit import Limit, Role, length_role
from calc.messages import Finding, Text
from calc.ship_tank.fills import Pour
from calc.ship_tank.pour_slips.temperatures import ambient_slip

_NOT_IN_TURN = Finding(
    "not-in-turn",
    f"{JJG} 7.3.4 d)",
    "warning",
    "was not filled in turn with a tank on the other side, so the ship may have listed",
    "未与对侧液舱交替注液，船舶可能偏离正浮状态",
)


class Settings(VolumetricSettings, Inspection):
    level_by: LevelBy = labelled("Levels are read as", "液位测量方式", "sounding")


class VolumetricProcedure(Procedure[Settings]):
    title = Text("Ship tanks by capacity comparison", "船舶液舱检定（容量比较法）")
    regulation = JJG
    settings_form = Settings
    roles = {
        "measure": Role(
            Text("Standard measure", "标准金属量器"),
            "volume_l",
            EQUIPMENT_CLAUSE,
            {"standard-measure": Limit(0, 0.025)},
        ),
        "level": length_role(Text("Level", "液位测量")),
        "gauge": length_role(Text("Gauge heights", "计量位置测量")),
        "measure_thermometer": thermometer_role(Text("Thermometer in the measure", "量器温度计")),
        "tank_thermometer": thermometer_role(Text("Thermometer in the tank", "舱内温度计")),
    } | ambient_roles([AMBIENT_TEMPERATURE])

    @classmethod
    def mirrored(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return mirrored(values)

    def walk(self, plan: Plan) -> Outcome:
        site = plan.track()
        site.checklist("site", SITE)
        with_capacity = self.settings.measures_capacity
        if with_capacity:
            site.checklist("set_up", prompts.SET_UP)
        ambient_c = take_ambient(site, AMBIENT_TEMPERATURE)
        tanks = [
            plan.part(
                key,
                Text(tank.name, tank.name),
                site.blocked,
                partial(
                    FillingWalk, plan, key, tank, self.settings.level_by, site, with_capacity, self.settings
                ),
            )
            for key, tank in walk_tank_list(plan, site, prompts.ADD_TANK, NamedTank)
        ]
        _doubt_ambient(site, ambient_c, tanks)
        out_of_turn: list[FillingWalk] = []
        for place, group in enumerate(_filled_together(tanks)):
            out_of_turn += _out_of_turn(group)
            for tank in group:
                tank.track.rank = (not tank.mid_step, place, len(tank.level_pour_seqs))
        for tank in out_of_turn:
            if not tank.fills:
                plan.track(tank.track.group).report(_NOT_IN_TURN)
        shared = self.settings.model_dump(exclude={"level_by", "inspection"}) | plan.audit.budget_errors(
            measure_mpe_percent=["measure"],
            level_mpe_mm=["level"],
            thermometer_mpe_c=["measure_thermometer", "tank_thermometer"],
        )
        live = [FillingTank(key=tank.key, finished=tank.finished, **tank.tank.model_dump()) for tank in tanks]
        return Outcome(
            [
                Part(
                    VolumetricFile,
                    shared | {"name": tank.tank.name, "gauge": tank.gauge, "fills": tank.fills},
                    [*tank.take_findings(), *([_NOT_IN_TURN] if tank in out_of_turn else [])],
                    tank.finished,
                    tank.key,
                    tank.cells,
                )
                for tank in tanks
                if tank.fills
            ],
            LiveFilling(tanks=live),
        )


def _doubt_ambient(site: Track, ambient_c: float | None, tanks: list[FillingWalk]) -> None:
    """The ambient is the ship's and in no tank's job file, so it is judged here."""
    pours = (Pour(**fill) for tank in tanks for fill in tank.fills)
    if slip := ambient_slip(ambient_c, pours):
        cell = AMBIENT_TEMPERATURE.role
        site.findings = [
            each.but(bearing="follows") if each.code == "ambient-out-of-limits" else each
            for each in site.findings
        ]
        site.report(slip.finding(None).at(cell))


def _filled_together(tanks: list[FillingWalk]) -> list[list[FillingWalk]]:
    """The nth port tank goes with the nth starboard tank."""
    port, starboard, centre = (
        [tank for tank in tanks if tank.tank.side == side] for side in ("port", "starboard", "centre")
    )
    pairs = [[tank for tank in pair if tank] for pair in zip_longest(port, starboard)]
    return sorted(pairs + [[tank] for tank in centre], key=lambda group: min(map(tanks.index, group)))


def _out_of_turn(group: list[FillingWalk]) -> Iterator[FillingWalk]:
    """7.3.4 d): a wing tank should never be two levels ahead of its opposite, or the ship lists."""
    for tank in group:
        if tank.tank.side == "centre":
            continue
        opposite = next((other for other in group if other is not tank), None)
        for count, seq in enumerate(tank.level_pour_seqs, start=1):
            if opposite and opposite.full and len(opposite.level_pour_seqs) < count - 1:
                break
            if count - sum(other < seq for other in (opposite.level_pour_seqs if opposite else ())) > 1:
                yield tank
                break
