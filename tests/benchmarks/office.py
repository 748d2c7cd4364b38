"""A full office: python -m tests.benchmarks.office [ENTRIES]

The database is filled by SQL with copies of one real rail-car job, its signatures and issue, and polled
readings with raw frames. Its hashes are random, so `tankside check` would refuse it; nothing timed here looks
at them.
"""

import json
import os
import shutil
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from datetime import date, timedelta
from pathlib import Path

from acquisition.base.clock import SystemClock
from acquisition.certificates.entries import ISSUED, RETURNED, SIGNED
from acquisition.log.entry import SERVICE
from acquisition.log.rows import insert_rows
from acquisition.log.schema import DATABASE_NAME
from acquisition.log.store import Log
from acquisition.sync.archive import Archive
from tests.acquisition.certificates.signing import finished_car, issue
from tests.bench_station import Bench
from tests.system.office import Office

STATIONS = 50
ENTRIES_A_JOB = 500
SPAN_DAYS = 4 * 365
# A flow meter's poll: five values, and a Modbus request with its answer.
READING = {
    "values": {
        "flow_m3_h": 1.2345678,
        "velocity_m_s": 0.6981317,
        "sound_speed_m_s": 1391.4521,
        "net_total_m3": 1234.56789,
        "signal_quality": 85,
    },
    "frames": [["sent", os.urandom(8).hex()], ["received", os.urandom(61).hex()]],
    "certificate": 1,
}
POLLS = """INSERT INTO entries
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < :count)
SELECT :station, :after + i, :utc_us + i * 1000000, 9000000000000 + i * 1000000000, '0123456789abcdef', '',
    NULL, NULL, 0, 'reading', 'supply', NULL, :payload, randomblob(32) FROM n"""


def real_job(folder):
    with Bench(folder) as bench:
        issue(finished_car(bench))
        return bench.station.log.rows(0, 10_000)


@contextmanager
def bulk_loading(data_dir):
    with closing(sqlite3.connect(data_dir / DATABASE_NAME)) as database:
        for pragma in ("journal_mode = OFF", "synchronous = OFF", "cache_size = -200000"):
            database.execute(f"PRAGMA {pragma}")
        yield database


def fill(data_dir, template, entries):
    stations = [os.urandom(8).hex() for _ in range(STATIONS)]
    with Log(data_dir, SystemClock()) as log:
        archive = Archive(log)
        for number, station in enumerate(stations):
            archive.enrol(station, f"station {number}", "0" * 64, SERVICE)
        office, heads = log.station_id, dict.fromkeys(stations, 0) | {log.station_id: log.head_seq}
    jobs = entries // ENTRIES_A_JOB
    with bulk_loading(data_dir) as database:
        for number in range(jobs):
            station = stations[number % STATIONS]
            days_ago = SPAN_DAYS * (jobs - number) // jobs
            end = heads[station] + ENTRIES_A_JOB
            rows = list(copy_of(template, number, days_ago, station, office, heads))
            insert_rows(database, rows)
            polls = {"station": station, "after": heads[station], "count": end - heads[station]}
            database.execute(POLLS, polls | {"utc_us": rows[-1][2], "payload": compact(READING)})
            heads[station] = end
        database.executemany("INSERT OR REPLACE INTO heads VALUES (?, ?, randomblob(32))", heads.items())
        database.commit()
    return jobs, sum(heads.values())


