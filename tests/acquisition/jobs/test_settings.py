"""What a job takes from the last of its type, what lapses, and amendments that change nothing."""

import pytest

from acquisition.jobs.views import Amendment, NewJob
from acquisition.kinds.registry import procedures
from tests.acquisition.certificates.signing import (
    LABORATORY,
    certificate_state,
    fill_in,
    finished_car,
    issue,
    sign,
)
from tests.acquisition.kinds.rail_car.test_procedure import SETTINGS, measure
from tests.bench_station import Bench

TYPE = {"car_type": SETTINGS["car_type"]}
AMMONIA = SETTINGS | {"method": "inside", "product": "ammonia", "density_kg_m3": 610}


def car(bench, name="car", **settings):
    return bench.open_job("rail-car", name=name, settings=TYPE | settings)


def amend(job, **settings):
    return job.bench.client.post(f"{job.path}/amendments", json={"settings": settings})


def carried(job):
    return job.bench.get(f"{job.path}/carried-over")


@pytest.mark.slow
def test_propane_after_ammonia_fills_by_its_own_density(bench):
    car(bench, **AMMONIA)
    propane = car(bench, product="propane")
    propane.tick("conditions")
    propane.tick("fittings")
    measure(propane, inner_length=10490)
    # 26,000 kg at appendix 3's 500 kg/m³ fill 83.67 %: K = 1.560, times 1402 mm. At 610 kg/m³ it is 1817 mm.
    assert round(propane.view["results"][0]["fill_height_mm"]) == 2187


@pytest.mark.parametrize(
    ("given", "density_kg_m3"),
    [
        ({}, 610),
        ({"product": "ammonia", "load_temperature_c": "20.0", "load_kg": 25000}, 610),
        ({"product": "propane"}, None),
        ({"load_temperature_c": 35}, None),
        ({"product": "propane", "density_kg_m3": 505}, 505),
    ],
)
def test_a_stated_density_lasts_as_long_as_its_product_and_temperature(bench, given, density_kg_m3):
    first = car(bench, **AMMONIA)
    assert car(bench, **given).view["settings"]["density_kg_m3"] == density_kg_m3
    assert amend(first, **given).json()["settings"]["density_kg_m3"] == density_kg_m3


def test_a_density_stated_for_a_liquid_outside_the_table_goes_with_its_name(bench):
    def after(liquid):
        body = {"kind": "rail-car", "name": "B", "settings": TYPE, "details": {"product": liquid}}
        return bench.client.post("/jobs", json=body).json()

    first = car(bench, **SETTINGS, method="inside")
    assert (
        bench.post(f"{first.path}/amendments", details={"product": "二甲醚"})["settings"]["density_kg_m3"]
        == 500
    )
    assert after("异丁烷")["field"] == "settings.product"
    assert after("二甲醚")["settings"]["density_kg_m3"] == 500
    assert (
        bench.client.post(f"{first.path}/amendments", json={"details": {"product": "异丁烷"}}).status_code
        == 422
    )


@pytest.mark.slow
def test_the_opening_records_what_was_carried_and_an_amendment_takes_it_off(bench):
    first = bench.open_job("rail-car", name="A", settings=AMMONIA, instruments={"rule": "r", "tape": "t"})
    second = bench.open_job("rail-car", settings=TYPE | {"product": "propane"}, instruments={"tape": None})
    names = ["method", "sunshade", "design_pressure_mpa", "load_kg", "load_temperature_c", "stations"]
    stored = bench.get(f"/entries/{second.view['opened_seq']}")["payload"]
    source = {"job": first.view["id"], "name": "A"}
    assert stored["carried_over"] == source | {"settings": names, "instruments": ["rule"]}
    assert stored["instruments"] == {"rule": "r"}
    for load_kg in (25000, 26000):
        amend(second, load_kg=load_kg)
    assert list(carried(second)["settings"]) == [name for name in names if name != "load_kg"]
    assert carried(first)["job"] is None


