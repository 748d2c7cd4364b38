"""When the clock is in doubt, and each way out."""

from contextlib import ExitStack

import pytest

from acquisition.log.entry import SERVICE
from acquisition.office.enrolment import new_code
from api.http.tls import own_certificate
from api.office import running_office
from tests.acquisition.certificates.signing import certificate_state, fill_in, finished_car, sign
from tests.acquisition.timekeeping.clocks import (
    DAY_S,
    TO_2002_S,
    YEAR_S,
    RealClock,
    fault,
    move,
    redate,
    state,
    switch_off,
)
from tests.bench_station import Bench, LiveJob

pytestmark = pytest.mark.slow


def write(bench):
    bench.post("/measurements", label="H")


def clock_health(bench):
    return next(part["state"] for part in bench.get("/health")["parts"] if part["name"] == "clock")


def test_2002_takes_no_statement_and_ends_when_the_clock_is_set(real):
    move(real, TO_2002_S)
    assert (clock_health(real), "2002-01-01" in fault(real)) == ("fault", True)
    refused = real.client.post("/clock/statements", json={"time": real.clock.now().iso, "reason": "sure"})
    assert refused.status_code == 409
    move(real, -TO_2002_S)
    assert (fault(real), clock_health(real)) == (None, "ok")


@pytest.mark.parametrize("ahead_s", [DAY_S, 10 * YEAR_S])
def test_a_clock_that_was_ahead_is_freed_by_a_statement_and_by_nothing_else(real, ahead_s):
    move(real, ahead_s)
    write(real)
    move(real, -ahead_s)
    assert "earlier than the log" in fault(real)
    real.clock.advance(2 * DAY_S)
    assert fault(real)
    switch_off(real, DAY_S)
    assert fault(real)
    mistyped = real.client.post("/clock/statements", json={"time": "2026-04-06T12:00", "reason": "phone"})
    assert (mistyped.status_code, "59 d" in mistyped.json()["detail"]) == (409, True)
    (statement,) = state(real)["statements"]
    switch_off(real, 60)
    assert (fault(real), clock_health(real)) == (None, "ok")
    real.post(f"/clock/statements/{statement['seq']}/withdraw", reason="it was not")
    assert fault(real)


def test_a_jump_forward_is_in_doubt_until_it_is_taken_back(real):
    write(real)
    move(real, DAY_S)
    assert "moved forward by 1 d" in fault(real)
    move(real, -DAY_S + 40)
    assert fault(real) is None


@pytest.mark.parametrize(
    ("off_s", "running_s", "said"),
    [
        (-DAY_S, 0, "earlier"),
        (-DAY_S, DAY_S, "earlier"),
        (10 * YEAR_S, 0, "over a year"),
        (200 * DAY_S, 0, None),
    ],
)
def test_what_a_restart_can_show(real, off_s, running_s, said):
    write(real)
    real.clock.reboot()
    move(real, off_s)
    real.clock.advance(running_s)
    real.restart()
    assert said in fault(real) if said else fault(real) is None


def test_an_hour_stops_nothing_and_nor_does_a_simulated_folders_new_clock(real, bench):
    write(real)
    move(real, -3600)
    write(bench)
    switch_off(bench, 0, lost_s=-DAY_S)
    assert (fault(real), fault(bench)) == (None, None)


@pytest.fixture
def office(tmp_path, real):
    with ExitStack() as stack:
        office = stack.enter_context(Bench(tmp_path / "office", RealClock()))
        tls = own_certificate(tmp_path / "office")
        url = stack.enter_context(running_office(office.station, 0, tls))
        office.enrol = lambda: real.station.sync.enrol(
            url, new_code(office.station, "1", tls.sha256), SERVICE
        )
        yield office


def test_the_office_shows_a_clock_that_nothing_else_could_and_gets_the_true_dates(real, office):
    move(real, -40 * DAY_S)
    job = finished_car(real)
    fill_in(job)
    sign(job, ["measured"])
    office.enrol()
    real.station.sync.sync()
    held = LiveJob(office, job.path.rpartition("/")[2])
    assert "40 d from the office" in fault(real)
    assert (held.view["verdict"], certificate_state(held)["next"]) == ("invalid", "measurements")
    move(real, 40 * DAY_S)
    assert fault(real) is None
    redate(job)
    sign(job, ["measured"])
    real.station.sync.sync()
    assert certificate_state(held) == certificate_state(job)
    assert (held.view["opened"][:10], certificate_state(held)["next"]) == ("2026-06-01", "checked")
    move(office, TO_2002_S)
    assert certificate_state(held)["next"] == "clock"
    real.station.sync.sync()
    assert fault(real) is None


def test_a_wrong_office_is_overruled_once_and_signs_nothing_before_it_was_measured(real, office):
    move(office, -40 * DAY_S)
    job = finished_car(real)
    fill_in(job)
    sign(job, ["measured"])
    office.enrol()
    real.station.sync.sync()
    state(real)
    real.station.sync.sync()
    assert (fault(real), certificate_state(job)["next"]) == (None, "checked")
    held = certificate_state(LiveJob(office, job.path.rpartition("/")[2]))
    assert (held["next"], "measured on 2026-06-01" in held["clock_fault"]) == ("clock", True)
