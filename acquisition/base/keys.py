"""Secrets live in the data folder's keys/, which no log, export or bundle includes."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from acquisition.base.errors import StorageError

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

KEYS_FOLDER = "keys"


def write_secret(data_dir: Path, name: str, content: bytes, replace: bool = True) -> Path:
    """Whole or not at all, and for this user alone. Without `replace`, a file that is there stays."""
    path = data_dir / KEYS_FOLDER / name
    part = path.with_name(f"{name}.{os.urandom(4).hex()}.part")
    try:
        path.parent.mkdir(mode=0o700, exist_ok=True)
        with open(part, "xb", opener=lambda file, flags: os.open(file, flags, 0o600)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if replace or not path.exists():
            part.replace(path)
        part.unlink(missing_ok=True)
    except OSError as error:
        raise StorageError(
            str(path),
            f"cannot be written ({error.strerror}); check its free space and permissions",
            f"无法写入（{error.strerror}），请检查剩余空间和权限",
        ) from error
    return path


class StationKey:
    """Made with the data folder, so that every backup has it."""

    def __init__(self, data_dir: Path) -> None:
        self._path = data_dir / KEYS_FOLDER / "station.key"
        if not self._path.exists():
            write_secret(data_dir, self._path.name, os.urandom(32), replace=False)

    @property
    def public_key(self) -> str:
        return self._private.public_key().public_bytes_raw().hex()

    def sign(self, statement: bytes) -> str:
        return self._private.sign(statement).hex()

    @cached_property
    def _private(self) -> "Ed25519PrivateKey":
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

        try:
            return Ed25519PrivateKey.from_private_bytes(self._path.read_bytes())
        except (OSError, ValueError) as error:
            raise StorageError(
                str(self._path),
                "cannot be read as a key; restore it from a backup",
                "无法作为密钥读取，请从备份恢复",
            ) from error
