"""What a library tank is worth today. Its file is frozen; the checks, its job and confirmations are not."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from acquisition.job_files.model import JobFile, findings_in, report
from calc.messages import Finding, InputError, Text
from calc.ship_tank.geometric_rules import permitted_uncertainty_percent
from calc.verdicts.slips import Effect, Slip
from calc.verdicts.table_effect import table_effect
from calc.verdicts.verdict import Verdict, judged, verdict_of

# A dipping point that has moved shows only under trim or list.
_TILTS = ((0, 0), (1, 0), (0, 1))
_TANK_GONE = Finding(
    "job-changed",
    "",
    "warning",
    "The job that this table came from no longer has a result for this tank; see what was changed there",
    "本表所出自的作业现已没有该舱的结果，请查看作业中的更改",
)


class SourceJobs(Protocol):
    """The live jobs that tanks were added from. They stand above, and are handed in."""

    def revision(self, job_id: str, after_seq: int) -> Hashable | None:
        """Differs whenever the job's results may; None if they are as they were at that entry."""

    def part_named(self, job_id: str, name: str) -> str | None:
        """The key that stays with a tank when it is renamed."""

    def file_of(self, job_id: str, part: str | None, name: str) -> JobFile | None: ...


class Standing(NamedTuple):
    verdict: Verdict
    findings: list[Finding]
    # None for what is not gauged by a sounding.
    smallest_measurable_height_mm: float | None

    @classmethod
    def of(cls, findings: Sequence[Finding], smallest_measurable_height_mm: float | None) -> "Standing":
        now = judged(findings)
        return cls(verdict_of(now), now, smallest_measurable_height_mm)

    @property
    def doubts(self) -> list[Finding]:
        return [each for each in self.findings if each.bearing == "doubt"]


def findings_beside_job(frozen: JobFile, own: Sequence[Finding], now: JobFile | None) -> list[Finding]:
    """While the job still gives the frozen table, what it has learnt since holds for that table too."""
    if now is None:
        return [*own, _TANK_GONE]
    result = report(now)
    its, capacity_l = findings_in(result), result.get("max_capacity_l", result.get("total_volume_l"))
    if not capacity_l:
        return [*own, _TANK_GONE]
    permitted_percent = result.get("permitted_uncertainty_percent")
    effect = _moved(frozen, now, permitted_percent or permitted_uncertainty_percent(capacity_l))
    if effect is None or effect.matters:
        return [_outdated(capacity_l, effect), *own]
    if now.is_finished:
        return its
    places = {each.doubt.place for each in own if each.doubt}
    return [*own, *(each for each in its if each.doubt and each.doubt.place not in places)]


def _moved(frozen: JobFile, now: JobFile, permitted_percent: float) -> Effect | None:
    effects = []
    for tilt in _TILTS:
        with suppress(InputError):
            tables = [file.capacity_table(10, *tilt) for file in (frozen, now)]
            effects.append(table_effect(tables[0], tables[1], permitted_percent))
    then_mm, now_mm = frozen.reference_height_mm(), now.reference_height_mm()
    if then_mm and now_mm:
        by_ullage = Text("a volume from an ullage", "由空高求得的容量")
        effects.append(Effect(by_ullage, 100 * (then_mm - now_mm) / now_mm, permitted_percent))
    known = [effect for effect in effects if effect]
    return next((effect for effect in known if effect.matters), known[0] if known else None)


def _outdated(capacity_l: float, effect: Effect | None) -> Finding:
    why = Text(
        "its job was changed after it was added, so it may rest on a value that was wrong. Add the tank "
        "from the job again, and withdraw this one",
        "加入液舱库后原作业已有更改，本表可能依据了有误的数值。请从作业重新加入该舱，并作废本表",
    )
    # The value is how far the table has moved, so that a confirmation lapses when it moves again.
    value = round(effect.percent if effect else capacity_l, 4)
    return Slip("job", Text("This table", "本容量表"), value, None, why, "").finding(effect)
