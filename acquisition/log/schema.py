"""The database file: its tables, its migrations and how it is opened."""

import secrets
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from sqlite_utils import Database, Migrations

from acquisition.base.errors import StorageError
from acquisition.log.rows import HASH_BEFORE_FIRST

DATABASE_NAME = "tankside.db"
APPLICATION_ID = int.from_bytes(b"Tank")
FORMAT_VERSION = 1
PRAGMAS = ("journal_mode = WAL", "synchronous = FULL", "journal_size_limit = 16777216")

TABLES = (
    """CREATE TABLE entries (
        station TEXT NOT NULL,
        seq INTEGER NOT NULL,
        utc_us INTEGER NOT NULL,
        monotonic_ns INTEGER NOT NULL,
        boot_id TEXT NOT NULL,
        operator TEXT NOT NULL,
        request_key TEXT,
        request_hash TEXT,
        simulated INTEGER NOT NULL,
        kind TEXT NOT NULL,
        subject TEXT NOT NULL,
        job TEXT,
        payload TEXT NOT NULL,
        hash BLOB NOT NULL
    ) STRICT""",
    "CREATE UNIQUE INDEX by_seq ON entries (station, seq)",
    "CREATE INDEX by_kind ON entries (kind, station, seq)",
    "CREATE INDEX by_subject ON entries (station, subject, kind, seq)",
    "CREATE INDEX by_job ON entries (job, station, seq) WHERE job IS NOT NULL",
    "CREATE INDEX by_request_key ON entries (request_key, station, seq) WHERE request_key IS NOT NULL",
    # A chain cut short is still a valid chain, so where each one ends is kept beside it.
    "CREATE TABLE heads (station TEXT PRIMARY KEY, seq INTEGER NOT NULL, hash BLOB NOT NULL) STRICT",
    # For each head of another station, that station's word for it.
    "CREATE TABLE signed_heads (station TEXT PRIMARY KEY, public_key TEXT NOT NULL, signature TEXT NOT "
    "NULL) STRICT",
    "CREATE TABLE identity (station TEXT NOT NULL, simulated INTEGER NOT NULL) STRICT",
)
TRIGGERS = {
    f"{table}_no_{verb.lower()}": f"CREATE TRIGGER {table}_no_{verb.lower()} BEFORE {verb} ON {table} "
    "BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
    for table in ("entries", "identity")
    for verb in ("UPDATE", "DELETE")
}

migrations = Migrations("log")


@migrations()
def create_log(db: Database) -> None:
    for statement in (*TABLES, *TRIGGERS.values()):
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute("PRAGMA user_version = 1")


def read_only_uri(path: Path, immutable: bool = False) -> str:
    uri = f"{path.resolve().as_uri()}?mode=ro&immutable={int(immutable)}"
    # SQLite wants a Windows share as file:////server/share, with an empty authority.
    if not uri.startswith("file:///"):
        uri = uri.replace("file://", "file:////", 1)
    return uri


def connect_read_only(path: Path, immutable: bool = False) -> sqlite3.Connection:
    """A connection that can neither create, change nor checkpoint the database."""
    uri = read_only_uri(path, immutable)
    return sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)


def is_damage(error: Exception) -> bool:
    """A full, busy or forbidden disk raises a subclass; a malformed file raises the class itself."""
    return type(error) is sqlite3.DatabaseError


def require_known_format(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise StorageError(
            str(path),
            "is not a Tankside log; choose another data folder, or run tankside salvage if it was one",
            "不是 Tankside 的记录库，请另选数据目录；如原本是，请运行 tankside salvage",
        )
    require_known_version(connection.execute("PRAGMA user_version").fetchone()[0], path)


def require_known_version(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise StorageError(
            str(path),
            "was written by a newer Tankside; upgrade this one to open it",
            "由较新版本的 Tankside 写入，请升级后再打开",
        )


def open_for_writing(
    path: Path,
    simulated: bool,
    before_migration: Callable[[], object] | None = None,
    station: str | None = None,
) -> Database:
    """Opens or creates the log. Whatever is refused is refused before anything is written."""
    if path.exists() and _holds_log(path):
        _require_usable(path, simulated)
        if before_migration and _needs_migration(path):
            before_migration()
    connection = sqlite3.connect(path, timeout=1, isolation_level=None, check_same_thread=False)
    try:
        db = Database(connection, execute_plugins=False)
        for pragma in PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
        with db.atomic():
            is_new = not db.table_names()
            migrations.apply(db)
            if is_new:
                station = station or secrets.token_hex(8)
                db.execute("INSERT INTO identity VALUES (?, ?)", (station, simulated))
                db.execute("INSERT INTO heads VALUES (?, 0, ?)", (station, HASH_BEFORE_FIRST))
    except BaseException:
        connection.close()
        raise
    return db


def fold_wal(path: Path) -> None:
    """Leaves the whole log in its one file. SQLite does not, if a read-only connection closes last."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(path, timeout=0)) as connection:
        connection.execute("PRAGMA wal_checkpoint")


def read_identity(connection: sqlite3.Connection) -> tuple[str, bool, int, bytes]:
    """This folder's station id, whether it is simulated, and its chain's last seq and hash."""
    found = connection.execute(
        "SELECT station, simulated, seq, hash FROM identity JOIN heads USING (station)"
    ).fetchall()
    if len(found) != 1:
        raise sqlite3.DatabaseError("the station's identity is missing")
    station, simulated, seq, digest = found[0]
    return station, bool(simulated), seq, digest


def _look_into(path: Path) -> closing[sqlite3.Connection]:
    """For the holder of the folder's lock. With no WAL to read, not even a side file is made."""
    return closing(connect_read_only(path, immutable=not path.with_name(f"{path.name}-wal").exists()))


def _holds_log(path: Path) -> bool:
    """False after a first start that was cut short, which is before the station's key is made."""
    if path.stat().st_size:  # SQLite would delete the WAL of an empty file.
        with _look_into(path) as connection:
            if connection.execute("SELECT count(*) FROM sqlite_schema").fetchone()[0]:
                return True
    if (path.parent / "keys" / "station.key").exists():
        raise sqlite3.DatabaseError("the file has been emptied")
    return False


def _needs_migration(path: Path) -> bool:
    with _look_into(path) as connection:
        return bool(migrations.pending(Database(connection, execute_plugins=False)))


def _require_usable(path: Path, simulated: bool) -> None:
    with _look_into(path) as connection:
        require_known_format(connection, path)
        station, is_simulated, seq, _ = read_identity(connection)
        # The pages that the next entry goes to. Reading them all would make a long log slow to start.
        connection.execute("SELECT * FROM entries ORDER BY rowid DESC LIMIT 1").fetchall()
        connection.execute("SELECT * FROM entries WHERE station = ? AND seq = ?", (station, seq)).fetchall()
        if simulated and not is_simulated:
            raise StorageError(
                str(path.parent),
                "holds real records, so simulated ones may not go in it; choose an empty folder",
                "存有真实记录，不能写入模拟数据，请另选空目录",
            )
