"""Free space. Large files are refused long before it runs out, so that readings get the last of it."""

import shutil
from pathlib import Path

from acquisition.care.parts import Part
from acquisition.errors import StorageError

LOW_BYTES = 2_000_000_000
# About 870,000 entries.
RESERVE_BYTES = 500_000_000
FULL_BYTES = 20_000_000


def free_bytes(folder: Path) -> int:
    return shutil.disk_usage(folder).free


def require_room(folder: Path, size_bytes: int) -> None:
    if (free := free_bytes(folder)) - size_bytes < RESERVE_BYTES:
        free_mb, reserve_mb = free // 10**6, RESERVE_BYTES // 10**6
        raise StorageError(
            "",
            f"The file was not stored: the disk has {free_mb} MB free, and the last {reserve_mb} MB are "
            "kept for readings. Free some space, then send it again.",
            f"文件未保存：磁盘剩余 {free_mb} MB，最后 {reserve_mb} MB 留给读数使用。请清理磁盘后重新发送。",
        )


def disk_part(folder: Path) -> Part:
    try:
        free = free_bytes(folder)
    except OSError as error:
        en = f"The data folder cannot be reached ({error.strerror}). Check its disk."
        return Part.of("disk", "fault", en, f"无法访问数据目录（{error.strerror}），请检查磁盘。")
    en, zh = f"The disk has {free // 10**6} MB free.", f"磁盘剩余 {free // 10**6} MB。"
    if free < FULL_BYTES:
        en += " Readings cannot be stored once it is full. Free some space now."
        return Part.of("disk", "fault", en, f"{zh}写满后读数将无法保存，请立即清理。")
    if free < RESERVE_BYTES:
        en += " Large files are refused; readings are still stored. Free some space now."
        return Part.of("disk", "warning", en, f"{zh}已停止接收大文件，读数仍可保存，请立即清理。")
    if free < LOW_BYTES:
        return Part.of("disk", "warning", f"{en} Free some space soon.", f"{zh}请尽快清理。")
    return Part.of("disk", "ok", en, zh)
