"""Changes to a job file's fields, by place."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from calc.verdicts.slips import Mend


def changed_fields(fields: dict[str, Any], changes: Iterable[Mend]) -> dict[str, Any]:
    """A copy, which shares whatever the changes do not touch."""
    for change in changes:
        fields = _changed(fields, path_of(change.place), change)
    return fields


def path_of(place: str) -> list[str | int]:
    """The keys and indices that lead to a place.

    >>> path_of("fills[3].level_mm")
    ['fills', 3, 'level_mm']
    """
    return [int(index) if index else name for index, name in re.findall(r"\[(\d+)\]|([^.\[]+)", place)]


def _changed(holder: Any, path: Sequence[str | int], change: Mend) -> Any:
    copy: Any = dict(holder) if isinstance(holder, dict) else list(holder)
    at, *deeper = path
    if deeper:
        copy[at] = _changed(copy[at], deeper, change)
    elif change.how == "insert":
        copy.insert(at, change.value)
    elif change.how == "remove":
        del copy[at]
    else:
        copy[at] = change.value
    return copy
