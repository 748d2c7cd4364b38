"""Entries a second from a station's log into the office's, their size on the wire, and what a large log
costs.

The peer copies the same rows between two SQLite files, with the same table, indexes and commits.
"""

import random
import statistics
import struct
import tempfile
import time
import zlib
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from acquisition.base.clock import Instant, SystemClock
from acquisition.base.keys import StationKey
from acquisition.log.entry import SERVICE, Draft
from acquisition.log.rows import COLUMN_LIST, COLUMNS
from acquisition.log.schema import DATABASE_NAME, connect_read_only, open_for_writing
from acquisition.log.store import Log
from acquisition.log.verify import verify
from acquisition.sync.archive import Archive
from acquisition.sync.bundle_export import export_bundle
from acquisition.sync.bundle_import import import_file
from acquisition.sync.segment import SEGMENT_ENTRIES, pack, unpack
from api.http.memory import brief_collections

ENTRIES = 50_000
SMALL_LOG, LARGE_LOG, NEW_ENTRIES = 1000, 300_000, 1000
ROUNDS = 3
TARGET_PER_S = 20_000
TARGET_BYTES = 100


class PollingClock:
    """Steps by about 100 ms with jitter. Times as close as this benchmark writes them would pack too well."""

    simulated = False

    def __init__(self):
        self._random, self._start, self._elapsed_ns = random.Random(1), SystemClock().now(), 0

    def now(self):
        self._elapsed_ns += self._random.randrange(90_000_000, 110_000_000)
        utc_us, monotonic_ns, boot_id = self._start
        return Instant(utc_us + self._elapsed_ns // 1000, monotonic_ns + self._elapsed_ns, boot_id)


def reading(noise, number, frames):
    """A Modbus flow meter's poll: noisy 32-bit floats, stored with all their digits."""
    registers = struct.pack(">3f", noise.gauss(1.2, 0.01), number / 3600, noise.gauss(40, 0.1))
    values = dict(
        zip(("flow_m3_h", "total_m3", "temperature_c"), struct.unpack(">3f", registers), strict=True)
    )
    reply = f"01030c{registers.hex()}{noise.randbytes(2).hex()}"
    sent = [["sent", "010300000006c5c8"], ["received", reply]]
    return Draft("reading", f"meter-{number % 16}", {"values": values, "frames": sent if frames else []})


def fill(log, count, frames=True):
    noise = random.Random(log.head_seq)
    for first in range(log.head_seq, end := log.head_seq + count, 5000):
        stored = [log.submit([reading(noise, n, frames)]) for n in range(first, min(first + 5000, end))]
        stored[-1].result()


@contextmanager
def folder():
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@contextmanager
def station(count, frames=True):
    with folder() as data_dir, Log(data_dir, PollingClock()) as log:
        fill(log, count, frames)
        yield log, StationKey(data_dir), data_dir


@contextmanager
def office_of(log, key):
    with folder() as data_dir, Log(data_dir, SystemClock()) as own:
        archive = Archive(own)
        archive.enrol(log.station_id, "van", key.public_key, SERVICE)
        yield archive
        assert archive.positions(log.station_id)[0].hash == log.hash_at(log.head_seq)


def send(log, key, archive, after_seq=0):
    """Seconds spent in pack, unpack and receive, and the bytes that passed."""
    spent_s, size_bytes = [0.0, 0.0, 0.0], 0
    while after_seq < log.head_seq:
        marks_s = [time.perf_counter()]
        data, after_seq = pack(log, key, after_seq)
        marks_s.append(time.perf_counter())
        segment = unpack(data)
        marks_s.append(time.perf_counter())
        archive.receive(segment)
        marks_s.append(time.perf_counter())
        spent_s = [so_far + marks_s[at + 1] - marks_s[at] for at, so_far in enumerate(spent_s)]
        size_bytes += len(data)
    return spent_s, size_bytes


def send_whole(log, key):
    with office_of(log, key) as archive:
        return send(log, key, archive)


def plain_copy_s(data_dir):
    with (
        folder() as there,
        closing(connect_read_only(data_dir / DATABASE_NAME)) as source,
        closing(open_for_writing(there / DATABASE_NAME, simulated=False)) as target,
    ):
        started_s = time.perf_counter()
        cursor = source.execute(f"SELECT {COLUMN_LIST} FROM entries")
        while rows := cursor.fetchmany(SEGMENT_ENTRIES):
            with target.atomic():
                target.conn.executemany(f"INSERT INTO entries VALUES ({','.join('?' * len(COLUMNS))})", rows)
        return time.perf_counter() - started_s


def by_stick_s(data_dir):
    with folder() as there:
        started_s = time.perf_counter()
        export_bundle(data_dir, there / "stick")
        exported_s = time.perf_counter()
        assert import_file(there / "office", there / "stick", trust=True).new_entries == ENTRIES
        spent_s = exported_s - started_s, time.perf_counter() - exported_s
        assert verify(there / "office").faults == []
    return spent_s


def report_speed():
    with station(ENTRIES) as (log, key, data_dir):
        rounds = [(send_whole(log, key)[0], plain_copy_s(data_dir)) for _ in range(ROUNDS)]
        export_s, import_s = by_stick_s(data_dir)
    ours = sorted((stages_s for stages_s, _ in rounds), key=sum)[ROUNDS // 2]
    stages = ", ".join(f"{stage_s / ENTRIES * 1e6:.1f}" for stage_s in ours)
    print(f"sync          {ENTRIES / sum(ours):9,.0f} entries/s (target: {TARGET_PER_S:,} or more)")
    print(f"              pack, unpack, receive: {stages} µs an entry")
    print(f"plain sqlite3 {ENTRIES / statistics.median(peer for _, peer in rounds):9,.0f} rows/s, unproven")
    print(f"stick         {ENTRIES / export_s:9,.0f} entries/s out, {ENTRIES / import_s:,.0f} in")


def report_size():
    for frames, words in ((False, f"without frames (target: under {TARGET_BYTES})"), (True, "with frames")):
        with station(count := 2 * SEGMENT_ENTRIES, frames) as (log, key, _):
            ours = send_whole(log, key)[1]
            peer = len(
                zlib.compress(b"".join(repr(row[:-1]).encode() + row[-1] for row in log.rows(0, count)))
            )
        print(
            f"wire          {ours / count:9.1f} bytes an entry {words}; whole rows in zlib {peer / count:.1f}"
        )


def report_growth():
    spent_s = {SMALL_LOG: [], LARGE_LOG: []}
    with ExitStack() as stack:
        pairs = {}
        for count in spent_s:
            log, key, _ = stack.enter_context(station(count))
            pairs[count] = log, key, stack.enter_context(office_of(log, key))
            send(*pairs[count])
        # In turns, so that a busy moment falls on both.
        for _ in range(15):
            for count, (log, key, archive) in pairs.items():
                fill(log, NEW_ENTRIES)
                spent_s[count].append(sum(send(log, key, archive, log.head_seq - NEW_ENTRIES)[0]))
    for count, times_s in spent_s.items():
        print(f"{NEW_ENTRIES:,} new     {statistics.median(times_s) * 1000:9.1f} ms from a log of {count:,}")


def main():
    # With the garbage collector set as the service sets it.
    with brief_collections():
        report_speed()
        report_size()
        report_growth()


if __name__ == "__main__":
    main()
