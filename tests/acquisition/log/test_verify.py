import sqlite3
from contextlib import closing

import pytest

from acquisition.base.clock import SystemClock
from acquisition.base.errors import NotFoundError
from acquisition.log.entry import Draft
from acquisition.log.store import Log
from acquisition.log.verify import verify
from tests.system.tamper import tamper

EDITS = {
    "station": "'other'",
    "seq": "99",
    "utc_us": "utc_us + 1",
    "monotonic_ns": "monotonic_ns + 1",
    "boot_id": "'other'",
    "operator": "'operator B'",
    "request_key": "''",
    "request_hash": "''",
    "simulated": "1",
    "kind": "'other'",
    "subject": "CAST(x'ff' AS TEXT)",
    "job": "''",
    "payload": "payload || ' '",
    "hash": "zeroblob(32)",
}


@pytest.fixture
def folder(tmp_path):
    with Log(tmp_path, SystemClock()) as log:
        log.submit([Draft("note", "H", {"value_mm": 1234.5, "remark": "x" * 900})] * 30)
    return tmp_path


def first_fault(folder):
    return verify(folder).faults[0].en


def test_the_edits_below_cover_every_column(folder):
    with closing(sqlite3.connect(folder / "tankside.db")) as connection:
        assert [row[1] for row in connection.execute("PRAGMA table_info(entries)")] == list(EDITS)


@pytest.mark.parametrize(
    ("sql", "seq"),
    [
        *((f"UPDATE entries SET {column} = {value} WHERE seq = 7", 7) for column, value in EDITS.items()),
        ("UPDATE entries SET kind = 'not', subject = 'eH' WHERE seq = 7", 7),
        ("UPDATE entries SET payload = CAST(x'ff' AS TEXT) WHERE seq IN (7, 9)", 7),
        ("DELETE FROM entries WHERE seq = 7", 7),
        ("DELETE FROM entries WHERE seq > 27", 28),
        ("DELETE FROM entries", 1),
        ("UPDATE heads SET seq = 29", 30),
        ("UPDATE heads SET hash = zeroblob(32)", 30),
        ("DELETE FROM heads", 1),
    ],
)
def test_the_first_bad_entry_is_named(folder, sql, seq):
    tamper(folder, sql)
    assert first_fault(folder).startswith(f"Entry {seq} ")


def test_a_removed_tail_still_shows_after_more_is_written(folder):
    tamper(folder, "DELETE FROM entries WHERE seq = 30")
    with Log(folder, SystemClock()) as log:
        assert log.append(Draft("note", "", {})).seq == 31
    assert first_fault(folder).startswith("Entry 30 ")


def test_a_changed_simulated_mark_is_caught(folder):
    tamper(folder, "UPDATE identity SET simulated = 1")
    assert "simulated mark" in first_fault(folder)


def test_a_dropped_trigger_is_caught(folder):
    with closing(sqlite3.connect(folder / "tankside.db")) as connection:
        connection.execute("DROP TRIGGER entries_no_update")
    assert "entries_no_update" in first_fault(folder)


def test_any_wiped_page_or_cut_is_caught(folder):
    path = folder / "tankside.db"
    whole = path.read_bytes()
    for start in range(0, len(whole), 4096):
        for damaged in (whole[:start], whole[:start] + bytes(4096) + whole[start + 4096 :]):
            path.write_bytes(damaged)
            assert verify(folder).faults, start
    path.write_bytes(whole)
    assert verify(folder).faults == []
    assert path.read_bytes() == whole


def test_no_database_is_an_error_and_none_is_made(tmp_path):
    with pytest.raises(NotFoundError):
        verify(tmp_path)
    assert list(tmp_path.iterdir()) == []