def test_what_came_with_a_mistyped_type_must_be_stated_again(bench):
    car(bench, **AMMONIA, crown_radius_mm=2800)
    second = car(bench)
    assert amend(second, car_type=TYPE["car_type"].lower()).json()["settings"]["crown_radius_mm"] == 2800
    assert amend(second, car_type="GH70").json()["field"] == "settings.design_pressure_mpa"
    plate = {"design_pressure_mpa": 2.2, "load_kg": 26000, "product": "propane"}
    settings = amend(second, car_type="GH70", **plate).json()["settings"]
    assert (settings["crown_radius_mm"], settings["density_kg_m3"]) == (None, None)
    assert not plate.keys() & carried(second)["settings"].keys()


def test_a_cancelled_job_is_no_starting_point(bench):
    first, slip = car(bench, **AMMONIA), car(bench, load_kg=62000)
    bench.post(f"{slip.path}/cancel", reason="slip")
    bench.post(f"{first.path}/archive")
    assert car(bench).view["settings"]["load_kg"] == 26000
    body = {"kind": "rail-car", "name": "x", "settings": TYPE, "start_from": slip.view["id"]}
    assert bench.client.post("/jobs", json=body).status_code == 409


def test_every_declared_ground_is_a_setting_of_the_same_form():
    grounds = [
        (ground, fields)
        for procedure in procedures().values()
        for fields in [procedure.settings_form.model_json_schema()["properties"]]
        for field in fields.values()
        for ground in (*field.get("stated_for", ()), *filter(None, [field.get("from_plate")]))
    ]
    assert grounds
    assert [ground for ground, fields in grounds if ground not in fields and "." not in ground] == []


def test_drafts_are_not_stored(bench):
    job_id, jobs = car(bench, **AMMONIA).view["id"], bench.station.jobs
    head_seq = bench.station.log.head_seq
    assert jobs.opening(NewJob(kind="rail-car", name="B", settings=TYPE)).payload["name"] == "B"
    assert jobs.amendment(job_id, Amendment(name="C")).payload["name"] == "C"
    assert jobs.amendment(job_id, Amendment()) is None
    assert bench.station.log.head_seq == head_seq


def test_a_default_or_a_rating_that_the_stored_header_lacks_is_no_change(tmp_path):
    flow = {"name": "supply", "driver": "tuf2000m", "port": str(tmp_path / "unplugged")}
    settings = {
        "meter_type": "dipstick",
        "full_scale_m3": 1,
        "resolution_m3": 0.001,
        "expansion_per_c": 0.0008,
    }
    with Bench(tmp_path / "data", instruments=[flow]) as bench:
        draft = bench.station.jobs.opening(NewJob(kind="fuel-meter", name="A", settings=settings))
        del draft.payload["settings"]["max_gap_s"], draft.payload["maker_mpe_percent"]["supply"]
        bench.station.log.append(draft)
        assert bench.station.jobs.amendment(draft.job, Amendment()) is None


@pytest.mark.slow
def test_a_write_that_changes_nothing_stores_nothing_and_ends_no_signature(bench):
    fill_in(job := finished_car(bench))
    sign(job)
    bench.post("/laboratory", **LABORATORY)
    view, head_seq = job.view, bench.station.log.head_seq
    whole = {key: view[key] for key in ("name", "settings", "instruments", "details")}
    for body in (
        {},
        whole,
        {"details": {"ship": "", "humidity": " "}, "instruments": {"radius_gauge": None}},
    ):
        assert not bench.post(f"{job.path}/amendments/preview", **body)["changes"]
        bench.post(f"{job.path}/amendments", **body)
    bench.post("/laboratory", **LABORATORY)
    assert (bench.station.log.head_seq, len(certificate_state(job)["signatures"])) == (head_seq, 3)


@pytest.mark.slow
def test_a_preview_names_the_signatures_and_the_issue_that_an_amendment_ends(bench):
    number = issue(job := finished_car(bench))["number"]
    effect = bench.post(f"{job.path}/amendments/preview", settings={"product": "butene"})
    assert (len(effect["ends_signatures"]), effect["issued_as"]) == (3, number)
    assert certificate_state(job)["next"] == "nothing"
