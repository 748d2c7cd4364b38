"""`tankside table` on form 3 text files of 2 and 20 million points, beside NumPy merely reading them."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from hil_sim.rigs.scanner import sweep
from hil_sim.world.scan_tanks import scan_tank
from tests.system.service import COMMAND

JOB = """kind = "ship-tank-geometric"
scan = "scan.txt"
unit = "m"
axes = "hull"
[gauge]
kind = "hatch"
x_mm = 2000
y_mm = 1000
z_mm = 0
reference_height_mm = 7000
"""


def digits(numbers, width):
    return (numbers[:, None] // 10 ** np.arange(width)[::-1] % 10 + ord("0")).astype(np.uint8)


def form_3_lines(points_mm, first_number):
    def text(characters):
        return np.tile(np.frombuffer(characters, np.uint8), (len(points_mm), 1))

    columns = [text(b"0\t"), digits(first_number + np.arange(len(points_mm)), 8)]
    for tenths_mm in np.round(points_mm.T * 10).astype(int):
        sign = np.where(tenths_mm < 0, ord("-"), ord("0")).astype(np.uint8)[:, None]
        columns += [
            text(b"\t"),
            sign,
            digits(abs(tenths_mm) // 10_000, 2),
            text(b"."),
            digits(abs(tenths_mm), 4),
            text(b"0000"),
        ]
    return np.hstack([*columns, text(b"\t185\t185\t185\n")]).tobytes()


def write_scan_job(folder, tank, point_count):
    written = 0
    with (folder / "scan.txt").open("wb") as file:
        for seed, origin in enumerate(tank.set_ups):
            for points_mm in sweep(tank, origin, point_count // 3, seed):
                file.write(form_3_lines(points_mm, written))
                written += len(points_mm)
    (folder / "job.toml").write_text(JOB, encoding="utf-8")
    return written


def run(command, output):
    """Seconds, and the peak resident MB of the process and its children."""
    started_s, peak_mb = time.perf_counter(), 0
    with (
        output.open("wb") as stdout,
        subprocess.Popen(command, stdout=stdout, stderr=subprocess.DEVNULL) as process,
    ):
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            try:
                peak_mb = max(
                    peak_mb, sum(each.memory_info().rss for each in (watched, *watched.children(True))) / 1e6
                )
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.05)  # Real time: the sampling interval.
    assert process.returncode == 0
    return time.perf_counter() - started_s, peak_mb


def main():
    tank = scan_tank("wing", 200)
    for point_count in (2_000_000, 20_000_000):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            written = write_scan_job(folder, tank, point_count)
            ours = run([*COMMAND, "table", folder / "job.toml"], folder / "table.csv")
            volume_l = np.loadtxt(folder / "table.csv", delimiter=",", skiprows=1)[4000, 2]
            load = "import sys, numpy; numpy.loadtxt(sys.argv[1], usecols=(2, 3, 4))"
            peer = run([sys.executable, "-c", load, folder / "scan.txt"], folder / "peer.txt")
        print(
            f"{written:,} points: {ours[0]:.1f} s, {ours[1]:.0f} MB (targets 60 s, 2000 MB); "
            f"{100 * (volume_l / tank.volume_l(4000) - 1):+.4f} % at 4 m; loadtxt alone {peer[0]:.1f} s, "
            f"{peer[1]:.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
