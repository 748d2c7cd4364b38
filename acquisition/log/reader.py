"""Indexed reads of a station's entries, from any thread."""

import heapq
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from operator import itemgetter
from pathlib import Path

from acquisition.base.errors import StorageError
from acquisition.log.entry import Entry
from acquisition.log.rows import COLUMN_LIST, Row, entry_of
from acquisition.log.schema import connect_read_only

MAX_IDLE_CONNECTIONS = 4

Names = str | tuple[str, ...] | None

# Each step seeks the next kind in the index, where DISTINCT would walk all the subject's entries.
NEXT_KIND_SQL = (
    "SELECT min(kind) FROM entries INDEXED BY by_subject WHERE station = ? AND subject = ? AND kind > ?"
)


def select_sql(columns: tuple[str, ...], newest_first: bool) -> str:
    """A query for given values of these columns that reads one stretch of one index, already in order."""
    index = next((name for name in ("request_key", "job", "subject", "kind") if name in columns), "seq")
    return (
        f"SELECT {COLUMN_LIST} FROM entries INDEXED BY by_{index} WHERE station = ? AND seq > ? AND seq < ?"
        + "".join(f" AND {column} = ?" for column in columns)
        + f" ORDER BY seq {'DESC' if newest_first else 'ASC'} LIMIT ?"
    )


class Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._idle: list[sqlite3.Connection] = []
        self._closed = False

    def select(
        self,
        station: str,
        after: int,
        before: int,
        *,
        kind: Names = None,
        subject: Names = None,
        job: str | None = None,
        request_key: str | None = None,
        limit: int | None = None,
        newest_first: bool = False,
    ) -> list[Entry]:
        if before - after <= 1:
            return []
        runs = []
        with self._connection() as connection:
            for one_subject in _each(subject):
                kinds = kind
                if kind is None and job is None and one_subject is not None:
                    kinds = _kinds_of(connection, station, one_subject)
                for one_kind in _each(kinds):
                    given = {"kind": one_kind, "subject": one_subject, "job": job, "request_key": request_key}
                    wanted = {column: value for column, value in given.items() if value is not None}
                    values = (station, after, before, *wanted.values())
                    sql = select_sql(tuple(wanted), newest_first)
                    runs.append(connection.execute(sql, (*values, -1 if limit is None else limit)).fetchall())
        rows = heapq.merge(*runs, key=itemgetter(1), reverse=newest_first)
        return [entry_of(row) for row in islice(rows, limit)]

    def rows(self, station: str, after: int, before: int, limit: int) -> list[Row]:
        with self._connection() as connection:
            return connection.execute(select_sql((), False), (station, after, before, limit)).fetchall()

    def heads(self) -> list[tuple[str, int, bytes]]:
        with self._connection() as connection:
            return connection.execute("SELECT station, seq, hash FROM heads ORDER BY station").fetchall()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._idle:
                self._idle.pop().close()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            connection = self._idle.pop() if self._idle else None
        try:
            connection = connection or connect_read_only(self._path)
            yield connection
        except sqlite3.Error as error:
            raise StorageError(
                "",
                f"The log could not be read ({error}). Check the disk, then run tankside check.",
                f"无法读取记录库（{error}）。请检查磁盘，然后运行 tankside check。",
            ) from error
        finally:
            if connection is not None:
                self._give_back(connection)

    def _give_back(self, connection: sqlite3.Connection) -> None:
        with self._lock:
            if self._closed or len(self._idle) >= MAX_IDLE_CONNECTIONS:
                connection.close()
            else:
                self._idle.append(connection)


def _kinds_of(connection: sqlite3.Connection, station: str, subject: str) -> tuple[str, ...]:
    kinds = [""]
    while kind := connection.execute(NEXT_KIND_SQL, (station, subject, kinds[-1])).fetchone()[0]:
        kinds.append(kind)
    return tuple(kinds[1:])


def _each(names: Names) -> tuple[str | None, ...]:
    return (names,) if names is None or isinstance(names, str) else tuple(dict.fromkeys(names))
