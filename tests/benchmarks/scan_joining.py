"""Joins and levels simulated set-ups, and prints the errors: python -m
tests.benchmarks.scan_joining [SEED…]
"""

import sys
import time

import numpy as np

from calc.scan.joining import join_set_ups
from calc.scan.levelling import axes_from_plating
from calc.scan.shell import find_shell
from hil_sim.world.scan_tanks import SHAPES
from tests.calc.scan.test_joining import PLATING, as_scanned, codes, swept, worst_mm
from tests.calc.scan.test_shell import worst_error_percent


def measure(shape, seed):
    tank, true_mm = swept(shape, seed, 100_000)
    clouds_mm, marks, poses = as_scanned(tank, true_mm, seed)
    started_s = time.process_time()
    joined = join_set_ups(clouds_mm, marks)
    joined_s = time.process_time()
    if None in joined.transforms:
        return f"refused: {codes(joined)}"
    whole_mm = np.vstack([to.apply(cloud) for to, cloud in zip(joined.transforms, clouds_mm, strict=True)])
    axes = axes_from_plating(whole_mm, **PLATING | {"handedness": "right"})
    levelled_s = time.process_time()
    return (
        f"joined {worst_mm(whole_mm, poses[0].apply(np.vstack(true_mm))):.2f} mm {joined_s - started_s:.1f} "
        "s, "
        f"levelled {worst_mm(axes.apply(whole_mm), np.vstack(true_mm)):.2f} mm {levelled_s - joined_s:.1f} "
        "s, "
        f"volume {worst_error_percent(tank, find_shell(axes.apply(whole_mm))):.3f} %, "
        f"rms {joined.set_ups[2].rms_before_mm:.1f} to {joined.set_ups[2].rms_after_mm:.1f} mm "
        f"{codes(joined)}"
    )


if __name__ == "__main__":
    for seed in map(int, sys.argv[1:] or (21, 22)):
        for shape in SHAPES:
            print(shape, seed, measure(shape, seed), flush=True)
