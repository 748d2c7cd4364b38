"""Proves, without writing, that a data folder's log is what was committed."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from acquisition.base.errors import NotFoundError, StorageError
from acquisition.log.records.station import ChainSalvaged
from acquisition.log.rows import COLUMN_LIST, HASH_BEFORE_FIRST, Row, chain_hash
from acquisition.log.schema import (
    APPLICATION_ID,
    DATABASE_NAME,
    TRIGGERS,
    connect_read_only,
    read_identity,
    require_known_format,
)
from acquisition.log.signatures import head_statement, is_signed, station_of
from calc.messages import Text

# A salvage kept another station's chain, the subject, up to an entry for which it had no signature.
SALVAGED = ChainSalvaged.KIND


class Head(NamedTuple):
    station: str
    seq: int
    hash: bytes


class Verdict(NamedTuple):
    """With no faults, every chain is whole from its first entry to its head."""

    heads: list[Head]
    faults: list[Text]


def database_in(data_dir: Path) -> Path:
    path = existing_database(data_dir)
    if not os.access(path, os.R_OK):
        raise StorageError(str(path), "may not be read; check its permissions", "无权读取，请检查权限")
    return path


def existing_database(data_dir: Path) -> Path:
    path = data_dir / DATABASE_NAME
    if not os.path.isfile(path):  # noqa: PTH113  Path.is_file raises in a folder that may not be read.
        raise NotFoundError(
            str(data_dir),
            f"holds no readable {DATABASE_NAME}; give the folder that the service was started with",
            f"其中没有可读的 {DATABASE_NAME}，请给出启动服务时所用的数据目录",
        )
    return path


def verify(data_dir: Path, stopped: Callable[[], bool] | None = None) -> Verdict:
    """Gives up, with a fault, once `stopped` is true."""
    path = database_in(data_dir)
    # On a write-protected copy SQLite cannot make the side files that it shares a live database by.
    frozen = not os.access(data_dir, os.W_OK) and not path.with_name(f"{path.name}-wal").exists()
    verdict = Verdict([], [])
    try:
        with closing(connect_read_only(path, immutable=frozen)) as connection:
            connection.text_factory = lambda stored: stored.decode(errors="surrogateescape")
            connection.set_progress_handler(stopped, 1_000_000)
            connection.execute("BEGIN")  # One snapshot, however much a running service adds.
            if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise sqlite3.DatabaseError("it is not a Tankside log")
            require_known_format(connection, path)
            verdict.heads.extend(map(Head._make, connection.execute("SELECT station, seq, hash FROM heads")))
            for fault in _faults(connection, verdict.heads):
                verdict.faults.append(fault)
    except (sqlite3.Error, UnicodeError) as error:
        verdict.faults.append(_damaged(error))
    return verdict


def _faults(connection: sqlite3.Connection, heads: list[Head]) -> Iterator[Text]:
    for head in heads:
        if fault := _first_bad_entry(connection, head):
            yield fault
    for station, seq in connection.execute(
        "SELECT station, min(seq) FROM entries WHERE station NOT IN (SELECT station FROM heads) GROUP BY 1"
    ):
        yield _about(station, seq, "belongs to no known station", "不属于任何已知站点")
    station, simulated, _, _ = read_identity(connection)
    for head in unsigned_heads(connection, heads, station):
        yield _about(head.station, head.seq, "is not signed by that station", "没有该站点的有效签名")
    first = connection.execute("SELECT simulated FROM entries WHERE station = ? AND seq = 1", (station,))
    if first.fetchone() == (not simulated,):
        yield Text(
            "The folder's simulated mark disagrees with its entries.", "数据目录的模拟标记与记录不符。"
        )
    triggers = dict(connection.execute("SELECT name, sql FROM sqlite_schema WHERE type = 'trigger'"))
    if lost := ", ".join(name for name, sql in TRIGGERS.items() if triggers.get(name) != sql):
        yield Text(
            f"Triggers that keep the log append-only were removed or changed: {lost}.",
            f"防止改写记录的触发器已被删除或改动：{lost}。",
        )
    (integrity,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    if integrity != "ok":
        yield _damaged(integrity)


def unsigned_heads(connection: sqlite3.Connection, heads: list[Head], own: str) -> Iterator[Head]:
    """Another station's head must bear the signature of the key that this log enrolled for it."""
    for head in heads:
        salvaged = connection.execute(
            "SELECT json_extract(payload, '$.hash') FROM entries WHERE station = ? AND subject = ? AND "
            "kind = ?",
            (own, head.station, SALVAGED),
        )
        if head.station == own or (head.hash.hex(),) in salvaged.fetchall():
            continue
        station = station_of(head.station)
        signed = connection.execute(
            "SELECT public_key, signature FROM signed_heads WHERE station = ? AND public_key IN "
            "(SELECT json_extract(payload, '$.public_key') FROM entries WHERE station = ? AND subject = ? "
            "AND kind = 'station.enrolled')",
            (head.station, own, station),
        ).fetchone()
        if not signed or not is_signed(signed[0], signed[1], head_statement(station, head.seq, head.hash)):
            yield head


def _first_bad_entry(connection: sqlite3.Connection, head: Head) -> Text | None:
    seq, digest = 1, HASH_BEFORE_FIRST
    missing = ("is missing", "缺失")
    altered = ("was altered: it does not match its hash", "已被改动：内容与散列值不符")
    try:
        for row in connection.execute(
            f"SELECT {COLUMN_LIST} FROM entries WHERE station = ? ORDER BY seq", (head.station,)
        ):
            if row[1] != seq:
                return _about(head.station, seq, "is missing or out of place", "缺失或次序有误")
            if not follows(digest, row):
                return _about(head.station, seq, *altered)
            if seq > head.seq:
                return _about(
                    head.station, seq, "lies beyond the log's recorded end", "超出了记录库登记的末尾"
                )
            seq, digest = seq + 1, row[-1]
    except sqlite3.DatabaseError as error:
        return _about(head.station, seq, f"cannot be read ({error})", f"无法读取（{error}）")
    if seq <= head.seq:
        return _about(head.station, seq, *missing)
    return None if digest == head.hash else _about(head.station, head.seq, *altered)


def follows(previous: bytes, row: Row) -> bool:
    try:
        return bool(chain_hash(previous, (station_of(row[0]), *row[1:-1])) == row[-1])
    except (TypeError, UnicodeError):  # A column no longer holds what its type allows.
        return False


def _about(station: str, seq: int, words: str, words_zh: str) -> Text:
    return Text(f"Entry {seq} of station {station} {words}.", f"站点 {station} 的第 {seq} 条记录{words_zh}。")


def _damaged(cause: object) -> Text:
    return Text(f"The database file is damaged ({cause}).", f"数据库文件已损坏（{cause}）。")
