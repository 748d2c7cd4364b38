"""A station's uploaded files, each stored once under its SHA-256. The log says who brought which."""

import hashlib
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from acquisition.base.attachment import Attachment
from acquisition.base.disk import require_room, sync_folder, too_large
from acquisition.base.errors import NotFoundError, StorageError
from acquisition.log.chain import Chain
from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.records.station import FileStored
from calc.messages import InputError

FILE = FileStored.KIND
MAX_UPLOAD_BYTES = 8_000_000_000
# A file up to this size is taken while the disk has any room. A larger one is checked at each such stretch.
SMALL_FILE_BYTES = 1_000_000


class Upload:
    """A file on its way in, hashed as it is written."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path = path
        self.size_bytes = 0
        self._file = file
        self._cleared_bytes = SMALL_FILE_BYTES
        self._digest = hashlib.sha256()

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()

    def write(self, chunk: bytes) -> None:
        self.size_bytes += len(chunk)
        if self.size_bytes > MAX_UPLOAD_BYTES:
            raise too_large("body", MAX_UPLOAD_BYTES)
        if self.size_bytes > self._cleared_bytes:
            require_room(self.path.parent, len(chunk))
            self._cleared_bytes = self.size_bytes + SMALL_FILE_BYTES
        self._digest.update(chunk)
        self._file.write(chunk)

    def finish(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        self._file.close()


class Blobs:
    def __init__(self, folder: Path, log: Chain) -> None:
        self._folder = folder.absolute()
        self._log = log
        # The log holds the data folder's lock, so these are left from uploads that a crash cut short.
        for part in self._folder.glob("*.part"):
            with suppress(OSError):
                part.unlink()

    @contextmanager
    def receiving(self) -> Iterator[Upload]:
        """An upload to write to. It leaves nothing behind unless it is given to `store`."""
        path = self._folder / f"{uuid.uuid4().hex}.part"
        try:
            self._folder.mkdir(exist_ok=True)
            with path.open("xb") as file:
                yield Upload(path, file)
        except OSError as error:
            raise StorageError(
                str(self._folder),
                f"cannot be written ({error.strerror}); check its free space and permissions",
                f"无法写入（{error.strerror}），请检查剩余空间和权限",
            ) from error
        finally:
            with suppress(OSError):
                path.unlink()

    def store(self, upload: Upload, name: str, author: Author = SERVICE) -> Entry:
        """Puts the file on the disk, then logs it. The same content under the same name is logged once."""
        self.place(upload, name)
        file = FileStored(name=name, sha256=upload.sha256, size_bytes=upload.size_bytes)
        if author.request_key is None:
            for earlier in self._log.entries(kind=FILE, subject=upload.sha256):
                if FileStored.of(earlier) == file:
                    return earlier
        return self._log.append(file.draft(upload.sha256), author)

    def place(self, upload: Upload, name: str) -> None:
        """Puts a file on the disk without an entry, as for one that another station's log speaks of."""
        if not upload.size_bytes:
            raise InputError(name, "is empty; send the file's content", "文件为空，请发送文件内容")
        upload.finish()
        stored = Attachment.of_path(self._folder / upload.sha256, name, upload.sha256)
        if not _is_intact(stored):
            upload.path.replace(self._folder / upload.sha256)
        sync_folder(self._folder)
        sync_folder(self._folder.parent)

    def keep(self, attachment: Attachment, author: Author = SERVICE) -> Attachment:
        """Stores a file that came some other way, so that its `{name, sha256}` can be found again."""
        with self.receiving() as upload:
            for chunk in attachment.chunks():
                upload.write(chunk)
            # A request's key belongs to the entry that will refer to this file.
            self.store(upload, attachment.name, Author(author.operator))
        return self.attachment(attachment.sha256, attachment.name)

    def holds(self, sha256: str) -> bool:
        return bool(re.fullmatch("[0-9a-f]{64}", sha256)) and (self._folder / sha256).is_file()

    def attachment(self, sha256: str, name: str | None = None) -> Attachment:
        """A stored file, by default under the name it was last uploaded with."""
        if not self.holds(sha256):
            raise NotFoundError(
                "sha256",
                "no such file is stored on this station; upload it with POST /files",
                "本机未保存此文件，请先用 POST /files 上传",
            )
        if name is None:
            entry = self._log.last(kind=FILE, subject=sha256)
            name = FileStored.of(entry).name if entry else sha256
        return Attachment.of_path(self._folder / sha256, name, sha256)


def _is_intact(attachment: Attachment) -> bool:
    try:
        attachment.verify()
    except InputError:
        return False
    return True
