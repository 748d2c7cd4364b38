"""Files on the disk. Large ones are refused long before it is full, so that readings get the last of it."""

import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path

from acquisition.base.errors import StorageError
from calc.messages import InputError, Text
from calc.rounding import brief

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


def too_large(file: str, max_bytes: int) -> InputError:
    limit = f"{brief(max_bytes / 1e6)} MB"
    return InputError(
        file,
        f"is larger than the limit of {limit}; check that it is the right file",
        f"文件超过 {limit} 的上限，请确认是否选错了文件",
    )


@contextmanager
def opened(path: Path) -> Iterator[BufferedReader]:
    """A file open for reading. Whatever the system refuses, within the block too, is put in plain words."""
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            problem = Text("is a folder; name a file inside it", "这是文件夹，请指定其中的文件")
        else:
            with path.open("rb") as file:
                yield file
            return
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        problem = Text("no such file; check its name and folder", "文件不存在，请检查文件名和所在文件夹")
    except OSError as error:
        problem = Text(
            f"cannot be read ({error.strerror}); close it in other programs and check its permissions",
            f"无法读取（{error.strerror}），请先在其他程序中关闭该文件并检查权限",
        )
    raise InputError(str(path), *problem)


def sync_folder(folder: Path) -> None:
    # Windows cannot open a folder; NTFS journals the rename itself.
    if sys.platform != "win32":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
