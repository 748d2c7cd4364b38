"""A step's cost in the second tank and in the twelfth. The short answer's peer is the whole job.

Two jobs take their steps in turn, since the machine's speed drifts more than the difference.
"""

import statistics
import tempfile
import time
from pathlib import Path

from tests.acquisition.jobs.worksheet.tanks import (
    HEIGHT_MM,
    WIDTH_MM,
    add_tank,
    enter_at_once,
    open_ship,
    pair,
    tank_entries,
)
from tests.bench_station import Bench
from tests.system.service import Service

TANKS = (2, 12)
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


class Tank:
    """The tank in hand, in a job whose earlier tanks are finished."""

    def __init__(self, service, number):
        self.job, self.number = open_ship(Served(service)), number
        for earlier in range(1, number):
            enter_at_once(self.job, entries_of(add_tank(self.job, f"{earlier}S"), earlier))
        self.key = add_tank(self.job, f"{number}S")
        self.entries = entries_of(self.key, number)
        self.short, self.whole, self.views = [], [], []

    def take_step(self, at):
        client, (step, body) = self.job.bench.client, self.entries[at]
        is_whole = at % WHOLE_ANSWER_EVERY == WHOLE_ANSWER_EVERY - 1
        headers = {} if is_whole else {"Prefer": "return=minimal"}
        cost = timed(client.post, f"{self.job.path}/steps/{step}", json=body, headers=headers)
        if "value_mm" in body:
            (self.whole if is_whole else self.short).append(cost)
        if is_whole:
            self.views.append(timed(client.get, self.job.path, params={"part": self.key}))

    def report(self):
        p90_ms = statistics.quantiles((ms for ms, _ in self.short), n=10)[-1]
        print(f"tank {self.number}, {len(self.entries)} entries: {summary(self.short)}, p90 {p90_ms:.0f} ms")
        print(f"  the whole job: {summary(self.whole)}; the tank's view: {summary(self.views)}")


def median_ms(costs):
    return statistics.median(ms for ms, _ in costs)


def summary(costs):
    return f"{median_ms(costs):.1f} ms, at most {max(kb for _, kb in costs):.0f} kB"


def main():
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "data")) as service:
        early, late = tanks = [Tank(service, number) for number in TANKS]
        for at in range(len(early.entries)):
            for tank in tanks:
                tank.take_step(at)
        for tank in tanks:
            tank.report()
        print(
            f"{median_ms(late.short) / median_ms(early.short):.2f} times; the targets are 1.5 times and 30 ms"
        )


if __name__ == "__main__":
    main()
