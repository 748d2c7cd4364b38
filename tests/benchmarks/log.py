"""Durable readings a second into the log, beside raw sqlite3 with the same pragmas."""

import json
import sqlite3
import statistics
import tempfile
import time
from collections import deque
from contextlib import closing
from pathlib import Path

from acquisition.base.clock import SystemClock
from acquisition.log.entry import Draft
from acquisition.log.schema import PRAGMAS
from acquisition.log.store import Log
from acquisition.log.verify import verify
from api.http.memory import brief_collections

READINGS = 50_000
IN_FLIGHT = 2048
ROUNDS = 5
TARGET_PER_S = 20_000


def payload(number):
    return {
        "values": {"flow_m3_h": 1.2 + number * 1e-6, "total_m3": number / 3600, "signal_quality": 85},
        "frames": [["sent", "010300000002c40b"], ["received", f"010304{number:08x}3b32"]],
    }


def into_log(folder):
    """One submit a reading, as polling does it. The time runs until the last is committed."""
    with Log(folder, SystemClock()) as log:
        in_flight = deque()
        started_s = time.perf_counter()
        for number in range(READINGS):
            in_flight.append(log.submit([Draft("reading", f"meter-{number % 16}", payload(number))]))
            if len(in_flight) > IN_FLIGHT:
                in_flight.popleft().result()
        in_flight[-1].result()
        elapsed_s = time.perf_counter() - started_s
    verdict = verify(folder)
    assert (verdict.faults, verdict.heads[0].seq) == ([], READINGS)
    return READINGS / elapsed_s


def into_raw_sqlite(folder):
    """The same payloads in commits as large, with no hash chain, no indexes and no thread."""
    with closing(sqlite3.connect(folder / "raw.db")) as connection:
        for pragma in PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
        connection.execute("CREATE TABLE readings (utc_ns INTEGER, subject TEXT, payload TEXT) STRICT")
        started_s = time.perf_counter()
        for first in range(0, READINGS, IN_FLIGHT):
            numbers = range(first, min(first + IN_FLIGHT, READINGS))
            rows = ((time.time_ns(), f"meter-{n % 16}", json.dumps(payload(n))) for n in numbers)
            with connection:
                connection.executemany("INSERT INTO readings VALUES (?, ?, ?)", rows)
        return READINGS / (time.perf_counter() - started_s)


def main():
    rates = {into_log: [], into_raw_sqlite: []}
    for _ in range(ROUNDS):
        for write, measured in rates.items():
            # Both run with the garbage collector set as the service sets it.
            with tempfile.TemporaryDirectory() as folder, brief_collections():
                measured.append(write(Path(folder)))
    ours, raw = map(statistics.median, rates.values())
    print(f"log          {ours:9,.0f} durable readings/s (target: {TARGET_PER_S:,} or more)")
    print(f"raw sqlite3  {raw:9,.0f} rows/s, with no chain or indexes")


if __name__ == "__main__":
    main()
