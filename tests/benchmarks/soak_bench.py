"""The soak's simulated instruments, and the judge of what the service stored from them."""

import hashlib
import json
import time
from collections import Counter, defaultdict, deque
from datetime import datetime

from hil_sim.faults.line import Faults
from hil_sim.ports import SimPort
from tests.firmware_bridge.virtual_line import DETECTABLE, MAKERS, SCALES, true_values

POLL_HZ = 10
BAUD = 115_200
TIMEOUT_S = 0.3
FAULT_RATE = 0.005
MOST_REPEATS_IN_A_POLL = 2


class Instrument:
    """Its scale moves on when a request comes again, so the reply to an earlier poll is a wrong value."""

    def __init__(self, number, driver, faulty):
        self.name, self.driver, self.faulty = f"{driver} {number}", driver, faulty
        self.true_by_scale, self.polls, self.heard = true_values(driver), 0, Counter()
        self.specimen = MAKERS[driver](self.scale)
        self.faults = Faults(DETECTABLE, FAULT_RATE * faulty, seed=number, late_s=1.5 * TIMEOUT_S)
        self.port = SimPort([self], BAUD)
        # When, at which scale, and the reply if no fault struck it.
        self.exchanges = deque()

    def scale(self):
        return SCALES[self.polls % len(SCALES)]

    def block(self):
        line = {"port": self.port.address, "baud": BAUD, "poll_hz": POLL_HZ, "timeout_s": TIMEOUT_S}
        return {"name": self.name, "driver": self.driver, **self.specimen.settings, **line, "parity": "N"}

    def listen(self):
        hear = self.faults.wrap(self.specimen.device).listen()
        asked = set()

        def note(chunk):
            if chunk in asked:
                self.polls += 1
                asked.clear()
            asked.add(chunk)
            self.heard[chunk] += 1
            struck, replies = self.faults.struck.total(), hear(chunk)
            sound = replies and self.faults.struck.total() == struck
            self.exchanges.append((time.time(), self.scale(), replies[-1].frame.hex() if sound else None))
            return replies

        return note


class Judge:
    """Takes the events in order. A good value must be a truth of the time since the reading before."""

    def __init__(self, instruments):
        self.instruments = {each.name: each for each in instruments}
        self.count, self.stored_requests, self.causes_on_sound_lines = Counter(), Counter(), Counter()
        self.seq, self.digest, self.read_at_s = 0, hashlib.sha256(), {}
        # By the second in which it ended, on the lines without faults: a timeout is no fault of the service.
        self.gap_s = defaultdict(float)
        self.faulty_gap_s = 0.0

    def take(self, event):
        self.count["gaps"] += event["seq"] != self.seq + 1
        self.digest.update(fingerprint(event))
        if event["kind"] == "reading" and (instrument := self.instruments.get(event["instrument"])):
            self._judge(instrument, event)
        self.seq = event["seq"]

    def lost_polls(self):
        """Where a poll's request was heard more often than stored. The poll that the stop cut short is no
        reading, and neither is the question for a serial number.
        """
        lost = {}
        for (name, request), stored in self.stored_requests.items():
            heard = sum(times * chunk.count(request) for chunk, times in self.instruments[name].heard.items())
            if not 0 <= heard - stored <= MOST_REPEATS_IN_A_POLL:
                lost[name, request.hex()] = heard - stored
        return lost

    def _judge(self, instrument, reading):
        name, at_s = instrument.name, datetime.fromisoformat(reading["time"]).timestamp()
        gap_s, self.read_at_s[name] = at_s - self.read_at_s.get(name, at_s), at_s
        if instrument.faulty:
            self.faulty_gap_s = max(self.faulty_gap_s, gap_s)
        else:
            self.gap_s[int(at_s)] = max(self.gap_s[int(at_s)], gap_s)
        frames = reading["frames"]
        received = "".join(frame["hex"] for frame in frames if frame["direction"] == "received")
        self.stored_requests.update(
            (name, bytes.fromhex(frame["hex"])) for frame in frames if frame["direction"] == "sent"
        )
        truths = []
        while instrument.exchanges and instrument.exchanges[0][0] <= at_s:
            _, scale, sound_reply = instrument.exchanges.popleft()
            truths.append(instrument.true_by_scale[scale])
            if sound_reply:
                self.count["sound replies"] += 1
                self.count["sound replies stored"] += sound_reply in received
        # A reading's time is cut to the millisecond, and its own request may lie in the part cut off.
        if instrument.exchanges and instrument.exchanges[0][0] <= at_s + 0.001:
            truths.append(instrument.true_by_scale[instrument.exchanges[0][1]])
        self.count[reading["quality"]] += 1
        if reading["quality"] == "bad":
            if not instrument.faulty:
                self.causes_on_sound_lines[instrument.driver, reading["cause"][:60]] += 1
            return
        values = reading["values"]
        quantities = instrument.true_by_scale[SCALES[0]]
        if not all(any(values.get(each) == truth[each] for truth in truths) for each in quantities):
            self.count["wrong"] += 1
            if self.count["wrong"] <= 5:
                print(f"WRONG: {reading}\n  true: {truths}\n  {gap_s:.3f} s after the one before", flush=True)


def fingerprint(event):
    fields = ("seq", "kind", "time", "job", "instrument", "quality", "values", "frames", "payload")
    return json.dumps([event.get(field) for field in fields], sort_keys=True).encode()
