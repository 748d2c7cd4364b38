"""tankside restore"""

from pathlib import Path
from typing import Annotated

import typer


def restore(
    data: Annotated[Path, typer.Option(help="新的或空的数据目录。The data folder to make: new or empty.")],
    backup: Annotated[
        Path,
        typer.Argument(help="某个备份，或备份目录（取最新）。One backup, or their folder for the newest."),
    ],
) -> None:
    """将备份恢复到空目录。Restore a backup into an empty folder; exit 1 if a stored file is lost."""
    from acquisition.log.backup import lost_files
    from acquisition.maintenance import restore as restoring

    found = restoring.find_backup(backup)
    lost = lost_files(restoring.restore(found, data))
    entries, time = found.manifest.entries, f"{found.manifest.time.astimezone():%Y-%m-%d %H:%M %z}"
    print(f"已恢复 {entries} 条记录，截至 {time}；此后的记录不在其中。")
    print(f"Restored {entries} entries as of {time}; anything later is not in them.\n{found.path}")
    print(f"{restoring.FORK_NOTICE.zh}\n{restoring.FORK_NOTICE.en}")
    if lost:
        print(f"{lost.zh}\n{lost.en}")
        raise typer.Exit(1)
