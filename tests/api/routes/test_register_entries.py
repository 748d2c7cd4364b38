"""A corrected register entry, as jobs, papers, the office and the hatch see it."""

import pytest

from acquisition.certificates.verification import verify_export
from tests.acquisition.certificates.signing import certificate_state, fill_in, finished_car, issue, sign
from tests.acquisition.certificates.test_certificates import text_of
from tests.acquisition.instruments.test_register import read, table
from tests.acquisition.kinds.fuel_meter.test_procedure import end_wired, flow, prepare, rig, start_wired
from tests.acquisition.sync.test_archive import enrol, send
from tests.acquisition.vessels.box import box_l
from tests.api.routes.test_tanks import add, codes, gauge
from tests.bench_station import Bench, LiveJob

__all__ = ["rig"]


def path_of(bench, name):
    return f"/register-entries/{bench.get(f'/register/{name}')['certificate_seq']}"


def correct(bench, path, reason="录入有误", **changes):
    return bench.post(f"{path}/corrections", changes=changes, reason=reason)


def value_of(job, key):
    return next(step["value"] for step in job.bench.get(f"{job.path}/steps")["items"] if step["key"] == key)


def reached(bench, path):
    return [f"/jobs/{job['id']}" for job in bench.get(f"{path}/reach")["jobs"]]


@pytest.mark.slow
def test_an_expiry_is_corrected_for_the_job_under_it_and_for_no_other(bench, tmp_path):
    old_job = finished_car(bench)
    old = path_of(bench, "tape")
    new_job = finished_car(bench)
    for job in (old_job, new_job):
        fill_in(job)
        sign(job)
    untouched = certificate_state(new_job)
    assert (reached(bench, old), reached(bench, path_of(bench, "tape"))) == ([old_job.path], [new_job.path])
    with Bench(tmp_path / "office") as office:
        enrol(office, bench)
        copy = LiveJob(office, old_job.view["id"])
        for valid_until, expired in (("2026-01-01", True), ("2028-01-01", False)):
            entry = correct(bench, old, valid_until=valid_until)
            send(bench, office)
            assert ["certificate-expired" in job.codes() for job in (old_job, copy)] == [expired] * 2
            assert certificate_state(copy)["evidence_sha256"] == certificate_state(old_job)["evidence_sha256"]
    assert certificate_state(old_job)["signatures"] == []
    assert certificate_state(new_job) == untouched
    assert bench.get("/register/tape")["valid_until"] == "2027-01-01"
    assert not entry["in_force"]
    assert [(each["changes"][0]["before"], each["changes"][0]["after"]) for each in entry["errata"]] == [
        ("2027-01-01", "2026-01-01"),
        ("2026-01-01", "2028-01-01"),
    ]


@pytest.mark.slow
def test_an_issued_job_needs_a_revision_and_both_issues_verify(bench, tmp_path):
    job, tape = finished_car(bench), path_of(bench, "tape")
    first = issue(job)
    assert [each["issued_as"] for each in bench.get(f"{tape}/reach")["jobs"]] == [first["number"]]
    correct(bench, tape, "抄错了一行🙂", certificate_number="C-7", corrections=table((0, 3), (30000, 3)))
    assert certificate_state(job)["next"] == "measured"
    assert value_of(job, "shell_length.1") == {"distance_mm": 8998 + 3}
    second = issue(job)
    assert second["replaces"] == first["number"]
    record, certificate = text_of(bench, second, "record.pdf"), text_of(bench, second)
    assert all(words in record for words in ("抄错了一行[U+1F642]", "C-1C-7", "示值30000处的修正值"))
    assert "C-7" in certificate
    assert "抄错了一行" not in certificate
    export = tmp_path / "export.zip"
    export.write_bytes(bench.client.get(f"{job.path}/export").content)
    assert verify_export(export).differences == []


@pytest.mark.slow
@pytest.mark.parametrize("registered_first", [True, False])
def test_a_reading_that_is_later_said_to_be_another_tapes_cites_that_tape(bench, tmp_path, registered_first):
    spare = {"name": "spare", "kind": "tape", "mpe": 0.5, "corrections": [(0, 1), (30000, 1)]}
    if registered_first:
        bench.register(**spare)
    job = finished_car(bench)
    if not registered_first:
        bench.register(**spare)
    meant = {"distance_mm": 8998, "instrument": "spare"}
    bench.post(f"{job.path}/changes", action="correct", key="shell_length.1", values=[meant], reason="slip")
    seen = certificate_state(job)["evidence_sha256"]
    assert reached(bench, path_of(bench, "spare")) == [job.path]
    correct(bench, path_of(bench, "spare"), corrections=table((0, 2), (30000, 2)))
    assert value_of(job, "shell_length.1") == {"distance_mm": 9000 if registered_first else 8998}
    assert certificate_state(job)["evidence_sha256"] != seen
    export = tmp_path / "export.zip"
    export.write_bytes(bench.client.get(f"{job.path}/export").content)
    assert verify_export(export).differences == []


