"""Each action on a worksheet as the entries that it stores. Nothing here writes."""

import secrets
from collections.abc import Callable, Iterable
from contextlib import suppress

from pydantic import ValidationError

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.jobs import actions
from acquisition.jobs.cells import ToRead, as_typed, can_be_mistyped, corrected_draft, draft_for, refusal
from acquisition.jobs.copying import copy_drafts
from acquisition.jobs.dating import redating
from acquisition.jobs.job import TRIED_SEQ, Job, Walk, no_such_step
from acquisition.jobs.record import STEP, JobRecord
from acquisition.jobs.steps import Row, Step, Table
from acquisition.log.entry import Draft, Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, EntryVoided, is_good
from acquisition.log.records.record import step_of
from acquisition.log.records.worksheet import (
    DoubtConfirmed,
    EntryCorrected,
    Replacement,
    RowsOrdered,
    StepSkipped,
    act_of,
    in_act,
)
from acquisition.readings.readings import Readings
from acquisition.readings.voids import VOID, already_void, require_voidable, void_draft
from calc.messages import InputError, Text

_MOVED = "行已移动 Row moved"
_NOT_POSSIBLE = {
    "correct": Text("has no typed value to correct", "没有可更正的手工输入值"),
    "remeasure": Text("has no reading that can be taken again now", "没有此时可以重测的读数"),
    "skip": Text("cannot be skipped", "不能跳过"),
    "void": Text("has nothing to void", "没有可作废的内容"),
    "move": Text("has a fixed place", "位置固定，不能移动"),
}


def drafts_of(
    job: Job, action: actions.Action, readings: Readings, find_job: Callable[[str], Job]
) -> list[Draft]:
    match action:
        case actions.Enter():
            drafts = _enter(job, action, readings)
        case actions.Correct():
            drafts = [_correct(job, action, readings)]
        case actions.Remeasure():
            step = _step_that_can(job, action.key, "remeasure")[1]
            drafts = [void_draft(entry, action.reason, remeasure=True) for entry in step.standing]
        case actions.Confirm():
            drafts = [_confirm(job, action)]
        case actions.Redate():
            drafts = [_redate(job, action)]
        case actions.Skip():
            drafts = [_skip(job, action)]
        case actions.Void():
            drafts = _void(job, action)
        case actions.Undo():
            drafts = _undo(job, action)
        case actions.Insert():
            drafts = [_insert(job, action)]
        case actions.Move():
            drafts = _move(job, action)
        case actions.Copy():
            drafts = copy_drafts(job, find_job(action.from_job) if action.from_job else job, action, readings)
    # The last entry is the one that answers for the action, so it names what was acted on.
    act = secrets.token_hex(8)
    return [in_act(draft, act) for draft in drafts] if len(drafts) > 1 else drafts


def step_actions(walk: Walk, step: Step) -> list[str]:
    role = walk.plan.roles.get(step.role or "")
    can = {
        "enter": step.state != "done" and step.need is None,
        "correct": any(can_be_mistyped(step, role, entry) for entry in step.current),
        "remeasure": bool(role and step.current) and step.past is None,
        "skip": step.state in ("open", "later")
        and (step.may_skip or not step.optional)
        and step.prompt.if_skipped is not None,
        "void": bool(step.standing) or (step.skip is not None and step_of(step.skip) == step.key),
    }
    return [name for name, possible in can.items() if possible]


def row_actions(record: JobRecord, row: Row, is_begun: bool) -> list[str]:
    table = row.table
    can = {
        "skip": table.if_skipped is not None and not (row.spare or row.skip or is_begun),
        "void": (table.removable and not row.spare) or (is_begun and bool(record.standing_within(row.key))),
        "move": table.ordered and _number(row.key) in table.order,
    }
    return [name for name, possible in can.items() if possible]


class _Finder:
    """Finds step after step for many values, and walks the job again only where one may have changed it."""

    def __init__(self, trial: Job, keys: list[str]) -> None:
        self._trial, self._keys = trial, keys
        self._walk: Walk | None = None
        # How many more readings each step that has been found since that walk is sure to take.
        self._room: dict[str, int] = {}

    def find(self, cell: actions.CellValue) -> tuple[Walk, Step]:
        if self._walk is None:
            self._walk, self._room = self._trial.walk(*self._keys), {}
        walk, step = self._walk, self._walk.plan.step(cell.key)
        if step and step.takes in ("length", "reading") and step.state == "open" and not step.current:
            room = self._room.get(step.key, 2 if step.takes == "length" else 1)
            self._room[step.key] = 0 if cell.is_mean else room - 1
            if room > 0:
                return walk, step
        self._walk = None
        return self._trial.find(cell.key)


