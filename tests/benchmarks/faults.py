"""100,000 readings under seeded random faults, shared among all specimens.

Exits with 1 on a wrong good value.

Run as `python -m tests.benchmarks.faults [READINGS [SEED]]`.
"""

import math
import queue
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from acquisition.instruments.instruments import Instruments
from acquisition.instruments.station_config import StationConfig
from firmware_bridge.base.config import InstrumentConfig
from hil_sim.ports import HAS_PTYS
from hil_sim.rigs.cable import Cable
from tests.firmware_bridge.virtual_line import DETECTABLE, MAKERS, TARGETS, campaign

RATES = (0.05, 0.3)


def recovery_s(driver):
    """Real time from replugging to a good poll at 1 Hz.

    The cable is back right after a poll: the worst case.
    """
    specimen, polls = MAKERS[driver](lambda: 1.5), queue.Queue()
    with tempfile.TemporaryDirectory() as folder, Cable([specimen.device], Path(folder, "by-id")) as cable:
        config = InstrumentConfig(
            name="x", driver=driver, port=str(cable.by_id), poll_hz=1, **specimen.settings
        )
        station = StationConfig(instruments=(config,))
        with closing(Instruments(station, lambda _, sample: polls.put(sample.cause is None))) as instruments:

            def wait_for(good):
                assert any(polls.get(timeout=30) == good for _ in range(30))

            instruments.start()
            wait_for(True)
            cable.pull()
            wait_for(False)
            cable.plug()
            plugged_at = time.perf_counter()
            wait_for(True)
            return time.perf_counter() - plugged_at


def main(readings=100_000, seed=1):
    started_at, total, struck = time.perf_counter(), Counter(), Counter()
    each = math.ceil(readings / len(TARGETS) / len(RATES))
    columns = ("readings", "requests", "faults", "good", "bad", "wrong", "stuck")
    print(f"{'':22}", *(f"{column:>9}" for column in columns), "  wrong of 100, digits changed in 30 %")
    for index, target in enumerate(TARGETS):
        row = Counter()
        for rate in RATES:
            tally = campaign(target, DETECTABLE, each, rate, seed * 1000 + index)
            struck += tally.struck
            row.update(
                readings=each,
                requests=tally.requests,
                faults=tally.struck.total(),
                good=tally.good,
                bad=tally.causes.total(),
                wrong=len(tally.wrong),
                stuck=int(tally.reads_to_recover is None),
            )
            for expected, sample in tally.wrong[:1]:
                print(f"{target}: expected {expected}, got {sample}", file=sys.stderr)
        unseen = len(campaign(target, ["changed-digit"], 100, 0.3, seed).wrong)
        print(f"{target:22}", *(f"{row[column]:9}" for column in columns), f"{unseen:5}", flush=True)
        total.update(row)
    print(f"{'all':22}", *(f"{total[column]:9}" for column in columns))
    print(dict(struck), f"in {time.perf_counter() - started_at:.0f} s")
    for driver in ("tuf2000m", "dimetix") if HAS_PTYS else ():
        print(f"{driver} reads again {recovery_s(driver):.2f} s after its cable is back")
    return 1 if total["wrong"] or total["stuck"] else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
