"""The volume engine beside manifold3d, which clips once per level. Times are process CPU time."""

import statistics
import time
import tracemalloc
from itertools import count

import numpy as np

from calc.ship_tank.deadwood import Deadwood
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.tilt import Tilt
from calc.ship_tank.tilt_tables import LISTS_DEG, TRIMS_BY_STERN_M
from tests.solids import clipped_l, hold, to_manifold

GAUGE = Gauge("hatch", 63000, 4000, 0, 15800)
LENGTH_M = 150
SOUNDINGS_MM = np.arange(15001.0)
PEER_LEVELS = 30


def seconds(work, repeats=1):
    """The median of five batches, each long enough for a coarse CPU clock."""
    batches_s = []
    for _ in range(5):
        started = time.process_time()
        for _ in range(repeats):
            work()
        batches_s.append((time.process_time() - started) / repeats)
    return statistics.median(batches_s)


def beside_peer(triangles, trim_m, list_deg):
    mesh = hold(triangles)
    tank, peer = GaugedTank(mesh, GAUGE, (), LENGTH_M), to_manifold(mesh)
    column_s = seconds(lambda: tank.volumes_l(SOUNDINGS_MM, trim_m, list_deg), 250_000 // triangles)
    slope, rows = Tilt(trim_m, list_deg, LENGTH_M).slope, np.linspace(250, 14750, PEER_LEVELS).astype(int)
    started = time.process_time()
    peer_l = [clipped_l(peer, level_mm, slope) for level_mm in GAUGE.levels_mm(SOUNDINGS_MM[rows], slope)]
    peer_s = (time.process_time() - started) / PEER_LEVELS * len(SOUNDINGS_MM)
    difference = np.abs(tank.volumes_l(SOUNDINGS_MM, trim_m, list_deg)[rows] - peer_l).max() / mesh.volume_l
    print(
        f"{len(mesh.triangles):6} triangles, trim {trim_m} m, list {list_deg}°: {column_s * 1e3:5.2f} ms; "
        f"manifold3d {peer_s:4.0f} s; {peer_s / column_s:,.0f} times; apart by {difference:.0e} of capacity"
    )


def all_columns(mesh, deadwood):
    tank = GaugedTank(mesh, GAUGE, deadwood, LENGTH_M)
    return [tank.table(1, trim_m, list_deg) for trim_m in TRIMS_BY_STERN_M for list_deg in LISTS_DEG]


def whole_tank(label, deadwood):
    mesh = hold(5000)
    columns_s = seconds(lambda: all_columns(mesh, deadwood))
    tracemalloc.start()
    all_columns(mesh, deadwood)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    tank, tries = GaugedTank(mesh, GAUGE, deadwood, LENGTH_M), count()
    # A new trim each time, so that nothing is remembered.
    one_s = seconds(lambda: tank.volume_l(7000, 1 + next(tries) / 1000, 1), 100)
    print(
        f"{label}: 110 columns {columns_s:.2f} s, {peak_mb:.0f} MB allocated; one volume {one_s * 1e3:.2f} ms"
    )


def main():
    print("one 1 mm column of a 15 m tank; target: 10,000 times manifold3d, and linear in triangles")
    for triangles in (5000, 50_000):
        for tilt in ((0, 0), (3, 2)):
            beside_peer(triangles, *tilt)
    print("5,000 triangles; targets: 110 columns in 1 s and 300 MB, one volume in 2 ms")
    whole_tank("no deadwood", ())
    heights_mm = range(0, 14000, 280)
    whole_tank("50 members by height", [Deadwood("", 80, z, z + 900) for z in heights_mm])
    whole_tank(
        "50 members placed", [Deadwood("", 80, z, z + 900, (61000 + z, 70000 + z)) for z in heights_mm]
    )


if __name__ == "__main__":
    main()
