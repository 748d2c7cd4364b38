"""Verifying a ship's tanks by the geometric method (JJG 702 7.3.5, 7.4.2, 7.4.3.2)."""

import math
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from acquisition.instruments.register import REGISTERED
from acquisition.jobs.ambient import ambient_roles, take_ambient
from acquisition.jobs.plan import Plan, Track
from acquisition.jobs.procedure import Outcome, Part, Procedure
from acquisition.jobs.record import JobRecord
from acquisition.jobs.steps import Wait
from acquisition.jobs.waits import elapsed_s
from acquisition.kinds.jjg702 import (
    AMBIENT_TEMPERATURE,
    EQUIPMENT_CLAUSE,
    JJG,
    SITE,
    Inspection,
    mirrored,
    thermometer_role,
    walk_tank_list,
)
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import Arrival, TankSurveyForm
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile, GeometricSettings
from acquisition.kinds.ship_tank_geometric.live import live_survey
from acquisition.kinds.ship_tank_geometric.tank import TankWalk
from acquisition.log.entry import Entry
from acquisition.log.records.readings import READING, ReadingTaken
from acquisition.log.records.record import step_of
from acquisition.readings.audit import Limit, Role, Use, length_role
from calc.messages import Finding, Text
from calc.ship_tank.survey_conditions import acclimatisation_s

_SURVEY_STEP = re.compile(r"tank\.\d+\.(section|set_up|axes|dipping)")


class Settings(GeometricSettings, Inspection):
    pass


class GeometricProcedure(Procedure[Settings]):
    title = Text("Ship tanks by geometry", "船舶液舱检定（几何测量法）")
    regulation = JJG
    settings_form = Settings
    roles = {
        "distance": length_role(Text("Sections by rangefinder or tape", "剖面测量（测距仪或钢卷尺）")),
        "total_station": Role(
            Text("Total station", "全站仪"),
            "distance_mm",
            EQUIPMENT_CLAUSE,
            {"total-station": Limit(2, 0.0002, angle_mpe_arcsec=2)},
            companions=("hz_deg", "zenith_deg"),
        ),
        "scanner": Role(
            Text("3D scanner", "三维激光扫描仪"), "distance_mm", EQUIPMENT_CLAUSE, {"scanner": Limit(2)}
        ),
        "gauge": length_role(Text("Gauge heights", "计量位置测量")),
        "steel_thermometer": thermometer_role(Text("Thermometer on the steel", "舱壁温度计")),
    } | ambient_roles([AMBIENT_TEMPERATURE])

    @classmethod
    def mirrored(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        return mirrored(values)

    def walk(self, plan: Plan) -> Outcome:
        site = plan.track()
        site.checklist("site", SITE)
        _walk_acclimatisation(site, take_ambient(site, AMBIENT_TEMPERATURE))
        tanks = [
            plan.part(
                key, Text(tank.name, tank.name), site.blocked, partial(self._walk_tank, plan, key, tank, site)
            )
            for key, tank in walk_tank_list(plan, site, prompts.ADD_TANK, TankSurveyForm)
        ]
        for place, tank in enumerate(tanks):
            for order, track in enumerate(tank.tracks):
                track.rank = (place, order)
        self._audit_scanner(plan, tanks)
        shared = self.settings.model_dump(exclude={"inspection"})
        by_method = {tank.tank.method: tank for tank in tanks if tank.fields}
        equipment = {method: _equipment(plan, tank) for method, tank in by_method.items()}
        parts = [
            Part(
                GeometricFile,
                shared | equipment[tank.tank.method] | tank.fields,
                tank.take_findings(),
                tank.finished,
                tank.key,
                tank.cells,
            )
            for tank in tanks
            if tank.fields
        ]
        return Outcome(parts, partial(live_survey, tanks))

    def _walk_tank(self, plan: Plan, key: str, tank: TankSurveyForm, site: Track) -> TankWalk:
        return TankWalk(plan, key, tank, self.resources.blobs, site, self.settings.measures_capacity)

    def _audit_scanner(self, plan: Plan, tanks: list[TankWalk]) -> None:
        """A file names no instrument, so it is the role's, under the certificate in force at the upload."""
        name = plan.record.header.instruments.get("scanner", "")
        for upload in (upload for tank in tanks if tank.scan for upload in tank.scan.uploads):
            registered = self.log.last(kind=REGISTERED, subject=name, before=upload.seq) if name else None
            certificate_seq = registered.seq if registered else None
            plan.audit.uses.append(Use("scanner", name, certificate_seq, upload.at.local_date))


def _walk_acclimatisation(site: Track, ambient_c: float | None) -> None:
    arrival = site.form("arrival", prompts.ARRIVAL, Arrival)
    wait = None
    if arrival and ambient_c is not None:
        left_s = acclimatisation_s(arrival.data.instrument_c, ambient_c) - 60 * arrival.data.minutes_on_site
        name = Text("Acclimatisation", "仪器温度平衡时间")
        wait = Wait(arrival.entry.at, left_s, prompts.ACCLIMATISATION_CLAUSE, name) if left_s > 0 else None
        first = _surveyed_unconfirmed(site.record)
        if first and (early_s := left_s - elapsed_s(arrival.entry.at, first.at)) > 0:
            site.report(_surveyed_early(early_s))
    with site.only(None if arrival or site.is_skipped("arrival") else prompts.NOT_ARRIVED):
        site.confirm("acclimatised", prompts.ACCLIMATISED, wait=wait)


def _surveyed_unconfirmed(record: JobRecord) -> Entry | None:
    """The survey's first reading, if it came before the wait was confirmed. Work on deck need not wait."""
    for entry in record.entries.values():
        if step_of(entry) == "acclimatised":
            return None
        if entry.kind == READING and record.void_of(entry.seq) is None:
            taken = ReadingTaken.of(entry)
            if not (taken.cause or taken.source) and _SURVEY_STEP.match(taken.step or ""):
                return entry
    return None


def _surveyed_early(early_s: float) -> Finding:
    minutes = math.ceil(early_s / 60)
    return Finding(
        "wait-too-short",
        prompts.ACCLIMATISATION_CLAUSE,
        "error",
        f"The survey began {minutes} min before the instruments had acclimatised; correct how long they had "
        "stood here, or remeasure what was read early",
        f"仪器温度平衡尚差 {minutes} min 即开始测量；请更正已在现场放置的时间，或重测提前读取的数据",
    ).at("arrival")


def _equipment(plan: Plan, tank: TankWalk) -> dict[str, Any]:
    """The budget takes the registered errors of what was used; where none is known, the regulation's."""
    if tank.scan:
        errors = plan.audit.budget_errors(length_mpe_mm=["scanner"], thermometer_mpe_c=["steel_thermometer"])
        return {"measured_by": "scanner"} | errors
    audit, by_station = plan.audit, tank.tank.method in ("total-station", "survey-file")
    role = "total_station" if by_station else "distance"
    errors = audit.budget_errors(length_mpe_mm=[role], thermometer_mpe_c=["steel_thermometer"])
    records = [record for use in audit.uses if use.role == role and (record := audit.record(use))]
    if angles_arcsec := [record.angle_mpe_arcsec for record in records if record.angle_mpe_arcsec]:
        errors["angle_mpe_arcsec"] = max(angles_arcsec)
    by_tape = bool(records) and all(record.kind == "tape" for record in records)
    measured_by = "total-station" if by_station else "tape" if by_tape else "rangefinder"
    return {"measured_by": measured_by} | errors
