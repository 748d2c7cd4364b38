"""Pasted text through the table reader, with its columns and errors put in a technician's words."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from acquisition.formats.headings import UNITS, Column, Match, Words, known_headings, resembled, words
from acquisition.formats.numbers import is_number
from acquisition.formats.table import Split, read_rows, split_table
from acquisition.job_files.columns import columns_of
from acquisition.job_files.model import Row
from acquisition.kinds.ship_tank_geometric.transcribing.preview import (
    ColumnRead,
    Preview,
    joined,
    refused,
    verbatim,
    worded,
)
from calc.messages import InputError, Text

MOST_ROWS = 1000

_REMARKS = {
    words(heading)
    for heading in (
        *("no", "id", "index", "row", "note", "notes", "remark", "remarks", "comment", "comments", "date"),
        *("序号", "编号", "备注", "说明", "日期"),
    )
}
_UNIT_CHOICES = {
    "length": {"mm": Text("mm", "毫米 mm"), "cm": Text("cm", "厘米 cm"), "m": Text("m", "米 m")},
    "volume": {"l": Text("L", "升 L"), "m3": Text("m³", "立方米 m³")},
}
_LEFT_OUT = Text("left out", "不导入")


class Meaning(NamedTuple):
    """A column, and its title without a unit. The title is always one of its headings."""

    column: Column
    title: Text

    @classmethod
    def of(cls, column: Column, title: Text) -> "Meaning":
        return cls(replace(column, other_headings=(*column.other_headings, *title)), title)

    @property
    def heading(self) -> Text:
        unit = self.column.unit
        return Text(*(f"{each} ({unit.spellings[0]})" for each in self.title)) if unit else self.title


class PastedRow(NamedTuple):
    """`number` counts the lines of what was pasted. An empty cell is left out of `values`."""

    number: int
    values: dict[str, Any]


class Pasted(NamedTuple):
    rows: list[PastedRow]
    # As the user wrote them, by column name.
    headings: dict[str, str]

    def refused(self, row: int, column: str, why: Text) -> InputError:
        return refused(row, why, self.headings.get(column, ""))


@cache
def meanings_of(row: type[Row]) -> list[Meaning]:
    """A job file's columns, which also go by the labels of their form."""
    fields = row.model_json_schema()["properties"]
    titles = {name: (field["title"], field["title_zh"]) for name, field in fields.items()}
    return [
        Meaning.of(column, Text(*(re.sub(r" \(\w+\)$", "", each) for each in titles[column.name])))
        for column in columns_of(row)
    ]


def read_pasted(text: str, meanings: Sequence[Meaning], preview: Preview, bare: Sequence[str] = ()) -> Pasted:
    """`bare` is the headings of a table that may come without any."""
    if not text.strip():
        raise InputError("", "There is nothing to read; paste the rows first", "没有内容，请先粘贴数据行")
    (known, stems), headed = _headings(tuple(meanings)), _with_headings(text, bare)

    def score(cells: list[str]) -> int:
        return sum(2 if each in known else each in stems or each[:1] in stems for each in map(words, cells))

    added_lines = int(headed is not None)
    with in_users_words(added_lines):
        split = split_table(headed or text, "", score)
    if not score(split.header.cells) or all(map(is_number, filter(None, split.header.cells))):
        raise InputError(
            "",
            "No row of headings was found; copy the headings too, or begin from the blank template",
            "未找到表头行；请连同表头一起复制，或使用空白模板",
        )
    if len(split.records) > MOST_ROWS:
        raise too_much()
    if headed:
        order = ", ".join(bare)
        preview.note(
            Text(f"With no headings, the columns are taken as {order}", f"没有表头，各列依次视为 {order}")
        )
    matches = _match(split, meanings, preview)
    headings = {match.column.name: " ".join(split.header.cells[at].split()) for at, match in matches.items()}
    with in_users_words(added_lines):
        table = read_rows(split, matches, "")
    rows = [PastedRow(line - added_lines, row) for line, row in zip(table.lines, table.rows, strict=True)]
    return Pasted([row for row in rows if row.values], headings)


def too_much() -> InputError:
    return InputError(
        "", "This is too much for one paste; paste it in several parts", "一次粘贴的内容过多，请分几次粘贴"
    )


@cache
def _headings(meanings: tuple[Meaning, ...]) -> tuple[dict[Words, Match], dict[Words, Column]]:
    """With a unit, and without."""
    columns = [each.column for each in meanings]
    return known_headings(columns), {stem: column for column in columns for stem in column.stems()}


