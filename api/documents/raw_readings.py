"""A job's history for its record: what stands, what does not count, and every change of mind."""

import re
from collections.abc import Iterator, Sequence

from acquisition.certificates.dossier import Dossier
from acquisition.history.items import ACTS, Deed, Item, Line, Note, joined, verbatim
from acquisition.history.values import number
from acquisition.jobs.steps import StepView
from api.documents.model import Block, Cell, Figure, Heading, Paragraph, Table
from api.documents.rare_characters import spelt_out
from calc.messages import Text

_STEP, _ENTRY = Text("Step", "步骤"), Text("Log entry", "记录号")
_HEADINGS = [_STEP, Text("Item", "项目"), Text("Value", "数值"), Text("Remarks", "备注"), _ENTRY]
_WIDTHS = (2.9, 2.9, 1.9, 3.3, 1)
_CHANGE_HEADINGS = [
    Text("When and by whom", "时间及操作人"),
    Text("Act", "操作"),
    _STEP,
    Text("Content", "内容"),
    Text("Reason", "原因"),
    _ENTRY,
]
_AS_TYPED = Text(
    "Values are as typed or indicated. An arrow leads to the value that a slip was corrected to; the "
    "measurement keeps its time and its instrument's certificate.",
    "表中为输入值或示值。箭头后为更正后的值；更正不改变测量时间及当时的器具证书。",
)
_SOURCES = {
    "transcribed": Text("Transcribed from another record", "转录自其他记录"),
    "copied": Text("Copied, not measured here", "沿用，非本处实测"),
}
_NUMBER = re.compile(r"-?\d+(\.\d+)?")

Row = list[Cell]


def readings(dossier: Dossier) -> list[Block]:
    """A job file has no history, and so gives nothing."""
    history, steps = dossier.history, {step.key: step for step in dossier.steps}
    standing = [row for items in history.worksheet for row in _step_rows(items, steps.get(items[0].key))]
    blocks = _table(Text("Raw readings", "原始读数"), standing)
    if any(line.changed_to for items in history.worksheet for item in items for line in item.lines):
        blocks.insert(1, Paragraph(_AS_TYPED, small=True))
    for title, items in (
        (Text("Entered, but no longer part of the job", "已录入但未采用的记录"), history.unused),
        (Text("Voided entries", "作废记录"), history.voided),
    ):
        blocks += _table(title, [row for item in items for row in _step_rows([item])])
    if changes := spelt_out([_change_row(item) for item in history.changes]):
        blocks.append(Heading(Text("Changes to the record", "更改记录")))
        blocks.append(Table(_CHANGE_HEADINGS, changes, widths=(1.9, 1.5, 2.5, 3.5, 1.8, 1)))
    return blocks


def _table(title: Text, rows: list[Row]) -> list[Block]:
    return [Heading(title), Table(_HEADINGS, spelt_out(rows), widths=_WIDTHS)] if rows else []


def _step_rows(items: Sequence[Item], step: StepView | None = None) -> list[Row]:
    rows = [row for item in items for row in _item_rows(item)]
    if step and step.repeat and step.repeat.value_mm is not None:
        mean = Figure(number(step.repeat.value_mm, "value_mm"))
        rows.append([Text("Accepted mean (mm)", "采用平均值 (mm)"), mean, None, None])
    return [[None if at else items[0].name, *row] for at, row in enumerate(rows)]


def _item_rows(item: Item) -> Iterator[Row]:
    seq = str(item.deed.seq)
    if item.act == "skipped":
        yield [
            Text("Skipped, not done", "跳过，未进行"),
            None,
            _note(Note(Text("Skipped", "已跳过"), item.deed)),
            seq,
        ]
        return
    remarks = [*([_SOURCES[item.act]] if item.act in _SOURCES else []), *map(_note, item.notes)]
    if item.act == "failed" and not item.lines:
        yield [ACTS["failed"], None, joined(remarks), seq]
    elif not item.lines:
        # What was copied or transcribed has the time of that act, not of the work.
        yield [
            Text("Confirmed", "已确认"),
            None if item.act in _SOURCES else _time(item.deed),
            joined(remarks),
            seq,
        ]
    for at, line in enumerate(item.lines):
        yield [line.label, _value(line), None if at else joined(remarks), seq]


def _change_row(item: Item) -> Row:
    # The tables above have the values of a large action.
    is_small = item.act in ("voided", "remeasured", "undone", "moved") and item.count <= 2
    told = [item, *(each for each in item.entries if is_small and each.lines != item.lines)]
    content = [_line(line) for each in told for line in each.lines] + list(map(_note, item.notes))
    seqs = str(item.deed.seq)
    if item.entries:
        content.insert(0, Text(f"{item.count} entries", f"共 {item.count} 条记录"))
        seqs = f"{item.entries[0].deed.seq}-{seqs}"
    who = f"{_time(item.deed)}\n{item.deed.operator}".strip()
    return [who, ACTS[item.act], item.name, joined(content), item.deed.reason, seqs]


def _value(line: Line) -> Text | Figure:
    if line.changed_to:
        return joined([line.value, line.changed_to], " → ", " → ")
    return Figure(line.value.en) if _NUMBER.fullmatch(line.value.en) else line.value


def _line(line: Line) -> Text:
    return joined([line.value, *filter(None, [line.changed_to])], " → ", " → ").about(line.label)


def _note(note: Note) -> Text:
    if note.deed is None:
        return note.words
    words, deed = note.words, note.deed
    who = verbatim(f"{deed.operator} {_time(deed)}".strip())
    why = Text(f", because: {deed.reason}", f"，原因：{deed.reason}") if deed.reason else verbatim("")
    return Text(f"{words.en}{why.en} ({who.en})", f"{words.zh}{why.zh}（{who.zh}）")


def _time(deed: Deed) -> str:
    return f"{deed.time:%Y-%m-%d %H:%M:%S}"
