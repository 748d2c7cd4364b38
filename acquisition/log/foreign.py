"""Other stations' chains, stored beside this log's own by its one writer."""

import sqlite3
from collections.abc import Sequence
from typing import NamedTuple

from acquisition.log.rows import COLUMN_LIST, COLUMNS, Row, insert_rows


class SignedHead(NamedTuple):
    chain: str
    seq: int
    hash: bytes
    public_key: str
    signature: str


def extend(
    connection: sqlite3.Connection, head: SignedHead, rows: Sequence[Row], branched_from: str | None
) -> None:
    """Adds checked rows to a chain. A new branch first gets a copy of what it shares with its parent."""
    if branched_from is not None:
        connection.execute(
            f"INSERT INTO entries ({COLUMN_LIST}) SELECT ?, {', '.join(COLUMNS[1:])} FROM entries WHERE "
            "station = ? AND seq < ?",
            (head.chain, branched_from, rows[0][1]),
        )
    insert_rows(connection, rows if rows[0][0] == head.chain else [(head.chain, *row[1:]) for row in rows])
    connection.execute("INSERT OR REPLACE INTO heads VALUES (?, ?, ?)", head[:3])
    connection.execute("INSERT OR REPLACE INTO signed_heads VALUES (?, ?, ?)", (head.chain, *head[3:]))