def _with_headings(text: str, bare: Sequence[str]) -> str | None:
    first = next(line for line in text.split("\n") if line.strip())
    if not bare:
        return None
    for mark in "\t;,，":
        cells = first.split(mark)
        filled = [at for at, cell in enumerate(cells) if cell.strip()]
        if len(filled) == len(bare) and all(is_number(cells[at].strip()) for at in filled):
            headings = [bare[filled.index(at)] if at in filled else "" for at in range(len(cells))]
            return f"{mark.join(headings)}\n{text}"
    if len(first.split()) == len(bare) and all(map(is_number, first.split())):
        return "\n".join("\t".join(line.split()) for line in (" ".join(bare), *text.split("\n")))
    return None


def _match(split: Split, meanings: Sequence[Meaning], preview: Preview) -> dict[int, Match]:
    header = split.header
    (known, stems), by_column = _headings(tuple(meanings)), {each.column: each for each in meanings}
    filled = {at for record in split.records for at, cell in enumerate(record.cells) if cell}
    matches: dict[int, Match] = {}
    headings = [" ".join(cell.split()) for cell in header.cells]
    for at, heading in enumerate(headings):
        is_remark = not heading or heading.startswith("#") or words(heading) in _REMARKS
        match = None if is_remark else known.get(words(heading))
        if match is None and not is_remark:
            if bare := stems.get(words(heading)):
                match = Match(bare, None)
            elif at in filled:
                # Passing over a misspelt column would silently change the result.
                raise refused(header.line, _unknown(heading, meanings), heading)
        if match and any(each.column == match.column for each in matches.values()):
            title = by_column[match.column].title
            twice = Text(
                f"is a second column for “{title.en}”; keep one", f"“{title.zh}”列出现两次，请只保留一列"
            )
            raise refused(header.line, twice, heading)
        if match:
            matches[at] = match
    found = {match.column for match in matches.values()}
    if missing := [each.heading for each in meanings if each.column.required and each.column not in found]:
        names = joined(*missing, by=" | ")
        raise refused(
            header.line, Text(f"these columns are missing: {names.en}", f"缺少以下各列：{names.zh}")
        )
    if not matches:
        raise refused(header.line, _unknown("", meanings))
    _ask_units(matches, {at: headings[at] for at in matches.keys() & filled}, preview)
    for at, heading in enumerate(headings):
        meaning = _LEFT_OUT
        if match := matches.get(at):
            meaning = by_column[match.column].title
            meaning = joined(meaning, verbatim(match.unit.spellings[0])) if match.unit else meaning
        if heading and at in filled:
            preview.shown.columns.append(ColumnRead(heading=heading, **worded(meaning)))
    return matches


def _ask_units(matches: dict[int, Match], headings: dict[int, str], preview: Preview) -> None:
    for quantity, choices in _UNIT_CHOICES.items():
        bare = [
            at
            for at, (column, unit) in matches.items()
            if at in headings and unit is None and column.unit and column.unit.quantity == quantity
        ]
        if bare:
            names = ", ".join(f"“{headings[at]}”" for at in bare)
            question = Text(
                f"In which unit are the figures under {names}?", f"{names} 列的数值用的是什么单位？"
            )
            unit = UNITS[preview.ask(f"{quantity}_unit", question, choices)]
            matches.update({at: Match(matches[at].column, unit) for at in bare})


def _unknown(heading: str, meanings: Sequence[Meaning]) -> Text:
    like = resembled(heading, [each.column for each in meanings])
    names = joined(*[each.heading for each in meanings if not like or each.column in like][:20], by=" | ")
    return Text(
        f"this heading or its unit is not known. Put # before it to leave the column out, or write one of: "
        f"{names.en}",
        f"无法识别此表头或其单位。不需要此列请在表头前加 #，否则请写成以下之一：{names.zh}",
    )


@contextmanager
def in_users_words(added_lines: int = 0) -> Iterator[None]:
    """The reader names a place in English, and by a file that a paste does not have."""
    try:
        yield
    except InputError as error:
        place = re.fullmatch(r", line (\d+)(?:, (.*))?", error.field)
        if place is None:
            where = error.field.removeprefix(", ")
            table = Text(f"The table {where}".strip(), f"表格 {where}".strip())
            raise InputError("", *Text.of(error).about(table)) from None
        raise refused(int(place[1]) - added_lines, Text.of(error), place[2] or "") from None