@pytest.mark.slow
def test_a_corrected_table_reaches_a_finished_runs_polled_samples(rig, tmp_path):
    rig.register("supply", "flow-module", (0, 10), [(0, 0), (10, 1)], mpe_percent=0.2)
    supply, job = path_of(rig, "supply"), prepare(rig)
    start_wired(job)
    flow(rig, 1800)
    end_wired(job)

    def standard_m3():
        return job.view["results"][0]["runs"][0]["standard_m3"]

    # Half an hour of 2 m³/h plus its correction at 25 °C, less 1 m³/h at 50 °C, by formula (1).
    assert standard_m3() == pytest.approx((2.2 * 0.98 - 0.96) / 2)
    assert reached(rig, supply) == [job.path]
    correct(rig, supply, corrections=table((0, 0), (10, 0.1)))
    assert standard_m3() == pytest.approx((2.02 * 0.98 - 0.96) / 2)
    export = tmp_path / "export.zip"
    export.write_bytes(rig.client.get(f"{job.path}/export").content)
    assert verify_export(export).differences == []


@pytest.mark.slow
@pytest.mark.parametrize("source", ["tape", "measurement"])
def test_a_gauging_keeps_its_result_and_says_when_its_level_has_moved(bench, source):
    bench.register("tape", "dip-tape", corrections=[(0, 20), (10000, 20)], mpe=1, valid_until="2026-01-01")
    tank, tape = add(bench), path_of(bench, "tape")
    given = {"tape": "tape", "second_mm": 5000}
    if source == "measurement":
        given = {"measurement": read(bench, 5000).job, "first_mm": None, "second_mm": None}
        bench.post(f"/measurements/{given['measurement']}/readings", value_mm=5000, instrument="tape")
    assert codes(gauge(bench, tank, **given)) == {"certificate-expired", "simulated"}
    assert bench.get(f"{tape}/reach") == {"jobs": [], "gauging_count": 1}
    correct(bench, tape, valid_until="2027-01-01")
    assert codes(bench.get(f"{tank}/gaugings")["items"][0]) == {"register-corrected", "simulated"}
    correct(bench, tape, corrections=table((0, 2), (10000, 2)))
    again = gauge(bench, tank, **given)
    assert again["result"]["volume_20c_l"] == pytest.approx(box_l(5002))
    assert codes(again) == {"simulated"}
    first = bench.get(f"{tank}/gaugings")["items"][0]
    assert first["result"]["volume_20c_l"] == pytest.approx(box_l(5020))
    assert (first["findings"][0]["code"], first["findings"][0]["severity"]) == ("level-corrected", "error")
    assert "5002.00 mm, not 5020.00 mm" in first["findings"][0]["message"]


@pytest.mark.slow
def test_a_correction_that_cannot_stand_is_refused_and_a_retry_is_stored_once(bench):
    bench.register("tape", "tape", mpe=0.3, tape_mass_kg_m=0.02, tape_tension_n=49)
    tape, reading = path_of(bench, "tape"), read(bench, 20000, unsupported_tape=True)
    for path, changes, reason, status, field in (
        (tape, {"mpe": 0.3}, "slip", 409, ""),
        (tape, {"mpe": 0.2}, " ", 422, "reason"),
        (tape, {"name": "other"}, "slip", 422, "name"),
        (tape, {"range_max": -1}, "slip", 422, "range_max"),
        (tape, {"expiry": "2028-01-01"}, "slip", 422, "expiry"),
        (tape, {"tape_tension_n": None}, "slip", 422, "tape_tension_n"),
        (f"/register-entries/{reading.seq}", {"mpe": 0.2}, "slip", 404, "certificate_seq"),
    ):
        refusal = bench.client.post(f"{path}/corrections", json={"changes": changes, "reason": reason})
        assert (refusal.status_code, refusal.json().get("field") or "") == (status, field)
    assert bench.station.log.head_seq == reading.seq
    body = {"changes": {"mpe": 0.2}, "reason": "slip"}
    for _ in range(2):
        answer = bench.client.post(f"{tape}/corrections", json=body, headers={"Idempotency-Key": "one"})
        assert len(answer.json()["errata"]) == 1
