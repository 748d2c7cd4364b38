"""A row model as the columns that the table reader looks for."""

from typing import Any, Literal, get_args, get_origin

from acquisition.formats.headings import Column
from acquisition.job_files.model import Row


def columns_of(row: type[Row]) -> list[Column]:
    return [
        Column(name, _holds(field.annotation), field.is_required(), row.headings.get(name, ()))
        for name, field in row.model_fields.items()
    ]


def _holds(annotation: Any) -> Literal["number", "truth", "text"]:
    types = _types(annotation)
    if str not in types and types & {int, float}:
        return "number"
    return "truth" if bool in types else "text"


def _types(annotation: Any) -> set[type]:
    if get_origin(annotation) is Literal:
        return set(map(type, get_args(annotation)))
    if isinstance(annotation, type):
        return {annotation}
    return {found for argument in get_args(annotation) for found in _types(argument)}
