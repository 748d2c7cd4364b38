"""The one thread that writes: it chains whatever is waiting and commits it with a single sync."""

import logging
import sqlite3
import threading
from collections import deque
from collections.abc import Callable, Sequence

from sqlite_utils import Database

from acquisition.base.clock import Clock, Instant
from acquisition.base.errors import StorageError
from acquisition.log.entry import SERVICE, Author, Draft, Entry
from acquisition.log.receipt import Receipt
from acquisition.log.records.station import EntriesLost
from acquisition.log.rows import Row, chain_hash, content_of, entry_of, insert_rows
from acquisition.log.schema import read_identity

MAX_WAITING_ENTRIES = 50_000
MAX_COMMIT_ENTRIES = 2048
RETRY_S = 0.25

logger = logging.getLogger(__name__)


class _Submission(Receipt):
    __slots__ = ("at", "contents")
    at: Instant

    def __init__(self, contents: list[Row]) -> None:
        super().__init__()
        self.contents = contents


class Writer:
    def __init__(self, db: Database, clock: Clock, publish: Callable[[list[Entry]], None]) -> None:
        self.station_id, self.simulated, self.head_seq, self._head_hash = read_identity(db.conn)
        self.fault: StorageError | None = None
        self._db = db
        # The one writing connection is lent, between commits, for other stations' entries.
        self._turn = threading.Lock()
        self._clock = clock
        self._publish = publish
        self._changed = threading.Condition(threading.Lock())
        self._waiting: deque[_Submission] = deque()
        self._waiting_entries = 0
        self._refused_entries = 0
        self._refused_since = ""
        self._closing = False
        self.thread = threading.Thread(target=self._run, name="log writer", daemon=True)
        self.thread.start()

    def submit(self, drafts: Sequence[Draft], author: Author) -> Receipt:
        contents = [content_of(draft, Author(author.operator), self.simulated) for draft in drafts[:-1]]
        contents += [content_of(draft, author, self.simulated) for draft in drafts[-1:]]
        submission = _Submission(contents)
        with self._changed:
            if self._closing:
                submission.settle(_not_stored("the log is closed"))
            elif self._waiting_entries >= MAX_WAITING_ENTRIES:
                if not self._refused_entries:
                    self._refused_since = self._clock.now().iso
                self._refused_entries += len(contents)
                submission.settle(_not_stored("too many entries are waiting for the disk"))
            else:
                self._enqueue(submission)
        return submission

    def transact(self, work: Callable[[sqlite3.Connection], None]) -> None:
        try:
            with self._turn, self._db.atomic():
                work(self._db.conn)
        except sqlite3.Error as error:
            raise _not_stored(str(error)) from error

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self.thread.join()
        with self._turn:
            self._db.close()

    def _enqueue(self, submission: _Submission) -> None:
        submission.at = self._clock.now()
        self._waiting.append(submission)
        self._waiting_entries += len(submission.contents)
        if len(self._waiting) == 1:
            self._changed.notify()

    def _run(self) -> None:
        while batch := self._next_batch():
            last_try = self._closing
            try:
                entries = self._commit(batch)
            except Exception as error:  # Whatever it was, waiters must hear and the thread must go on.
                self._fail(batch, error, last_try)
            else:
                self._succeed(batch, entries)

    def _next_batch(self) -> list[_Submission]:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closing)
            batch: list[_Submission] = []
            size = 0
            while self._waiting and size < MAX_COMMIT_ENTRIES:
                batch.append(self._waiting.popleft())
                size += len(batch[-1].contents)
            return batch

    def _commit(self, batch: list[_Submission]) -> list[Entry]:
        seq, digest = self.head_seq, self._head_hash
        rows: list[Row] = []
        for submission in batch:
            for content in submission.contents:
                seq += 1
                columns = (self.station_id, seq, *submission.at, *content)
                digest = chain_hash(digest, columns)
                rows.append((*columns, digest))
        entries = [entry_of(row) for row in rows]
        with self._turn, self._db.atomic():
            insert_rows(self._db.conn, rows)
            self._db.conn.execute(
                "UPDATE heads SET seq = ?, hash = ? WHERE station = ?", (seq, digest, self.station_id)
            )
        self.head_seq, self._head_hash = seq, digest
        return entries

    def _succeed(self, batch: list[_Submission], entries: list[Entry]) -> None:
        if entries:
            if self.fault is not None:
                logger.warning("记录库已恢复写入。The log is being written again.")
            self.fault = None
            self._publish(entries)
        with self._changed:
            self._waiting_entries -= len(entries)
            if self._refused_entries:
                loss = EntriesLost(entries_lost=self._refused_entries, since=self._refused_since)
                self._enqueue(_Submission([content_of(loss.draft(), SERVICE, self.simulated)]))
                self._refused_entries = 0
        start = 0
        for submission in batch:
            end = start + len(submission.contents)
            submission.settle(entries[start:end])
            start = end

    def _fail(self, batch: list[_Submission], error: Exception, last_try: bool) -> None:
        fault = _not_stored(str(error))
        if self.fault is None:
            logger.error("%s\n%s", fault.message_zh, fault.message)
        self.fault = fault
        held: deque[_Submission] = deque()
        failed: list[_Submission] = []
        with self._changed:
            for submission in (*batch, *self._waiting):
                (failed if submission.awaited or last_try else held).append(submission)
            self._waiting = held
            failed_entries = sum(len(submission.contents) for submission in failed)
            self._waiting_entries -= failed_entries
        if last_try:
            logger.error("%d 条记录未能保存。%d entries were not stored.", failed_entries, failed_entries)
        for submission in failed:
            submission.settle(_not_stored(str(error)))
        with self._changed:
            self._changed.wait_for(lambda: self._closing or not self._waiting, RETRY_S)


def _not_stored(cause: str) -> StorageError:
    return StorageError(
        "",
        f"The log could not be written ({cause}). Check the disk and its free space, then try again.",
        f"无法写入记录库（{cause}）。请检查磁盘及其剩余空间后重试。",
    )
