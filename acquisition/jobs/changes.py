"""What an action changed, or would change, told briefly."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import BaseModel, Field

from acquisition.jobs.grid import Titled
from acquisition.jobs.job import Job, Walk
from acquisition.jobs.record import is_within, part_of
from acquisition.jobs.steps import ShownFinding, Step, StepView
from acquisition.log.entry import Draft, Entry
from acquisition.log.records.record import step_of
from acquisition.log.records.worksheet import RowsOrdered
from calc.messages import Finding

_MOST_LISTED = 12
_MAIN_FIGURES = ("max_capacity_l", "total_volume_l", "fill_height_mm")

# By part and field: the part's name, and the figure.
_Figures = dict[tuple[str, str], tuple[str, Any]]


class Changed(BaseModel):
    """The last entry stored, the step or row concerned, what follows, and the findings that are new."""

    seq: int
    key: str
    part: str
    step: StepView | None
    next_step: StepView | None = Field(description="In the same tank while it has one")
    status: Literal["in_progress", "complete"]
    findings: list[ShownFinding]
    more_findings: int


class ResultChange(BaseModel):
    """A main figure of a tank or car. Null where there is no result."""

    name: str
    field: str
    before: float | None
    after: float | None


class Consequences(BaseModel):
    """`lost` is the first of the `lost_count` values, besides the one named, that would count no more."""

    lost: list[Titled]
    lost_count: int
    reread_count: int = Field(description="Readings that a changed setting would take for something else")
    findings: list[ShownFinding]
    results: list[ResultChange]


def changed(job: Job, entry: Entry, before: Sequence[Finding]) -> Changed:
    """`before` is the findings of the entry's tank as they were."""
    walk, key = job.walk(), step_of(entry) or ""
    if entry.kind == RowsOrdered.KIND and len(planned := RowsOrdered.of(entry).planned) == 1:
        key = f"{key}.{planned[0]}"
    step = walk.first_step(key)
    following, news = walk.next_near(step), _news(before, job.findings(walk, part_of(key)))
    if step and step.key in walk.plan.parts:
        steps = (each for each in walk.plan.open_steps if each.part == step.key and not each.optional)
        following = next(steps, following)
    return Changed(
        seq=entry.seq,
        key=key,
        part=step.part if step else "",
        step=job.step_view(step) if step else None,
        next_step=job.step_view(following) if following else None,
        status="complete" if walk.complete else "in_progress",
        findings=news[:_MOST_LISTED],
        more_findings=len(news[_MOST_LISTED:]),
    )


def consequences(job: Job, drafts: Sequence[Draft], named_key: str | None = None) -> Consequences:
    trial = job.trial()
    before = trial.walk()
    findings, figures = trial.findings(before), _figures(trial, before)
    trial.try_out(drafts)
    after = trial.walk()
    lost = [
        step for step in before.plan.steps if step.entries and step.key != named_key and _is_lost(step, after)
    ]
    return Consequences(
        lost=[Titled(title=step.name.en, title_zh=step.name.zh) for step in lost[:_MOST_LISTED]],
        lost_count=len(lost),
        reread_count=_reread_count(before, after),
        findings=_news(findings, trial.findings(after))[:_MOST_LISTED],
        results=_result_changes(figures, _figures(trial, after)),
    )


def findings_at(job: Job, walk: Walk, step: Step) -> list[Finding]:
    """Those that name a step, or the row that it is a cell of."""
    keys = {step.key, *(row.key for row in step.rows[-1:] if is_within(step.key, row.key))}
    return [each for each in job.findings(walk, step.part) if each.cell in keys]


def _is_lost(step: Step, after: Walk) -> bool:
    same = after.plan.step(step.key)
    return same is None or not same.entries


def _reread_count(before: Walk, after: Walk) -> int:
    if before.plan.header.settings == after.plan.header.settings:
        return 0
    read = ((step, after.plan.step(step.key)) for step in before.plan.steps if step.role and step.entries)
    return sum(bool(now and now.entries and now.prompt != then.prompt) for then, now in read)


def _news(before: Sequence[Finding], after: Sequence[Finding]) -> list[Finding]:
    """A finding whose figures have merely moved is no news."""

    def gist(each: Finding) -> object:
        return each.code, each.clause, each.cell, each.doubt and each.doubt.value

    known = set(map(gist, before))
    return [each for each in after if gist(each) not in known]


def _result_changes(before: _Figures, after: _Figures) -> list[ResultChange]:
    changes = []
    for which, (name, _) in (before | after).items():
        then, now = (side[which][1] if which in side else None for side in (before, after))
        if then != now:
            changes.append(ResultChange(name=name, field=which[1], before=then, after=now))
    return changes


def _figures(job: Job, walk: Walk) -> _Figures:
    return {
        (part.key, field): (result["name"], result[field])
        for part, computed in job.computed(walk)
        if (result := computed.result)
        for field in _MAIN_FIGURES
        if result.get(field) is not None
    }
