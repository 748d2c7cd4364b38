"""Where in the worksheet each entry belongs, or belonged when it was stored."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from acquisition.history.items import joined
from acquisition.jobs.job import Job
from acquisition.jobs.plan import Plan
from acquisition.jobs.record import STEP, JobRecord, part_of
from acquisition.jobs.steps import Step
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, ReadingTaken
from acquisition.log.records.record import step_of
from calc.messages import InputError, Text

VALUES = (READING, STEP)
WHOLE_JOB = Text("The job", "作业")
_WHOLE_TANK = Text("The whole tank", "整舱")
_WHOLE_GROUP = Text("All its steps", "全部步骤")
_SETTING = Text("A setting", "作业设置")
_UNKNOWN = Text("A step that is no longer asked for", "已不再使用的步骤")


class Place(NamedTuple):
    """A step, a row, a table or a tank. `outer` is the next that holds it."""

    key: str
    part: str
    group: Text | None
    title: Text
    outer: "Place | None" = None
    step: Step | None = None

    def trail(self) -> Iterator["Place"]:
        yield self
        if self.outer:
            yield from self.outer.trail()


JOB = Place("", "", None, WHOLE_JOB)


class Places:
    """Those of one walk."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._names = plan.set_aside | plan.parts
        self._holders = {key: Place(key, key, name, _WHOLE_TANK, JOB) for key, name in self._names.items()}
        self._steps = {step.key: self._place(step) for step in plan.steps}

    def of(self, entry: Entry) -> Place | None:
        """None unless the worksheet has the entry's step, and that step asks for such a value."""
        key = step_of(entry) or ""
        place = self._steps.get(key)
        if key.startswith("settings."):
            return Place(key, "", None, _SETTING, JOB)
        if entry.kind not in VALUES:
            return self._holders.get(key, place) if key else JOB
        return place if place and place.step and self._asks_for(place.step, entry) else None

    def named(self, key: str) -> Place | None:
        return self._holders.get(key) or self._steps.get(key)

    def _asks_for(self, step: Step, entry: Entry) -> bool:
        if entry.kind == STEP:
            return step.role is None and StepAnswered.of(entry).data.keys() <= step.form.model_fields.keys()
        taken, role = ReadingTaken.of(entry), self._plan.roles.get(step.role or "")
        return role is not None and (taken.cause is not None or role.quantity in taken.values)

    def _place(self, step: Step) -> Place:
        outer, labels = self._holders.get(step.part, JOB), list[Text]()
        group = self._names.get(step.part, step.group)
        for row in step.rows:
            if row.key not in self._holders:
                table = self._holders.setdefault(
                    row.table.key,
                    Place(row.table.key, step.part, outer.group, _path([*labels, row.table.title]), outer),
                )
                title = _WHOLE_GROUP if row.label == group else _path([*labels, row.label])
                self._holders[row.key] = Place(row.key, step.part, group, title, table)
            outer = self._holders[row.key]
            labels += [] if row.label == group else [row.label]
        return Place(step.key, step.part, group, step.prompt.title, outer, step)


def former_places(job: Job, entries: Sequence[Entry]) -> dict[int, Place]:
    """For entries that today's worksheet has no place for: the job is walked again as it stood then.

    It is walked just before each change of mind, which serves all that was entered since the one before.
    """
    stored = job.record.entries
    before_change, until_seq = {}, job.record.last_seq
    for seq in reversed(stored):
        before_change[seq] = until_seq
        until_seq = until_seq if stored[seq].kind in VALUES else seq - 1
    found: dict[int, Place] = {}
    # A removed row is last seen before its removal. An answer may hide a step that was entered earlier.
    for moment in (before_change.__getitem__, lambda seq: seq - 1, lambda seq: seq):
        if missing := [entry for entry in entries if entry.seq not in found]:
            past = _Past(job)
            for entry in sorted(missing, key=lambda each: moment(each.seq)):
                places = past.places(moment(entry.seq))
                if place := places and places.of(entry):
                    found[entry.seq] = place
    return {entry.seq: found.get(entry.seq) or _unknown(entry) for entry in entries}


def in_worksheet_order(plan: Plan) -> list[Step]:
    """The job's own steps, then tank by tank. Rows stand where they were inserted or moved to."""
    parts = {key: at for at, key in enumerate(("", *plan.parts))}
    steps = sorted(plan.steps, key=lambda step: parts.get(step.part, len(parts)))
    firsts: dict[tuple[str, str], int] = {}
    ranks: dict[str, list[tuple[int, int]]] = {}
    for at, step in enumerate(steps):
        rank = ranks[step.key] = []
        for row in step.rows:
            order, number = row.table.order, row.key.rpartition(".")[2]
            is_listed = number.isdigit() and int(number) in order
            position = (
                order.index(int(number))
                if is_listed
                else len(order) + firsts.setdefault(("row", row.key), at)
            )
            rank.append((firsts.setdefault(("table", row.table.key), at), position))
        rank.append((at, 0))
    return sorted(steps, key=lambda step: ranks[step.key])


class _Past:
    """A job that is taken forward from its opening."""

    def __init__(self, job: Job) -> None:
        self._job = job.trial()
        self._to_come = list(reversed(self._job.record.entries.values()))
        self._job.record = JobRecord(job.record.opened)
        self._places: Places | None = None

    def places(self, until_seq: int) -> Places | None:
        """None while the job had settings that today's form refuses."""
        record, left = self._job.record, len(self._to_come)
        while self._to_come and self._to_come[-1].seq <= until_seq:
            record.apply(self._to_come.pop())
        if len(self._to_come) < left or self._places is None:
            try:
                self._places = Places(self._job.walk().plan)
            except InputError:
                self._places = None
        return self._places


def _unknown(entry: Entry) -> Place:
    key = step_of(entry) or ""
    part = part_of(key) if key.startswith("tank.") else ""
    return Place(key, part, None, _UNKNOWN, JOB)


def _path(labels: list[Text]) -> Text:
    return joined(labels, " · ", " · ")
