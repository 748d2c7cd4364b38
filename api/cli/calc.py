"""tankside calc: a job file's results."""

import json
from pathlib import Path
from typing import Annotated

import typer


def calc(
    job: Annotated[Path, typer.Argument(metavar="JOB.toml", help="作业文件。The job file.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="以 JSON 输出未修约的结果。Print every figure, unrounded, as JSON.")
    ] = False,
) -> None:
    """计算作业文件的结果。Print a job file's results and findings."""
    from acquisition.job_files.load import open_job_file
    from acquisition.job_files.model import report

    with open_job_file(job) as job_file:
        result = report(job_file)
    if as_json:
        # ASCII with escapes reads the same under every Windows code page.
        typer.echo(json.dumps(result, indent=2))
    else:
        from api.cli.summary.render import print_summary

        print_summary(result)
