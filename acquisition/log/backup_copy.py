"""Copies out of a data folder that may be in use, each on the disk before it returns."""

import hashlib
import os
import re
import shutil
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from acquisition.base.disk import sync_folder
from acquisition.base.errors import StorageError
from acquisition.base.keys import KEYS_FOLDER
from acquisition.log.schema import read_only_uri

FILES_FOLDER = "files"
BATCH_ENTRIES = 20_000
CHUNK_BYTES = 1 << 20


def copy_log(source: Path, target: Path, stop: threading.Event) -> None:
    """The database as it stood at one commit, whatever its format version.

    A read that lasted for the whole copy would keep the WAL from being reset. Entries never change,
    so only the small tables and the last entry's rowid need one snapshot; the rest is read in batches.
    """
    with closing(sqlite3.connect(target.resolve(), uri=True, isolation_level=None)) as copy:
        copy.execute("PRAGMA journal_mode = OFF")
        copy.execute("PRAGMA synchronous = OFF")
        copy.execute("ATTACH ? AS live", (read_only_uri(source),))
        copy.execute("BEGIN")
        schema = copy.execute(
            "SELECT type, name, sql FROM live.sqlite_schema WHERE name NOT GLOB 'sqlite_*' ORDER BY rowid"
        ).fetchall()
        for kind, name, sql in schema:
            if kind != "trigger":
                copy.execute(sql)
            if kind == "table" and name != "entries":
                copy.execute(f'INSERT INTO main."{name}" SELECT * FROM live."{name}"')
        for pragma in ("application_id", "user_version"):
            (value,) = copy.execute(f"PRAGMA live.{pragma}").fetchone()
            copy.execute(f"PRAGMA main.{pragma} = {value}")
        (last,) = copy.execute("SELECT coalesce(max(rowid), 0) FROM live.entries").fetchone()
        copy.execute("COMMIT")
        reading_s = 0.0
        for after in range(0, last, BATCH_ENTRIES):
            # The pause gives the writer's checkpoint a moment with no reader.
            if stop.wait(min(reading_s, 1)):
                raise InterruptedError
            started_s = time.monotonic()
            copy.execute(
                "INSERT INTO main.entries SELECT * FROM live.entries WHERE rowid > ? AND rowid <= ?",
                (after, min(after + BATCH_ENTRIES, last)),
            )
            reading_s = time.monotonic() - started_s
        for kind, _, sql in schema:
            if kind == "trigger":
                copy.execute(sql)
    flush(target)


def stored_files(folder: Path) -> set[str]:
    """The hashes in a files/ folder, leaving out uploads in progress."""
    if not folder.exists():
        return set()
    return {path.name for path in folder.iterdir() if re.fullmatch("[0-9a-f]{64}", path.name)}


def copy_stored_file(sha256: str, source: Path, target: Path, stop: threading.Event) -> bool:
    """Sees that the target folder holds the file intact. False if neither folder does."""
    if _is_intact(target / sha256, sha256, stop):
        return True
    if not _is_intact(source / sha256, sha256, stop):
        return False
    target.mkdir(exist_ok=True)
    part = target / f"{sha256}.part"
    try:
        with (source / sha256).open("rb") as original, part.open("wb") as copy:
            while not stop.is_set() and (chunk := original.read(CHUNK_BYTES)):
                copy.write(chunk)
        flush(part)
        if not _is_intact(part, sha256, stop):
            raise OSError(f"the copy of {sha256} does not read back")
        part.replace(target / sha256)
    finally:
        part.unlink(missing_ok=True)
    sync_folder(target)
    return True


def copy_keys(source: Path, target: Path) -> dict[str, str]:
    """Copies keys/ from one folder to another, for this user alone. Returns each key's SHA-256."""
    (target / KEYS_FOLDER).mkdir(mode=0o700)
    digests = {}
    for path in (source / KEYS_FOLDER).iterdir() if (source / KEYS_FOLDER).exists() else ():
        if path.suffix != ".part" and path.is_file():
            with suppress(FileNotFoundError):  # An enrolment code was used up just now.
                secret = path.read_bytes()
                copy = target / KEYS_FOLDER / path.name
                copy.touch(mode=0o600)
                copy.write_bytes(secret)
                flush(copy)
                digests[path.name] = hashlib.sha256(secret).hexdigest()
    sync_folder(target / KEYS_FOLDER)
    return digests


@contextmanager
def filling(folder: Path, last: str) -> Iterator[Path]:
    """A place to build in. Its content then moves into the new or empty folder, the item `last` last."""
    part = folder / "unfinished.part"
    try:
        if folder.exists() and any(path.name != "lost+found" for path in folder.iterdir()):
            raise StorageError(
                str(folder),
                "is not empty, and nothing is ever written over; choose a new or empty folder",
                "不是空目录，已有内容绝不覆盖；请另选新目录或空目录",
            )
        part.mkdir(parents=True)
        try:
            yield part
            for path in sorted(part.iterdir(), key=lambda path: path.name == last):
                path.rename(folder / path.name)
        finally:
            shutil.rmtree(part, ignore_errors=True)
        sync_folder(folder)
    except (OSError, sqlite3.Error) as error:
        raise StorageError(
            str(folder),
            f"could not be filled ({error}); check permissions and free space",
            f"未能写入（{error}），请检查权限和剩余空间",
        ) from error


def flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _is_intact(path: Path, sha256: str, stop: threading.Event) -> bool:
    digest = hashlib.sha256()
    with suppress(OSError), path.open("rb") as file:
        while not stop.is_set() and (chunk := file.read(CHUNK_BYTES)):
            digest.update(chunk)
    if stop.is_set():
        raise InterruptedError
    return digest.hexdigest() == sha256
