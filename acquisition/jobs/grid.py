"""A job's steps laid out as the tables of a paper form, one tank at a time."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, Literal, get_args

from pydantic import BaseModel, Field

from acquisition.job_files.choices import CHOICES
from acquisition.jobs.edits import row_actions
from acquisition.jobs.job import Job, Walk
from acquisition.jobs.record import source_of
from acquisition.jobs.steps import Row, Step, Table
from acquisition.log.records.worksheet import StepSkipped
from acquisition.readings.readings import indicated_values
from calc.messages import Finding, Severity, Text
from calc.rounding import brief

CellState = Literal["done", "half", "failed", "open", "later", "skipped"]

# What the most pressing finding on a cell or a row does to the verdict. `finding` does nothing to it.
Mark = Literal["to-do", "confirmed", "finding", "invalidates", "fails", "doubt"]

_MILDEST_FIRST: tuple[Mark, ...] = get_args(Mark)
_MOST_FIELDS_SHOWN = 3
_WHOLE_JOB = Text("Site", "现场")
# A cell has no room for its fields' labels, and a bare figure is taken for millimetres.
_FIGURE_FORMS = {
    "from_section": Text("from {}", "自剖面 {}"),
    **{
        name: Text(f"{{}} {unit}", f"{{}} {unit}")
        for name, unit in (
            ("temperature_c", "°C"),
            ("instrument_c", "°C"),
            ("minutes_on_site", "min"),
            ("humidity_percent", "%"),
            ("load_percent", "%"),
            ("pressure_kpa", "kPa"),
            ("volume_l", "L"),
            ("total_m3", "m³"),
        )
    },
}


class Titled(BaseModel):
    title: str
    title_zh: str


class CellView(Titled):
    """`half` awaits its repeat; `failed` had a pair that disagreed, or a bad reading. `text` is as read."""

    key: str
    state: CellState
    optional: bool
    text: str = ""
    text_zh: str = ""
    expected: str = ""
    source: str | None = None
    corrected: bool = False
    finding: Severity | None = None
    mark: Mark | None = None


class RowView(Titled):
    """`cells` follow the table's columns. A `spare` row is the one on offer."""

    key: str
    cells: list[CellView | None]
    spare: bool = False
    skip_reason: str | None = None
    finding: Severity | None = None
    mark: Mark | None = None
    actions: list[str] = Field(default_factory=list)
    tables: list["TableView"] = Field(default_factory=list)


class TableView(Titled):
    """With no key, it lists steps that stand alone. `end` is the step that says there are no more rows."""

    key: str
    columns: list[Titled]
    rows: list[RowView]
    can_insert: bool = False
    end: CellView | None = None


class PartView(Titled):
    """A tank, or with no key the job itself. Undoing `void_seq` restores a tank that was set aside."""

    key: str
    done: int
    to_do: int
    void_seq: int | None = None


class ConfirmationView(BaseModel):
    """Undoing `seq` puts the value of the cell, row or setting `key` in doubt again."""

    key: str
    value: float
    seq: int


class Worksheet(BaseModel):
    """`add_key` is the step that adds a tank, where the job takes tanks."""

    seq: int
    part: str
    parts: list[PartView]
    add_key: str | None
    next_key: str | None
    tables: list[TableView]
    confirmations: list[ConfirmationView] = Field(default_factory=list)


def worksheet(job: Job, part_key: str) -> Worksheet:
    walk = job.walk()
    plan = walk.plan
    part_key = part_key if part_key in plan.parts else ""
    by_part: dict[str, list[Step]] = {key: [] for key in ("", *plan.parts)}
    tanks = plan.tables.get("tank")
    add_key = f"tank.{tanks.next_number}" if tanks else None
    for step in plan.steps:
        if step.key != add_key and step.part in by_part:
            by_part[step.part].append(step)
    parts = [_part(key, plan.parts.get(key, _WHOLE_JOB), steps) for key, steps in by_part.items()]
    for key, name in plan.set_aside.items():
        void = plan.record.last_void(key)
        parts.append(_part(key, name, []).model_copy(update={"void_seq": void.seq if void else None}))
    following = (step.key for step in plan.open_steps if step.part == part_key and not step.optional)
    findings = job.findings(walk, part_key)
    return Worksheet(
        seq=plan.seq,
        part=part_key,
        parts=parts,
        add_key=add_key,
        next_key=next(following, None),
        tables=_Layout(job, walk, findings).tables(by_part[part_key], depth=0),
        confirmations=[
            ConfirmationView(key=each.cell, value=each.doubt.value, seq=entry.seq)
            for each in findings
            if each.doubt
            and each.doubt.reason
            and (entry := plan.record.confirmation(each.cell, each.doubt.value))
        ],
    )


def _part(key: str, name: Text, steps: Sequence[Step]) -> PartView:
    done = sum(step.state in ("done", "skipped") for step in steps)
    to_do = sum(step.state in ("open", "later") and not step.optional for step in steps)
    return PartView(key=key, done=done, to_do=to_do, **_titled(name))


