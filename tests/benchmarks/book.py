"""A 12-tank ship's whole book: time, memory, and what it does to a 10 Hz poll in the same process.

Linux only, since memory is read from /proc. Run as `python -m tests.benchmarks.book`.
"""

import math
import os
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from pypdf import PdfReader

from acquisition.base.clock import SystemClock
from acquisition.base.inputs import parse
from acquisition.certificates.dossier import dossier_of_file
from acquisition.instruments.station_config import StationConfig
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from acquisition.station import Station
from api.documents.make import make_files
from firmware_bridge.base.config import InstrumentConfig
from tests.benchmarks.polling import simulators

QUIET_S = 10


def tank(number, side):
    """15 m high, with a round bilge and a side that narrows forward."""
    sign, sections = (-1 if side == "P" else 1), []
    for section in range(7):
        breadth = 14000 - 10 * number * section**2
        angles = [math.radians(degrees) for degrees in range(0, 91, 15)]
        bilge = [(breadth - 2000 + 2000 * math.sin(a), 2000 - 2000 * math.cos(a), False) for a in angles]
        outline = [(0, 0, True), (5000, 0, False), *bilge, (breadth, 8000, False), (breadth, 15000, True)]
        sections += [
            {"section": section + 1, "x_mm": 4000 * section, "y_mm": sign * y, "z_mm": z, "corner": corner}
            for y, z, corner in [*outline, (0, 15000, True)]
        ]
    bars = {"name": "bars", "effect": "displaces", "volume_l": 900, "from_z_mm": 0, "to_z_mm": 300}
    fields = {
        "name": f"No.{number} C.O.T({side})",
        "simulated": True,
        "length_between_draft_marks_m": 170,
        "steel_c": 24,
        "sections": sections,
        "deadwood": [bars],
        "pipelines": [{"name": "cargo", "bore_mm": 300, "length_mm": 24000}],
        "gauge": {"kind": "tube", "x_mm": 2000, "y_mm": sign * 3000, "z_mm": 0, "reference_height_mm": 15800},
    }
    return parse(GeometricFile, fields)


def ship():
    dossiers = [dossier_of_file(tank(number, side)) for number in range(1, 7) for side in "PS"]
    assert all(dossier.passed for dossier in dossiers), [dossier.findings for dossier in dossiers]
    # A copy has no cached shape, so the book's time includes working it out.
    parts = [part for dossier in dossiers for part in dossier.parts]
    return replace(dossiers[0], parts=parts)


def resident_mb(pid):
    """Of a process and all its descendants. Shared pages count once for each."""
    total_mb = 0.0
    with suppress(OSError):
        total_mb += int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total_mb += sum(map(resident_mb, children.read_text().split()))
    return total_mb


def worst_gap_ms(times, start, end):
    return 1000 * max(b - a for a, b in pairwise([start, *(t for t in times if start < t < end), end]))


def main():
    dossier, polled_at, sizes_mb, shares, done = ship(), [], [], [], threading.Event()

    def watch_memory():
        while not done.wait(0.1):  # Real time: the sampling interval.
            sizes_mb.append(resident_mb(os.getpid()))

    with simulators("pta9b01") as (ports, _), tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        block = InstrumentConfig(name="t", driver="pta9b01", port=ports[0], framing="rtu", poll_hz=10)
        station = Station(folder / "data", StationConfig(instruments=[block]), SystemClock())
        submit = station.log.submit

        def timed_submit(drafts):
            polled_at.append(time.perf_counter())
            return submit(drafts)

        station.log.submit = timed_submit
        threading.Thread(target=watch_memory, daemon=True).start()
        with station:
            time.sleep(1)  # Real time: the warm-up.
            quiet = time.perf_counter()
            time.sleep(QUIET_S)  # Real time: the span that is measured.
            start, cpu_before = time.perf_counter(), os.times()
            files = make_files(dossier, "both", folder, progress=shares.append)
            end, cpu_s = time.perf_counter(), sum(os.times()[:4]) - sum(cpu_before[:4])
        done.set()
        pages = sum(len(PdfReader(file).pages) for file in files if file.suffix == ".pdf")
    print(
        f"12 tanks, {pages} pages, {len(files)} files: {end - start:.1f} s (target 30), {cpu_s:.1f} s of CPU"
    )
    print(
        f"peak memory of all processes: {max(sizes_mb):.0f} MB (target 1000); {len(shares)} progress reports"
    )
    print(
        f"worst gap between polls at 10 Hz: {worst_gap_ms(polled_at, start, end):.0f} ms; "
        f"with no book {worst_gap_ms(polled_at, quiet, start):.0f} ms; load average {os.getloadavg()[0]:.1f}"
    )


if __name__ == "__main__":
    main()
