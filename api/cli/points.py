"""tankside points: the points of a survey or scan file."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from calc.messages import Text


def points(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="测量或点云文件。The survey or scan file.")],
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
    """以 CSV 输出测量或点云文件中的点。Print a survey or scan file's points as CSV, in metres."""
    from acquisition.base.disk import opened
    from acquisition.formats.points import MAX_SURVEY_BYTES, points_csv, read_points
    from acquisition.formats.scan_csv import write_scan_csv
    from acquisition.formats.scans import is_scan
    from calc.messages import InputError

    with opened(file) as stream:
        data = None if is_scan(stream) else stream.read(MAX_SURVEY_BYTES + 1)
    if data is None:
        if source == "observations":
            raise InputError(
                "--from", "a scan file holds coordinates only; leave this out", "点云文件只有坐标，请去掉此项"
            )
        # Not within `opened`, which would blame the file for a closed output pipe.
        with file.open("rb") as stream:
            unit_m = {"m": 1.0, "mm": 0.001, None: None}[unit]
            report, assumed = write_scan_csv(stream, str(file), sys.stdout, unit_m, order)
        form, count, source, notes = report.format, report.points, "coordinates", report.notes
    else:
        try:
            found = read_points(data, str(file), source, unit, order)
        except InputError as error:
            field = "--order" if error.field == "order" != str(file) else error.field
            raise InputError(field, *Text.of(error)) from None
        sys.stdout.write(points_csv(found.points))
        form, count, source, notes = found.format, len(found.points), found.source, found.notes
        assumed = found.assumed
    typer.echo(f"{form}：{count} 个点。{count} points, from {source}.", err=True)
    for note in notes:
        typer.echo(f"{note.zh}。{note.en}.", err=True)
    for option, note in assumed.items():
        typer.echo(f"{note.zh}，已照此读取。{note.en}. Read so; --{option} changes it.", err=True)
