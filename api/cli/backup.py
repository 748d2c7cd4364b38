"""tankside backup"""

from pathlib import Path
from typing import Annotated

import typer


def backup(
    data: Annotated[Path, typer.Option(help="数据目录，可正在使用。The data folder; it may be in use.")],
    out: Annotated[
        Path | None, typer.Argument(help="备份目录，默认为数据目录下的 backups。By default DATA/backups.")
    ] = None,
) -> None:
    """备份并核验记录库、文件和密钥。Back up and verify the log, files and keys; exit 1 if a file is lost."""
    from acquisition.log.backup import back_up, lost_files

    path, manifest = back_up(data, out)
    print(f"已备份并核验 {manifest.entries} 条记录、{len(manifest.files)} 个文件。")
    print(f"Backed up and verified {manifest.entries} entries and {len(manifest.files)} files.\n{path}")
    if lost := lost_files(manifest.files_lost):
        print(f"{lost.zh}\n{lost.en}")
        raise typer.Exit(1)
