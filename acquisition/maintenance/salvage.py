"""A working data folder from what still verifies in a damaged one, which is only read."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, pairwise
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, TextIO

from acquisition.base.clock import SystemClock
from acquisition.base.errors import StorageError
from acquisition.log.backup import BACKUPS_FOLDER, backups_in, logged_files
from acquisition.log.backup_copy import (
    FILES_FOLDER,
    copy_keys,
    copy_stored_file,
    filling,
    flush,
    stored_files,
)
from acquisition.log.records.station import ChainSalvaged
from acquisition.log.rows import COLUMN_LIST, COLUMNS, HASH_BEFORE_FIRST, Row
from acquisition.log.schema import DATABASE_NAME, open_for_writing
from acquisition.log.store import Log
from acquisition.log.verify import Head, database_in, follows, unsigned_heads, verify
from acquisition.maintenance.salvage_pages import rows_in
from acquisition.sync.archive import ENROLLED
from calc.messages import InputError

SIDE_FILE = "unverified.jsonl"
_SIMULATED = COLUMNS.index("simulated")
_PLACES = ",".join("?" * len(COLUMNS))


class SavedChain(NamedTuple):
    """Entries 1 to `kept` verify. Of the later ones, some are `set_aside` and the rest are `lost`."""

    chain: str
    kept: int
    set_aside: int
    lost: list[tuple[int, int]]
    # False when the record of the chain's end was lost too, so that there may have been more.
    end_known: bool


class Salvage(NamedTuple):
    chains: list[SavedChain]
    # Entries in the side file that name no chain which is known.
    strays: int
    files_lost: list[str]
    backup: Path | None


class _Finds:
    """Rows sorted by their shape, since the page that names the tables may be gone."""

    def __init__(self, scratch: sqlite3.Connection) -> None:
        self._scratch = scratch
        scratch.execute("PRAGMA journal_mode = OFF")
        scratch.execute("PRAGMA synchronous = OFF")
        scratch.execute(f"CREATE TABLE found ({COLUMN_LIST})")
        scratch.execute("CREATE INDEX in_order ON found (station, seq)")
        self.identities: dict[str, bool] = {}
        self.ends: dict[str, int] = {}
        self.signatures: dict[str, Row] = {}

    def read(self, database: Path) -> None:
        with self._scratch:
            self._scratch.executemany(f"INSERT INTO found VALUES ({_PLACES})", self._entries_in(database))

    def _entries_in(self, database: Path) -> Iterator[Row]:
        for row in rows_in(database):
            shape = tuple(map(type, row))
            if len(row) == len(COLUMNS) and shape[:2] == (str, int):
                yield row
            elif shape == (str, int):
                self.identities.setdefault(row[0], bool(row[1]))
            elif shape == (str, int, bytes):
                self.ends.setdefault(row[0], row[1])
            elif shape == (str, str, str):
                self.signatures.setdefault(row[0], row)

    def chains(self) -> list[str]:
        return [chain for (chain,) in self._scratch.execute("SELECT DISTINCT station FROM found")]

    def versions(self, chain: str) -> Iterator[tuple[int, list[Row]]]:
        """Each entry's number, and the different rows found for it."""
        rows = self._scratch.execute("SELECT * FROM found WHERE station = ? ORDER BY seq, rowid", (chain,))
        return ((seq, list(dict.fromkeys(same))) for seq, same in groupby(rows, itemgetter(1)))

    def own(self) -> tuple[str, bool] | None:
        """The folder's station, and whether it is simulated, by the word of entries that match their hash."""
        marks = {chain: mark for chain in self.chains() if (mark := self._simulated(chain)) is not None}
        for station, simulated in self.identities.items():
            if station in marks or station in self.ends:
                return station, marks.get(station, simulated)
        # Whoever was enrolled here, or signed a head, is another station.
        enrolled = self._scratch.execute("SELECT subject FROM found WHERE kind = ?", (ENROLLED,))
        left = marks.keys() - {station for (station,) in enrolled} - self.signatures.keys()
        return next((station, marks[station]) for station in left) if len(left) == 1 else None

    def _simulated(self, chain: str) -> bool | None:
        before = HASH_BEFORE_FIRST
        for _, (row, *_) in self.versions(chain):
            if follows(before, row):
                return bool(row[_SIMULATED])
            before = row[-1]
        return None


