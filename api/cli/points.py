"""tankside points: a survey file's points."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer


def points(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="测量数据文件。The survey file.")],
    source: Annotated[
        Literal["coordinates", "observations"] | None,
        typer.Option("--from", help="读取坐标或观测值。Default: stored coordinates, if the file has any."),
    ] = None,
    unit: Annotated[
        Literal["m", "mm"] | None,
        typer.Option(help="文件未注明时的单位。The file's unit, where it does not say."),
    ] = None,
    order: Annotated[
        Literal["east-north", "north-east"] | None,
        typer.Option(help="文件未注明时的坐标顺序。The file's axis order, where it does not say."),
    ] = None,
) -> None:
    """以 CSV 输出测量文件中的点。Print a survey file's points as CSV, in metres."""
    from acquisition.files.points import MAX_SURVEY_BYTES, points_csv, read_points
    from acquisition.files.text import read_bytes
    from calc.messages import InputError

    try:
        found = read_points(read_bytes(file, MAX_SURVEY_BYTES), str(file), source, unit, order)
    except InputError as error:
        field = "--order" if error.field == "order" != str(file) else error.field
        raise InputError(field, error.message, error.message_zh) from None
    sys.stdout.write(points_csv(found.points))
    count = len(found.points)
    typer.echo(f"{found.format}：{count} 个点。{count} points, from {found.source}.", err=True)
    for note in found.notes:
        typer.echo(f"{note.zh}。{note.en}.", err=True)
    for option, note in found.assumed.items():
        typer.echo(f"{note.zh}，已照此读取。{note.en}. Read so; --{option} changes it.", err=True)
