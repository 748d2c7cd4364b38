"""A working data folder from a backup, which is verified again on the way."""

import shutil
import threading
from pathlib import Path

from acquisition.base.errors import NotFoundError, StorageError
from acquisition.log.backup import Backup, backups_in
from acquisition.log.backup_copy import FILES_FOLDER, copy_keys, copy_stored_file, filling, flush
from acquisition.log.schema import DATABASE_NAME
from acquisition.log.verify import database_in, verify
from calc.messages import InputError, Text

FORK_NOTICE = Text(
    "If later entries had reached the office, sync will show this station as behind, and its next entry "
    "forks the log. Both branches are kept, and the office must accept the fork before it can sign. "
    "Sync before issuing, or a certificate number may be given twice. Do not start the old folder again.",
    "如更晚的记录已送达办公室，同步时本站点将显示为落后，再写入记录即产生分叉。两个分支都会保留，"
    "办公室须确认分叉后才能签字。签发证书前请先同步，否则证书编号可能重复。请勿再启动旧目录。",
)


def find_backup(path: Path) -> Backup:
    """The backup at this path, or the newest one in it."""
    path = path.resolve()
    found = backups_in(path) or [backup for backup in backups_in(path.parent) if backup.path == path]
    if not found:
        raise NotFoundError(
            str(path),
            "holds no finished backup; give the backup folder, or one backup in it",
            "其中没有完整的备份，请给出备份目录或其中的某个备份",
        )
    if len({backup.manifest.station for backup in found}) > 1:
        newest = ", ".join(f"{s}: {p}" for s, p in {m.station: p.name for p, m in found}.items())
        raise InputError(
            str(path),
            f"holds backups of several stations; name one backup ({newest})",
            f"其中有多个站点的备份，请指定一个（{newest}）",
        )
    return found[-1]


def restore(backup: Backup, data_dir: Path) -> list[str]:
    """Fills a new or empty folder. Returns the hashes of the stored files that the backup lacks."""
    path, manifest = backup
    with filling(data_dir, last=DATABASE_NAME) as part:
        shutil.copyfile(database_in(path), part / DATABASE_NAME)
        flush(part / DATABASE_NAME)
        faults = verify(part).faults
        if not manifest.keys.items() <= copy_keys(path, part).items():
            faults.append(Text("A key is missing or changed.", "密钥缺失或已改变。"))
        if faults:
            raise StorageError(
                str(path),
                f"is damaged, so nothing was restored. {faults[0].en} Name an older backup",
                f"备份已损坏，未作恢复。{faults[0].zh}请指定更早的备份",
            )
        pool, never = path.parent / FILES_FOLDER, threading.Event()
        lost = [
            name for name in manifest.files if not copy_stored_file(name, pool, part / FILES_FOLDER, never)
        ]
    return sorted(lost + manifest.files_lost)
