"""python -m tests.benchmarks.sync_chaos [ROUNDS [SEED]]: the chaos test, at length."""

import sys
import tempfile
import time
from pathlib import Path

from tests.system.chaos import run_chaos


def main(rounds=100, seed=100):
    started_s = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        tally = run_chaos(Path(folder), rounds, seed)
    counts = ", ".join(f"{count} {name}" for name, count in sorted(tally.items()))
    print(f"Identical chains and files after {counts}, in {time.monotonic() - started_s:.0f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
