"""What a day of 20 cars costs, from the first job to the last signature.

An action is one submit or one confirming tap, which is one request that stores something. Typing a value,
moving to the next box, answering a checklist's item and going to another screen count in neither way.
tests/system/page/test_depot.py shows that the page makes just these requests, and one more to issue.
"""

import pytest

from tests.acquisition.batches.depot import DETAILS, FINE, SETTINGS, Depot, cells_for
from tests.acquisition.certificates.signing import LABORATORY, sign
from tests.acquisition.kinds.rail_car.test_procedure import TOTAL_L

CARS = 20
CONDITIONS = {"outside": FINE, "inside": {"level_track": True, "clean": True, "safe_to_enter": True}}


@pytest.mark.parametrize(("method", "one_by_one"), [("outside", 480), ("inside", 720)])
def test_a_day_takes_under_half_of_the_actions(bench, method, one_by_one):
    bench.post("/laboratory", **LABORATORY)
    requests = []
    bench.client.event_hooks["request"].append(lambda request: requests.append(request.method))

    # Every car alone costs the same. The form for a new job has no field for the place.
    settings, customer = SETTINGS | {"method": method}, {"customer": DETAILS["customer"]}
    alone = bench.open_job("rail-car", settings=settings, details=customer)
    alone.tick("conditions")
    for cell in cells_for(bench.get(f"{alone.path}/steps")["items"]):
        alone.enter(cell["key"], **cell["values"])
    bench.post(f"{alone.path}/amendments", details=DETAILS)
    sign(alone)
    assert requests.count("POST") * CARS == one_by_one

    requests.clear()
    depot = Depot(bench, "\n".join(f"07123{each:02}" for each in range(CARS)), method=method)
    depot.state(CONDITIONS[method])
    depot.measure(*(each * 7 % CARS for each in range(CARS)))
    cars = depot.sign()["batch"]["cars"]
    assert requests.count("POST") == 45 < one_by_one / 2
    assert [(car["next"], car["passed"]) for car in cars] == [("issue", True)] * CARS
    assert [car["total_volume_l"] for car in cars] == [pytest.approx(TOTAL_L, abs=0.05)] * CARS
