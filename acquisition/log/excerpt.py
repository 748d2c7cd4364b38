"""Some of a log's rows in a scratch database, so that they can be queried like a log."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from acquisition.log.reader import Reader
from acquisition.log.rows import COLUMNS, Row
from acquisition.log.schema import TABLES


def excerpt(path: Path, rows: Iterable[Row]) -> Reader:
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("PRAGMA synchronous = OFF")
        for statement in TABLES:
            connection.execute(statement)
        connection.executemany(f"INSERT INTO entries VALUES ({','.join('?' * len(COLUMNS))})", rows)
    return Reader(path)
