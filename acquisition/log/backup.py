"""Backups of a data folder while it is in use. One gets its name only when it has been verified."""

import shutil
import sqlite3
import threading
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from filelock import FileLock, Timeout
from pydantic import AwareDatetime, BaseModel

from acquisition.base.disk import sync_folder
from acquisition.base.errors import ConflictError, StorageError
from acquisition.log.backup_copy import (
    FILES_FOLDER,
    copy_keys,
    copy_log,
    copy_stored_file,
    flush,
    stored_files,
)
from acquisition.log.blobs import FILE
from acquisition.log.schema import connect_read_only, is_damage, read_identity, require_known_format
from acquisition.log.verify import database_in, verify
from calc.messages import Text

BACKUPS_FOLDER = "backups"
MANIFEST = "backup.json"
# Less free space than this is left to the readings.
SPARE_BYTES = 64_000_000

Reason = Literal["schedule", "command", "migration"]


class BackupManifest(BaseModel):
    station: str
    # Counts up in each backup folder, so that a stepped clock cannot make an old backup the newest.
    number: int
    time: AwareDatetime
    reason: Reason
    entries: int
    keys: dict[str, str]
    files: list[str]
    files_lost: list[str]


class Backup(NamedTuple):
    path: Path
    manifest: BackupManifest


def backups_in(folder: Path, station: str | None = None) -> list[Backup]:
    """The finished backups, oldest first."""
    found = []
    with suppress(OSError):
        for path in folder.iterdir():
            with suppress(OSError, ValueError):
                manifest = BackupManifest.model_validate_json((path / MANIFEST).read_bytes())
                if path.suffix != ".part" and station in (None, manifest.station):
                    found.append(Backup(path, manifest))
    return sorted(found, key=lambda backup: backup.manifest.number)


def back_up(
    data_dir: Path,
    folder: Path | None = None,
    reason: Reason = "command",
    stop: threading.Event | None = None,
) -> Backup:
    """Adds a backup to the folder. Setting `stop` abandons it with InterruptedError."""
    database = database_in(data_dir)
    folder = folder or data_dir / BACKUPS_FOLDER
    if (folder / database.name).exists():
        raise StorageError(
            str(folder),
            "is a data folder or a single backup; choose a folder of its own for backups",
            "是数据目录或单个备份，请为备份另选目录",
        )
    try:
        station = station_in(database)
        folder.mkdir(exist_ok=True)  # Not its parents: they may be a drive that is unplugged.
        with FileLock(folder / "backup.lock", timeout=0):
            part = folder / "unfinished.part"
            for left_over in (part, *folder.glob("*Z-schedule.part")):
                shutil.rmtree(left_over, ignore_errors=True)
            try:
                _require_room(database, folder)
                part.mkdir()
                manifest = _fill(part, database, station, reason, stop or threading.Event())
                path = part.rename(folder / f"{manifest.number:05}-{manifest.time:%Y%m%dT%H%M%SZ}-{reason}")
            finally:
                shutil.rmtree(part, ignore_errors=True)
            sync_folder(folder)
    except InterruptedError:
        raise
    except Timeout:
        raise ConflictError(
            str(folder),
            "is taking another backup; try again when it is done",
            "正在写入另一个备份，请稍后重试",
        ) from None
    except (OSError, sqlite3.Error) as error:
        if is_damage(error):
            raise _unsound(data_dir, Text(f"It is damaged ({error}).", f"已损坏（{error}）。")) from error
        raise StorageError(
            str(folder),
            f"no backup was made ({error}); check the disk, its permissions and its free space",
            f"未能备份（{error}），请检查磁盘、权限和剩余空间",
        ) from error
    return Backup(path, manifest)


def lost_files(hashes: list[str]) -> Text | None:
    if not hashes:
        return None
    names = ", ".join(sha256[:12] for sha256 in hashes)
    return Text(
        f"Stored files are missing or damaged, and were left out; upload them again: {names}.",
        f"以下已存文件缺失或损坏，未能复制，请重新上传：{names}。",
    )


def logged_files(database: Path, station: str) -> set[str]:
    """The hashes of the files that a closed database says were stored on its own station."""
    with closing(connect_read_only(database, immutable=True)) as connection:
        found = connection.execute(
            "SELECT subject FROM entries WHERE kind = ? AND station = ?", (FILE, station)
        )
        return {sha256 for (sha256,) in found}


def station_in(database: Path) -> str:
    with closing(connect_read_only(database)) as connection:
        require_known_format(connection, database)
        return read_identity(connection)[0]


def _require_room(database: Path, folder: Path) -> None:
    files = database.parent / FILES_FOLDER
    new = stored_files(files) - stored_files(folder / FILES_FOLDER)
    needed_bytes = SPARE_BYTES + sum(
        path.stat().st_size for path in (database, *(files / name for name in new))
    )
    if shutil.disk_usage(folder).free < needed_bytes:
        raise StorageError(
            str(folder),
            f"has too little room for a backup; it needs {needed_bytes / 1e6:.0f} MB free",
            f"剩余空间不足，备份需要 {needed_bytes / 1e6:.0f} MB",
        )


def _fill(part: Path, database: Path, station: str, reason: Reason, stop: threading.Event) -> BackupManifest:
    data_dir, folder, time = database.parent, part.parent, datetime.now(UTC)
    copy_log(database, part / database.name, stop)
    verdict = verify(part, stop.is_set)
    if stop.is_set():
        raise InterruptedError
    if verdict.faults:
        raise _unsound(data_dir, verdict.faults[0])
    # After the database: a file is on the disk before its entry is, so none that is named can be missed.
    wanted = stored_files(data_dir / FILES_FOLDER) | logged_files(part / database.name, station)
    held = {
        name
        for name in wanted
        if copy_stored_file(name, data_dir / FILES_FOLDER, folder / FILES_FOLDER, stop)
    }
    manifest = BackupManifest(
        station=station,
        number=1 + max((backup.manifest.number for backup in backups_in(folder)), default=0),
        time=time,
        reason=reason,
        entries=sum(head.seq for head in verdict.heads),
        keys=copy_keys(data_dir, part),
        files=sorted(held),
        files_lost=sorted(wanted - held),
    )
    (part / MANIFEST).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
    flush(part / MANIFEST)
    sync_folder(part)
    return manifest


def _unsound(data_dir: Path, fault: Text) -> StorageError:
    return StorageError(
        str(data_dir),
        f"no backup was made, because the log does not verify. {fault.en} Keep the earlier backups, and "
        "run tankside check, then tankside salvage",
        f"记录库未通过核验，未能备份。{fault.zh}请保留以前的备份，先运行 tankside check，再运行 tankside "
        "salvage",
    )
