"""From the last byte of an instrument's reply to its event at a client, with 16 instruments at 10 Hz."""

import os
import statistics
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.ports import SimPort
from tests.system.service import Service, events_of

INSTRUMENTS = 16
POLL_HZ = 10
WARM_UP_S = 2
DURATION_S = 65  # Spans two of the service's garbage collections.


def stream_delays_ms(folder):
    """The delays, and the service's resident memory in MB after them."""
    replies = {f"probe-{number}": [] for number in range(INSTRUMENTS)}
    with ExitStack() as stack:
        instruments = []
        for seed, (name, sent) in enumerate(replies.items()):
            port = SimPort(
                [Pta9b01(lambda: 20.0, seed=seed, noise_c=3)],
                on_reply=lambda frame, sent=sent: sent.append((frame.hex(), time.perf_counter())),
            )
            address = stack.enter_context(port).address
            instruments.append({"name": name, "driver": "pta9b01", "port": address, "poll_hz": POLL_HZ})
        service = stack.enter_context(Service(folder, instruments))
        response = stack.enter_context(service.client.stream("GET", "/events", params={"after": 0}))
        from_s = time.perf_counter() + WARM_UP_S
        arrivals = []
        for event in events_of(response):
            arrivals.append((event["instrument"], event["frames"], time.perf_counter()))
            if time.perf_counter() > from_s + DURATION_S:
                break
        resident_mb = psutil.Process(service.process.pid).memory_info().rss / 1e6
    delays_ms = []
    for name, frames, arrived_s in arrivals:
        # Replies are paired in order and by content, so that a late event cannot pass for the next one.
        for received in (frame["hex"] for frame in frames if frame["direction"] == "received"):
            sent, sent_s = replies[name].pop(0)
            assert sent == received, f"{name} lost a reply: the machine is too busy to measure on"
        if arrived_s > from_s:
            delays_ms.append((arrived_s - sent_s) * 1000)
    return delays_ms, resident_mb


def sync_delays_ms(folder):
    """What the disk alone takes to make a page durable."""
    delays_ms = []
    with (folder / "probe").open("wb", buffering=0) as file:
        for _ in range(500):
            started_s = time.perf_counter()
            file.write(bytes(4096))
            os.fsync(file.fileno())
            delays_ms.append((time.perf_counter() - started_s) * 1000)
    return delays_ms


def summary(delays_ms):
    percentiles = statistics.quantiles(delays_ms, n=100)
    return f"p50 {percentiles[49]:5.1f} ms  p99 {percentiles[98]:5.1f} ms"


def main():
    with tempfile.TemporaryDirectory() as folder:
        delays_ms, resident_mb = stream_delays_ms(Path(folder))
        print(f"reply to event  {summary(delays_ms)} (target: p99 under 25)")
        print(f"bare fsync      {summary(sync_delays_ms(Path(folder)))}")
    print(f"{len(delays_ms) / DURATION_S:.0f} readings/s of {INSTRUMENTS * POLL_HZ} asked for")
    print(f"resident under this load: {resident_mb:.0f} MB (target: under 120)")


if __name__ == "__main__":
    main()
