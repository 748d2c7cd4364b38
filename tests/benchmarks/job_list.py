"""What the station's list costs with 2,000 jobs, none of them issued: python -m tests.benchmarks.job_list"""

import statistics
import tempfile
import time
from pathlib import Path

from acquisition.jobs.views import NewJob
from tests.bench_station import Bench

JOBS = 2000
SETTINGS = {"method": "inside", "design_pressure_mpa": 2.2, "load_kg": 26000, "product": "propane"}


def timed(bench, query):
    began_s = time.perf_counter()
    page = bench.get("/jobs", limit=50, **query)
    return 1000 * (time.perf_counter() - began_s), page["unchecked"]


def main():
    with tempfile.TemporaryDirectory() as folder, Bench(Path(folder)) as bench:
        news = (NewJob(kind="rail-car", name=str(number), settings=SETTINGS) for number in range(JOBS))
        bench.station.log.submit([bench.station.jobs.opening(new) for new in news]).result()
        bench.get("/health")
        for query in ({}, {"offset": JOBS - 50}, {"status": "cancelled"}, {"status": "measured"}):
            settling = [timed(bench, query)]
            while settling[-1][1]:
                settling.append(timed(bench, query))
            settled_ms = statistics.median(timed(bench, query)[0] for _ in range(9))
            worst_ms = max(settling)[0]
            print(f"{query}: {len(settling)} requests of up to {worst_ms:.0f} ms, then {settled_ms:.0f} ms")


if __name__ == "__main__":
    main()
