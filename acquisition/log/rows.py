"""An entry as its stored row, and the hash that chains the rows. Released: neither may change."""

import hashlib
import json
import sqlite3
from collections.abc import Sequence
from itertools import chain
from typing import Any

from pydantic_core import from_json, to_json

from acquisition.base.clock import Instant
from acquisition.log.entry import Author, Draft, Entry, Payload
from calc.messages import InputError

COLUMNS = (
    "station",
    "seq",
    "utc_us",
    "monotonic_ns",
    "boot_id",
    "operator",
    "request_key",
    "request_hash",
    "simulated",
    "kind",
    "subject",
    "job",
    "payload",
    "hash",
)
COLUMN_LIST = ", ".join(COLUMNS)
HASH_BEFORE_FIRST = bytes(32)

Row = tuple[Any, ...]

_ascii_json = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode


def content_of(draft: Draft, author: Author, simulated: bool) -> Row:
    """The columns from operator to payload. Refuses here whatever could fail a shared commit later."""
    try:
        payload = to_json(draft.payload).decode()
        from_json(payload, allow_inf_nan=False)  # What cannot be read back must not be written.
        optional = (author.request_key or "", author.request_hash or "", draft.job or "")
        "".join((author.operator, draft.kind, draft.subject, *optional)).encode()
    except (ValueError, TypeError) as error:
        raise InputError(
            "",
            f"cannot be stored: only finite numbers and valid Unicode text can ({error})",
            "无法保存：只能保存有限数值和有效的 Unicode 文字",
        ) from None
    return (*author, int(simulated), draft.kind, draft.subject, draft.job, payload)


def chain_hash(previous: bytes, columns: Sequence[Any]) -> bytes:
    """SHA-256 of the previous hash, the columns before the payload as a JSON array, and the payload.

    A JSON array shows where it ends and tells null from "", so no two rows give the same bytes.
    """
    return hashlib.sha256(previous + (_ascii_json(columns[:-1]) + columns[-1]).encode()).digest()


def entry_of(row: Row) -> Entry:
    station, seq, utc_us, monotonic_ns, boot_id, operator, key, request_hash = row[:8]
    simulated, kind, subject, job, payload, digest = row[8:]
    at, author = Instant(utc_us, monotonic_ns, boot_id), Author(operator, key, request_hash)
    stored = Payload(from_json(payload))
    return Entry(station, seq, at, author, bool(simulated), kind, subject, job, stored, digest)


def insert_rows(connection: sqlite3.Connection, rows: Sequence[Row]) -> None:
    # executemany gives up the interpreter lock at every row, and a busy thread then keeps it for
    # 5 ms. Many rows a statement avoid that; sizes are powers of two so that statements are reused.
    placeholders = f"({','.join('?' * len(COLUMNS))})"
    done = 0
    while done < len(rows):
        count = min(256, 1 << (len(rows) - done).bit_length() - 1)
        connection.execute(
            f"INSERT INTO entries ({COLUMN_LIST}) VALUES {','.join([placeholders] * count)}",
            list(chain.from_iterable(rows[done : done + count])),
        )
        done += count
