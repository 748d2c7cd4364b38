"""How often U (k = 2) of a geometric survey covers the true volume, and how long a result takes."""

import statistics
import sys
import time

from tests.acquisition.kinds.ship_tank_geometric.simulated_surveys import (
    coverage_and_width,
    errors_and_uncertainties,
    surveyed,
)


def evaluate_ms(seed):
    job, _ = surveyed(seed)
    start = time.process_time()
    job.evaluate()
    return (time.process_time() - start) * 1000


def main(surveys):
    print(f"{surveys} simulated surveys\nsounding  covered  median U  median U / rms error")
    for place, (errors, uncertainties) in errors_and_uncertainties(range(1000, 1000 + surveys)).items():
        covered, width = coverage_and_width(errors, uncertainties)
        print(f"{place:8}  {covered:7.1%}  {statistics.median(uncertainties):6.3f} %  {width:.1f}")
    times_ms = list(map(evaluate_ms, range(20)))
    print(f"evaluate(): median {statistics.median(times_ms):.0f} ms of CPU, at most {max(times_ms):.0f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
