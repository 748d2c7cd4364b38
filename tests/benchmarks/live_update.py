"""The cost of a live update early and late in a fuel run, beside summing the run again from its start."""

import statistics
import tempfile
import time
from pathlib import Path

from acquisition.jobs.job import Job
from tests.acquisition.kinds.fuel_meter.test_procedure import flow, prepare
from tests.bench_station import Bench

DRIVERS = {
    "supply": "tuf2000m",
    "return": "tuf2000m",
    "supply_temperature": "pta9b01",
    "return_temperature": "pta9b01",
}


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as folder:
        blocks = [{"name": n, "driver": d, "port": f"{folder}/{n}", "poll_hz": 1} for n, d in DRIVERS.items()]
        with Bench(Path(folder, "data"), instruments=blocks) as bench:
            live = prepare(bench)
            live.enter("run.1.meter_start", total_m3=0)
            live.enter("run.1.start", load_percent=20)
            station = bench.station
            job = station.jobs.get(live.view["id"])
            print("target: flat over the run's length")
            for more_s in (60, 1740, 34200):
                # A minute at a time: faster than the disk, the log would refuse the rest.
                for _ in range(more_s // 60):
                    flow(bench, 60, step_s=1)
                job.view()
                updates_s = []
                for _ in range(50):
                    flow(bench, 1, step_s=1)
                    updates_s.append(seconds(job.view))
                afresh = Job(
                    job.record.opened,
                    station.log,
                    station.register,
                    station.instruments,
                    station.voids,
                    job.resources,
                )
                minutes, update_s = job.view().live["elapsed_s"] / 60, statistics.median(updates_s)
                afresh_s = seconds(afresh.view)
                print(f"{minutes:4.0f} min: {update_s * 1e3:.2f} ms; afresh {afresh_s * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
