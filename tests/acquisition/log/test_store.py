import hashlib
import itertools
import json
import math
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from acquisition.base.clock import Instant, SystemClock
from acquisition.base.errors import StorageError
from acquisition.log import reader, writer
from acquisition.log.entry import Author, Draft
from acquisition.log.rows import content_of, entry_of
from acquisition.log.store import Log
from acquisition.log.verify import verify
from calc.messages import InputError
from tests.awkward_names import URI_MARKS
from tests.waiting import PATIENCE_S


class SimulatedClock(SystemClock):
    simulated = True


@pytest.fixture
def log(tmp_path):
    with Log(tmp_path, SystemClock()) as log:
        yield log


def note(number=0):
    return Draft("note", "H", {"number": number})


def run_sql(folder, script):
    with closing(sqlite3.connect(folder / "tankside.db")) as connection:
        connection.executescript(script)


@contextmanager
def failing_writes(folder):
    """Fails each commit at its last statement, when the entries are already inserted."""
    run_sql(folder, "CREATE TRIGGER fail BEFORE UPDATE ON heads BEGIN SELECT RAISE(ABORT, 'no room'); END")
    yield
    run_sql(folder, "DROP TRIGGER fail")


def test_an_entry_reads_back_after_a_restart_as_it_was_returned(tmp_path):
    author = Author("操作员甲", "key", "digest")
    with Log(tmp_path / "new" / f"油舱 {URI_MARKS}", SystemClock()) as log:
        entry = log.append(Draft("note", "a\0b", {"pair": (0.1, 1e-320), "text": "罐\n'"}, "job"), author)
    with Log(tmp_path / "new" / f"油舱 {URI_MARKS}", SystemClock()) as log:
        assert log.get(1) == log.by_request_key("key") == entry
        assert (log.station_id, log.append(note()).seq) == (entry.station, 2)
    assert (entry.author, entry.payload) == (author, {"pair": [0.1, 1e-320], "text": "罐\n'"})


def test_the_hash_is_the_documented_one(tmp_path):
    class FixedClock(SystemClock):
        def now(self):
            return Instant(5, 7, "boot")

    with Log(tmp_path, FixedClock()) as log:
        first, second = log.submit([Draft("note", "罐", {"a": "罐"})] * 2, Author("A", "k", "h")).result()
    text = '["%s",%d,5,7,"boot","A",%s,0,"note","\\u7f50",null]{"a":"罐"}'
    assert (
        first.hash == hashlib.sha256(bytes(32) + (text % (first.station, 1, "null,null")).encode()).digest()
    )
    assert (
        second.hash == hashlib.sha256(first.hash + (text % (first.station, 2, '"k","h"')).encode()).digest()
    )


def test_threads_get_gapless_numbers_in_time_order_and_batches_stay_together(log, tmp_path):
    heard = []
    log.subscribe(heard.extend)
    with ThreadPoolExecutor(8) as pool:
        batches = list(pool.map(lambda n: log.submit([note(n)] * 7).result(), range(200)))
    assert [entry.seq for entry in heard] == list(range(1, 1401))
    assert heard == log.entries() == sorted(heard, key=lambda entry: entry.at.monotonic_ns)
    for number, batch in enumerate(batches):
        assert [(e.seq - batch[0].seq, e.payload["number"]) for e in batch] == [(i, number) for i in range(7)]
    assert verify(tmp_path).faults == []


def test_closing_stores_what_waits_and_then_refuses(log, tmp_path):
    for number in range(3000):
        log.submit([note(number)])
    log.close()
    assert verify(tmp_path).heads[0].seq == 3000
    with pytest.raises(StorageError, match="closed"):
        log.append(note())


def test_a_subscriber_hears_after_the_commit_and_cannot_stop_the_log(log, tmp_path):
    committed = []
    log.subscribe(lambda entries: log.append(note()))
    unsubscribe = log.subscribe(lambda entries: committed.append(verify(tmp_path).heads[0].seq))
    log.append(note())
    unsubscribe()
    log.append(note())
    assert (committed, log.head_seq) == ([1], 2)


@pytest.mark.parametrize(
    "bad",
    [
        *map(note, (math.nan, math.inf, "\ud800", object(), json.loads("[" * 300 + "]" * 300))),
        Draft("note", "\ud800", {}),
    ],
)
def test_what_is_not_strict_json_is_refused_alone(log, bad):
    log.submit([note(1)])
    with pytest.raises(InputError, match="cannot be stored"):
        log.submit([note(2), bad])
    log.append(note(3))
    assert [entry.payload["number"] for entry in log.entries()] == [1, 3]


def test_a_failed_write_is_told_to_its_waiter_while_polled_readings_are_held(log, tmp_path):
    with failing_writes(tmp_path):
        polled = log.submit([note(1)])
        with pytest.raises(StorageError, match="no room"):
            log.append(note(2))
        assert "no room" in log.fault.message
        assert (log.entries(), polled.done()) == ([], False)
    polled.result()
    log.append(note(3))
    assert [(e.seq, e.payload["number"]) for e in log.entries()] == [(1, 1), (2, 3)]
    assert (log.fault, verify(tmp_path).faults) == (None, [])


def test_readings_beyond_what_can_be_held_are_counted_in_the_log(log, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "MAX_WAITING_ENTRIES", 5)
    with failing_writes(tmp_path):
        futures = [log.submit([note(number)]) for number in range(8)]
    futures[4].result()
    log.append(note(9))
    assert [entry.payload.get("number") for entry in log.entries()] == [0, 1, 2, 3, 4, None, 9]
    assert log.last(kind="overflow").payload["entries_lost"] == 3


