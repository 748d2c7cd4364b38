"""The line on which a TOML file sets a field, which tomllib does not keep."""

import re

_HEADER = re.compile(r"\s*(\[\[?)([^\[\]=,]+)\]\]?\s*(?:#.*)?$")
_KEY = re.compile(r"""\s*([\w.\-"' ]+?)\s*=""")


def line_of(text: str, field: str) -> int | None:
    """The line that sets a field such as `gauge.x_mm` or `fills[2].level_mm`, or else what holds it."""
    lines: dict[str, int] = {}
    counts: dict[str, int] = {}
    table = key = ""
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            table = _bare(header[2])
            if header[1] == "[[":
                table = _next_item(table, counts)
            lines.setdefault(table, number)
        elif assignment := _KEY.match(line):
            key = f"{table}.{_bare(assignment[1])}".removeprefix(".")
            lines.setdefault(key, number)
            counts[key] = line.count("{")
        elif line.lstrip().startswith("{"):
            for _ in range(line.count("{")):
                lines.setdefault(_next_item(key, counts), number)
    while field and field not in lines:
        field = field[: max(field.rfind("."), field.rfind("["), 0)]
    return lines.get(field)


def _bare(key: str) -> str:
    return ".".join(part.strip(" \"'") for part in key.split("."))


def _next_item(array: str, counts: dict[str, int]) -> str:
    counts[array] = counts.get(array, 0) + 1
    return f"{array}[{counts[array] - 1}]"
