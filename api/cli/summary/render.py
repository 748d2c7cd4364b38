"""Lays out any kind's report: figures, tables, findings, and last the verdict."""

import textwrap
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from acquisition.job_files.labels import figure, unit
from acquisition.kinds.registry import label

Fields = dict[str, Any]

_SEVERITIES = {
    "error": ("不符合 Error", "red"),
    "deviation": ("偏离 Deviation", "yellow"),
    "warning": ("注意 Warning", "yellow"),
    "info": ("说明 Note", ""),
}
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
    for finding in report["findings"]:
        severity, style = _SEVERITIES[finding["severity"]]
        console.print(f"{severity}  {finding['clause']}", style=style)
        console.print(f"  {finding['message_zh']}\n  {finding['message']}\n")
    if report["passed"]:
        console.print("结论：符合要求 Result: passed", style="bold green")
    else:
        console.print("结论：不符合要求 Result: not passed", style="bold red")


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
