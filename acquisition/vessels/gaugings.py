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
from acquisition.vessels.views import Gauging
from calc.messages import Finding
from calc.ship_tank.hatch import table_findings

GAUGED = TankGauged.KIND


class Gaugings:
    def __init__(self, log: Log, tanks: Tanks, levels: Levels, voids: Voids) -> None:
        self._log, self._tanks, self._levels, self._voids = log, tanks, levels, voids

    def take(self, tank_id: str, body: Mapping[str, Any], author: Author) -> Entry:
        tank = self._tanks.in_use(tank_id)
        form = parse(tank.method.form, body)
        level = self._levels.take(form) if isinstance(form, LevelForm) else None
        gauged = tank.method.gauge(form, level)
        added = TankAdded.of(tank.added)
        findings = [
            *(level.findings if level else ()),
            *gauged.findings,
            *table_findings(added.passed, added.simulated),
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
        self._tanks.require(tank_id)
        return [self.view(entry) for entry in self._log.entries(after, kind=GAUGED, job=tank_id, limit=limit)]

    def count_under(self, certificate: Certificate) -> int:
        """The gaugings that stand and whose level rests on this certificate."""
        standing = (entry for entry in self._log.entries(kind=GAUGED) if not self._voids.reason(entry.seq))
        return sum(certificate in self._levels.certificates_behind(TankGauged.of(each)) for each in standing)

    def view(self, entry: Entry) -> Gauging:
        """The result is the one that was given at the time: it is never computed again."""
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
        return Gauging(
            seq=entry.seq,
            tank=entry.job or "",
            time=entry.at.iso,
            operator=entry.author.operator,
            status="void" if void_reason else "remeasure" if gauging.result is None else "accepted",
            findings=[*undermined, *self._levels.findings_now(entry)],
            void_reason=void_reason,
            **gauging.model_dump(exclude={"step", "findings"}),
        )
