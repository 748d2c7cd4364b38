"""A station under full load for a long time: python -m tests.benchmarks.soak [MINUTES [SCAN_EVERY_S]]

A real service polls 32 simulated instruments at 10 Hz under line faults and syncs to a real office. Every few
minutes it processes a scan and drafts a PDF at once. Exits with 1 if anything is wrong or lost. Linux only.
"""

import hashlib
import json
import multiprocessing
import os
import re
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import cycle, islice
from pathlib import Path

import httpx

from acquisition.log.records.readings import READING
from acquisition.log.rows import COLUMN_LIST, entry_of
from acquisition.log.schema import DATABASE_NAME, connect_read_only, read_identity
from acquisition.readings.readings import Reading
from tests.benchmarks.soak_bench import POLL_HZ, Instrument, Judge, fingerprint
from tests.system.office import Office
from tests.system.service import Service, events_of, tankside

INSTRUMENTS = 32
LINES_WITHOUT_FAULTS = 4
# All have a checksum: without one, a changed digit cannot be noticed.
DRIVERS = ("pta9b01", "xy-md02", "pta8c04", "jrt", "pta8d08", "xy-md02-x100", "l-mag", "tuf2000m")
SCAN_EVERY_S = 240
SCAN_LIMIT_S = 600


def scan_and_draft(url, number):
    """Plays a scanned tank's job.

    Gives the start and end of the processing, and of a draft made meanwhile.
    """
    from api.demo.acts.ship_tank_scan import ScanAct
    from api.demo.pace import FreeRunning

    act, spans, deadline = ScanAct(FreeRunning(1)), {}, time.monotonic() + SCAN_LIMIT_S
    act.rig.steel_c += number / 100  # New files each time, so that no earlier result serves.
    options = {"headers": {"Operator": "soak"}, "timeout": SCAN_LIMIT_S, "trust_env": False}
    with httpx.Client(base_url=f"{url}/api/v1", **options) as client, ThreadPoolExecutor(1) as beside:
        act.client = client
        for record in () if number else act.certificates():
            client.post("/register", json=record).raise_for_status()
        job = client.post("/jobs", json={"kind": act.job_kind, **act.new_job()}).raise_for_status().json()
        # The job before this one is complete, and has tables to print.
        drafted = client.get("/jobs?limit=2").json()["items"][-1]["id"]

        def draft():
            started_s = time.time()
            pdf = client.get(f"/jobs/{drafted}/drafts/certificate.pdf").raise_for_status()
            assert pdf.content.startswith(b"%PDF")
            return started_s, time.time()

        while step := act.choose(job):
            assert time.monotonic() < deadline, f"stuck at {step['key']}"
            is_shell = any(step["key"] == tank["shell_step"] for tank in job["live"]["tanks"])
            if is_shell and not spans:
                started_s, drafting = time.time(), beside.submit(draft)
            refusal = act.enter(job, step, act.answer(job, step) or {})
            assert not refusal, refusal
            if is_shell:
                time.sleep(0.5)  # Real time: the sampling interval of the scan's span.
                spans["scan"] = started_s, time.time()
            job = client.get(f"/jobs/{job['id']}").raise_for_status().json()
        (capacity,) = act.truth(job)
        assert abs(capacity.found_l - capacity.true_l) <= capacity.expanded_uncertainty_l, capacity
        return spans | {"PDF": drafting.result()}


def follow(service, judge):
    with service.new_client() as client, client.stream("GET", "/events?after=0") as response:
        for event in events_of(response):
            judge.take(event)


def resident_mb(process):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


