"""tankside table: a job file's capacity table."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from calc.messages import Text


def table(
    job: Annotated[Path, typer.Argument(metavar="JOB.toml", help="作业文件。The job file.")],
    step_mm: Annotated[int, typer.Option(help="液位间隔。Sounding between rows.")] = 1,
    trim_by_stern_m: Annotated[
        float, typer.Option(help="纵倾值，艉倾为正。Aft draft less forward draft.")
    ] = 0,
    list_deg: Annotated[float, typer.Option(help="横倾角，右倾为正。List, positive to starboard.")] = 0,
    show: Annotated[
        str,
        typer.Option(
            metavar="TABLE",
            help="输出哪张表。Which table: "
            "volumes, per-cm, volume-by-trim, trim-corrections or list-corrections.",
        ),
    ] = "volumes",
) -> None:
    """以 CSV 输出容量表。Print a tank's capacity table as CSV, in litres at 20 °C."""
    from acquisition.base.inputs import parse
    from acquisition.job_files.capacity_csv import TableOptions, capacity_csv, capacity_findings
    from acquisition.job_files.model import report
    from acquisition.kinds.load import open_job_file
    from api.cli.progress import prepared
    from api.cli.summary.verdict import verdict_and_why
    from calc.messages import InputError
    from calc.verdicts.verdict import is_settled

    try:
        options = parse(
            TableOptions,
            {"step_mm": step_mm, "trim_by_stern_m": trim_by_stern_m, "list_deg": list_deg, "show": show},
        )
    except InputError as error:
        raise InputError(f"--{error.field.replace('_', '-')}", *Text.of(error)) from None
    with open_job_file(job) as loaded:
        job_file = prepared(loaded)
        sys.stdout.write(capacity_csv(job_file, options))
        for finding in capacity_findings(job_file, options):
            typer.echo(f"{finding.message_zh}\n{finding.message} ({finding.clause})", err=True)
        if not is_settled((result := report(job_file))["verdict"]):
            typer.echo("\n".join(verdict_and_why(result)), err=True)
    if job_file.simulated:
        typer.echo("模拟数据，非实测结果。Simulated data: not a measurement.", err=True)
