import pytest

from hil_sim.devices import Dimetix, Fluke1504
from hil_sim.ports import SimPort
from tests.bench_station import Bench


def measure(bench, *bodies, **opening):
    path = f"/measurements/{bench.post('/measurements', label='H', **opening)['id']}"
    return path, [
        bench.post(f"{path}/readings", **(body if isinstance(body, dict) else {"value_mm": body}))
        for body in bodies
    ]


@pytest.mark.parametrize(
    ("first", "second", "mean"), [(1234.5, 1235.0, 1234.75), (4095.1, 4096.1, 4095.6), (1.1, 0.1, 0.6)]
)
def test_two_readings_within_a_millimetre_give_their_mean(bench, first, second, mean):
    _, states = measure(bench, first, second)
    assert [(s["status"], s["value_mm"]) for s in states] == [("awaiting_repeat", None), ("accepted", mean)]


def test_a_failed_pair_needs_a_fresh_pair_and_stays_on_record(bench):
    _, states = measure(bench, 1000, 1001.1, 1001.2, 1001.4)
    assert [s["status"] for s in states] == ["awaiting_repeat", "remeasure", "awaiting_repeat", "accepted"]
    assert states[-1]["value_mm"] == 1001.3
    assert [(p["difference_mm"], p["passed"]) for p in states[-1]["pairs"]] == [(1.1, False), (0.2, True)]
    assert len(bench.get("/readings")["items"]) == 4


def test_the_tolerance_can_be_set(bench):
    assert measure(bench, 10499, 10501, tolerance_mm=2)[1][-1]["status"] == "accepted"


def test_voiding_half_of_a_failed_pair_does_not_spare_the_fresh_pair(bench):
    path, states = measure(bench, 1000, 1009)
    bench.void(states[-1]["readings"][1]["seq"])
    assert bench.post(f"{path}/readings", value_mm=1000)["status"] == "awaiting_repeat"


def test_voiding_an_accepted_reading_reopens_the_length_and_both_stay_visible(bench):
    path, states = measure(bench, 1000, 1000.5)
    assert bench.client.post(f"{path}/readings", json={"value_mm": 1}).status_code == 409
    seq = states[-1]["readings"][1]["seq"]
    bench.void(seq, "tape kinked")
    assert bench.client.post(f"/entries/{seq}/void", json={"reason": "again"}).status_code == 409
    bench.restart()
    assert bench.post(f"{path}/readings", value_mm=1001)["value_mm"] == 1000.5
    assert [r["void_reason"] for r in bench.get("/readings")["items"]] == [None, "tape kinked", None]


def test_a_retry_gets_the_first_answer_and_cannot_pair_with_itself(bench):
    path, _ = measure(bench)
    retry = {"json": {"value_mm": 500}, "headers": {"Idempotency-Key": "k"}}
    first = bench.client.post(f"{path}/readings", **retry).json()
    bench.restart()
    assert bench.client.post(f"{path}/readings", **retry).json() == first
    assert bench.get(path)["status"] == "awaiting_repeat"


@pytest.mark.parametrize("text", ["NaN", "Infinity", "-1", "true", '"abc"', "1e999", "null"])
def test_a_bad_value_is_refused_by_name_and_stores_nothing(bench, text):
    path, _ = measure(bench)
    head_seq = bench.station.log.head_seq
    refusal = bench.client.post(
        f"{path}/readings", content=f'{{"value_mm": {text}}}', headers={"Content-Type": "application/json"}
    )
    assert (refusal.status_code, refusal.json()["field"]) == (422, "value_mm")
    assert bench.station.log.head_seq == head_seq


def test_the_correction_is_interpolated_and_kept_beside_the_indicated_value(bench):
    record = bench.register("tape", "tape", mpe=0.3, corrections=[(0, 0), (10000, 2.0)])
    _, states = measure(bench, *({"value_mm": mm, "instrument": "tape"} for mm in (2500, 2501)))
    reading = states[-1]["readings"][0]
    assert (reading["indicated"], reading["values"]) == ({"distance_mm": 2500}, {"distance_mm": 2500.5})
    assert reading["certificate_seq"] == record["certificate_seq"]
    assert states[-1]["value_mm"] == pytest.approx(2500.5 * 1.0002)


def test_a_new_certificate_leaves_earlier_readings_alone(bench):
    for correction_mm in (1, 3):
        bench.register("tape", "tape", mpe=0.3, corrections=[(0, correction_mm), (9000, correction_mm)])
        measure(bench, {"value_mm": 100, "instrument": "tape"})
    assert [r["values"]["distance_mm"] for r in bench.get("/readings")["items"]] == [101, 103]


def test_sag_follows_formulas_3_and_4(bench):
    tape = {"tape_mass_kg_m": 0.02, "tape_tension_n": 49, "corrections": [(0, 0), (20000, 1)]}
    bench.register("tape", "tape", mpe=0.3, **tape)
    _, (state,) = measure(bench, {"value_mm": 20000, "instrument": "tape", "unsupported_tape": True})
    assert state["first_mm"] == pytest.approx(20000 - 5.34 + 1, abs=0.005)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({}, "mpe"),
        ({"mpe": 1, "span": (5, 1)}, "range_max"),
        ({"mpe": 1, "corrections": [(5, 0), (5, 1)]}, r"corrections\[1\].indicated"),
    ],
)
def test_an_inconsistent_certificate_is_refused(bench, fields, field):
    with pytest.raises(AssertionError, match=f'"field":"{field}"'):
        bench.register("tape", "tape", **fields)


def test_wired_and_typed_readings_pair_and_a_bad_one_counts_for_nothing(tmp_path):
    with (
        SimPort([Dimetix(lambda: 2000.0, seed=1)]) as laser,
        SimPort([Fluke1504(lambda: 20, seed=1)]) as probe,
    ):
        instruments = [
            {"name": "laser", "driver": "dimetix", "port": laser.address},
            {"name": "unplugged", "driver": "dimetix", "port": str(tmp_path / "absent")},
            {"name": "probe", "driver": "fluke1504", "port": probe.address},
        ]
        with Bench(tmp_path / "data", instruments=instruments) as bench:
            path, states = measure(bench, {"instrument": "laser"}, {"instrument": "unplugged"})
            assert bench.client.post(f"{path}/readings", json={"instrument": "probe"}).status_code == 422
            state = bench.post(f"{path}/readings", value_mm=2000)
    assert states[1]["status"] == "awaiting_repeat"
    assert state["value_mm"] == pytest.approx(2000, abs=0.5)
    assert [r["quality"] for r in state["readings"]] == ["good", "bad", "good"]
    assert bytes.fromhex(state["readings"][0]["frames"][0]["hex"]) == b"s0g\r\n"
