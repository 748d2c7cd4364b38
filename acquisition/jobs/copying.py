"""Beginning a row, a tank or a job from another. Layout is copied; what was measured is only expected."""

from collections.abc import Iterator
from typing import Any

from acquisition.base.errors import ConflictError
from acquisition.jobs.actions import Copy
from acquisition.jobs.cells import draft_for
from acquisition.jobs.expectations import LASTING, Turn
from acquisition.jobs.job import Job, Walk, no_such_step
from acquisition.jobs.record import is_within
from acquisition.jobs.steps import Step
from acquisition.log.entry import Draft
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.worksheet import LayoutCopied, RowsOrdered
from acquisition.readings.readings import Readings
from calc.messages import InputError, Text


def copy_drafts(job: Job, source: Job, action: Copy, readings: Readings) -> list[Draft]:
    if source.record.kind != job.record.kind:
        raise InputError("from_job", "is another kind of job", "不是同一类作业")
    copier = _Copier(job, source, readings, action.mirrored)
    if not (action.key or action.from_key):
        return copier.job()
    if action.from_key in copier.source.plan.parts:
        return copier.tank(action.from_key, action.name)
    return copier.row(action.from_key, action.key)


class _Copier:
    def __init__(self, job: Job, source: Job, readings: Readings, mirrored: bool) -> None:
        self.source: Walk = source.walk()
        self._job, self._trial, self._readings, self._mirrored = job, job.trial(), readings, mirrored
        self._turn: Turn = job.procedure_type.mirrored if mirrored else dict
        self._is_own = source.record.id == job.record.id

    def job(self) -> list[Draft]:
        if self._is_own:
            raise InputError("from_job", "choose another job", "请选择另一项作业")
        plan = self.source.plan
        drafts = [draft for key in plan.parts for draft in self.tank(key, None)]
        expected = {
            step.key: values for step in plan.steps if not step.part and (values := self._expect(step))
        }
        if not (drafts or expected):
            raise InputError("from_job", "has nothing to copy yet", "该作业尚无可沿用的内容")
        return [*drafts, self._copied("", "", None, expected)]

    def tank(self, from_key: str, name: str | None) -> list[Draft]:
        added = self.source.plan.step(from_key)
        values = self._turn(added.value or {} if added else {}) | ({"name": name} if name else {})
        walk, step = self._trial.find(f"{from_key.partition('.')[0]}.new")
        draft = draft_for(self._trial, walk, step, values, self._readings, source="copied")
        assert isinstance(draft, Draft)  # A form reads no instrument.
        self._trial.try_out([draft])
        return [draft, *self._contents(from_key, step.key, self.source.plan.parts[from_key])]

    def row(self, from_key: str, key: str) -> list[Draft]:
        """Within its own table, so that the two are sure to have the same form."""
        steps = (step for step in self.source.plan.steps for row in step.rows if row.key == from_key)
        if (first := next(steps, None)) is None:
            raise no_such_step()
        row = next(row for row in first.rows if row.key == from_key)
        key = self._job.resolved(key or f"{row.table.key}.new")
        table_key, _, number = key.rpartition(".")
        numbers = map(str, (*row.table.order, row.table.next_number))
        if not (self._is_own and row.table.is_layout and table_key == row.table.key and number in numbers):
            raise InputError("key", "must be another row of the same table", "应为同一表中的另一行")
        within = (step for step in self.source.plan.steps if is_within(step.key, key))
        if self._mirrored or any(step.current and (step.role or step.rows[-1].key != key) for step in within):
            raise ConflictError(
                "key", "only an empty row can be begun from another", "只有空行才能沿用另一行"
            )
        return self._contents(from_key, key, row.label, own_forms=False)

    def _contents(self, from_key: str, key: str, name: Text, own_forms: bool = True) -> list[Draft]:
        def moved(each: str) -> str:
            return key + each.removeprefix(from_key)

        steps = [step for step in self.source.plan.steps if step.key.startswith(f"{from_key}.")]
        expected = {moved(step.key): values for step in steps if (values := self._expect(step))}
        drafts: list[Draft] = []
        rows = {row.key for step in steps for row in step.rows if not row.spare and _is_there(step)}
        tables = [each for each in self.source.plan.tables.values() if each.key.startswith(f"{from_key}.")]
        ends = set()
        for table in (each for each in tables if each.is_layout):
            ends.add(table.done_key)
            if order := [number for number in table.order if f"{table.key}.{number}" in rows]:
                drafts.append(
                    RowsOrdered(step=moved(table.key), order=order, planned=order).draft(job=self._id)
                )
        for step in self._layout(steps, ends, None if own_forms else from_key):
            answer = StepAnswered(
                step=moved(step.key), data=self._turn(step.value or {}), polled={}, source="copied"
            )
            drafts.append(answer.draft(job=self._id))
        return [*drafts, self._copied(key, from_key, name, expected)]

    @property
    def _id(self) -> str:
        return self._job.record.id

    @staticmethod
    def _layout(steps: list[Step], ends: set[str | None], but_row: str | None) -> Iterator[Step]:
        """A row's own form, such as a section's frame and neighbour, is not the next row's."""
        for step in steps:
            is_own = step.key not in ends and bool(step.rows) and step.rows[-1].key == but_row
            if step.entries and (step.key in ends or step.prompt.copies == "layout") and not is_own:
                yield step

    def _expect(self, step: Step) -> dict[str, Any]:
        values = step.value or (step.expected.values if step.expected else {})
        if step.takes in ("length", "reading"):
            return {name: value for name, value in values.items() if name in LASTING}
        return self._turn(values) if values and step.prompt.copies == "expected" else {}

    def _copied(self, key: str, from_key: str, name: Text | None, expected: dict[str, Any]) -> Draft:
        plan = self.source.plan
        job_name = Text(plan.header.name, plan.header.name)
        source = job_name if name is None else name if self._is_own else name.about(job_name)
        copy = LayoutCopied(
            step=key,
            from_job=plan.record.id,
            from_step=from_key,
            from_en=source.en,
            from_zh=source.zh,
            mirrored=self._mirrored,
            expected=expected,
        )
        return copy.draft(job=self._id)


def _is_there(step: Step) -> bool:
    """Not so in a row that is merely the next one due."""
    return bool(step.current or step.skip or step.expected)
