"""Every step's raw readings and answers, for a record."""

from collections.abc import Iterator
from typing import Any

from acquisition.certificates.dossier import Dossier
from acquisition.job_files.choices import CHOICES
from acquisition.jobs.steps import StepView
from acquisition.readings.readings import Reading
from acquisition.readings.repeats import LENGTH, RepeatState
from api.documents.model import Block, Cell, Figure, Heading, Table, Words
from api.documents.wording import plain_number
from calc.messages import Text
from calc.rounding import round_value

_HEADINGS = [
    Text("Step", "步骤"),
    Text("Item", "项目"),
    Text("Value", "数值"),
    Text("Remarks", "备注"),
    Text("Log entry", "记录号"),
]
# What instruments report beside the fields of a step's form.
_QUANTITIES = {
    "distance_mm": Text("Length (mm)", "长度 (mm)"),
    "temperature_c": Text("Temperature (℃)", "温度 (℃)"),
    "flow_m3_h": Text("Flow rate (m³/h)", "流量 (m³/h)"),
    "total_m3": Text("Total (m³)", "累积量 (m³)"),
}
# Corrected values and means carry more figures than any instrument gives.
_MOST_DECIMALS = 6

Row = tuple[Words, Cell, Cell, str]


def readings(dossier: Dossier) -> list[Block]:
    """A job file has no steps, and so gives nothing."""
    rows: list[list[Cell]] = []
    for step in dossier.steps:
        title = Text(step.title, step.title_zh)
        if step.group:
            title = title.about(Text(step.group, step.group_zh or step.group))
        rows += [[None if at else title, *row] for at, row in enumerate(_rows(step))]
    if not rows:
        return []
    table = Table(_HEADINGS, rows, widths=(3, 3.4, 2, 2.6, 1))
    return [Heading(Text("Raw readings", "原始读数")), table, *_voided(dossier)]


def _voided(dossier: Dossier) -> list[Block]:
    headings = [
        Text("Step", "步骤"),
        Text("Entry", "记录号"),
        Text("Content", "内容"),
        Text("Reason", "作废原因"),
    ]
    rows: list[list[Cell]] = [
        [
            each.step,
            str(each.seq),
            ", ".join(f"{name} {value}" for name, value in each.values.items()),
            each.reason,
        ]
        for each in dossier.voided
    ]
    return (
        [Heading(Text("Voided entries", "作废记录")), Table(headings, rows, widths=(3, 1, 4, 3))]
        if rows
        else []
    )


def _rows(step: StepView) -> Iterator[Row]:
    if step.repeat:
        yield from _repeat_rows(step.repeat)
    elif step.value:
        seqs = ", ".join(map(str, step.seqs))
        for label, value in _fields(step.value, step.form or {}, step.form or {}):
            yield label, value, None, seqs
    failed = step.failed_reading
    if failed and not (step.repeat and failed in step.repeat.readings):
        yield Text("Failed reading", "读数失败"), None, _joined(_remarks(failed)), str(failed.seq)


def _repeat_rows(repeat: RepeatState) -> Iterator[Row]:
    pair_ending_at = {max(pair.seqs): pair for pair in repeat.pairs}
    for number, reading in enumerate(repeat.readings, start=1):
        remarks = _remarks(reading)
        if pair := pair_ending_at.get(reading.seq):
            apart = _number(pair.difference_mm).digits
            remarks.append(Text(f"Pair differs by {apart} mm", f"两次之差 {apart} mm"))
            if not pair.passed:
                remarks.append(Text("out of tolerance, not used", "超差，不采用"))
        shown = _number(reading.indicated[LENGTH]) if LENGTH in reading.indicated else None
        yield Text(f"Reading {number} (mm)", f"读数 {number} (mm)"), shown, _joined(remarks), str(reading.seq)
    if repeat.value_mm is not None:
        yield Text("Accepted mean (mm)", "采用平均值 (mm)"), _number(repeat.value_mm), None, ""


def _remarks(reading: Reading) -> list[Text]:
    remarks = []
    if reading.cause:
        remarks.append(Text(reading.cause, reading.cause_zh or reading.cause))
    if reading.values.get(LENGTH) != reading.indicated.get(LENGTH):
        corrected = _number(reading.values[LENGTH]).digits
        remarks.append(Text(f"Corrected to {corrected}", f"修正后 {corrected}"))
    if reading.void_reason is not None:
        remarks.append(Text(f"Voided: {reading.void_reason}", f"已作废：{reading.void_reason}"))
    return remarks


def _joined(remarks: list[Text]) -> Text:
    return Text("; ".join(remark.en for remark in remarks), "；".join(remark.zh for remark in remarks))


def _fields(
    values: dict[str, Any], schema: dict[str, Any], form: dict[str, Any]
) -> Iterator[tuple[Text, Cell]]:
    """Each value under its label in the step's form, a JSON schema. Nested ones are spread out."""
    for key, value in values.items():
        field = _resolved(schema.get("properties", {}).get(key, {}), form)
        label = _QUANTITIES.get(key, Text(key, key))
        if "title_zh" in field:
            label = Text(field.get("title", key), field["title_zh"])
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            for number, item in enumerate(value, start=1):
                for inner, cell in _fields(item, _resolved(field.get("items", {}), form), form):
                    yield Text(f"{label.en} {number}: {inner.en}", f"{label.zh} {number}：{inner.zh}"), cell
        elif isinstance(value, dict):
            for inner, cell in _fields(value, field, form):
                yield inner.about(label), cell
        elif value not in (None, "", []):
            chosen = "enum" in field and value in CHOICES
            yield label, CHOICES[value] if chosen else _cell(value)


def _resolved(field: dict[str, Any], form: dict[str, Any]) -> dict[str, Any]:
    field = field.get("anyOf", [{}])[0] | field
    target: dict[str, Any] = form.get("$defs", {}).get(field.get("$ref", "").rpartition("/")[2], {})
    return {**target, **field}


def _cell(value: object) -> Words | Figure:
    if isinstance(value, bool):
        return Text("Yes", "是") if value else Text("No", "否")
    if isinstance(value, int | float):
        return _number(value)
    if isinstance(value, list | tuple):
        cells = [_cell(item) for item in value]
        return ", ".join(cell.digits if isinstance(cell, Figure) else str(cell) for cell in cells)
    return str(value)


def _number(value: float) -> Figure:
    return Figure(plain_number(round_value(value, _MOST_DECIMALS)))
