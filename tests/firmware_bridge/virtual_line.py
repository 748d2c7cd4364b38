"""The real driver and Link against a specimen, in virtual time: a timeout costs nothing and a seed
repeats.
"""

import random
import sys
import time
from collections import Counter, deque
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from unittest.mock import patch

import pytest

from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.catalog import make_driver
from firmware_bridge.transport.link import Link
from firmware_bridge.transport.ports import WAIT_SLICE_S
from hil_sim.devices.specimens import specimens
from hil_sim.faults.line import FAULTS, Faults
from hil_sim.wire.device import Line
from hil_sim.wire.modbus import ModbusDevice, TcpGateway

TIMEOUT_S = 0.3
LONGEST_READ_S = 60
SCALES = [1 + step / 23 for step in range(24)]
DETECTABLE = [name for name, fault in FAULTS.items() if fault.detectable]
MAKERS = specimens()


def _wires(name):
    device = MAKERS[name](lambda: 1).device
    # Every Modbus profile goes through one driver, so two of them are enough for the other framings.
    more = {
        "tuf2000m": ["ascii" if getattr(device, "framing", "") == "rtu" else "rtu", "tcp"],
        "pta9b01": ["tcp"],
    }
    return [name, *(f"{name}/{wire}" for wire in more.get(name, []))]


TARGETS = [target for name in sorted(MAKERS) for target in _wires(name)]


class VirtualLine:
    """Stands in for the `time` module and for the connection. What is on its way outlives a reconnection."""

    def __init__(self, device, baud):
        self.now = 1000.0
        self.hung_at = float("inf")
        self.requests = 0
        self.coming = deque()
        self._hear, self._line = device.listen(), Line(baud)

    def perf_counter(self):
        self.now += 1e-6
        assert self.now < self.hung_at, "the read never ends"
        return self.now

    monotonic = perf_counter

    def sleep(self, duration_s):
        self.now += duration_s

    def write(self, data):
        self.requests += 1
        self._line.carry_request(len(data), self.now)
        self.coming.extend((self._line.carry_reply(reply), reply) for reply in self._hear(data))

    def read(self, *, wait):
        if wait:
            self.now = max(self.now, min(self.now + WAIT_SLICE_S, self.coming[0][0] if self.coming else 1e99))
        data = b""
        while self.coming and self.coming[0][0] <= self.now and not (data and self.coming[0][1].hangs_up):
            reply = self.coming.popleft()[1]
            data += reply.frame
            if reply.hangs_up and not data:
                raise ConnectionResetError("closed by the other end")
        return data

    def close(self):
        pass


class Rig:
    def __init__(self, target, faults, seed):
        name, _, wire = target.partition("/")
        self.scale, self._random = SCALES[0], random.Random(seed)
        self.specimen = MAKERS[name](lambda: self.scale)
        device, settings = self.specimen.device, {**self.specimen.settings, "timeout_s": TIMEOUT_S}
        if wire in ("rtu", "ascii"):
            device.framing = settings["framing"] = wire
        self.is_modbus = isinstance(device, ModbusDevice)
        port = f"{'tcp' if wire == 'tcp' else 'socket'}://127.0.0.1:1"
        self.driver = make_driver(InstrumentConfig(name="x", driver=name, port=port, **settings), {})
        self.link = Link(self.driver.port, self.driver.line)
        self.line = VirtualLine(
            faults.wrap(TcpGateway([device]) if wire == "tcp" else device), self.link.line.baud
        )

    def read(self, scale=None):
        """At a scale that none of the last reads had, so that an old reply is a wrong one."""
        self.scale = (
            scale or SCALES[(SCALES.index(self.scale) + self._random.choice((1, 2, 3))) % len(SCALES)]
        )
        self.line.hung_at = self.line.now + LONGEST_READ_S
        return self.driver.read(self.link)


@contextmanager
def rig(target, faults, seed=0):
    made = Rig(target, faults, seed)
    with ExitStack() as patches:
        patches.enter_context(patch("firmware_bridge.transport.link.connect", lambda *_: made.line))
        for name, module in list(sys.modules.items()):
            if name.startswith(("firmware_bridge.", "hil_sim.")) and getattr(module, "time", None) is time:
                patches.enter_context(patch.object(module, "time", made.line))
        yield made


@cache
def true_values(target):
    """By scale, as a sound line gives them.

    Held to the truth once, they are then compared to the last bit.
    """
    values = {}
    with rig(target, Faults([])) as sound:
        for scale in SCALES:
            sample, truth = sound.read(scale), sound.specimen.truth()
            assert sample.cause is None, sample
            assert {name: sample.values[name] for name in truth} == pytest.approx(truth, rel=5e-3)
            values[scale] = {name: sample.values[name] for name in truth}
    return values


@dataclass
class Tally:
    good: int = 0
    requests: int = 0
    causes: Counter = field(default_factory=Counter)
    struck: Counter = field(default_factory=Counter)
    wrong: list = field(default_factory=list)
    reads_to_recover: int | None = None


def campaign(target, names, reads, rate, seed=0, gaps_s=(0, 0, 0.05, 0.5), late_s=(1.2, 2.5, 6)):
    """Reads under faults, then on a sound line until a reading is good. `late_s` is in timeouts."""
    expected, tally, chance = true_values(target), Tally(), random.Random(seed)
    faults = Faults(names, rate, seed)

    def read():
        bench.line.sleep(chance.choice(gaps_s))
        faults.late_s = TIMEOUT_S * chance.choice(late_s) * chance.uniform(0.9, 1.1)
        sample = bench.read()
        if sample.cause is None and not expected[bench.scale].items() <= sample.values.items():
            tally.wrong.append((expected[bench.scale], sample))
        assert sample.cause is None or (sample.cause.message and sample.cause.message_zh)
        return sample.cause

    with rig(target, faults, seed) as bench:
        tally.causes.update(cause.code for _ in range(reads) if (cause := read()))
        tally.good = reads - tally.causes.total() - len(tally.wrong)
        tally.requests, tally.struck, faults.rate = bench.line.requests, faults.struck, 0
        # Late replies that are still queued are part of the fault.
        bench.line.now = max(bench.line.now, bench.line.coming[-1][0] if bench.line.coming else 0)
        tally.reads_to_recover = next((count for count in range(1, 21) if read() is None), None)
    return tally
