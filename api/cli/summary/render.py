"""Lays out any kind's report: figures, tables, findings, and last the verdict."""

import textwrap
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from acquisition.job_files.labels import figure, unit
from acquisition.job_files.model import findings_in
from acquisition.kinds.registry import label
from api.cli.summary.verdict import confirmation_lines, verdict_line
from calc.messages import Finding
from calc.verdicts.verdict import is_settled

Fields = dict[str, Any]

# By bearing, or by severity where a finding has none. They are printed in this order.
_GROUPS = {
    "doubt": ("存疑 In doubt", "bold yellow"),
    "invalidates": ("测量无效 Invalid", "red"),
    "fails": ("不符合 Fails", "red"),
    "unproven": ("尚不能认定 Not established", "yellow"),
    "follows": ("由存疑数据引起 Follows from the doubt", ""),
    "to-do": ("待完成 To do", ""),
    "deviation": ("偏离 Deviation", "yellow"),
    "warning": ("注意 Warning", "yellow"),
    "info": ("说明 Note", ""),
}
_HOW_TO_SETTLE = (
    "  请更正或重测。如确认无误，请在作业文件末尾加入以下各行，并写明理由：\n"
    "  Correct or remeasure it. If it is right, add these lines at the end of the job file, with a reason:\n"
)
_FRAME = {"kind", "name", "simulated", "findings", "verdict", "passed"}


def print_summary(report: Fields) -> None:
    # Wider than any table, because rich cuts digits off to make one fit. Users' text is never markup.
    console = Console(width=10_000, markup=False, emoji=False, highlight=False)
    kind = report["kind"]
    console.print(f"{report['name']} ({kind})", style="bold")
    if report["simulated"]:
        console.print("模拟数据，非实测结果 SIMULATED: not a measurement", style="bold yellow")
    console.print()
    _print_fields(console, kind, {field: value for field, value in report.items() if field not in _FRAME})
    console.print()
    grouped = [(_group(finding, report), finding) for finding in findings_in(report)]
    for group, (heading, style) in _GROUPS.items():
        for finding in (each for its_group, each in grouped if its_group == group):
            console.print(f"{heading}  {finding.clause}", style=style)
            console.print(f"  {finding.message_zh}\n  {finding.message}\n")
            if group == "doubt" and finding.doubt:
                console.print(f"{_HOW_TO_SETTLE}\n{confirmation_lines(finding.doubt)}")
    is_at_fault = any(_group(finding, report) == "fails" for finding in findings_in(report))
    style = "bold red" if is_at_fault else "bold green" if report["passed"] else "bold yellow"
    console.print(verdict_line(report), style=style)


def _group(finding: Finding, report: Fields) -> str:
    if finding.bearing == "fails" and not is_settled(report["verdict"]):
        return "unproven"
    return finding.severity if finding.bearing == "none" else finding.bearing


def _title(field: str, kind: str) -> str:
    words = label(field, kind)
    return f"{words.zh} {words.en}".strip()


def _is_table(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _is_figure(value: object) -> bool:
    return value is not None and not isinstance(value, dict) and not _is_table(value)


def _fits_a_cell(field: str, value: object) -> bool:
    return _is_figure(value) or (field == "dimensions_mm" and bool(value))


def _print_fields(console: Console, kind: str, fields: Fields) -> None:
    figures = Table(box=None, show_header=False)
    for field, value in fields.items():
        if _is_figure(value):
            figures.add_row(_title(field, kind), f"{figure(field, value)} {unit(field)}".strip())
    console.print(figures)
    for field, value in fields.items():
        if value and not _is_figure(value):
            console.print(f"\n{_title(field, kind)}", style="bold")
            if isinstance(value, dict):
                # Only the result's own tables are shown. Those of its parts are in --json.
                _print_fields(
                    console, kind, {name: part for name, part in value.items() if not _is_table(part)}
                )
            else:
                console.print(_table(value, kind))


def _table(rows: list[Fields], kind: str) -> Table:
    """Records side by side when they are few and have many fields, otherwise one to a line."""
    shown = [field for field in rows[0] if any(_fits_a_cell(field, row.get(field)) for row in rows)]
    fields = [field for field in shown if not field.endswith("_zh")]
    if len(rows) <= 6 < len(fields):
        table = Table(box=None, show_header=False)
        for _ in range(2):
            table.add_column()
        for _ in rows:
            table.add_column(justify="right")
        for field in fields:
            table.add_row(_title(field, kind), unit(field), *(_cell(row, field) for row in rows))
        return table
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1))
    for field in fields:
        words = label(field, kind)
        heading = [words.zh, *textwrap.wrap(words.en, 12, break_long_words=False), unit(field)]
        is_text = any(isinstance(row.get(field), str | dict) for row in rows)
        table.add_column("\n".join(filter(None, heading)), justify="left" if is_text else "right")
    for row in rows:
        table.add_row(*(_cell(row, field) for field in fields))
    return table


def _cell(row: Fields, field: str) -> str:
    return f"{row.get(f'{field}_zh', '')} {figure(field, row.get(field))}".strip()
