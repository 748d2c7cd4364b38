"""What an entry holds, as values under the labels that the technician saw."""

from collections.abc import Iterator, Mapping
from typing import Any

from acquisition.history.items import Line, joined, verbatim
from acquisition.job_files.choices import CHOICES
from acquisition.job_files.labels import COMMON_LABELS, unit
from acquisition.jobs.steps import Step, form_schema
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, ReadingTaken
from acquisition.readings.readings import indicated_values
from calc.messages import Text
from calc.rounding import format_value

Schema = Mapping[str, Any]
# By the field's path, so that two states of one entry can be compared.
Values = dict[str, Line]

NOTHING = Text("(empty)", "（空）")
INSTRUMENT = Text("Instrument", "器具")
_OTHER = Text("Other value", "其他数值")
# Stored with a reading, though no form asks for them.
_LABELS = {
    "set_up_seq": Text("Entry that began its set-up", "所在测站的记录号"),
    "temperature_c": Text("Temperature (°C)", "温度 (°C)"),
    "instrument": INSTRUMENT,
}
_TYPED_DECIMALS = 6
# Finer than any instrument here resolves, and coarser than the dust of its floating-point registers.
_READ_DECIMALS = {"mm": 3, "°C": 3, "%": 2, "kPa": 3, "L": 3, "°": 5}


def number(value: float, field: str = "") -> str:
    """With the `field` that it is a value of, it was read by wire or worked out. Otherwise it was typed."""
    return format_value(value, _READ_DECIMALS.get(unit(field), _TYPED_DECIMALS)).rstrip("0").rstrip(".")


def values_of(entry: Entry, step: Step | None) -> Values:
    """A reading gives what was typed or indicated, before the correction from its certificate."""
    form = form_schema(step.form) if step else {}
    if entry.kind != READING:
        return labelled_values(StepAnswered.of(entry).data, form)
    taken, shown = ReadingTaken.of(entry), indicated_values(entry)
    if not taken.typed:
        shown = {name: float(number(value, name)) for name, value in shown.items()}
    if step and step.takes == "length":
        shown = {"value_mm" if name == "distance_mm" else name: value for name, value in shown.items()}
    asked = form.get("properties", {})
    # An instrument may send its own diagnostics, which its frames keep.
    shown = {name: value for name, value in shown.items() if name in asked or name in COMMON_LABELS}
    sags = {"unsupported_tape": True} if "sag" in taken.corrections else {}
    return labelled_values(
        dict(sorted(shown.items(), key=lambda each: each[0] not in asked)) | sags | taken.notes, form
    )


def labelled_values(values: Mapping[str, Any], form: Schema) -> Values:
    """`form` is a JSON schema. Nested values are spread out, and empty ones left out."""
    return dict(_spread(values, form, form))


def compared(before: Values, after: Values) -> list[Line]:
    """Every value as it was, and beside each that changed what it became."""
    lines = []
    for path, line in (before | after).items():
        old, new = (each[path].value if path in each else NOTHING for each in (before, after))
        lines.append(Line(line.label, old, None if old == new else new))
    return lines


def differences(before: Values, after: Values) -> list[Line]:
    return [line for line in compared(before, after) if line.changed_to]


def _spread(values: Mapping[str, Any], schema: Schema, form: Schema) -> Iterator[tuple[str, Line]]:
    fields = schema.get("properties", {})
    order = {name: at for at, name in enumerate(fields)}
    for name in sorted(values, key=lambda each: order.get(each, len(order))):
        value, field = values[name], _resolved(fields.get(name, {}), form)
        label = _label(name, field, values)
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            for at, item in enumerate(value, start=1):
                row = Text(f"{label.en} {at}", f"{label.zh} {at}")
                for path, line in _spread(item, _resolved(field.get("items", {}), form), form):
                    yield f"{name}.{at}.{path}", line._replace(label=line.label.about(row))
        elif isinstance(value, dict):
            for path, line in _spread(value, field, form):
                yield f"{name}.{path}", line._replace(label=line.label.about(label))
        elif value not in (None, "", []):
            yield name, Line(label, _words(value, field, form))


def _label(name: str, field: Schema, values: Mapping[str, Any]) -> Text:
    # A member's sizes are named after its shape.
    field = {**field, **field.get("cases", {}).get(values.get(field.get("depends_on", "")) or "", {})}
    if "title_zh" in field:
        return Text(field.get("title", field["title_zh"]), field["title_zh"])
    if name in _LABELS or name not in COMMON_LABELS:
        return _LABELS.get(name, _OTHER)
    symbol = f" ({unit(name)})" if unit(name) else ""
    return Text(*(words + symbol for words in COMMON_LABELS[name]))


def _resolved(field: Schema, form: Schema) -> Schema:
    field = {**field.get("anyOf", [{}])[0], **field}
    return {**form.get("$defs", {}).get(field.get("$ref", "").rpartition("/")[2], {}), **field}


def _words(value: object, field: Schema, form: Schema) -> Text:
    if isinstance(value, bool):
        return Text("Yes", "是") if value else Text("No", "否")
    if isinstance(value, int | float):
        return verbatim(number(value))
    if isinstance(value, list | tuple):
        return joined(
            [_words(item, _resolved(field.get("items", {}), form), form) for item in value], ", ", ", "
        )
    words = str(value)
    return CHOICES.get(words, verbatim(words)) if "enum" in field else verbatim(words)
