"""What a page of history costs in a job of twelve tanks, one of them set aside."""

import statistics
import tempfile
import time
from pathlib import Path

from tests.acquisition.jobs.worksheet.tanks import add_tank, enter_all, open_ship
from tests.bench_station import Bench
from tests.benchmarks.worksheet import TANKS, entries_of


def cpu_ms(job, **filters):
    started = time.process_time()
    job.bench.get(f"{job.path}/history", limit=30, **filters)
    return (time.process_time() - started) * 1e3


def main():
    with tempfile.TemporaryDirectory() as folder, Bench(Path(folder)) as bench:
        job = open_ship(bench)
        for number in range(1, TANKS + 1):
            enter_all(job, entries_of(add_tank(job, f"{number}S"), number))
        job.do("void", key="tank.6", reason="not ordered")
        print(f"{bench.station.log.head_seq} entries; processor time in ms")
        print(f"first page, first time {cpu_ms(job):.0f}")
        print(f"first page again {statistics.median(cpu_ms(job) for _ in range(5)):.0f}")
        job.correct("tank.12.steel_temperature", {"temperature_c": 21})
        print(f"after a change {cpu_ms(job):.0f}")
        print(f"one tank {cpu_ms(job, part='tank.6'):.0f}")
        print(f"first search {cpu_ms(job, text='2020'):.0f}; next search {cpu_ms(job, text='2030'):.0f}")


if __name__ == "__main__":
    main()
