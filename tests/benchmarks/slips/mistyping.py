"""One slip of the hand in a job file's fields. It shares no code with what finds slips."""

import copy
from decimal import Decimal
from typing import NamedTuple

OF_VALUES = ("dropped", "doubled", "changed", "swapped", "sign", "unit")
OF_ROWS = ("left out", "twice")


class Slipped(NamedTuple):
    """`path` leads to the value, to the second of a row entered twice, or to where a row is missing."""

    fields: dict
    path: tuple
    how: str
    true: object
    typed: object

    @property
    def place(self):
        return place_of(self.path)


def place_of(path):
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def numbers(holder, path=()):
    """The path of every number."""
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        if isinstance(value, dict | list):
            yield from numbers(value, (*path, key))
        elif isinstance(value, int | float) and not isinstance(value, bool):
            yield (*path, key)


def at(fields, path):
    for step in path:
        fields = fields[step]
    return fields


def mistyped(value, how, rng):
    """None where this slip cannot change this value."""
    text = f"{Decimal(repr(abs(value))).normalize():f}"
    digits = [index for index, character in enumerate(text) if character != "."]
    index, sign = digits[rng.integers(len(digits))], -1 if value < 0 else 1
    if how == "sign":
        return -value if value < 0 else None
    if how == "unit":
        return float(Decimal(repr(value)).scaleb(int(rng.choice([-3, -1, 1, 3])))) or None
    before, digit, after = text[:index], text[index], text[index + 1 :]
    typed = {
        "dropped": before + after,
        "doubled": before + digit + digit + after,
        "changed": before + str((int(digit) + rng.integers(1, 10)) % 10) + after,
        "swapped": before + after[:1] + digit + after[1:],
    }[how]
    return sign * float(typed) if typed.strip(".") and sign * float(typed) != value else None


def slip(fields, rng, paths, tables):
    """Each kind of slip is drawn as often as the next, and then a value or a row that it can befall."""
    while True:
        how = (OF_VALUES + OF_ROWS)[rng.integers(len(OF_VALUES + OF_ROWS))]
        if how in OF_ROWS:
            rows = [(name, index) for name in tables for index in range(len(fields.get(name) or ()))]
            if rows:
                return _of_a_row(fields, *rows[rng.integers(len(rows))], how)
            continue
        open_to_it = [path for path in paths if how != "sign" or at(fields, path) < 0]
        if open_to_it:
            path = open_to_it[rng.integers(len(open_to_it))]
            if (typed := mistyped(at(fields, path), how, rng)) is not None:
                changed = copy.deepcopy(fields)
                at(changed, path[:-1])[path[-1]] = typed
                return Slipped(changed, path, how, at(fields, path), typed)


def _of_a_row(fields, table, index, how):
    rows = list(fields[table])
    row = rows[index]
    rows[index : index + 1] = [row, row] if how == "twice" else []
    return Slipped(fields | {table: rows}, (table, index + (how == "twice")), how, row, None)
