"""Each tank's own verdict, also of one that has no result: inspected in service, or given up."""

from typing import NamedTuple

from acquisition.certificates.dossier import Dossier
from acquisition.jobs.record import is_within
from api.documents.kinds.jjg702.record_tanks import RecordedTank, recorded_tanks
from api.documents.model import Block, Table
from calc.messages import Finding, Text
from calc.verdicts.verdict import verdict_of
from calc.verdicts.words import WORDS, Standing, is_unfinished


class TankVerdict(NamedTuple):
    """`findings` are the tank's own and those that concern every tank."""

    standing: Standing
    findings: list[Finding]


def tank_verdicts(dossier: Dossier) -> dict[str, TankVerdict]:
    """By the tank's name."""
    tanks = recorded_tanks(dossier)
    owned = [(each, _owner(each, tanks)) for each in dossier.findings]
    verdicts = {}
    for tank in tanks:
        findings = [each for each, owner in owned if owner in (None, tank.name)]
        is_under_way = is_unfinished(tank.result) if tank.part else dossier.passed is None
        verdicts[tank.name] = TankVerdict("in-progress" if is_under_way else verdict_of(findings), findings)
    return verdicts


def failed_findings(dossier: Dossier) -> list[Finding]:
    """Those of the tanks that have failed, whatever became of the others."""
    tanks = tank_verdicts(dossier).values()
    return [each for tank in tanks if tank.standing == "failed" for each in tank.findings]


def tank_conclusions(dossier: Dossier) -> list[Block]:
    """Nothing where the ship's conclusion says it all."""
    rows = [(name, WORDS[tank.standing]) for name, tank in tank_verdicts(dossier).items()]
    if dossier.passed or not rows:
        return []
    return [Table([Text("Tank", "舱名"), Text("Conclusion for the tank", "各舱结论")], rows)]


def _owner(finding: Finding, tanks: list[RecordedTank]) -> str | None:
    """A tank's finding that has no cell is led by the tank's name."""
    by_cell = [tank.name for tank in tanks if tank.key and is_within(finding.cell, tank.key)]
    by_name = [tank.name for tank in tanks if finding.message.startswith(f"{tank.name}: ")]
    return max(by_cell or by_name, key=len, default=None)
