"""Three stations and an office as real processes. Each round cuts a sync, then kills one side of the next."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

from acquisition.base.clock import SystemClock
from acquisition.log.entry import Draft
from acquisition.log.schema import DATABASE_NAME, connect_read_only
from acquisition.log.store import Log
from acquisition.log.verify import verify
from tests.system.office import Office
from tests.system.proxy import Proxy
from tests.system.service import Service
from tests.waiting import wait_until

FILE_BYTES = 250_000
PRESS_EVERY_S = 0.3


def run_chaos(folder, rounds, seed=8):
    """Raises AssertionError unless the office ends with exactly what the stations have."""
    chance, tally, answered = random.Random(seed), Counter(), []
    office, stations = Office(folder / "office"), [Service(folder / name) for name in "abc"]
    with ExitStack() as stack:
        for station in stations:
            _work_offline(station, chance)
        with ThreadPoolExecutor() as pool:
            list(pool.map(stack.enter_context, [office, *stations]))
        proxies = {station: stack.enter_context(Proxy(office.url)) for station in stations}
        for station, proxy in proxies.items():
            enrolment = {"url": proxy.url, "code": office.new_code(station.data_dir.name)}
            station.client.post("/enrolment", json=enrolment).raise_for_status()
        for _ in range(rounds):
            station = chance.choice(stations)
            for cut in (True, False):
                # From within the handshake, through the segments, to the middle of the file.
                reached = proxies[station].after(round(10 ** chance.uniform(2.5, 5.3)), cut)
                answered.append((station, _work(station, chance)))
                _sync_until(stations, reached)
            time.sleep(chance.uniform(0, 0.01))  # Real time: the kill comes at a random moment.
            victim = chance.choice([office, station])
            victim.kill()
            assert "Traceback" not in victim.stderr, victim.stderr
            if victim is station:
                _work_offline(station, chance)
            victim.start()
            tally.update(["cuts", "office kills" if victim is office else "station kills"])
        _sync_all(stations)
    held = _chains(office.data_dir)
    assert len(held) == 1 + len(stations), "a chain has forked"
    for station in stations:
        ((station_id, rows),) = _chains(station.data_dir).items()
        assert held[station_id] == rows
        tally["entries"] += len(rows)
    for station, sha256 in answered:
        ours, theirs = ((side.data_dir / "files" / sha256).read_bytes() for side in (station, office))
        assert ours == theirs
        tally["files"] += 1
    assert verify(office.data_dir).faults == []
    return tally


def _work_offline(station, chance):
    with Log(station.data_dir, SystemClock()) as log:
        log.submit([Draft("backlog", "", {"value": chance.random()}) for _ in range(1500)]).result()


def _work(station, chance):
    client = station.client
    measurement = client.post("/measurements", json={"label": "舱长"}).raise_for_status().json()["id"]
    reading = {"value_mm": chance.randrange(9000)}
    client.post(f"/measurements/{measurement}/readings", json=reading).raise_for_status()
    stored = client.post("/files?name=scan.ply", content=chance.randbytes(FILE_BYTES))
    return stored.raise_for_status().json()["sha256"]


def _sync_until(stations, reached):
    """Presses Sync now, so as not to sit out the back-off, and returns the moment that the event is set."""

    def press():
        for station in stations:
            if reached.is_set():
                break
            station.client.post("/sync")
        return reached.wait(PRESS_EVERY_S)

    wait_until(press, "the bytes to pass the proxy", explain=lambda: _statuses(stations), every_s=0)


def _sync_all(stations):
    def press():
        for station in stations:
            station.client.post("/sync")
        return all(each["waiting_entries"] == each["waiting_files"] == 0 for each in _statuses(stations))

    wait_until(press, "the last sync", explain=lambda: _statuses(stations), every_s=PRESS_EVERY_S)


def _statuses(stations):
    return [station.client.get("/sync").json() for station in stations]


def _chains(data_dir):
    chains = {}
    with closing(connect_read_only(data_dir / DATABASE_NAME)) as database:
        for row in database.execute("SELECT * FROM entries ORDER BY station, seq"):
            chains.setdefault(row[0], []).append(row)
    return chains
