"""What is typed or read for one step, checked and made into the entry to store."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from acquisition.base.errors import ConflictError
from acquisition.base.inputs import parse
from acquisition.jobs.job import Job, Walk
from acquisition.jobs.steps import Step
from acquisition.log.entry import Draft, Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, ReadingTaken
from acquisition.readings.audit import Role
from acquisition.readings.measurements import nothing_to_read
from acquisition.readings.readings import Purpose, Readings, Typed, indicated_values
from calc.messages import InputError, Text

_DONE = Text(
    "is already done, perhaps from another tablet; to change it, correct or remeasure it",
    "已完成，可能已由另一台平板录入；如需更改，请更正或重测",
)
_READ_BY_WIRE = Text(
    "came from the instrument itself, so it cannot have been mistyped; remeasure it",
    "该值由仪器直接读取，不会输错；如有问题请重测",
)


class ToRead(NamedTuple):
    """The step wants a value from this instrument."""

    instrument: str
    quantity: str
    purpose: Purpose


def refusal(step: Step, why: Text) -> ConflictError:
    return ConflictError("", *why.about(step.name))


def require_open(step: Step) -> None:
    if step.state == "done":
        raise refusal(step, _DONE)
    if step.need:
        raise refusal(step, step.need.why)


def draft_for(
    job: Job, walk: Walk, step: Step, body: Mapping[str, Any], readings: Readings, **marks: Any
) -> Draft | ToRead:
    """`marks` say where a typed value came from."""
    require_open(step)
    data = _checked(step, body)
    if step.role is None:
        answer = StepAnswered(step=step.key, data=data, polled=dict(walk.plan.polled), **marks)
        return answer.draft(job=job.record.id)
    role = walk.plan.roles[step.role]
    typed, named = _split(step, role, data)
    purpose = Purpose(job.record.id, step.key, data | step.stamp)
    usual, wired = job.instrument_for(step), readings.instruments.names
    if named:
        readings.require_known(named)
    if typed:
        # A value typed in place of a wired instrument came from another one, with other corrections.
        # Not so one from the crew's own record of that instrument.
        instrument = named or (None if usual in wired and not marks else usual)
        return readings.typed_draft(typed._replace(instrument=instrument), purpose, **marks)
    source = named or usual
    if source is None or source not in wired:
        raise nothing_to_read(_value_field(step, role))
    if step.past:
        raise refusal(step, step.past)
    readings.require_quantities(source, (*role.companions, role.quantity))
    return ToRead(source, role.quantity, purpose)


def as_typed(step: Step, role: Role | None, entry: Entry) -> dict[str, Any]:
    """The body that would give this entry, as it now stands."""
    if entry.kind != READING or role is None:
        return StepAnswered.of(entry).data
    taken, shown = ReadingTaken.of(entry), indicated_values(entry)
    body = {
        _value_field(step, role): shown[role.quantity],
        **{name: shown[name] for name in role.companions},
        "instrument": entry.subject or None,
        "unsupported_tape": "sag" in taken.corrections,
        **taken.notes,
    }
    return {name: value for name, value in body.items() if name in step.form.model_fields}


def corrected_draft(
    step: Step, role: Role | None, entry: Entry, body: Mapping[str, Any], readings: Readings
) -> Draft:
    """`step` stands as it would without the entry, so that its check does not find the entry's twin."""
    data = _checked(step, body)
    if role is None:
        return StepAnswered.of(entry).model_copy(update={"data": data}).draft()
    taken, before = ReadingTaken.of(entry), dict(as_typed(step, role, entry))
    typed, named = _split(step, role, data)
    if typed is None:
        raise InputError(_value_field(step, role), "is missing; add it", "缺少此项，请补填")
    notes = taken.notes | data
    if taken.typed:
        if named and named != entry.subject:
            readings.require_known(named)
        return readings.retyped_draft(entry, typed, Purpose(entry.job or "", step.key, notes))
    if (typed, named) != _split(step, role, before):
        raise InputError(_value_field(step, role), *_READ_BY_WIRE)
    return taken.model_copy(update={"notes": notes} if notes else {}).draft(entry.subject)


def can_be_mistyped(step: Step, role: Role | None, entry: Entry) -> bool:
    if role is None:
        return bool(step.form.model_fields)
    taken = ReadingTaken.of(entry)
    return taken.typed or any(name in step.form.model_fields for name in taken.notes)


def _checked(step: Step, body: Mapping[str, Any]) -> dict[str, Any]:
    form = parse(step.form, body)
    if step.check:
        step.check(form)
    return form.model_dump(mode="json")


def _value_field(step: Step, role: Role) -> str:
    return "value_mm" if step.takes == "length" else role.quantity


def _split(step: Step, role: Role, data: dict[str, Any]) -> tuple[Typed | None, str | None]:
    """Takes the value and the instrument's name out of `data`, which leaves the reading's notes."""
    value, named = data.pop(_value_field(step, role)), data.pop("instrument")
    sags, companions = data.pop("unsupported_tape", False), {name: data.pop(name) for name in role.companions}
    return None if value is None else Typed(role.quantity, value, named, sags, companions), named