def _enter(job: Job, action: actions.Enter, readings: Readings) -> list[Draft]:
    trial, drafts = job.trial(), []
    finder = _Finder(trial, [cell.key for cell in action.cells])
    for index, cell in enumerate(action.cells):
        marks: dict[str, object] = {"source": "transcribed"} if action.transcribed else {}
        step = None
        try:
            walk, step = finder.find(cell)
            if cell.is_mean:
                if not (action.transcribed and step.takes_mean):
                    raise InputError("is_mean", "give both readings of this length", "请给出该长度的两次读数")
                marks["is_mean"] = True
            draft = draft_for(trial, walk, step, cell.values, readings, **marks)
            if isinstance(draft, ToRead) or max(step.stamp.values(), default=0) >= TRIED_SEQ:
                raise InputError("", "must be entered by itself", "须单独录入")
        except InputError as error:
            why = Text.of(error).about(step.name) if step and not isinstance(error, ConflictError) else None
            field = ".".join(filter(None, (f"cells[{index}]", error.field)))
            raise type(error)(field, *(why or Text.of(error))) from None
        drafts.append(draft)
        trial.try_out([draft])
    return drafts


def _correct(job: Job, action: actions.Correct, readings: Readings) -> Draft:
    walk, step = _step_that_can(job, action.key, "correct")
    entries, role = step.current, walk.plan.roles.get(step.role or "")
    if action.seqs not in (None, [entry.seq for entry in entries]):
        raise refusal(
            step, Text("has changed since you opened it; look again", "在您打开后已有更改，请重新查看")
        )
    if len(action.values) != len(entries):
        raise InputError("values", f"needs {len(entries)}, one for each entry", f"应有 {len(entries)} 项")
    trial = job.trial()
    trial.try_out([void_draft(entry, action.reason, remeasure=True) for entry in entries])
    emptied = trial.walk(step.key).plan.step(step.key)
    checked = emptied if emptied and emptied.form is step.form else step
    replacements = []
    for entry, values in zip(entries, action.values, strict=True):
        typed = as_typed(step, role, entry)
        if typed != typed | values:
            meant = corrected_draft(checked, role, entry, typed | values, readings)
            replacements += [each for each in [Replacement.of(entry, meant)] if each.changes(entry)]
    if not replacements:
        raise InputError(
            "values", "are the same as before; change what was wrong", "与原值相同，请修改有误之处"
        )
    return EntryCorrected(step=step.key, reason=action.reason, replacements=replacements).draft(
        job=job.record.id
    )


def _confirm(job: Job, action: actions.Confirm) -> Draft:
    for each in job.findings(job.walk()):
        if (
            each.bearing == "doubt"
            and each.doubt
            and (each.cell, each.doubt.value) == (action.key, action.value)
        ):
            return DoubtConfirmed(
                step=action.key,
                value=action.value,
                reason=action.reason,
                message=each.message,
                message_zh=each.message_zh,
            ).draft(job=job.record.id)
    raise ConflictError(
        "value",
        "this value is not in doubt now; it was changed or confirmed since you looked",
        "该数值现已不存疑，在您查看后已被更改或确认",
    )


def _redate(job: Job, action: actions.Redate) -> Draft:
    job.catch_up()
    with job.record.in_its_zone():
        return redating(job.record, job.clock, job.log.clock.now(), action.seq, action.time, action.reason)


def _skip(job: Job, action: actions.Skip) -> Draft:
    walk = job.walk()
    row = _row(walk, action.key)
    if row is None or "skip" not in _can(walk, row):
        if row and walk.plan.step(action.key) is None:
            raise ConflictError("", *_NOT_POSSIBLE["skip"].about(row.label))
        _step_that_can(job, action.key, "skip")
    return StepSkipped(step=action.key, reason=action.reason).draft(job=job.record.id)


def _void(job: Job, action: actions.Void) -> list[Draft]:
    walk, record, key = job.walk(), job.record, action.key or ""
    if action.seq:
        entry = _own_entry(record, action.seq)
        require_voidable(entry)
        if record.void_of(entry.seq):
            raise already_void(entry.seq)
        return [void_draft(entry, action.reason)]
    row = _row(walk, key)
    if row is None:
        step = _step_that_can(job, key, "void")[1]
        return _voids([*step.standing, *filter(None, [record.skip(key)])], action.reason)
    if "void" not in _can(walk, row):
        raise ConflictError("", *_NOT_POSSIBLE["void"].about(row.label))
    drafts = _voids(
        (each for each in record.standing_within(key) if each.kind != EntryCorrected.KIND), action.reason
    )
    if row.table.removable:
        drafts.append(StepSkipped(step=key, reason=action.reason, removed=True).draft(job=record.id))
    return drafts


