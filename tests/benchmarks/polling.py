"""Polling against the wire's ceiling, the delay from a reply to its sample, and the cost of a full station.

The simulators run on ptys in another process. Run as `python -m tests.benchmarks.polling`.
"""

import multiprocessing
import os
import statistics
import time
from bisect import bisect
from contextlib import ExitStack, closing, contextmanager

from pymodbus.client import ModbusSerialClient

from acquisition.instruments.instruments import Instruments
from acquisition.instruments.station_config import StationConfig
from firmware_bridge.base.config import InstrumentConfig
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.devices.tuf2000m import Tuf2000m
from hil_sim.ports import SimPort

BAUD = 9600
RUN_S = 4.0
# The address and register count of each request in one poll.
READS = {"pta9b01": [(0, 1)], "tuf2000m": [(71, 1), (0, 8), (24, 4), (91, 1), (1437, 2)]}


def ceiling_hz(driver):
    """A read of n registers is 13 + 2n characters of 10 bits, and two silences of 3.5 characters."""
    return BAUD / 10 / sum(13 + 2 * count + 7 for _, count in READS[driver])


def serve(pipe, driver, port_count):
    written_at = []
    write = os.write

    def timed_write(descriptor, data):
        # Stamped before the write: afterwards, the reader may already have run.
        written_at.append(time.perf_counter())
        return write(descriptor, data)

    os.write = timed_write
    with ExitStack() as stack:
        addresses = []
        for _ in range(port_count):
            device = Pta9b01(lambda: 20.0) if driver == "pta9b01" else Tuf2000m(lambda: 1.0, framing="rtu")
            addresses.append(stack.enter_context(SimPort([device], BAUD, "pty")).address)
        pipe.send(addresses)
        pipe.recv()
    pipe.send(written_at)


@contextmanager
def simulators(driver, port_count=1):
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=serve, args=(theirs, driver, port_count), daemon=True)
    process.start()
    written_at = []
    yield ours.recv(), written_at
    ours.send("stop")
    written_at.extend(ours.recv())
    process.join()


def rate_hz(times):
    return (len(times) - 1) / (times[-1] - times[0])


def poll(driver, ports, poll_hz):
    """When each good sample was handed on, and the share of one core that it took."""
    times = []
    blocks = [
        InstrumentConfig(name=f"i{n}", driver=driver, port=p, framing="rtu", poll_hz=poll_hz)
        for n, p in enumerate(ports)
    ]

    def on_poll(_, sample):
        if sample.cause is None:
            times.append(time.perf_counter())

    with closing(Instruments(StationConfig(instruments=blocks), on_poll)) as instruments:
        cpu_before_s = time.process_time()
        instruments.start()
        time.sleep(RUN_S)  # Real time: the span that is measured.
        return times, (time.process_time() - cpu_before_s) / RUN_S


def poll_with_pymodbus(driver, port):
    # Let the reply to the last interrupted poll pass, or this client would run one reply ahead of the wire.
    time.sleep(0.2)  # Real time: the simulated wire's own delay.
    times = []
    with ModbusSerialClient(port, baudrate=BAUD, retries=0) as client:
        while not times or times[-1] - times[0] < RUN_S:
            for address, count in READS[driver]:
                client.read_holding_registers(address, count=count)
            times.append(time.perf_counter())
    return times


def main():
    for driver in READS:
        with simulators(driver) as (ports, _):
            ours_hz = rate_hz(poll(driver, ports, 1000)[0])
            peer_hz = rate_hz(poll_with_pymodbus(driver, ports[0]))
        ceiling = ceiling_hz(driver)
        print(
            f"{driver}, RTU at {BAUD} baud: {ours_hz:.2f} polls/s, {ours_hz / ceiling:.1%} of the ceiling "
            f"(target 90 %); pymodbus sync client {peer_hz:.2f} polls/s, {peer_hz / ceiling:.1%}"
        )

    with simulators("pta9b01") as (ports, written_at):
        ours, peer = poll("pta9b01", ports, 1000)[0], poll_with_pymodbus("pta9b01", ports[0])
    for who, times in (("Tankside (target: median under 1 ms)", ours), ("pymodbus sync client", peer)):
        delays_ms = [1000 * (at - written_at[bisect(written_at, at) - 1]) for at in times]
        cuts = statistics.quantiles(delays_ms, n=100, method="inclusive")
        print(f"last byte to sample, {who}: median {cuts[49]:.2f} ms, p99 {cuts[98]:.2f} ms")

    with simulators("pta9b01", 16) as (ports, _):
        times, cpu_share = poll("pta9b01", ports, 10)
    print(
        f"16 instruments at 10 Hz: {len(times) / RUN_S:.0f} samples/s (target 160), {cpu_share:.1%} of a core"
    )


if __name__ == "__main__":
    main()
