"""tankside import"""

from pathlib import Path
from typing import Annotated

import typer


def import_(
    file: Annotated[Path, typer.Argument(help="同步包。The bundle.")],
    data: Annotated[Path, typer.Option(help="数据目录，没有则新建。The data folder, made if need be.")],
    trust: Annotated[
        bool,
        typer.Option("--trust", help="信任未知的站点或办公室。Enrol an unknown station, or pin the office."),
    ] = False,
) -> None:
    """导入同步包，次序和次数不限。Take in a sync bundle, in any order and any number of times."""
    from acquisition.sync.bundle_import import import_file

    result = import_file(data, file, trust)
    station = result.station
    if result.own:
        print("此同步包出自本数据目录，无需导入。\nThis bundle is this folder's own; nothing was imported.")
        if result.own_but_ahead:
            print(
                "警告：包中有本目录没有的记录，本目录可能是旧备份或克隆。请保留此包并导入办公室。\n"
                "Warning: it has entries that this folder lacks, so this is an older backup or a clone. "
                "Keep the bundle and import it at the office."
            )
        return
    if result.newly_trusted:
        print(f"已信任站点 {station}。\nStation {station} is now trusted.")
    print(f"站点 {station}：新增 {result.new_entries} 条记录、{result.new_files} 个文件。")
    print(f"Station {station}: {result.new_entries} new entries, {result.new_files} new files.")
    for seq in result.waiting_for:
        print(
            f"有同步包已暂存，待第 {seq} 条及之前的记录导入后自动并入。\n"
            f"A bundle is kept waiting, and goes in when the entries up to {seq} are imported."
        )
    for seq in result.forked_at:
        print(
            f"警告：该站点的记录自第 {seq} 条起分叉。两个分支均已保留，请在办公室页面核实并确认。\n"
            f"Warning: this station's log has a fork from entry {seq}. Both branches are kept; "
            "look into it and accept it on the office's page."
        )
