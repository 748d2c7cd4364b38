"""What a setting rests on. Its field says so, and the page reads the same from the form's schema."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from acquisition.base.inputs import Input
from calc.messages import InputError

_STATED_FOR = "stated_for"
_FROM_PLATE = "from_plate"


def stated_for(field: Any, *others: str) -> Any:
    """A labelled field whose value holds only while these other settings stay as they were.

    A detail of the job is named as `details.KEY`.
    """
    field.json_schema_extra[_STATED_FOR] = list(others)
    return field


def from_plate(field: Any, type_setting: str) -> Any:
    """A labelled field that belongs to one item. Carried over, it is a guess from the item's type."""
    field.json_schema_extra[_FROM_PLATE] = type_setting
    return field


def lapsed(
    form: type[Input],
    old: Mapping[str, Any],
    given: Mapping[str, Any],
    carried: Collection[str] = (),
    reworded: Collection[str] = (),
) -> list[str]:
    """The old settings that are not given anew, and rest on one that changes or itself lapses."""
    fields = form.model_fields
    changed = {
        name
        for name, value in given.items()
        if name in fields and not same(old.get(name, fields[name].default), value)
    } | set(reworded)
    kept = [name for name in fields if name not in given and old.get(name) is not None]
    gone: set[str] = set()
    while more := {name for name in kept if _grounds(form, name, carried) & (changed | gone)} - gone:
        gone |= more
    return [name for name in kept if name in gone]


def reworded_details(old: Mapping[str, str], given: Mapping[str, str]) -> list[str]:
    """Those that said one thing and now say another. Filling in a blank contradicts nothing."""
    return [
        f"details.{key}"
        for key, text in given.items()
        if text.strip() and old.get(key, "").strip() and not same(old[key], text)
    ]


def require_restated(form: type[Input], gone: Collection[str]) -> None:
    for name in gone:
        if form.model_fields[name].is_required():
            raise InputError(
                f"settings.{name}",
                "rested on a setting that is now changed; state it again",
                "此项所依据的设置已更改，请重新填写",
            )


def same(one: object, other: object) -> bool:
    """As a form would read them: a name in any letter case, a number however it is written."""
    return _plain(one) == _plain(other)


def _plain(value: object) -> object:
    if not isinstance(value, str):
        return value
    with suppress(ValueError):
        return float(value)
    return value.strip().casefold()


def _grounds(form: type[Input], name: str, carried: Collection[str]) -> set[str]:
    extra: Any = form.model_fields[name].json_schema_extra
    marks = extra if isinstance(extra, dict) else {}
    guessed_from = [marks[_FROM_PLATE]] if _FROM_PLATE in marks and name in carried else []
    return {*marks.get(_STATED_FOR, ()), *guessed_from}
