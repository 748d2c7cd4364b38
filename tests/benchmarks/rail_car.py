"""A rail car's whole 1 mm table beside fluids, which integrates once per level.

Times are process CPU time.
"""

import numpy as np

from calc.rail_car.measured import possible_car
from tests.benchmarks.volume import seconds
from tests.calc.rail_car.test_car import WORKED_MM, fluids_tank


def main():
    peer = fluids_tank(2804, 10500, 0.136 * 2804, 0.918 * 2804)

    def ours_l():
        return possible_car(WORKED_MM).table(1).volume_l

    def peers_l():
        return [1000 * peer.V_from_h(level_mm / 1000) for level_mm in range(2805)]

    ours_s, peer_s = seconds(ours_l, 100), seconds(peers_l)
    print(
        f"2,805 levels: {ours_s * 1e3:.2f} ms; fluids {peer_s * 1e3:.0f} ms; {peer_s / ours_s:.0f} times "
        "(target 20)"
    )
    print(f"apart by at most {np.abs(ours_l() - peers_l()).max():.1e} L")


if __name__ == "__main__":
    main()
