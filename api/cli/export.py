"""tankside export"""

import sys
from pathlib import Path
from typing import Annotated

import typer


def export(
    out: Annotated[Path, typer.Argument(help="要写出的同步包。The bundle to write.")],
    data: Annotated[Path, typer.Option(help="数据目录。The data folder.")],
    after: Annotated[
        int, typer.Option(min=0, metavar="SEQ", help="只导出此条之后的记录。Only entries after this one.")
    ] = 0,
    station: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="在办公室：导出发回该站点的签名和文件。At the office: what goes back to this station.",
        ),
    ] = None,
) -> None:
    """导出带签名的同步包，供 U 盘传递。Write a signed sync bundle, for a USB stick."""
    from acquisition.sync.bundle_export import export_bundle

    label, entries, files, left_out = export_bundle(data, out, after, station)
    for sha256 in left_out:
        print(
            f"警告：文件 {sha256} 缺失或已损坏，未能导出。\n"
            f"Warning: file {sha256} is missing or damaged, and was left out.",
            file=sys.stderr,
        )
    print(f"站点 {label.station}：已导出 {entries} 条记录（至第 {label.end_seq} 条）和 {files} 个文件。")
    print(
        f"Station {label.station}: exported {entries} entries, up to entry {label.end_seq}, and {files} "
        "files."
    )
