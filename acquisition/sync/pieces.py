"""Files in pieces. What has arrived outlives a cut link or a restart, and counts once its hash is right."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acquisition.base.disk import require_room
from acquisition.base.errors import StorageError
from acquisition.log.blobs import MAX_UPLOAD_BYTES, Blobs
from calc.messages import InputError

_COPY_BYTES = 1 << 20


class Pieces:
    """Callers have checked that each `sha256` is one."""

    def __init__(self, data_dir: Path, blobs: Blobs) -> None:
        self._data_dir, self._blobs = data_dir, blobs
        self._turns: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)

    def read(self, sha256: str, offset: int, length: int) -> bytes:
        path = self._data_dir / "files" / sha256
        with _disk(path), path.open("rb") as file:
            file.seek(min(offset, MAX_UPLOAD_BYTES))
            return file.read(length)

    def received_bytes(self, sender: str, sha256: str) -> int:
        try:
            return self._part(sender, sha256).stat().st_size
        except OSError:
            return 0

    def add(self, sender: str, sha256: str, offset: int, size_bytes: int, piece: bytes) -> int:
        """Gives where to go on from. A piece that does not begin there is ignored."""
        part = self._part(sender, sha256)
        with self._turns[part], _disk(part):
            if self._blobs.holds(sha256):
                part.unlink(missing_ok=True)
                return size_bytes
            if offset == self.received_bytes(sender, sha256):
                require_room(self._data_dir, len(piece))
                part.parent.mkdir(exist_ok=True)
                with part.open("ab") as file:
                    file.write(piece)
            if (received := self.received_bytes(sender, sha256)) >= size_bytes:
                self._complete(part, sha256)
            return received

    def _complete(self, part: Path, sha256: str) -> None:
        with self._blobs.receiving() as upload, part.open("rb") as file:
            while chunk := file.read(_COPY_BYTES):
                upload.write(chunk)
            if intact := upload.sha256 == sha256:
                self._blobs.place(upload, sha256)
        part.unlink()
        if not intact:
            raise InputError(
                sha256, "arrived damaged, and will be sent again", "文件到达时已损坏，将重新传送"
            )

    def _part(self, sender: str, sha256: str) -> Path:
        return self._data_dir / "incoming" / f"{sender}-{sha256}"


@contextmanager
def _disk(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            str(path),
            f"cannot be used ({error.strerror}); check the disk and its free space",
            f"无法读写（{error.strerror}），请检查磁盘及其剩余空间",
        ) from error
