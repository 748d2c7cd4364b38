"""Opening a batch, adding to it, and correcting what its cars share."""

from tests.acquisition.batches.depot import DETAILS, FINE, SETTINGS, Depot


def preview(bench, cars, **settings):
    return bench.post("/batches/preview", cars=cars, settings=SETTINGS | settings)["lines"]


def setting(depot, name):
    return [each[name] for each in depot.each("settings")]


def test_a_density_reaches_only_the_product_that_it_was_stated_for(bench):
    bench.open_job(
        "rail-car", settings=SETTINGS | {"product": "ammonia", "density_kg_m3": 610, "sunshade": "wide"}
    )
    depot = Depot(bench, "0712341\n0712342,,丙烷\n0712343,,液氨")
    assert setting(depot, "product") == ["propane", "propane", "ammonia"]
    assert setting(depot, "density_kg_m3") == [500, 500, None]
    assert setting(depot, "sunshade") == ["none"] * 3

    depot.post("amendments", settings={"density_kg_m3": 505})
    assert setting(depot, "density_kg_m3") == [505, 505, None]
    effects = depot.post("amendments/preview", settings={"product": "butene"})["cars"]
    assert [each["lapses"] for each in effects] == [["settings.density_kg_m3"], [], []]
    depot.post("amendments", settings={"product": "butene"})
    assert setting(depot, "product") == ["butene", "propane", "ammonia"]
    assert setting(depot, "density_kg_m3") == [None, 505, None]
    depot.post("amendments", settings={"density_kg_m3": 595})
    assert setting(depot, "density_kg_m3") == [595, 505, None]


def test_a_liquid_that_appendix_3_lacks_needs_its_own_density(bench):
    lines = preview(bench, "车号,介质,密度\n0712341,二甲醚\n0712342,二甲醚,666", product=None)
    assert "appendix 3" in lines[0]["problem"]["message"]
    assert (lines[1]["liquid"], lines[1]["settings"]["density_kg_m3"]) == ("二甲醚", 666)


def test_the_batchs_plate_is_not_given_to_a_car_of_another_type(bench):
    lines = preview(bench, "0712341,hg60/2.2-3\n0712342,GY95\n0712343,GY95,丙烷,2.16,40")
    assert [line["settings"].get("load_kg") for line in lines] == [26000, None, 40000]
    assert lines[1]["problem"]["message_zh"].startswith("设计压力")


def test_one_bad_line_opens_no_job_and_a_retry_opens_none_twice(bench):
    body = {"cars": "0712341\n0712342,,,22", "settings": SETTINGS}
    answer = bench.client.post("/batches", json=body)
    assert (answer.status_code, "第 2 行" in answer.json()["detail_zh"]) == (422, True)
    assert bench.get("/jobs")["items"] == []
    body["cars"] = "0712341\n0712342"
    first, again = (bench.client.post("/batches", json=body, headers={"Idempotency-Key": "k"}) for _ in "12")
    bench.restart()
    assert first.json() == again.json() == bench.get(f"/batches/{first.json()['id']}")
    assert [len(bench.get(path)["items"]) for path in ("/jobs", "/batches")] == [2, 1]


def test_a_repeated_number_is_pointed_out_until_it_is_corrected(bench):
    bench.open_job("rail-car", name="0712300", settings=SETTINGS)
    bench.clock.advance(91 * 86_400)
    lately = bench.open_job("rail-car", name="GQ 0712309", settings=SETTINGS)
    lines = preview(bench, "gq-0712341\n\nＧＱ ０７１２３４１\n0712300\ngq0712309")
    assert [[each["job"] for each in line["repeats"]] for line in lines] == [
        [None],
        [None],
        [],
        [lately.view["id"]],
    ]
    assert "line 3" in lines[0]["repeats"][0]["message"]

    depot = Depot(bench, "0712341")
    assert "another job" in depot.refusal("cars", cars="071-2341")
    added = depot.post("cars", cars="071-2341", accept_repeats=True)["cars"]
    assert [len(car["repeats"]) for car in added] == [1, 1]
    assert added[1]["details"] == DETAILS
    bench.post(f"/jobs/{added[1]['job']}/amendments", name="0712342")
    assert depot.each("repeats") == [[], []]


def test_one_correction_reaches_every_car_but_for_what_was_set_on_it(bench):
    depot = Depot(bench, "0712341\n0712342\n0712343,,,,27\n0712344")
    bench.post(f"{depot.jobs[1].path}/amendments", details={"customer": "另一单位"})
    bench.post(f"{depot.jobs[3].path}/cancel", reason="未到")
    depot.state(FINE)
    depot.measure(0)
    depot.sign(["measured"])
    head_seq = bench.station.log.head_seq
    depot.post("amendments", details=DETAILS, settings=SETTINGS)
    change = {"details": {"customer": "示范石化"}, "settings": {"load_kg": 25000}}
    effects = depot.post("amendments/preview", **change)["cars"]
    assert bench.station.log.head_seq == head_seq
    assert [len(each["ends_signatures"]) for each in effects] == [1, 0, 0, 0]
    assert [each["keeps"] for each in effects] == [[], ["details.customer"], ["settings.load_kg"], []]
    assert effects[3]["put_away"]

    depot.post("amendments", **change)
    assert [each["customer"] for each in depot.each("details")] == [
        "示范石化",
        "另一单位",
        "示范石化",
        "示例石化",
    ]
    assert setting(depot, "load_kg") == [25000, 25000, 27000, 26000]
    assert depot.each("signatures")[0] == []


def test_a_changed_method_warns_of_the_readings_that_it_sets_aside(bench):
    depot = Depot(bench, "0712341\n0712342")
    depot.fill(0)
    effects = depot.post("amendments/preview", settings={"method": "inside"})["cars"]
    # Two each of the circumference, the outer width and the outer length.
    assert [each["unsettled_count"] for each in effects] == [6, 0]


def test_a_correction_that_one_car_cannot_take_changes_none(bench):
    depot = Depot(bench, "0712341,,液氨\n0712342")
    assert depot.refusal("amendments", settings={"load_kg": None}).startswith("0712341: Rated load")
    assert "is not a role" in depot.refusal("amendments", instruments={"ruler": "rule"})
    depot.post("amendments", instruments={"tape": "inner_length"}, settings={"load_temperature_c": 0})
    depot.post("amendments", settings={"load_temperature_c": 10})
    assert [job.view["instruments"]["tape"] for job in depot.jobs] == ["inner_length"] * 2
    assert setting(depot, "load_temperature_c") == [10, 10]
