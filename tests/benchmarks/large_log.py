"""A station's own log at two sizes: python -m tests.benchmarks.large_log [SMALL LARGE]

Filled as in tests.benchmarks.office. The figures are the service's CPU time, which leaves out waiting for the
disk. The sizes take turns, since a virtual machine's speed drifts, and medians are printed. Linux only.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from acquisition.base.clock import SystemClock
from acquisition.log.rows import insert_rows
from acquisition.log.schema import DATABASE_NAME
from acquisition.log.store import Log
from tests.benchmarks.office import POLLS, READING, SPAN_DAYS, bulk_loading, compact, copy_of, real_job
from tests.benchmarks.soak import cpu_s, resident_mb
from tests.system.service import Service

ENTRIES_A_JOB = 5000
REPEATS = 40
ROUNDS = 9
PAGE = 200
OFFICE = "0" * 16


def fill(data_dir, template, entries):
    with Log(data_dir, SystemClock()) as log:
        station = log.station_id
    heads, jobs = {station: 0, OFFICE: 0}, entries // ENTRIES_A_JOB
    with bulk_loading(data_dir) as database:
        for number in range(jobs):
            copies = copy_of(template, number, SPAN_DAYS * (jobs - number) // jobs, station, OFFICE, heads)
            rows = [row for row in copies if row[0] == station]
            insert_rows(database, rows)
            end = (number + 1) * ENTRIES_A_JOB
            polls = {"station": station, "after": heads[station], "count": end - heads[station]}
            database.execute(POLLS, polls | {"utc_us": rows[-1][2], "payload": compact(READING)})
            heads[station] = end
        database.execute("UPDATE heads SET seq = ?, hash = randomblob(32)", (heads[station],))
        database.commit()


def measure(data_dir, entries):
    with Service(data_dir) as service:
        figures = {"start-up, ms": cpu_s(service.process) * 1000}

        def get(path):
            return service.client.get(path).raise_for_status().json()

        def cost(title, paths):
            before_s = cpu_s(service.process)
            answers = [get(path) for path in paths]
            figures[f"{title}, ms"] = (cpu_s(service.process) - before_s) * 1000 / len(paths)
            return answers[-1]

        newest, *jobs = (job["id"] for job in get(f"/jobs?limit={REPEATS + 1}")["items"])
        get(f"/jobs/{newest}")  # The first one loads its kind's code.
        assert cost("opening a job", [f"/jobs/{job}" for job in jobs])["status"] == "complete"
        cost("its Sign tab", [f"/jobs/{job}/paperwork" for job in jobs[-10:]])
        assert cost("listing jobs", ["/jobs"] * REPEATS)["items"]
        assert len(cost("searching for the oldest job", ["/jobs?search=G60 6000000"] * 10)["items"]) == 1
        for place, after in {"start": 0, "middle": entries // 2, "end": entries - PAGE}.items():
            for title, only in {"readings": "", "one instrument's": "&instrument=supply"}.items():
                page = cost(
                    f"{PAGE} {title}, {place}", [f"/readings?after={after}&limit={PAGE}{only}"] * REPEATS
                )
                assert len(page["items"]) == PAGE
        assert not cost("an instrument with none", ["/readings?instrument=other"] * REPEATS)["items"]
        for path in ("/health", "/sync", "/due"):
            cost(path, [path] * 10)
        return figures | {"resident, MB": resident_mb(service.process)}


def main(small=1_000_000, large=10_000_000):
    if shutil.disk_usage(tempfile.gettempdir()).free < large * 1000:
        sys.exit(f"This needs {large / 1e6:.0f} GB free in {tempfile.gettempdir()}")
    with tempfile.TemporaryDirectory() as folder:
        template, rounds = real_job(Path(folder, "template")), {small: [], large: []}
        for entries in rounds:
            data_dir = Path(folder, str(entries))
            fill(data_dir, template, entries)
            size_gb = (data_dir / DATABASE_NAME).stat().st_size / 1e9
            print(f"{entries} entries, {entries // ENTRIES_A_JOB} jobs, {size_gb:.2f} GB", flush=True)
        for _ in range(ROUNDS):
            for entries, measured in rounds.items():
                measured.append(measure(Path(folder, str(entries)), entries))
    print(f"{'':36}{small:10}{large:10}     ratio")
    for title in rounds[small][0]:
        few, many = (statistics.median(each[title] for each in measured) for measured in rounds.values())
        print(f"{title:36}{few:10.1f}{many:10.1f}{many / few if few else float('nan'):10.1f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
