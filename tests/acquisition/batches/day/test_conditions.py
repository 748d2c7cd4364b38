"""The batch's conditions hold for a car only when the crew says so."""

from tests.acquisition.batches.depot import FINE, RAIN, Depot
from tests.api.documents.reading import pages_of

CARS = "0712341\n0712342\n0712343"
DAY_S = 86_400


def test_stating_them_answers_nothing_for_any_car(bench):
    depot = Depot(bench, CARS)
    depot.state(FINE)
    assert depot.each("steps_done") == [0, 0, 0]
    depot.confirm(1)
    assert depot.each("conditions") == ["missing", "stated", "missing"]
    assert depot.jobs[1].next_key == "fittings"


def test_rain_halfway_makes_the_later_cars_invalid_and_holds_up_the_one_in_hand(bench):
    depot = Depot(bench, CARS)
    depot.state(FINE)
    depot.measure(0)
    depot.confirm(1)
    depot.fill(1, slice(5))
    morning_seq, evidence = depot.stated_seq, depot.each("evidence_sha256")[0]
    depot.state(RAIN)
    assert depot.each("conditions") == ["stated", "outdated", "missing"]
    assert "no longer" in depot.refusal("conditions", stated_seq=morning_seq, jobs=[depot.ids[2]])
    depot.fill(1)
    depot.measure(2)
    in_hand, in_rain = depot.sign(["measured"])["left_out"]
    assert (in_hand["name"], "conditions" in in_hand["why"]) == ("0712342", True)
    assert "does not count" in in_rain["why"]
    assert "rain" in in_rain["why"]
    assert "does not count" in depot.refusal("signatures", role="measured", name="甲", cars=depot.seen()[2:])

    depot.state(FINE)
    assert "this car alone" in depot.refusal("conditions", stated_seq=depot.stated_seq, jobs=[depot.ids[1]])
    depot.post("conditions", answers=RAIN, jobs=[depot.ids[1]], alone=True)
    assert depot.each("verdict") == ["passed", "invalid", "invalid"]
    assert depot.each("evidence_sha256")[0] == evidence


def test_better_weather_does_not_make_good_the_readings_taken_in_rain(bench):
    depot = Depot(bench, CARS)
    depot.state(RAIN)
    depot.confirm(0)
    depot.confirm(1)
    depot.fill(0, slice(5))
    depot.state(FINE)
    depot.measure(0, 1)
    assert depot.each("passed") == [False, True, None]


def test_they_lapse_overnight(bench):
    depot = Depot(bench, CARS)
    depot.state(FINE)
    depot.confirm(0)
    depot.fill(0, slice(5))
    depot.fill(1, slice(5))
    bench.clock.advance(DAY_S)
    assert bench.get(depot.path)["conditions"] is None
    assert "no longer" in depot.refusal("conditions", stated_seq=depot.stated_seq, jobs=[depot.ids[2]])
    depot.fill(0)
    assert depot.each("next")[0] == "conditions"
    depot.state(FINE)
    assert "another day" in depot.refusal("conditions", stated_seq=depot.stated_seq, jobs=[depot.ids[1]])
    depot.confirm(0)
    assert depot.each("next")[0] == "measured"


def test_confirming_again_stores_nothing_and_the_record_says_whose_they_were(bench):
    depot = Depot(bench, CARS)
    depot.state(FINE)
    depot.measure(0)
    head_seq = bench.station.log.head_seq
    depot.confirm(0)
    assert bench.station.log.head_seq == head_seq
    depot.post("conditions", answers=FINE, jobs=[depot.ids[1]], alone=True)
    records = (bench.client.get(f"{job.path}/drafts/record.pdf").content for job in depot.jobs[:2])
    assert ["检定条件沿用整批" in "".join(pages_of(each)) for each in records] == [True, False]