class _Layout:
    def __init__(self, job: Job, walk: Walk, findings: Sequence[Finding]) -> None:
        self._job, self._plan = job, walk.plan
        self._ends = {table.done_key: table for table in walk.plan.tables.values() if table.done_key}
        marked = [(mark, each) for each in findings if (mark := _mark(each))]
        marked.sort(key=lambda pair: _MILDEST_FIRST.index(pair[0]))
        self._marks = {each.cell: mark for mark, each in marked}
        self._worst = {
            each.cell: each.severity for mark, each in marked if mark not in ("to-do", "confirmed")
        }

    def tables(self, steps: Sequence[Step], depth: int) -> list[TableView]:
        """At the top, steps that stand alone make tables of their own; within a row they are its cells."""
        groups: list[tuple[Table | None, list[Step]]] = []
        for step in steps:
            table = self._table_of(step, depth)
            same = (group for each, group in (groups if table else groups[-1:]) if each is table)
            if (group := next(same, None)) is not None:
                group.append(step)
            elif table or depth == 0:
                groups.append((table, [step]))
        return [self._table(table, group, depth) if table else self._list(group) for table, group in groups]

    def _table_of(self, step: Step, depth: int) -> Table | None:
        return step.rows[depth].table if len(step.rows) > depth else self._ends.get(step.key)

    def _list(self, steps: Sequence[Step]) -> TableView:
        rows = [
            RowView(key=step.key, cells=[self._cell(step)], **_titled(step.prompt.title)) for step in steps
        ]
        return TableView(key="", title="", title_zh="", columns=[Titled(title="", title_zh="")], rows=rows)

    def _table(self, table: Table, steps: Sequence[Step], depth: int) -> TableView:
        by_row: dict[str, list[Step]] = {f"{table.key}.{number}": [] for number in table.order}
        for step in steps:
            if len(step.rows) > depth:
                by_row.setdefault(step.rows[depth].key, []).append(step)
        rows = [group for group in by_row.values() if group]
        columns: list[Text] = []
        for group in rows:
            _merge(columns, [_column(step) for step in group if self._table_of(step, depth + 1) is None])
        end = self._plan.step(table.done_key or "")
        return TableView(
            key=table.key,
            columns=[Titled(**_titled(column)) for column in columns],
            rows=[self._row(group[0].rows[depth], group, columns, depth) for group in rows],
            can_insert=table.ordered,
            end=self._cell(end) if end else None,
            **_titled(table.title),
        )

    def _row(self, row: Row, steps: Sequence[Step], columns: Sequence[Text], depth: int) -> RowView:
        own = {_column(step): step for step in steps if self._table_of(step, depth + 1) is None}
        is_begun = any(step.current for step in steps)
        actions = row_actions(self._job.record, row, is_begun)
        tables = [] if row.spare or row.skip else self.tables(steps, depth + 1)
        return RowView(
            key=row.key,
            cells=[self._cell(own[column]) if column in own else None for column in columns],
            spare=row.spare,
            skip_reason=StepSkipped.of(row.skip).reason if row.skip else None,
            finding=self._worst.get(row.key),
            mark=self._marks.get(row.key),
            actions=actions + (["copy"] if is_begun and tables and row.table.is_layout else []),
            tables=tables,
            **_titled(row.label),
        )

    def _cell(self, step: Step) -> CellView:
        role = self._plan.roles.get(step.role or "")
        if role and step.current:
            read = [indicated_values(entry)[role.quantity] for entry in step.current]
            figures = (_figure(role.quantity, value) for value in ([fmean(read)] if step.entries else read))
            text = _worded(role.quantity, " / ".join(figures))
        else:
            text = Text("", "") if step.value is None else _summary(step.value)
        return CellView(
            key=step.key,
            state=_state(step),
            optional=step.optional,
            text=text.en,
            text_zh=text.zh,
            expected=_summary(step.expected.values).en if step.expected else "",
            source=source_of(step.entries[-1]) if step.entries else None,
            corrected=step.corrected,
            finding=self._worst.get(step.key),
            mark=self._marks.get(step.key),
            **_titled(step.prompt.title),
        )


def _mark(finding: Finding) -> Mark | None:
    """What only follows from a doubt is not marked, so that one slip marks one cell."""
    if finding.doubt and finding.doubt.reason:
        return "confirmed"
    if finding.bearing == "follows" or finding.severity == "info":
        return None
    return "finding" if finding.bearing == "none" else finding.bearing


def _state(step: Step) -> CellState:
    if step.state != "open":
        return step.state
    status = step.repeats.status if step.repeats else None
    if status == "awaiting_repeat":
        return "half"
    return "failed" if status == "remeasure" or step.failed_reading else "open"


def _column(step: Step) -> Text:
    return step.column or step.prompt.title


def _merge(columns: list[Text], of_row: Sequence[Text]) -> None:
    """Adds a row's columns that are new, each after the one that it follows in that row."""
    at = 0
    for column in of_row:
        if column not in columns:
            columns.insert(at, column)
        at = columns.index(column) + 1


def _summary(values: Mapping[str, Any]) -> Text:
    """A form's first few values; for one that holds none but answers of yes and no, a tick or a cross."""
    given = {name: value for name, value in values.items() if value is not None and "sha256" not in name}
    words = [
        _words(name, value)
        for name, value in given.items()
        if isinstance(value, str | int | float) and value is not bool(value)
    ]
    if not words:
        mark = "✗" if len(given) > 1 and not all(given.values()) else "✓"
        return Text(mark, mark)
    return Text(*(" · ".join(each) for each in zip(*words[:_MOST_FIELDS_SHOWN], strict=True)))


def _words(name: str, value: str | float) -> Text:
    if isinstance(value, str):
        return CHOICES.get(value, Text(value, value))
    return _worded(name, _figure(name, value))


def _worded(name: str, figures: str) -> Text:
    return Text(*(form.format(figures) for form in _FIGURE_FORMS.get(name, Text("{}", "{}"))))


def _figure(name: str, value: float) -> str:
    return brief(value, 2 if name.endswith("_mm") else 3)


def _titled(text: Text) -> dict[str, Any]:
    return {"title": text.en, "title_zh": text.zh}
