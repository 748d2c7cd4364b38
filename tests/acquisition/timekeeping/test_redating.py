"""Readings under a wrong clock, and the act that gives their true time."""

from datetime import date

import pytest

from acquisition.certificates.verification import verify_export
from acquisition.log.records.station import ClockStepped
from tests.acquisition.certificates.signing import certificate_state, fill_in, finished_car, issue, sign
from tests.acquisition.kinds.fuel_meter import test_procedure as meter
from tests.acquisition.kinds.rail_car.test_procedure import measure, open_car
from tests.acquisition.timekeeping.clocks import (
    DAY_S,
    TO_2002_S,
    YEAR_S,
    fault,
    move,
    redate,
    sittings,
    state,
    switch_off,
)
from tests.api.documents.reading import pages_of
from tests.job_views import dossier_of_job

pytestmark = pytest.mark.slow
rig = meter.rig


def dossier(job):
    return dossier_of_job(job.bench.station.jobs.get(job.view["id"]))


def verified(job, tmp_path):
    (path := tmp_path / "export.zip").write_bytes(job.bench.client.get(f"{job.path}/export").content)
    return verify_export(path).differences == []


def test_expired_standards_do_not_pass_in_2002(bench):
    """They ran out on 1 January 2027, and it is 1 June of that year."""
    move(bench, TO_2002_S)
    job = finished_car(bench)
    finding = job.finding("clock-wrong")
    assert (job.view["verdict"], finding["concerns"], dossier(job).valid_until) == (
        "invalid",
        "measurement",
        None,
    )
    move(bench, YEAR_S - TO_2002_S)
    assert (fault(bench), job.view["verdict"]) == (None, "invalid")
    redate(job)
    assert job.codes("error") == {"certificate-expired"}


def test_a_polled_standard_is_judged_by_the_true_day_too(rig):
    for name in ("supply", "return"):
        rig.register(name, "flow-module", (0, 5), mpe_percent=0.2, valid_until="2026-05-01")
    move(rig, TO_2002_S)
    job = meter.prepare(rig)
    meter.start_wired(job)
    meter.flow(rig, 60)
    meter.flow(rig, 10, 0)
    job.enter("run.1.end")
    job.enter("run.1.meter_end", total_m3=0.017, instrument="meter")
    move(rig, -TO_2002_S)
    assert ("clock-wrong" in job.codes(), "certificate-expired" in job.codes()) == (True, False)
    redate(job)
    assert ("clock-wrong" in job.codes(), "certificate-expired" in job.codes()) == (False, True)


def test_a_redated_job_is_issued_with_its_true_dates_and_keeps_its_bytes(bench, tmp_path):
    move(bench, TO_2002_S)
    job = finished_car(bench)
    assert verified(job, tmp_path)
    bench.clock.advance(DAY_S)
    move(bench, -TO_2002_S)
    stored = bench.station.log.rows(0, 1000)
    assert bench.get("/clock/misdated-jobs")["items"][0]["id"] == job.view["id"]
    (sitting,) = sittings(job)
    assert (sitting["suggested"][:19], sitting["is_exact"]) == ("2026-06-01T12:00:00", True)
    act = redate(job)
    issued = issue(job)
    assert (issued["number"][-10:], issued["issued_on"]) == ("-2026-0001", "2026-06-02")
    assert (dossier(job).measured_on, issued["valid_until"]) == (date(2026, 6, 1), "2030-05-31")
    assert bench.get("/jobs")["items"][0]["opened"] == job.view["opened"] == "2026-06-01T12:00:00.000Z"
    assert bench.station.log.rows(0, len(stored)) == stored
    record = "".join(
        "".join(pages_of(bench.client.get(f"/files/{issued['files']['record.pdf']}").content)).split()
    )
    assert all(words in record for words in ("更正日期", "2002-01-0112:00→2026-06-0112:00", "flatbattery"))
    assert verified(job, tmp_path)
    job.do("undo", seq=act["seq"], reason="wrong day")
    assert (job.view["verdict"], certificate_state(job)["signatures"]) == ("invalid", [])
    assert bench.get("/jobs")["items"][0]["opened"].startswith("2002")
    assert verified(job, tmp_path)


