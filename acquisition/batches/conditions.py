"""The depot's conditions. They are stated once, and hold for a car only when the crew says so at that car."""

import secrets
from collections.abc import Sequence

from acquisition.base.clock import Instant
from acquisition.base.errors import ConflictError
from acquisition.base.inputs import parse
from acquisition.batches.batch import Batch
from acquisition.batches.views import ConditionsState, NewConditions
from acquisition.jobs.job import Job, Walk
from acquisition.jobs.record import source_of
from acquisition.kinds.rail_car.prompts import CONDITIONS
from acquisition.log.entry import Draft, Entry
from acquisition.log.records.batches import ConditionsStated
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.worksheet import in_act
from acquisition.readings.voids import void_draft
from calc.messages import InputError, Text

KEY = "conditions"
# The `source` of a car's answer. Nothing but a batch copies a checklist.
FROM_BATCH = "copied"

_RESTATED = "重新确认检定条件 Conditions stated again"
_OTHER_METHOD = Text("is measured by another method than the batch", "测量方法与整批不同")
_MEASURED_EARLIER = Text(
    "has readings from another day, or from before the conditions changed", "有读数取自另一天或条件变化之前"
)


def todays_statement(batch: Batch, now: Instant) -> Entry | None:
    last = batch.statements[-1] if batch.statements else None
    fits = last and ConditionsStated.of(last).method == batch.header.settings["method"]
    return last if last and fits and last.at.local_date == now.local_date else None


def conditions_state(batch: Batch, walk: Walk) -> ConditionsState:
    """Outdated: the batch's were claimed, and the work went on, or will, on another day or after a change."""
    step = walk.plan.step(KEY)
    if step is None or not step.entries:
        return "missing" if step and step.state == "open" else "stated"
    if source_of(step.entries[0]) != FROM_BATCH:
        return "stated"
    has_more = any(each.role and each.state == "open" and not each.optional for each in walk.plan.steps)
    ahead = has_more and not _holds(batch, walk, batch.chain.head_seq + 1, walk.plan.now)
    return "outdated" if ahead or _uncovered(batch, walk) else "stated"


def conditions_drafts(batch: Batch, jobs: Sequence[Job], new: NewConditions, now: Instant) -> list[Draft]:
    """The batch's new statement if there is one, and then each car's answer."""
    if new.alone:
        return [draft for job in jobs for draft in _answer(job, _checked(_method(job), new))]
    if new.answers is not None:
        method = batch.header.settings["method"]
        stated = ConditionsStated(method=method, answers=_checked(method, new))
        drafts = [stated.draft(batch.id)]
    elif (entry := todays_statement(batch, now)) and entry.seq == new.stated_seq:
        stated, drafts = ConditionsStated.of(entry), []
    else:
        raise ConflictError(
            "",
            "These are no longer the batch's conditions; look at them again",
            "本批次的检定条件已更新或已过期，请重新查看",
        )
    return drafts + [draft for job in jobs for draft in _claim(batch, job, stated, now)]


def _claim(batch: Batch, job: Job, stated: ConditionsStated, now: Instant) -> list[Draft]:
    walk, answers = job.walk(), stated.answers
    if _method(job) != stated.method:
        raise _own_answer_needed(job, _OTHER_METHOD)
    uncovered = _uncovered(batch, walk)
    for reading in uncovered:
        earlier = [each for each in batch.statements if each.seq < reading.seq]
        then = [each for each in earlier[-1:] if each.at.local_date == now.local_date]
        if reading.at.local_date != now.local_date or any(
            ConditionsStated.of(each) != stated for each in then
        ):
            raise _own_answer_needed(job, _MEASURED_EARLIER)
    step = walk.plan.step(KEY)
    if step and step.value:
        # A condition that was not met for readings that stand is not made good by better weather.
        if len(uncovered) < len(_readings(walk)):
            answers = {name: met and step.value[name] for name, met in answers.items()}
        if answers == step.value and conditions_state(batch, walk) == "stated":
            return []
    return _answer(job, answers, source=FROM_BATCH)


def _answer(job: Job, answers: dict[str, bool], **marks: str) -> list[Draft]:
    plan = job.walk().plan
    answer = StepAnswered(step=KEY, data=answers, polled=dict(plan.polled), **marks).draft(job=job.record.id)
    voids = [void_draft(entry, _RESTATED) for entry in plan.record.standing(KEY)]
    act = secrets.token_hex(8)
    return [in_act(draft, act) for draft in (*voids, answer)] if voids else [answer]


def _readings(walk: Walk) -> list[Entry]:
    return [entry for step in walk.plan.steps if step.role for entry in step.current]


def _uncovered(batch: Batch, walk: Walk) -> list[Entry]:
    return [entry for entry in _readings(walk) if not _holds(batch, walk, entry.seq, entry.at)]


def _holds(batch: Batch, walk: Walk, seq: int, at: Instant) -> bool:
    """Whether the car's answer speaks for a reading at this point of the log."""
    step, record = walk.plan.step(KEY), walk.plan.record
    if step is None or not step.entries or step.value is None:
        return False
    said = record.correction(step.entries[0]) or step.entries[0]
    since = (ConditionsStated.of(each).answers for each in batch.statements if said.seq < each.seq < seq)
    with record.in_its_zone():
        return seq < said.seq or (
            at.local_date == said.at.local_date and next(reversed(list(since)), step.value) == step.value
        )


def _method(job: Job) -> str:
    return str(job.walk().plan.header.settings["method"])


def _checked(method: str, new: NewConditions) -> dict[str, bool]:
    try:
        return parse(CONDITIONS[method].form, new.answers).model_dump()
    except InputError as refusal:
        raise InputError(f"answers.{refusal.field}", *Text.of(refusal)) from None


def _own_answer_needed(job: Job, why: Text) -> ConflictError:
    name = job.record.header.name
    return ConflictError(
        "",
        f"{name} {why.en}; answer the conditions for this car alone",
        f"{name} {why.zh}，请单独填写本车的检定条件",
    )
