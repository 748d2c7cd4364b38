import io
import json
import time
import zipfile
from datetime import date

import pytest

from acquisition.certificates.due import falling_due
from acquisition.certificates.verification import verify_export
from acquisition.certificates.views import Issue
from acquisition.log.rows import chain_hash
from tests.acquisition.certificates.signing import (
    SIGNERS,
    certificate_state,
    fill_in,
    finished_car,
    issue,
    sign,
)
from tests.api.documents.reading import pages_of
from tests.bench_station import Bench
from tests.system.service import tankside


def refusal(job, route, **body):
    response = job.bench.client.post(f"{job.path}/{route}", json=body)
    assert response.status_code == 409
    return response.json()["detail"]


def text_of(bench, issued, name="certificate.pdf"):
    return "".join("".join(pages_of(bench.client.get(f"/files/{issued['files'][name]}").content)).split())


@pytest.fixture(scope="module")
def revised(tmp_path_factory):
    """A car that was issued, remeasured and issued again."""
    with Bench(tmp_path_factory.mktemp("issued")) as bench:
        job = finished_car(bench)
        first = issue(job)
        assert "nothing has changed" in refusal(job, "issues")
        bench.void(bench.get(f"{job.path}/steps/inner_length/entries")["items"][-1]["seq"])
        while job.view["next_step"]:
            job.enter("inner_length", value_mm=10502)
        second = issue(job)
        bench.restart()
        yield job, first, second, bench.client.get(f"{job.path}/export").content


@pytest.mark.slow
def test_a_revision_names_the_first_issue_whose_bytes_are_kept(revised):
    job, first, second, _ = revised
    assert first["number"] == f"{job.bench.station.log.station_id.upper()}-2026-0001"
    assert (second["number"], second["replaces"]) == (f"{first['number']}-R2", first["number"])
    old, new = text_of(job.bench, first), text_of(job.bench, second)
    assert all(words in old for words in ("6221", first["evidence_sha256"], "示例计量所", "Checker乙"))
    assert first["number"] in new.replace(second["number"], "")
    assert first["evidence_sha256"] not in new
    assert "10500已作废，原因：slip" in text_of(job.bench, second, "record.pdf")


def test_signing_goes_in_order_by_two_people_and_ends_with_any_change(bench):
    job = finished_car(bench)
    assert "Customer (customer), Place (place)" in refusal(job, "issues")
    fill_in(job)
    seen = {"evidence_sha256": certificate_state(job)["evidence_sha256"]}
    assert "whoever measured" in refusal(job, "signatures", role="approved", name="x", **seen)
    unprintable = bench.client.post(f"{job.path}/signatures", json={"role": "measured", "name": "🙂"} | seen)
    assert unprintable.status_code == 422
    sign(job, ["measured"])
    assert "another person" in refusal(
        job, "signatures", role="checked", name=f" {SIGNERS['measured'].upper()}", **seen
    )
    bench.register("tape", "tape", mpe=0.5, certificate_number="renewed")
    bench.open_job("rail-car", settings=job.view["settings"])
    assert certificate_state(job)["next"] == "checked"
    bench.post(f"{job.path}/amendments", settings={"load_kg": 25000})
    assert certificate_state(job)["signatures"] == []
    assert "has changed" in refusal(job, "signatures", role="measured", name="x", **seen)


@pytest.mark.slow
def test_an_open_error_gives_a_notice_and_no_validity(bench):
    job = finished_car(bench)
    bench.post(f"{job.path}/amendments", settings={"load_kg": 32000})
    issued = issue(job)
    assert (issued["passed"], issued["valid_until"]) == (False, None)
    assert "通知书" in text_of(bench, issued)


@pytest.mark.slow
def test_a_certificate_falls_due_three_months_ahead_until_it_is_renewed(revised):
    first, second = (Issue(**each) for each in revised[1:3])
    expiring = second.model_copy(update={"valid_until": date(2030, 6, 30)})
    renewal = expiring.model_copy(
        update={"job": "other", "issued_on": date(2030, 5, 1), "valid_until": date(2034, 4, 30)}
    )
    assert falling_due([first, expiring], date(2030, 3, 29)) == []
    assert falling_due([first, expiring], date(2030, 3, 30)) == [expiring]
    assert falling_due([first, expiring, renewal], date(2030, 7, 1)) == []


@pytest.mark.slow
def test_verify_accepts_the_export_in_any_time_zone(revised, tmp_path, monkeypatch):
    (path := tmp_path / "job.zip").write_bytes(revised[3])
    monkeypatch.setenv("TZ", "XXX+23" if time.timezone <= 0 else "XXX-23")
    done = tankside("verify", path)
    assert (done.returncode, revised[1]["evidence_sha256"] in done.stdout) == (0, True), done
    path.write_bytes(revised[3][:-200])
    assert tankside("verify", path).returncode == 2


def rehashed(content):
    """A forger's work: one value changed, and its entry's hash made to fit."""
    rows = [json.loads(line) for line in content.replace(b"10502.0", b"10501.0").splitlines()]
    for row in rows:
        row[-1] = chain_hash(bytes.fromhex(row[0]), row[1:-1]).hex()
    return "\n".join(map(json.dumps, rows)).encode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("member", "change", "said"),
    [
        ("entries.jsonl", lambda content: content.replace(b"8998.0", b"8997.0", 1), "was altered"),
        ("entries.jsonl", rehashed, "total_volume_l"),
        (
            "entries.jsonl",
            lambda content: b"\n".join(
                line for line in content.splitlines() if b"head_thickness.4" not in line
            ),
            "hash to",
        ),
        (".toml", lambda content: content.replace(b"26000", b"25000"), "fill_height_mm"),
        ("0001/certificate.pdf", lambda content: content + b" ", "certificate.pdf is missing or was altered"),
    ],
)
def test_verify_reports_what_was_changed(revised, tmp_path, member, change, said):
    with (
        zipfile.ZipFile(io.BytesIO(revised[3])) as whole,
        zipfile.ZipFile(tmp_path / "job.zip", "w") as forged,
    ):
        for name in whole.namelist():
            forged.writestr(name, change(whole.read(name)) if name.endswith(member) else whole.read(name))
    assert said in " ".join(difference.en for difference in verify_export(tmp_path / "job.zip").differences)