@pytest.mark.skipif(sys.platform == "win32", reason="needs a file size limit")
def test_a_disk_that_fills_and_is_cleared_loses_nothing_that_was_answered(tmp_path):
    script = """
import pathlib, resource, sys
from acquisition.clock import SystemClock
from acquisition.log.store import Draft, Log, StorageError
with Log(pathlib.Path(sys.argv[1]), SystemClock()) as log:
    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, resource.RLIM_INFINITY))
    try:
        for answered in range(100):
            log.append(Draft("note", "", {"text": "x" * 5000}))
    except StorageError:
        resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        print(answered, log.append(Draft("note", "", {})).seq)
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, check=True)
    answered, next_seq = map(int, done.stdout.split())
    verdict = verify(tmp_path)
    assert (verdict.faults, verdict.heads[0].seq, next_seq) == ([], answered + 1, answered + 1)


def test_submit_does_not_wait_for_a_busy_writer(log):
    busy, release = threading.Event(), threading.Event()
    log.subscribe(lambda entries: busy.set() or release.wait())
    log.submit([note(1)])
    assert busy.wait(PATIENCE_S)
    second = log.submit([note(2)])
    assert (second.done(), log.get(2)) == (False, None)
    release.set()
    assert second.result()[0].seq == 2


def test_every_mix_of_filters_agrees_with_a_plain_scan(log):
    drafts = [
        Draft(kind, subject, {}, job) for kind, subject, job in itertools.product("abc", "xy", [None, "j"])
    ]
    everything = log.submit(drafts * 3).result()
    for kind, subject, job, (after, before), limit in itertools.product(
        [None, "b", ("c", "a", "a"), ()],
        [None, "y", ("x", "y")],
        [None, "j"],
        [(0, None), (5, 30)],
        [None, 3],
    ):
        expected = [
            entry
            for entry in everything[after : before and before - 1]
            if (kind is None or entry.kind in kind)
            and (subject is None or entry.subject in subject)
            and job in (None, entry.job)
        ]
        assert log.entries(after, before, kind, subject, job, limit) == expected[:limit]
        assert log.last(kind, subject, job, before) == (expected[-1] if expected else None)
    assert [log.get(seq) for seq in (0, -1, 37, 10**30, -(10**30))] == [None] * 5


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(
    "columns", [(), ("kind",), ("kind", "subject"), ("job",), ("kind", "subject", "job"), ("request_key",)]
)
def test_queries_seek_an_index_and_never_sort(log, tmp_path, columns, newest_first):
    sql = reader.select_sql(columns, newest_first)
    with closing(sqlite3.connect(tmp_path / "tankside.db")) as connection:
        (plan,) = [row[3] for row in connection.execute(f"EXPLAIN QUERY PLAN {sql}", [1] * sql.count("?"))]
    assert plan.startswith("SEARCH")
    assert "seq>? AND seq<?" in plan
    assert all(f"{column}=?" in plan for column in columns[-1:])


@pytest.mark.parametrize(
    "sql", ["UPDATE entries SET kind = 'x'", "DELETE FROM entries", "UPDATE identity SET simulated = 0"]
)
def test_triggers_refuse_changes(log, tmp_path, sql):
    log.append(note())
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        run_sql(tmp_path, sql)


def test_a_folder_has_one_writer(log, tmp_path):
    with pytest.raises(StorageError, match="in use"):
        Log(tmp_path, SystemClock())


def test_a_simulated_folder_stays_simulated(tmp_path):
    Log(tmp_path, SimulatedClock()).close()
    with Log(tmp_path, SystemClock()) as log:
        assert log.simulated
        assert log.append(note()).simulated


@pytest.mark.parametrize(
    ("sql", "clock", "complaint"),
    [
        ("PRAGMA user_version = 2", SystemClock, "newer"),
        ("PRAGMA application_id = 0", SystemClock, "not a Tankside log"),
        ("", SimulatedClock, "real records"),
    ],
)
def test_a_database_that_does_not_suit_is_refused_untouched(tmp_path, sql, clock, complaint):
    Log(tmp_path, SystemClock()).close()
    run_sql(tmp_path, sql)
    before = (tmp_path / "tankside.db").read_bytes()
    with pytest.raises(StorageError, match=complaint):
        Log(tmp_path, clock())
    assert (tmp_path / "tankside.db").read_bytes() == before


def test_a_file_that_is_no_database_or_no_folder_is_refused(tmp_path):
    (tmp_path / "tankside.db").write_bytes(b"not a database" * 100)
    for folder in (tmp_path, tmp_path / "tankside.db"):
        with pytest.raises(StorageError, match="cannot be opened"):
            Log(folder, SystemClock())
    assert (tmp_path / "tankside.db").read_bytes() == b"not a database" * 100


@pytest.mark.slow
@given(
    st.dictionaries(st.text(), st.floats(allow_nan=False, allow_infinity=False) | st.integers() | st.text())
)
@example({"zero": -0.0, "large": 10**40})
def test_a_payload_comes_back_digit_for_digit(payload):
    content = content_of(Draft("note", "", payload), Author(), simulated=False)
    assert repr(entry_of(("station", 1, 0, 0, "boot", *content, b"")).payload) == repr(payload)
