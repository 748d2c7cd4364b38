"""A station's log in its data folder. Nothing can be read or heard of before it is on the disk."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from acquisition.base.clock import Clock
from acquisition.base.errors import StorageError
from acquisition.log.backup import back_up
from acquisition.log.chain import Chain
from acquisition.log.entry import SERVICE, Author, Draft, Entry
from acquisition.log.foreign import SignedHead, extend
from acquisition.log.reader import Reader
from acquisition.log.receipt import Receipt
from acquisition.log.rows import Row
from acquisition.log.schema import DATABASE_NAME, fold_wal, is_damage, open_for_writing
from acquisition.log.writer import Writer

Subscriber = Callable[[list[Entry]], object]

logger = logging.getLogger(__name__)


def _back_up_before_migration(data_dir: Path) -> None:
    path = back_up(data_dir, reason="migration").path
    logger.warning("升级记录库前已备份。Backed up before upgrading the log: %s", path)


class Log(Chain):
    def __init__(self, data_dir: Path, clock: Clock) -> None:
        self._subscribers: dict[object, Subscriber] = {}
        # Called on the writing thread before its drafts are stamped. It may submit, and must not wait.
        self.before_write: Callable[[], None] = lambda: None
        path = data_dir.absolute() / DATABASE_NAME
        try:
            with ExitStack() as resources:
                data_dir.mkdir(parents=True, exist_ok=True)
                lock = FileLock(data_dir / "tankside.lock", timeout=0, thread_local=False)
                resources.enter_context(lock)
                db = open_for_writing(path, clock.simulated, lambda: _back_up_before_migration(data_dir))
                resources.callback(fold_wal, path)
                resources.callback(db.close)
                self._writer = Writer(db, clock, self._publish)
                reader = Reader(path)
                resources.callback(reader.close)
                resources.callback(self._writer.close)
                self._resources = resources.pop_all()
        except Timeout:
            raise StorageError(
                str(data_dir),
                "is in use by another Tankside; stop that one or choose another data folder",
                "正被另一个 Tankside 使用，请先将其停止或另选数据目录",
            ) from None
        except (OSError, sqlite3.Error) as error:
            if is_damage(error):
                raise StorageError(
                    str(data_dir),
                    f"cannot be opened: its database is damaged ({error}). Keep the folder as it is, and "
                    "run tankside salvage --data THIS_FOLDER NEW_FOLDER, or tankside restore",
                    f"无法打开：数据库已损坏（{error}）。请原样保留此目录，"
                    "并运行 tankside salvage --data 此目录 新目录，或运行 tankside restore",
                ) from error
            raise StorageError(
                str(data_dir),
                f"cannot be opened as a data folder ({error}); check its permissions and free space, "
                "or run tankside check on it",
                f"无法作为数据目录打开（{error}），请检查权限和剩余空间，或对其运行 tankside check",
            ) from error
        super().__init__(reader, self._writer.station_id, 0, clock, self._writer.simulated)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Stores whatever is waiting, then gives up the folder."""
        self._resources.close()

    @property
    def head_seq(self) -> int:
        """The last committed entry's number; 0 in an empty log."""
        return self._writer.head_seq

    @property
    def fault(self) -> StorageError | None:
        """Why the last write failed, until one succeeds."""
        return self._writer.fault

    def submit(self, drafts: Sequence[Draft], author: Author = SERVICE) -> Receipt:
        """Stamps the drafts now and stores all or none, without waiting. The last carries the request key.

        If the disk fails, a caller waiting on the receipt gets StorageError and nothing is stored.
        Drafts that nobody waits for are held, and stored when the disk recovers.
        """
        self.before_write()
        return self._writer.submit(drafts, author)

    def append(self, draft: Draft, author: Author = SERVICE) -> Entry:
        """Stores one draft and waits for its commit."""
        if threading.current_thread() is self._writer.thread:
            raise RuntimeError("a subscriber would wait for itself here; use submit")
        return self.submit([draft], author).result()[0]

    def heads(self) -> list[tuple[str, int, bytes]]:
        """Where each chain in this database ends: its name, last number and last hash."""
        return self._reader.heads()

    def held(self, chain: str, head_seq: int) -> Chain:
        """Another station's chain."""
        return Chain(self._reader, chain, head_seq, self.clock, self.simulated)

    def hold(self, head: SignedHead, rows: Sequence[Row], branched_from: str | None = None) -> None:
        """Commits another station's entries, which the caller has checked."""
        self._writer.transact(lambda connection: extend(connection, head, rows, branched_from))

    def subscribe(self, callback: Subscriber) -> Callable[[], object]:
        """Calls back after each commit, before its waiters wake. Returns the way to unsubscribe.

        The callback runs on the writer's thread: it must be quick and never wait for a write.
        """
        token = object()
        self._subscribers[token] = callback
        return lambda: self._subscribers.pop(token, None)

    def _publish(self, entries: list[Entry]) -> None:
        for callback in self._subscribers.copy().values():
            try:
                callback(entries)
            except Exception:
                logger.exception("A subscriber failed on entries from %d", entries[0].seq)
