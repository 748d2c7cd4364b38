"""Members and pipelines: each pasted row is one row of the worksheet."""

from collections.abc import Sequence
from typing import Any, get_args

from acquisition.base.inputs import parse
from acquisition.formats.headings import words
from acquisition.job_files.choices import CHOICES
from acquisition.job_files.model import Row
from acquisition.job_files.plain_words import in_words
from acquisition.jobs.actions import CellValue
from acquisition.kinds.ship_tank_geometric.rows import MemberShape
from acquisition.kinds.ship_tank_geometric.transcribing.pasted import (
    Meaning,
    Pasted,
    PastedRow,
    meanings_of,
    read_pasted,
)
from acquisition.kinds.ship_tank_geometric.transcribing.preview import (
    Line,
    LineState,
    Preview,
    at_row,
    figure,
    joined,
    numbered,
    refused,
    verbatim,
    worded,
)
from acquisition.kinds.ship_tank_geometric.transcribing.target import Target
from calc.messages import InputError, Text

_CHOSEN: dict[str, Sequence[str]] = {"effect": ("displaces", "adds"), "shape": get_args(MemberShape)}
_ALSO_CALLED = {"displaces": ("减少", "扣除"), "adds": ("增加",)}
# No member or pipe is this short, so such a length was meant in metres.
_SHORTEST_MM = 50


def transcribe_list(
    text: str, target: Target, key: str, form: type[Row], label: Text, preview: Preview
) -> None:
    meanings = meanings_of(form)
    pasted = read_pasted(text, meanings, preview)
    rows = [(row.number, _checked(row, pasted, form, meanings, target, preview)) for row in pasted.rows]
    held = {number: values for number in target.rows(key) if (values := target.value(f"{key}.{number}"))}
    free = (number for number in target.rows_and_new(key) if number not in held)
    twins: dict[int, int] = {}
    for row, values in rows:
        same = (number for number, each in held.items() if each == values and number not in twins.values())
        if (twin := next(same, None)) is not None:
            twins[row] = twin
    # A row that was mended in the spreadsheet and pasted again has only its name in common.
    names = {values["name"] for number, values in held.items() if number not in twins.values()}
    doubtful = [
        row
        for at, (row, values) in enumerate(rows)
        if row not in twins and (values["name"] in names or any(values == each for _, each in rows[:at]))
    ]
    left_out = doubtful if doubtful and _ask_about_repeats(doubtful, preview) == "leave" else []
    place = preview.place(Text(f"Rows: {len(rows)}", f"共 {len(rows)} 行"))
    for row, values in rows:
        state: LineState = "there" if row in twins else "left-out" if row in left_out else "new"
        shown = _described(values, meanings)
        if state != "left-out":
            number = twins.get(row) or next(free)
            shown = shown.about(numbered(label, number))
            if state == "new":
                preview.shown.cells.append(CellValue(key=f"{key}.{number}", values=values))
        place.lines.append(Line(row=row, state=state, **worded(shown)))
    if target.value(f"{key}.done") is None:
        preview.leave_to_do(
            Text("Confirm the end of the list once it is complete", "全部录入后，请确认本表结束")
        )


def _ask_about_repeats(rows: Sequence[int], preview: Preview) -> str:
    numbers = ", ".join(map(str, rows))
    question = Text(
        f"Row {numbers}: the same as a row above, or named like one in the worksheet whose figures differ. "
        "Is it another piece? A paste never changes a row that is there; correct that row instead.",
        f"第 {numbers} 行与上方某行完全相同，或与已录入的某行同名而数值不同。是另外一件吗？"
        "粘贴不会改动已录入的行，如需改动请更正该行。",
    )
    choices = {
        "leave": Text("No, leave it out", "不是，不导入"),
        "add": Text("Yes, add it too", "是，一并添加"),
    }
    return preview.ask("repeats", question, choices)


def _checked(
    row: PastedRow,
    pasted: Pasted,
    form: type[Row],
    meanings: Sequence[Meaning],
    target: Target,
    preview: Preview,
) -> dict[str, Any]:
    values: dict[str, Any] = row.values | {"name": " ".join(row.values["name"].split())}
    for name in _CHOSEN.keys() & values.keys():
        values[name] = _chosen(name, row, pasted)
    if {"from_y_mm", "to_y_mm"} <= values.keys():
        origin_mm, way = target.ask_y(preview)
        ends_mm = [round(origin_mm + way * values[name], 3) for name in ("from_y_mm", "to_y_mm")]
        values["from_y_mm"], values["to_y_mm"] = ends_mm[::way]
    if 0 < values.get("length_mm", _SHORTEST_MM) < _SHORTEST_MM:
        length = figure(values["length_mm"])
        short = Text(f"it is only {length} mm long; check the unit", f"长度只有 {length} mm，请核对单位")
        preview.warn(at_row(row.number, short))
    try:
        return parse(form, values).model_dump(mode="json")
    except InputError as error:
        titles = {each.column.name: each.title for each in meanings}
        why = in_words(Text.of(error))
        if error.field in titles and error.field not in pasted.headings:
            raise refused(row.number, why.about(titles[error.field])) from None
        raise pasted.refused(row.number, error.field, why) from None


def _chosen(name: str, row: PastedRow, pasted: Pasted) -> str:
    given = row.values[name]
    for choice in _CHOSEN[name]:
        if words(given) in map(words, (choice, *CHOICES[choice], *_ALSO_CALLED.get(choice, ()))):
            return choice
    known = joined(*(CHOICES[choice] for choice in _CHOSEN[name]), by=" | ")
    why = Text(f"“{given[:40]}” must be one of: {known.en}", f"“{given[:40]}”应为以下之一：{known.zh}")
    raise pasted.refused(row.number, name, why)


def _described(values: dict[str, Any], meanings: Sequence[Meaning]) -> Text:
    parts = []
    for column, title in meanings:
        value, unit = values[column.name], column.unit.spellings[0] if column.unit else ""
        if isinstance(value, str):
            parts.append(CHOICES[value] if column.name in _CHOSEN else verbatim(value))
        elif value is not None:
            parts.append(joined(title, verbatim(f"{figure(value)} {unit}".strip()), by=" "))
    return joined(*parts)
