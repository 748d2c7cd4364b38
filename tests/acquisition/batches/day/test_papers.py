"""One signing, one issue and one download for a batch."""

import io
import zipfile

import pytest

from acquisition.log.entry import SERVICE
from api.documents.make import FILE_NAMES
from api.routes.certificates import make_documents
from calc.messages import InputError
from tests.acquisition.batches.depot import FINE, Depot
from tests.acquisition.certificates.signing import LABORATORY, SIGNERS
from tests.api.documents.reading import pages_of


def measured(bench, count):
    depot = Depot(bench, "\n".join(f"071234{each}" for each in range(count)))
    depot.state(FINE)
    depot.measure(*range(count))
    return depot


def left_out(outcome):
    return {each["name"]: each["why"] for each in outcome["left_out"]}


def test_a_signing_covers_exactly_what_the_signer_saw(bench):
    depot = Depot(bench, "\n".join(f"071234{each}" for each in range(6)))
    depot.state(FINE)
    depot.measure(0, 1)
    depot.confirm(2)
    depot.fill(2, marked=False)
    seen = depot.seen()
    depot.jobs[1].correct("shell_length.1", {"distance_mm": 9001})
    depot.measure(3)
    bench.post(f"{depot.jobs[5].path}/cancel", reason="not here")
    body = {"role": "measured", "name": "甲", "cars": seen}
    first, again = (
        bench.client.post(f"{depot.path}/signatures", json=body, headers={"Idempotency-Key": "k"}).json()
        for _ in "12"
    )
    assert first == again
    assert first["jobs"] == [depot.ids[0], depot.ids[2]]
    assert left_out(first) == {
        "0712341": "it has changed since the signer looked at it",
        "0712343": "it was not among the cars that the signer chose",
        "0712344": "the measurements are not finished",
        "0712345": "cancelled: not here",
    }
    (signature,) = bench.get(f"{depot.jobs[0].path}/paperwork")["signatures"]
    assert signature["evidence_sha256"] == seen[0]["evidence_sha256"] == depot.each("evidence_sha256")[0]
    assert "No car was signed" in depot.refusal("signatures", **body)


def test_whoever_measured_a_car_does_not_check_it(bench):
    depot = measured(bench, 2)
    one, other = depot.seen()
    depot.post("signatures", role="measured", name="Wang Li", cars=[one])
    depot.post("signatures", role="measured", name="乙", cars=[other])
    outcome = depot.post("signatures", role="checked", name="wangli", cars=[one, other])
    assert outcome["jobs"] == [other["job"]]
    assert "cannot check" in left_out(outcome)["0712340"]
    stranger = Depot(bench, "0799999").ids[0]
    assert "not in this batch" in depot.refusal(
        "signatures", role="checked", name="丙", cars=[one | {"job": stranger}]
    )


def test_the_summary_calls_a_skip_no_failure_and_prints_any_reason(bench):
    depot = Depot(bench, "0712340\n0712341")
    depot.state(FINE)
    depot.jobs[0].do("skip", key="head_thickness.4", reason="out of reach")
    depot.measure(0)
    bench.post(f"{depot.jobs[1].path}/cancel", reason="gone \U0001f682")
    text = " ".join("".join(pages_of(bench.client.get(f"{depot.path}/summary?language=en").content)).split())
    assert "0 passed, 0 failed, 1 invalid, 1 cancelled" in text
    assert ("out of reach" in text, "gone [U+1F682]" in text) == (True, True)


def test_an_issue_that_fails_halfway_goes_on_without_a_number_used_twice(bench):
    depot = Depot(bench, "0712340\n0712341\n0712342\n0712343")
    depot.state(FINE)
    depot.measure(0, 1)
    depot.confirm(2)
    depot.fill(2, marked=False)
    depot.sign()
    assert "laboratory" in depot.refusal("issues")
    bench.post("/laboratory", **LABORATORY)

    def breaks_down(dossier, *rest):
        if dossier.name == "0712340":
            raise InputError("", "cannot be printed", "无法打印")
        if dossier.name == "0712342":
            raise RuntimeError("power cut")
        return make_documents(dossier, *rest)

    with pytest.raises(RuntimeError, match="power cut"):
        bench.station.batch_papers.issue(depot.path.rpartition("/")[2], "zh", breaks_down, SERVICE)
    bench.restart()
    first, again = (
        bench.client.post(f"{depot.path}/issues", json={}, headers={"Idempotency-Key": "k"}).json()
        for _ in "12"
    )
    assert first == again
    assert list(left_out(first)) == ["0712343"]
    assert depot.post("issues")["jobs"] == depot.ids[:3]
    issues = depot.each("issue")[:3]
    assert [(each["number"][-4:], each["passed"]) for each in issues] == [
        ("0002", True),
        ("0001", True),
        ("0003", False),
    ]
    assert len(bench.station.certificates.issues()) == 3

    def summary():
        return " ".join(
            "".join(pages_of(bench.client.get(f"{depot.path}/summary?language=en").content)).split()
        )

    assert "DRAFT" in summary()
    bench.post(f"{depot.jobs[3].path}/cancel", reason="not here")
    text = summary()
    assert "DRAFT" not in text
    assert "4 listed: 2 passed, 1 failed, 1 cancelled" in text
    # The worked car: 62212.6 L, filled to 2184 mm. The car that failed shows neither.
    assert (text.count("62213"), text.count("2184")) == (2, 2)
    assert all(name.split()[0] in text for name in SIGNERS.values())

    archive = zipfile.ZipFile(io.BytesIO(bench.client.get(f"{depot.path}/papers").content))
    assert len(archive.namelist()) == 1 + 3 * len(FILE_NAMES)
    stored = bench.client.get(f"/files/{issues[0]['files']['certificate.pdf']}").content
    assert archive.read(f"0712340_{issues[0]['number']}/certificate.pdf") == stored