def cpu_s(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def watch(service, office, judge, duration_s, scan_every_s):
    """Prints a line a minute, then the figures that are no matter of pass or fail.

    Gives the scans' futures.
    """
    started_s, cpu_before_s = time.time(), cpu_s(service.process)
    scans, memory_mb, wal_bytes, minute = [], [], 0, 1
    count, wal = judge.count, service.data_dir / f"{DATABASE_NAME}-wal"
    readings_at_start = readings_before = count["good"] + count["bad"]
    # In a process of its own, or making the scan's files would hold up the simulators.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as technician:
        while (elapsed_s := time.time() - started_s) < duration_s or not scans[-1].done():
            assert service.process.poll() is None, service.stderr
            if duration_s > elapsed_s >= len(scans) * scan_every_s and all(each.done() for each in scans):
                scans.append(technician.submit(scan_and_draft, service.url, len(scans)))
            memory_mb.append(resident_mb(service.process))
            wal_bytes = max(wal_bytes, wal.stat().st_size)
            if elapsed_s >= 60 * minute:
                readings = count["good"] + count["bad"]
                last_minute_s = started_s + elapsed_s - 60, started_s + elapsed_s
                print(
                    f"minute {minute}: {(readings - readings_before) / 60:.0f} readings/s, {count['bad']} "
                    "bad, "
                    f"{count['wrong']} wrong, worst gap {worst_gap_s(judge, [last_minute_s]):.2f} s, "
                    f"{service.client.get('/sync').json()['waiting_entries']} to sync, {memory_mb[-1]:.0f} "
                    "MB "
                    f"(office {resident_mb(office.process):.0f}), WAL {wal_bytes / 1e6:.1f} MB, "
                    f"scans {sum(each.done() for each in scans)}, load {os.getloadavg()[0]:.1f}",
                    flush=True,
                )
                minute, readings_before = minute + 1, readings
            time.sleep(1)  # Real time: the sampling interval.
    elapsed_s = time.time() - started_s
    print(
        f"{elapsed_s / 60:.1f} minutes: {(count['good'] + count['bad'] - readings_at_start) / elapsed_s:.1f} "
        f"readings/s of {INSTRUMENTS * POLL_HZ} asked, timeouts included, on "
        f"{(cpu_s(service.process) - cpu_before_s) / elapsed_s:.0%} of a core"
    )
    print(
        f"worst poll gap: {worst_gap_s(judge, [(started_s, time.time())]):.2f} s on lines without faults, "
        f"{judge.faulty_gap_s:.2f} s on the others"
    )
    for name in ("scan", "PDF"):
        if spans := [each.result()[name] for each in scans if not each.exception()]:
            took = ", ".join(f"{end - start:.0f}" for start, end in spans)
            print(f"  during a {name}: {worst_gap_s(judge, spans):.2f} s (they took {took} s)")
    early, mid, late = (memory_mb[int(share * (len(memory_mb) - 1))] for share in (0.2, 0.6, 1))
    print(f"resident MB at 20, 60, 100 %: {early:.0f}, {mid:.0f}, {late:.0f}; most {max(memory_mb):.0f}")
    print(f"largest WAL: {wal_bytes / 1e6:.1f} MB", flush=True)
    return scans


def worst_gap_s(judge, spans):
    seconds = (second for start, end in spans for second in range(int(start), int(end) + 2))
    return max(judge.gap_s.get(second, 0) for second in seconds)


def stream_equals_database(data_dir, judge):
    """What was stored after the stream's end goes to the judge from the database."""
    streamed_seq, streamed, stored = judge.seq, judge.digest.digest(), hashlib.sha256()
    with closing(connect_read_only(data_dir / DATABASE_NAME)) as database:
        for entry in map(
            entry_of, database.execute(f"SELECT {COLUMN_LIST} FROM entries ORDER BY station, seq")
        ):
            event = {"seq": entry.seq, "kind": entry.kind, "time": entry.at.iso, "job": entry.job}
            is_reading = entry.kind == READING
            event |= (
                json.loads(Reading.of(entry).model_dump_json()) if is_reading else {"payload": entry.payload}
            )
            if entry.seq <= streamed_seq:
                stored.update(fingerprint(event))
            else:
                judge.take(event)
    print(f"{streamed_seq} entries streamed, {judge.seq} stored by the stop")
    # A stream that ended early must not pass: only the last seconds may be missing from it.
    return stored.digest() == streamed and judge.seq - streamed_seq < 5 * INSTRUMENTS * POLL_HZ


def office_has_the_chain(station_dir, office_dir):
    with closing(connect_read_only(station_dir / DATABASE_NAME)) as database:
        station, _, seq, digest = read_identity(database)
    with closing(connect_read_only(office_dir / DATABASE_NAME)) as database:
        held = database.execute("SELECT seq, hash FROM heads WHERE station = ?", (station,)).fetchone()
    return held == (seq, digest)


def succeeds(*arguments):
    done = tankside(*arguments)
    if done.returncode:
        print(done.stdout, done.stderr)
    return done.returncode == 0


def main(minutes=30.0, scan_every_s=SCAN_EVERY_S):
    drivers = enumerate(islice(cycle(DRIVERS), INSTRUMENTS))
    instruments = [Instrument(number, name, number >= LINES_WITHOUT_FAULTS) for number, name in drivers]
    judge = Judge(instruments)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tankside-soak-")))
        for instrument in instruments:
            stack.enter_context(instrument.port)
        office = stack.enter_context(Office(folder / "office"))
        service = stack.enter_context(Service(folder / "station", [each.block() for each in instruments]))
        follower = threading.Thread(target=follow, args=(service, judge), daemon=True)
        follower.start()
        enrolment = {"url": office.url, "code": office.new_code("soak")}
        service.client.post("/enrolment", json=enrolment).raise_for_status()
        scans = watch(service, office, judge, minutes * 60, scan_every_s)
        waiting = service.client.get("/sync").json()["waiting_entries"]
        service.process.terminate()
        exit_code = service.process.wait(120)
        follower.join(120)
        same_as_stream, count = stream_equals_database(service.data_dir, judge), judge.count
        print(f"{sum(each.faults.struck.total() for each in instruments)} faults; {dict(count)}")
        print(f"bad on lines without faults: {judge.causes_on_sound_lines.most_common(5)}")
        failed_scans = [repr(each.exception()) for each in scans if each.exception()]
        checks = {
            f"no wrong value among {count['good']} good readings": count["good"] and not count["wrong"],
            "the stream is gapless and equals the database": same_as_stream and not count["gaps"],
            f"every request heard is in a stored reading {judge.lost_polls() or ''}": not judge.lost_polls(),
            f"{len(scans)} scans within U, each with a PDF {failed_scans or ''}": not failed_scans,
            "a clean stop, and no traceback": exit_code == 0
            and "Traceback" not in service.stderr + office.stderr,
            f"sync kept within a minute ({waiting} entries waiting)": waiting < 60 * INSTRUMENTS * POLL_HZ,
            "after a last sync the office has the same chain": succeeds("sync", "--data", service.data_dir)
            and office_has_the_chain(service.data_dir, office.data_dir),
            "tankside check passes at the station": succeeds("check", "--data", service.data_dir),
            "tankside check passes at the office": succeeds("check", "--data", office.data_dir),
        }
        for title, passed in checks.items():
            print("ok    " if passed else "FAILED", title)
        if not all(checks.values()):
            print(service.stderr[-3000:], office.stderr[-3000:])
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
