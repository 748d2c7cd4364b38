"""The worst volume error from 2 m up, level and tilted, over simulated tanks.

Arguments: first seed, count, points.
"""

import sys

from calc.scan.shell import find_shell
from hil_sim.rigs.scanner import scan
from hil_sim.world.scan_tanks import SHAPES, scan_tank
from tests.calc.scan.test_shell import thinned, worst_error_percent


def main(first_seed=100, count=3, point_count=600_000):
    for shape in SHAPES:
        errors = []
        for seed in range(first_seed, first_seed + count):
            tank = scan_tank(shape, seed, scale=(1, 0.7, 1.4)[seed % 3])
            errors.append(worst_error_percent(tank, find_shell(thinned(scan(tank, point_count, seed)))))
        target = 0.1 if shape == "stiffened" else 0.05
        print(f"{shape}: {', '.join(f'{error:.4f}' for error in errors)} % (target {target})", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