def copy_of(template, number, days_ago, station, office, heads):
    """The office checks, approves and issues, and the station holds a copy of each."""
    job, day, first = os.urandom(8).hex(), date.today() - timedelta(days_ago), not heads[station]
    utc_us = time.time_ns() // 1000 - days_ago * 86_400_000_000

    def row(chain, like, kind, subject, payload):
        heads[chain] += 1
        when = utc_us + like[1]
        return (
            chain,
            heads[chain],
            when,
            *like[3:9],
            kind,
            subject,
            like[11] and job,
            compact(payload),
            os.urandom(32),
        )

    for like in template:
        kind, subject, payload = like[9], like[10], json.loads(like[12])
        if "details" in payload:
            payload["name"] = f"G60 {6_000_000 + number}"
            payload["details"] |= {"customer": f"示例石化运输公司 {number % 300}"}
        if kind == ISSUED:
            payload |= {"job": job, "number": f"N-{number}", "measured_things": [payload["name"]]}
            payload |= {"issued_on": str(day), "valid_until": str(day + timedelta(3 * 365))}
        if kind in (SIGNED, ISSUED):
            subject, payload["station"] = job, station
        if kind == ISSUED or (kind == SIGNED and payload["role"] != "measured"):
            yield (paper := row(office, like, kind, subject, payload))
            copy = {
                "hash": paper[-1].hex(),
                "previous_hash": "0" * 64,
                "columns": paper[:-1],
                "signature": "0" * 128,
            }
            yield row(station, like, RETURNED, job, copy)
        elif first or like[11] or kind == SIGNED:
            yield row(station, like, kind, subject, payload)


def compact(payload):
    return json.dumps(payload, ensure_ascii=False, separators=(",", ":"))


def timed(title, client, paths):
    times_ms = []
    for path in paths:
        started = time.perf_counter()
        answer = client.get(path).raise_for_status()
        times_ms.append((time.perf_counter() - started) * 1000)
    total = answer.json().get("total", "")
    print(f"{title:34} median {statistics.median(times_ms):7.1f} ms, worst {max(times_ms):7.1f} ms  {total}")
    return answer.json()


def main(entries=10_000_000):
    if shutil.disk_usage(tempfile.gettempdir()).free < entries * 1000:
        sys.exit(f"This needs {entries / 1e6:.0f} GB free in {tempfile.gettempdir()}")
    with tempfile.TemporaryDirectory() as folder:
        data_dir = Path(folder, "office")
        jobs, held = fill(data_dir, real_job(Path(folder, "field")), entries)
        size = (data_dir / DATABASE_NAME).stat().st_size
        print(
            f"{STATIONS} stations, {jobs} jobs, {held} entries, {size / 1e9:.2f} GB: {size / held:.0f} "
            "bytes an entry"
        )
        started = time.perf_counter()
        with Office(data_dir) as office:
            client = office.client
            print(f"start-up to logged in: {time.perf_counter() - started:.1f} s")
            listed = client.get("/office/jobs?limit=20").raise_for_status().json()["items"]
            print(f"start-up to the first job list: {time.perf_counter() - started:.1f} s")
            timed("job list", client, ["/office/jobs"] * 30)
            timed("job list, by customer", client, [f"/office/jobs?search=石化 {n}" for n in range(200, 230)])
            timed(
                "job list, by date", client, [f"/office/jobs?opened_to={date.today() - timedelta(400)}"] * 30
            )
            timed("job list, by status", client, ["/office/jobs?status=cancelled"] * 30)
            opened = timed("opening a job", client, [f"/jobs/{job['id']}" for job in listed])
            assert opened["status"] == "complete"
            timed("its Sign tab", client, [f"/jobs/{job['id']}/paperwork" for job in listed])
            timed("due list", client, ["/office/due"] * 10)
            timed("stations", client, ["/office/stations"] * 10)
            if (status := Path(f"/proc/{office.process.pid}/status")).exists():
                print(next(line for line in status.read_text().splitlines() if line.startswith("VmHWM")))
        with closing(sqlite3.connect(data_dir / DATABASE_NAME)) as database:
            started = time.perf_counter()
            database.execute(
                "SELECT job FROM entries WHERE kind IN ('job.opened', 'job.amended') AND payload LIKE "
                "'%公司 200%' "
                "GROUP BY job ORDER BY min(utc_us) DESC LIMIT 100"
            ).fetchall()
            print(f"peer, the search in SQL alone: {(time.perf_counter() - started) * 1000:.0f} ms")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
