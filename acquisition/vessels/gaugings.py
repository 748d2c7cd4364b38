"""Gaugings: each is one entry in the log, holding all that was given and all that came of it."""

from collections.abc import Mapping
from typing import Any

from acquisition.base.inputs import parse
from acquisition.instruments.register import Certificate
from acquisition.log.entry import Author, Entry
from acquisition.log.records.tanks import TankAdded, TankGauged
from acquisition.log.store import Log
from acquisition.readings.voids import Voids
from acquisition.vessels.level import LevelForm, Levels
from acquisition.vessels.library import Tanks
from acquisition.vessels.standing import Standing
from acquisition.vessels.views import Gauging
from calc.messages import Finding
from calc.messages.sorting import CONFIRMED, DOUBT
from calc.ship_tank.hatch import NOT_PASSED, height_findings, inherited_findings, table_findings
from calc.verdicts.verdict import judged, verdict_of

GAUGED = TankGauged.KIND


class Gaugings:
    def __init__(self, log: Log, tanks: Tanks, levels: Levels, voids: Voids) -> None:
        self._log, self._tanks, self._levels, self._voids = log, tanks, levels, voids

    def take(self, tank_id: str, body: Mapping[str, Any], author: Author) -> Entry:
        tank = self._tanks.in_use(tank_id)
        form = parse(tank.method.form, body)
        level = self._levels.take(form) if isinstance(form, LevelForm) else None
        gauged = tank.method.gauge(form, level)
        added, standing = TankAdded.of(tank.added), self._tanks.standing(tank_id)
        findings = [
            *(level.findings if level else ()),
            *gauged.findings,
            *inherited_findings(added.name, standing.verdict, standing.findings),
            *table_findings(True, added.simulated),
        ]
        gauging = TankGauged(
            step="gauging",
            simulated=added.simulated,
            inputs=form.model_dump(mode="json", exclude_none=True),
            readings_mm=list(level.readings_mm) if level else [],
            cites=[tank.added.seq, *(level.cites if level else ())],
            result=gauged.result.model_dump(mode="json") if gauged.result else None,
            findings=findings,
        )
        return self._log.append(gauging.draft(job=tank_id), author)

    def of_tank(self, tank_id: str, after: int, limit: int) -> list[Gauging]:
        name, standing = self._tank_now(tank_id)
        entries = self._log.entries(after, kind=GAUGED, job=tank_id, limit=limit)
        return [self._view(entry, name, standing) for entry in entries]

    def count_under(self, certificate: Certificate) -> int:
        """The gaugings that stand and whose level rests on this certificate."""
        standing = (entry for entry in self._log.entries(kind=GAUGED) if not self._voids.reason(entry.seq))
        return sum(certificate in self._levels.certificates_behind(TankGauged.of(each)) for each in standing)

    def view(self, entry: Entry) -> Gauging:
        """The result is the one that was given at the time: it is never computed again."""
        return self._view(entry, *self._tank_now(entry.job or ""))

    def _tank_now(self, tank_id: str) -> tuple[str, Standing]:
        return TankAdded.of(self._tanks.require(tank_id)).name, self._tanks.standing(tank_id)

    def _view(self, entry: Entry, name: str, tank: Standing) -> Gauging:
        gauging, void_reason = TankGauged.of(entry), self._voids.reason(entry.seq)
        undermined = [
            Finding(
                "source-void",
                "",
                "error",
                f"This gauging rests on entry {seq}, which was voided since: {reason}",
                f"本次计量所依据的第 {seq} 条记录已作废：{reason}",
            )
            for seq in gauging.cites
            if (reason := self._voids.reason(seq))
        ]
        own = [*undermined, *self._levels.findings_now(entry)]
        findings = judged(_with_tank_now(own, (gauging.result or {}).get("sounding_mm"), name, tank))
        counts = not void_reason and gauging.result is not None and tank.verdict in ("passed", "in-doubt")
        return Gauging(
            seq=entry.seq,
            tank=entry.job or "",
            time=entry.at.iso,
            operator=entry.author.operator,
            status="void" if void_reason else "remeasure" if gauging.result is None else "accepted",
            findings=findings,
            verdict=verdict_of(findings) if counts else "invalid",
            tank_verdict=tank.verdict,
            tank_doubts=tank.doubts,
            void_reason=void_reason,
            **gauging.model_dump(exclude={"step", "findings"}),
        )


def _with_tank_now(
    stored: list[Finding], sounding_mm: float | None, name: str, tank: Standing
) -> list[Finding]:
    """What was said of the tank at the time stays in the log, and gives way to what is known today."""
    findings = [each for each in stored if each.code not in (DOUBT, CONFIRMED, NOT_PASSED)]
    if sounding_mm is not None and tank.smallest_measurable_height_mm is not None:
        low = height_findings(sounding_mm, tank.smallest_measurable_height_mm)
        codes = {each.code for each in findings}
        findings += [each for each in low if each.code not in codes]
    at = next((at for at, each in enumerate(findings) if each.code == "simulated"), len(findings))
    return [*findings[:at], *inherited_findings(name, tank.verdict, tank.findings), *findings[at:]]
