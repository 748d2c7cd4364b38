"""A step's cost from the first tank to the twelfth. The short answer's peer is the whole job."""

import statistics
import tempfile
import time
from pathlib import Path

from tests.acquisition.jobs.worksheet.tanks import (
    HEIGHT_MM,
    WIDTH_MM,
    add_tank,
    open_ship,
    pair,
    tank_entries,
)
from tests.bench_station import Bench, LiveJob
from tests.system.service import Service

TANKS = 12
SECTIONS = 8
MORE_POINTS = [
    (WIDTH_MM / 2, HEIGHT_MM),
    (WIDTH_MM, HEIGHT_MM / 2),
    (0, HEIGHT_MM / 2),
    (WIDTH_MM / 4, 0),
    (WIDTH_MM * 3 / 4, 0),
]
WHOLE_ANSWER_EVERY = 25


class Served(Bench):
    """The bench's ways with a real service behind them."""

    def __init__(self, service):
        self.client = service.client


def entries_of(key, number):
    """Each tank is longer than the last, as the worst case: the job's uncertainty terms then change too."""
    entries = []
    for step, body in tank_entries(key, [at * (2000 + 10 * number) for at in range(SECTIONS)]):
        entries.append((step, body))
        if step.endswith("point.done"):
            for at, (y_mm, z_mm) in enumerate(MORE_POINTS, start=6):
                point = step.replace("done", str(at))
                entries += pair(f"{point}.y", y_mm) + pair(f"{point}.z", z_mm)
    return entries


def timed(request, *arguments, **options):
    started = time.perf_counter()
    answer = request(*arguments, **options)
    assert answer.status_code == 200, answer.text
    return (time.perf_counter() - started) * 1e3, len(answer.content) / 1e3


def measure(job: LiveJob, number):
    client, key = job.bench.client, add_tank(job, f"{number}S")
    short, whole, views = [], [], []
    entries = entries_of(key, number)
    for at, (step, body) in enumerate(entries, start=1):
        is_whole = at % WHOLE_ANSWER_EVERY == 0
        headers = {} if is_whole else {"Prefer": "return=minimal"}
        cost = timed(client.post, f"{job.path}/steps/{step}", json=body, headers=headers)
        if "value_mm" in body:
            (whole if is_whole else short).append(cost)
        if is_whole:
            views.append(timed(client.get, job.path, params={"part": key}))
    median_ms = statistics.median(ms for ms, _ in short)
    print(
        f"tank {number:2}, {len(entries)} entries: {median_ms:5.1f} ms, "
        f"p90 {statistics.quantiles((ms for ms, _ in short), n=10)[-1]:4.0f} ms, "
        f"at most {max(kb for _, kb in short):.1f} kB; "
        f"the tank's view {summary(views)}; whole job {summary(whole)}"
    )
    return median_ms


def summary(costs):
    return f"{statistics.median(ms for ms, _ in costs):4.0f} ms, {max(kb for _, kb in costs):3.0f} kB"


def main():
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "data")) as service:
        job = open_ship(Served(service))
        medians_ms = [measure(job, number) for number in range(1, TANKS + 1)]
        print(f"tank 12 against tank 2: {medians_ms[-1] / medians_ms[1]:.2f} times; targets 1.5 and 30 ms")


if __name__ == "__main__":
    main()