def test_each_sitting_of_a_flat_battery_gets_its_own_time_and_slips_are_refused(real):
    real.post("/measurements", label="H")
    switch_off(real, 0, TO_2002_S)
    job = open_car(real, 2, method="inside")
    measure(job, until="inner_length")
    switch_off(real, 0)
    measure(job)
    job.enter("table_number", volume_table_number="A-17")
    switch_off(real, 5 * DAY_S, -TO_2002_S)
    first, second = sittings(job)
    assert (fault(real), first["suggested"], second["invalidates"]) == (None, None, True)
    for time, said in [
        ("2002-06-02T09:00", "before 2026"),
        ("2026-02-06T09:00", "before 2026-06-01"),
        ("2026-07-02T09:00", "says only"),
        ("0001-01-01T00:00", "year"),
    ]:
        assert said in job.refusal(action="redate", seq=first["seq"], time=time, reason="x")["detail"]
    redate(job, "2026-06-04T09:00")
    redate(job, "2026-06-03T09:00", 1)
    assert "out of order" in job.finding("clock-wrong")["message"]
    redate(job, "2026-06-02T09:00")
    assert (job.view["verdict"], dossier(job).measured_on) == ("passed", date(2026, 6, 3))


def test_a_clock_that_nothing_showed_wrong_is_redated_and_what_follows_under_it_is_held(real):
    move(real, 20 * DAY_S)
    job = finished_car(real)
    fill_in(job)
    sign(job, ["measured"])
    assert (
        "same as before" in job.refusal(action="redate", seq=5, time="2026-06-21T12:00", reason="x")["detail"]
    )
    redate(job, "2026-06-01T12:00")
    assert (dossier(job).measured_on, certificate_state(job)["signatures"]) == (date(2026, 6, 1), [])
    job.do("remeasure", key="inner_length", reason="to check")
    job.twice("inner_length", 10500)
    assert job.view["verdict"] == "invalid"
    redate(job, index=1)
    assert (job.view["verdict"], dossier(job).measured_on) == ("passed", date(2026, 6, 1))


def test_a_statement_shows_what_was_ahead_and_its_withdrawal_leaves_no_trace(real, tmp_path):
    job = finished_car(real)
    issue(job)
    before = certificate_state(job)
    switch_off(real, 0, -30 * DAY_S)
    (statement,) = state(real)["statements"]
    assert "was ahead" in job.finding("clock-wrong")["message"]
    assert verified(job, tmp_path)
    real.post(f"/clock/statements/{statement['seq']}/withdraw", reason="it was not")
    move(real, 30 * DAY_S)
    assert (fault(real), certificate_state(job)) == (None, before)


def test_readings_under_a_clock_that_was_doubted_but_right_need_nothing(real):
    move(real, DAY_S)
    real.post("/measurements", label="H")
    move(real, -DAY_S)
    job = finished_car(real)
    assert job.view["verdict"] == "invalid"
    state(real)
    assert job.view["verdict"] == "passed"


def test_a_signature_under_a_clock_that_was_ahead_is_given_again(real):
    job = finished_car(real)
    fill_in(job)
    switch_off(real, 60, 3 * DAY_S)
    sign(job, ["measured"])
    move(real, -3 * DAY_S)
    state(real)
    assert (job.view["verdict"], certificate_state(job)["next"]) == ("passed", "measured")
    sign(job, ["measured"])
    assert [each["day"] for each in certificate_state(job)["signatures"]] == ["2026-06-01"]


def test_a_step_that_an_earlier_release_logged_gives_the_time_and_is_no_evidence(real):
    real.station.log.before_write = lambda: None
    move(real, TO_2002_S)
    job = finished_car(real)
    before = real.station.certificates.evidence(real.station.jobs.get(job.view["id"])).sha256
    move(real, -TO_2002_S)
    real.station.log.append(ClockStepped(step_s=-TO_2002_S, since="2002-01-01T12:00:00.000Z").draft())
    real.restart()
    assert sittings(job)[0]["suggested"][:16] == "2026-06-01T12:00"
    assert certificate_state(job)["evidence_sha256"] == before


@pytest.mark.parametrize(("was_paused", "verdict"), [(False, "invalid"), (True, "passed")])
def test_a_jump_forward_misdates_what_went_before_unless_the_pc_was_paused(real, was_paused, verdict):
    job = finished_car(real)
    move(real, 2 * DAY_S)
    real.post("/clock/statements", time=real.clock.now().iso, reason="phone", was_paused=was_paused)
    assert (fault(real), job.view["verdict"]) == (None, verdict)