def salvage(data_dir: Path, out: Path, backup_folder: Path | None = None) -> Salvage:
    """Fills a new or empty folder. Gaps are closed from the station's newest backup, if there is one."""
    database = database_in(data_dir)
    if out.resolve().is_relative_to(data_dir.resolve()):
        raise InputError(
            str(out),
            "lies in the damaged folder; choose a place outside it",
            "位于已损坏的目录内，请另选位置",
        )
    with filling(out, last=DATABASE_NAME) as part:
        with closing(sqlite3.connect(part / "found.db")) as scratch:
            finds = _Finds(scratch)
            finds.read(database)
            if (own := finds.own()) is None:
                raise StorageError(
                    str(database),
                    "has too little left to tell whose log it was; use tankside restore",
                    "残存内容不足以确定所属站点，请使用 tankside restore",
                )
            backups = backups_in(backup_folder or data_dir / BACKUPS_FOLDER, own[0])
            if backup_folder and not backups:
                raise InputError(
                    str(backup_folder), "holds no backup of this station", "其中没有本站点的备份"
                )
            backup = backups[-1].path if backups else None
            ends = dict(finds.ends)  # A backup does not know where the log came to end.
            if backup:
                finds.read(backup / DATABASE_NAME)
            chains, strays = _rebuild(finds, ends, own, part)
        (part / "found.db").unlink()
        copy_keys(data_dir, part)
        sources = [folder / FILES_FOLDER for folder in (data_dir, *([backup.parent] if backup else []))]
        wanted, never = (
            stored_files(sources[0]) | logged_files(part / DATABASE_NAME, own[0]),
            threading.Event(),
        )
        files_lost = [
            name
            for name in sorted(wanted)
            if not any(copy_stored_file(name, source, part / FILES_FOLDER, never) for source in sources)
        ]
        if faults := verify(part).faults:
            raise StorageError(str(out), f"was not made. {faults[0].en}", f"未能生成。{faults[0].zh}")
    return Salvage(chains, strays, files_lost, backup)


def _rebuild(
    finds: _Finds, ends: dict[str, int], own: tuple[str, bool], part: Path
) -> tuple[list[SavedChain], int]:
    station, simulated = own
    chains, heads, strays = [], [], 0
    with (
        closing(open_for_writing(part / DATABASE_NAME, simulated, station=station)) as db,
        (part / SIDE_FILE).open("w", encoding="utf-8") as side,
        db.atomic(),
    ):
        for chain in sorted({station, *ends, *finds.chains()}, key=lambda chain: (chain != station, chain)):
            head, aside = _keep_verified(finds, chain, db.conn, side)
            if not (head.seq or chain == station or chain in ends):
                strays += len(aside)
                continue
            end = max(ends.get(chain, max(aside, default=0)), head.seq)
            bounds = [head.seq, *(seq for seq in aside if head.seq < seq <= end), end + 1]
            lost = [(low + 1, high - 1) for low, high in pairwise(bounds) if high - low > 1]
            chains.append(SavedChain(chain, head.seq, len(aside), lost, chain in ends))
            if head.seq:
                heads.append(head)
                db.execute("INSERT OR REPLACE INTO heads VALUES (?, ?, ?)", head)
                if chain in finds.signatures:
                    db.execute("INSERT INTO signed_heads VALUES (?, ?, ?)", finds.signatures[chain])
        unsigned = list(unsigned_heads(db.conn, heads, station))
    if unsigned:
        with Log(part, SystemClock()) as log:
            for head in unsigned:
                log.append(ChainSalvaged(seq=head.seq, hash=head.hash.hex()).draft(head.station))
    flush(part / SIDE_FILE)
    if not (part / SIDE_FILE).stat().st_size:
        (part / SIDE_FILE).unlink()
    return chains, strays


def _keep_verified(
    finds: _Finds, chain: str, target: sqlite3.Connection, side: TextIO
) -> tuple[Head, list[int]]:
    """Stores the chain up to its first break. Returns that head, and the numbers of the entries set aside."""
    head, aside, before = Head(chain, 0, HASH_BEFORE_FIRST), [], [HASH_BEFORE_FIRST]
    for seq, rows in finds.versions(chain):
        row = next((row for row in rows if seq == head.seq + 1 and follows(head.hash, row)), None)
        if row:
            target.execute(f"INSERT INTO entries ({COLUMN_LIST}) VALUES ({_PLACES})", row)
            head = Head(chain, seq, row[-1])
        else:
            aside.append(seq)
            for row in rows:
                matches = any(follows(digest, row) for digest in before)
                line = dict(zip(COLUMNS, row, strict=True), matches_hash=matches)
                print(json.dumps(line, ensure_ascii=False, default=bytes.hex), file=side)
        before = [row[-1] for row in rows]
    return head, aside
