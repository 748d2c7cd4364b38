"""Cancelling, archiving and restoring, and the statuses of both lists."""

import pytest

from acquisition.certificates import statuses
from acquisition.jobs.job import Job
from acquisition.jobs.views import NewJob
from hil_sim.ports import HAS_PTYS
from tests.acquisition.certificates.signing import (
    LABORATORY,
    SIGNERS,
    certificate_state,
    fill_in,
    finished_car,
    issue,
    sign,
)
from tests.acquisition.jobs.test_pushes import keyed  # noqa: F401
from tests.acquisition.kinds.rail_car.test_procedure import SETTINGS, open_car
from tests.api.routes.office.test_office import office  # noqa: F401

CAR = SETTINGS | {"method": "inside"}


def attempt(job, path, **body):
    return job.bench.client.post(f"{job.path}/{path}", json=body)


def settled(client, path, **query):
    for _ in range(20):
        if not (page := client.get(path, params=query).raise_for_status().json())["unchecked"]:
            return page
    raise AssertionError("jobs stay unchecked")


def statuses_in(page):
    return [job["status"] for job in page["items"]]


def open_many(bench, count):
    news = (NewJob(kind="rail-car", name=str(number), settings=CAR) for number in range(count))
    bench.station.log.submit([bench.station.jobs.opening(new) for new in news]).result()


@pytest.mark.parametrize(
    ("act", "body", "word"), [("cancel", {"reason": "x"}, "已取消"), ("archive", {}, "已归档")]
)
def test_a_job_that_is_put_away_takes_nothing_until_it_is_restored(bench, act, body, word):
    job = bench.open_job("rail-car", settings=CAR)
    seq = job.tick("conditions")
    answers = dict.fromkeys(job.view["next_step"]["form"]["properties"], True)
    for _ in range(2):
        bench.post(f"{job.path}/{act}", **body)
    refused = [
        attempt(job, "steps/fittings", **answers),
        attempt(job, "amendments", name="other"),
        bench.client.post(f"/entries/{seq}/void", json={"reason": "x"}),
    ]
    assert [(each.status_code, word in each.json()["detail_zh"]) for each in refused] == [(409, True)] * 3
    assert bench.station.log.head_seq == seq + 1
    for _ in range(2):
        assert bench.post(f"{job.path}/restore")["state"] == "active"
    assert job.enter("fittings", **answers) == seq + 3


@pytest.mark.slow
def test_cancelling_holds_up_signing_and_issuing_and_restoring_finds_the_signatures(bench):
    fill_in(job := finished_car(bench))
    sign(job, ["measured"])
    sha256 = certificate_state(job)["evidence_sha256"]
    assert attempt(job, "cancel", reason=" ").status_code == 422
    bench.post(f"{job.path}/cancel", reason="withdrawn")
    assert "cancelled" in attempt(job, "signatures", role="checked", name="乙", evidence_sha256=sha256).text
    bench.post(f"{job.path}/restore")
    sign(job, list(SIGNERS)[1:])
    bench.post("/laboratory", **LABORATORY)
    bench.post(f"{job.path}/cancel", reason="withdrawn again")
    bench.restart()
    assert bench.get(f"{job.path}/life")["reason"] == "withdrawn again"
    assert "cancelled" in attempt(job, "issues").json()["detail"]
    for act in ("restore", "archive"):
        bench.post(f"{job.path}/{act}")
    issued = bench.post(f"{job.path}/issues")
    assert issued["evidence_sha256"] == sha256
    bench.post(f"{job.path}/restore")
    assert issued["number"] in attempt(job, "cancel", reason="too late").json()["detail"]


@pytest.mark.skipif(not HAS_PTYS, reason="needs pseudo-terminals")
@pytest.mark.slow
def test_a_value_pushed_at_a_cancelled_job_is_kept_as_a_plain_reading(keyed):  # noqa: F811
    bench, press = keyed
    job = bench.open_job("rail-car", settings=CAR, instruments={"tape": "laser"})
    job.tick("conditions")
    job.tick("fittings")
    bench.post(f"{job.path}/cancel", reason="x")
    kept = press(9000)
    assert (kept.job, kept.payload["values"]) == (None, {"distance_mm": 9000})


@pytest.mark.slow
def test_both_lists_show_and_filter_each_status_and_follow_changes(bench, office):  # noqa: F811
    def lists(**query):
        office.receive(bench)
        return [settled(bench.client, "/jobs", **query), settled(office.client, "/office/jobs", **query)]

    issue(issued := finished_car(bench))
    measured = finished_car(bench)
    _, cancelled, archived = (open_car(bench, method="inside") for _ in range(3))
    bench.post(f"{cancelled.path}/cancel", reason="slip")
    bench.post(f"{archived.path}/archive")
    every = ["archived", "cancelled", "in_progress", "measured", "issued"]
    assert list(map(statuses_in, lists())) == [every] * 2
    for wanted in (*([status] for status in every), every[2:]):
        assert list(map(statuses_in, lists(status=wanted))) == [wanted] * 2
    assert office.client.get(f"{cancelled.path}/life").json()["reason"] == "slip"
    assert office.client.get(f"{cancelled.path}/paperwork").json()["next"] == "cancelled"

    bench.post(f"{cancelled.path}/restore")
    bench.void(measured.view["seq"])
    assert [page["items"][-1]["changed_since_issue"] for page in lists()] == [False] * 2
    bench.post(f"{issued.path}/amendments", name="other")
    for page in lists():
        assert statuses_in(page) == ["archived", *["in_progress"] * 3, "issued"]
        assert page["items"][-1]["changed_since_issue"]


@pytest.mark.slow
def test_both_lists_give_the_verdict_and_an_issue_keeps_its_own(bench, office):  # noqa: F811
    def verdicts():
        office.receive(bench)
        pages = settled(bench.client, "/jobs"), settled(office.client, "/office/jobs")
        at_station, at_office = ([job["verdict"] for job in reversed(page["items"])] for page in pages)
        assert at_station == at_office
        return at_station

    issue(issued := finished_car(bench))
    sloping, unmarked = finished_car(bench), finished_car(bench)
    open_car(bench, method="inside")
    assert verdicts() == ["passed", "passed", "passed", None]
    sloping.correct("conditions", {"level_track": False})
    unmarked.correct("fittings", {"marked": False})
    assert verdicts() == ["passed", "invalid", "failed", None]
    issued.correct("conditions", {"level_track": False})
    assert verdicts()[0] == "invalid"


@pytest.mark.slow
def test_both_lists_page_beyond_a_hundred(bench, office):  # noqa: F811
    open_many(bench, 130)
    office.receive(bench)
    for client, path in ((bench.client, "/jobs"), (office.client, "/office/jobs")):
        pages = [client.get(path, params={"offset": offset}).json() for offset in (0, 100)]
        assert [page["more"] for page in pages] == [True, False]
        assert [int(job["name"]) for page in pages for job in page["items"]] == list(range(129, -1, -1))


def test_a_list_walks_only_what_it_has_time_for_and_each_job_once(bench, monkeypatch):
    walked, walk = [], Job.walk
    monkeypatch.setattr(Job, "walk", lambda job: walked.append(job.record.id) or walk(job))
    monkeypatch.setattr(statuses, "WALKING_TIME_S", 1e-12)
    open_many(bench, 5)
    assert statuses_in(bench.get("/jobs", limit=2)) == ["in_progress", "unchecked"]
    page = bench.get("/jobs", status="measured")
    assert (page["items"], page["unchecked"]) == ([], 3)
    assert statuses_in(settled(bench.client, "/jobs")) == ["in_progress"] * 5
    assert len(walked) == 5