def _undo(job: Job, action: actions.Undo) -> list[Draft]:
    walk, record = job.walk(), job.record
    named = _own_entry(record, action.seq)
    if named.kind != VOID:
        require_voidable(named)
    act = act_of(named)
    whole = [each for each in record.entries.values() if act_of(each) == act] if act else [named]
    standing = [each for each in whole if record.void_of(each.seq) is None]
    if not standing:
        raise ConflictError("seq", "this was already undone", "此操作已撤销")
    for void in (each for each in standing if each.kind == VOID):
        _require_restorable(walk, void)
    return _voids(standing, action.reason)


def _require_restorable(walk: Walk, void: Entry) -> None:
    record, key = walk.plan.record, step_of(void) or ""
    target, step = record.entries[EntryVoided.of(void).seq], walk.plan.step(key)
    if target.kind == VOID:
        raise ConflictError("seq", "an undo cannot be undone; void it again", "撤销不能再撤销，请重新作废")
    newer = [entry for entry in record.standing(key) if entry.seq > void.seq and is_good(entry)]
    if target.kind in (READING, STEP) and newer:
        why = Text("has been entered again since; void the newer value first", "此后已重新录入，请先作废新值")
        raise refusal(step, why) if step else ConflictError("seq", *why)
    meant = next((each for each in record.history(key) if each.seq == target.seq and is_good(each)), None)
    if meant and step and step.check and (meant.kind == READING) == bool(step.role):
        # Its twin may have been entered meanwhile, such as another tank of its name.
        with suppress(ValidationError):
            step.check(step.form.model_validate(as_typed(step, walk.plan.roles.get(step.role or ""), meant)))
    parts = key.split(".")
    skips = (record.skip(".".join(parts[:end])) for end in range(1, len(parts) + 1))
    if any(each and StepSkipped.of(each).removed and act_of(each) != act_of(void) for each in skips):
        raise ConflictError("seq", "its row was removed; restore the row first", "所在行已删除，请先恢复该行")


def _insert(job: Job, action: actions.Insert) -> Draft:
    table = job.walk().plan.tables.get(action.key)
    if table is None:
        raise no_such_step()
    if not table.ordered:
        raise ConflictError("", *Text("rows cannot be inserted here", "此处不能插入").about(table.title))
    # Never a number that was used, whose voided entries would lie under the new row.
    number = max(table.next_number, job.record.count(table.key) + 1)
    order = _placed(table, number, action.after)
    return RowsOrdered(step=table.key, order=order, planned=[number]).draft(job=job.record.id)


def _move(job: Job, action: actions.Move) -> list[Draft]:
    walk = job.walk()
    record, row = job.record, _row(walk, action.key)
    if row is None:
        raise no_such_step()
    if "move" not in _can(walk, row):
        raise ConflictError("", *_NOT_POSSIBLE["move"].about(row.label))
    table = row.table
    order = _placed(table, _number(row.key), action.after)
    if order == table.order:
        raise InputError("after", "it is there already", "已在该位置")
    drafts = []
    for key, changed in (table.moved(table.order, order) if table.moved else {}).items():
        entry = record.standing(key)[-1]
        answer = StepAnswered.of(entry)
        meant = answer.model_copy(update={"data": changed}).draft()
        correction = EntryCorrected(step=key, reason=_MOVED, replacements=[Replacement.of(entry, meant)])
        drafts.append(correction.draft(job=record.id))
    return [*drafts, RowsOrdered(step=table.key, order=order, planned=[]).draft(job=record.id)]


def _placed(table: Table, number: int, after: str | None) -> list[int]:
    order = [each for each in table.order if each != number]
    keys = [f"{table.key}.{each}" for each in order]
    if after is not None and after not in keys:
        raise InputError("after", "is not another row of this table", "不是本表中的另一行")
    order.insert(0 if after is None else keys.index(after) + 1, number)
    return order


def _step_that_can(job: Job, key: str, action: str) -> tuple[Walk, Step]:
    walk, step = job.find(key)
    if action not in step_actions(walk, step):
        raise refusal(step, step.past if action == "remeasure" and step.past else _NOT_POSSIBLE[action])
    return walk, step


def _row(walk: Walk, key: str) -> Row | None:
    return next((row for step in walk.plan.steps for row in step.rows if row.key == key), None)


def _can(walk: Walk, row: Row) -> list[str]:
    steps = (step for step in walk.plan.steps if row in step.rows)
    return row_actions(walk.plan.record, row, is_begun=any(step.current for step in steps))


def _own_entry(record: JobRecord, seq: int) -> Entry:
    if seq not in record.entries:
        raise NotFoundError("seq", f"this job has no entry {seq}", f"本作业没有第 {seq} 条记录")
    return record.entries[seq]


def _voids(entries: Iterable[Entry], reason: str) -> list[Draft]:
    return [void_draft(entry, reason) for entry in entries]


def _number(row_key: str) -> int:
    return int(row_key.rpartition(".")[2])
