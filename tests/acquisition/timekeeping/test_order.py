"""Revisions, due dates and lists go by the log, whatever the dates."""

from datetime import date

import pytest

from acquisition.base.clock import Instant
from acquisition.certificates.due import falling_due
from acquisition.log.entry import SERVICE
from acquisition.log.records.certificates import Issue
from acquisition.office.catalogue import Catalogue
from acquisition.timekeeping.ordering import ranks_us
from tests.acquisition.batches.depot import FINE, Depot, register
from tests.acquisition.certificates.signing import LABORATORY, certificate_state, finished_car, issue
from tests.acquisition.kinds.rail_car.test_procedure import SETTINGS
from tests.acquisition.timekeeping.clocks import DAY_S, TO_2002_S, YEAR_S, move, redate, state
from tests.bench_station import NOON_2026_06_01_US


def refused(job, route, **body):
    answer = job.bench.client.post(f"{job.path}/{route}", json=body)
    assert answer.status_code == 409
    return answer.json()["detail"]


@pytest.mark.slow
def test_a_clock_that_was_a_day_ahead_gives_one_revision(bench):
    move(bench, DAY_S)
    job = finished_car(bench)
    first = issue(job)
    move(bench, -DAY_S)
    bench.post(f"{job.path}/amendments", settings={"load_kg": 25000})
    seen = certificate_state(job)["evidence_sha256"]
    assert "earlier than the log" in refused(
        job, "signatures", role="measured", name="x", evidence_sha256=seen
    )
    assert "earlier than the log" in refused(job, "issues")
    state(bench)
    redate(job)
    second = issue(job)
    assert (first["issued_on"], second["issued_on"]) == ("2026-06-02", "2026-06-01")
    assert "nothing has changed" in refused(job, "issues")
    assert certificate_state(job)["issues"] == [first, second]
    assert second["number"] == f"{first['number']}-R2" == bench.get("/jobs")["items"][0]["issued_as"]


@pytest.mark.slow
def test_a_folder_with_a_chain_of_revision_marks_goes_on(bench):
    job = finished_car(bench)
    first = Issue(**issue(job))
    for revision, mark in ((2, "-R2"), (3, "-R2-R3"), (4, "-R2-R4")):
        changes = {"revision": revision, "number": first.number + mark, "issued_on": date(2026, 5, 31)}
        bench.station.log.append(first.model_copy(update=changes).draft(first.job), SERVICE)
    assert "nothing has changed" in refused(job, "issues")
    assert Catalogue(bench.station.log).search().jobs[0].issued_as == f"{first.number}-R2-R4"
    bench.post(f"{job.path}/amendments", settings={"load_kg": 25000})
    last = issue(job)
    assert (last["number"], last["replaces"]) == (f"{first.number}-R5", f"{first.number}-R2-R4")


@pytest.mark.slow
def test_a_batch_is_held_too(bench):
    register(bench.client)
    depot = Depot(bench, "0712340")
    depot.state(FINE)
    depot.measure(0)
    bench.post("/laboratory", **LABORATORY)
    seen = depot.seen()
    move(bench, -DAY_S)
    refusal = bench.client.post(
        f"{depot.path}/signatures", json={"role": "measured", "name": "x", "cars": seen}
    )
    assert (refusal.status_code, "earlier than the log" in refusal.text) == (409, True)
    move(bench, DAY_S)
    depot.sign()
    move(bench, TO_2002_S)
    refusal = bench.client.post(f"{depot.path}/issues", json={})
    assert (refusal.status_code, "2002-01-01" in refusal.text) == (409, True)


@pytest.mark.slow
def test_the_offices_list_keeps_a_stations_own_order(bench):
    for name, step_s in enumerate((0, 10 * YEAR_S, TO_2002_S - 10 * YEAR_S, -TO_2002_S)):
        move(bench, step_s)
        bench.open_job("rail-car", name=str(name), settings=SETTINGS | {"method": "inside"})
    assert [job.name for job in Catalogue(bench.station.log).search().jobs] == ["3", "2", "1", "0"]


def test_a_wrong_time_takes_its_neighbours_rank():
    def at(seconds):
        return Instant(NOON_2026_06_01_US + seconds * 10**6, 0, "")

    times = [at(0), at(TO_2002_S), at(YEAR_S), at(50), at(YEAR_S)]
    assert ranks_us(times, at(99)) == [at(seconds).utc_us for seconds in (0, 0, 50, 50, 99)]


def test_the_later_job_in_the_log_says_what_is_due():
    def issued(job, seq, issued_on, valid_until, station="a", revision=1):
        given = locals() | {"evidence_seq": seq, "number": job, "details": {}, "measured_things": ["car"]}
        return Issue.model_construct(**given)

    today = date(2030, 6, 1)
    ahead = issued("old", 1, date(2036, 1, 1), date(2040, 1, 1))
    later = issued("new", 2, date(2026, 7, 1), date(2030, 6, 30))
    revised = issued("old", 3, date(2026, 8, 1), date(2030, 1, 1), revision=2)
    elsewhere = issued("far", 9, date(2036, 1, 1), date(2040, 1, 1), station="b")
    assert falling_due([later, revised, ahead, elsewhere], today) == [later]
