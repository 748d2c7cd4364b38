"""Unpacking a zip that someone else made."""

import shutil
import zipfile
from pathlib import Path

from acquisition.base.disk import opened, too_large

MAX_UNPACKED_BYTES = 32_000_000_000


def unpack(path: Path, folder: Path) -> None:
    """zipfile keeps every member inside the folder, and within its declared size."""
    with opened(path) as file, zipfile.ZipFile(file) as archive:
        limit_bytes = min(MAX_UNPACKED_BYTES, shutil.disk_usage(folder.parent).free // 2)
        if sum(member.file_size for member in archive.infolist()) > limit_bytes:
            raise too_large(str(path), limit_bytes)
        archive.extractall(folder)
