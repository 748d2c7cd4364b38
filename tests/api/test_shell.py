"""Errors, retries and the docs page, over real HTTP, through a route that only these tests have."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import quote

import httpx
import pytest

from acquisition.base.clock import SystemClock
from acquisition.base.errors import ConflictError, NotFoundError, StorageError
from acquisition.base.inputs import Input, LengthMm
from acquisition.instruments.station_config import StationConfig
from acquisition.log.entry import Draft
from acquisition.station import Station
from api import server
from api.app import create_app
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep
from calc.messages import InputError

FAULTS = {"input": InputError, "absent": NotFoundError, "conflict": ConflictError, "disk": StorageError}
JSON = {"Content-Type": "application/json"}
RACERS = 8
STARTING_LINE = threading.Barrier(RACERS, timeout=30)


class Note(Input):
    value_mm: LengthMm


def add_note(subject: str, note: Note, station: StationDep, write: WriteDep):
    if subject == "race":
        STARTING_LINE.wait()  # Makes concurrent retries overlap.

    def store(author):
        return station.log.append(Draft("note", subject, note.model_dump()), author)

    entry = write.once(store)
    return {"seq": entry.seq, "operator": entry.author.operator}


def fail(name: str):
    raise FAULTS[name]("level_mm", "is wrong", "有误")


def app_with_notes(*arguments):
    app = create_app(*arguments)
    app.post("/api/v1/notes/{subject}")(add_note)
    app.get("/api/v1/fail/{name}")(fail)
    return app


@contextmanager
def client_of(folder):
    with (
        pytest.MonkeyPatch.context() as patch,
        Station(folder, StationConfig(), SystemClock()) as station,
    ):
        patch.setattr(server, "create_app", app_with_notes)
        with (
            server.running_service(station, 0) as url,
            httpx.Client(base_url=f"{url}/api/v1", trust_env=False, verify=False, timeout=60) as client,
        ):
            yield client


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with client_of(tmp_path_factory.mktemp("data")) as client:
        yield client


def head_seq(client):
    return client.get("/health").json()["head_seq"]


def post_note(client, key, subject="H", value_mm=1.0):
    return client.post(f"/notes/{subject}", json={"value_mm": value_mm}, headers={"Idempotency-Key": key})


def problem_of(response, status):
    problem = response.json()
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    wording = {"detail", "detail_zh"}
    assert set(problem) - {"errors"} == {"type", "title", "status", "field", *wording}
    assert problem["detail"].startswith(problem["field"])
    assert problem["status"] == status
    assert re.search("[\u4e00-\u9fff]", problem["detail_zh"])
    return problem


@pytest.mark.parametrize(
    ("path", "status", "field"),
    [
        ("/fail/input", 422, "level_mm"),
        ("/fail/absent", 404, "level_mm"),
        ("/fail/conflict", 409, "level_mm"),
        ("/fail/disk", 503, "level_mm"),
        ("/fail/unforeseen", 500, ""),
        ("/nowhere", 404, ""),
        ("/notes/H", 405, ""),
        ("/events?after=-1", 422, "after"),
        (f"/events?after={10**30}", 409, "after"),
    ],
)
def test_every_error_has_one_shape(client, path, status, field):
    assert problem_of(client.get(path), status)["field"] == field


@pytest.mark.parametrize(
    ("body", "status", "field"),
    [
        (b'{"value_mm": NaN}', 422, "value_mm"),
        (b'{"value_mm": 1e999}', 422, "value_mm"),
        (b'{"value_mm": -1}', 422, "value_mm"),
        (b'{"value_mm": true}', 422, "value_mm"),
        (b'{"value_mm": "\\ud800"}', 422, "value_mm"),
        (b'{"value_mm": 1, "\\ud800": 1}', 422, "body"),
        (b'{"value_mm": ', 422, "body"),
        (b"[]", 422, "body"),
        (b"", 422, "body"),
        ('{"value_mm": "罐"}'.encode("gbk"), 400, ""),
        pytest.param(b"[" * 100_000, 400, "", id="deep"),
        pytest.param(b" " * 32_000_001, 413, "", id="oversize"),
    ],
)
def test_a_bad_body_names_its_field_and_stores_nothing(client, body, status, field):
    before = head_seq(client)
    assert problem_of(client.post("/notes/H", content=body, headers=JSON), status)["field"] == field
    assert head_seq(client) == before


def test_a_misspelt_field_leads_the_complaints(client):
    problem = problem_of(client.post("/notes/H", json={"value_m": 1}), 422)
    assert [error["field"] for error in problem["errors"]] == [problem["field"], "value_mm"]
    assert problem["field"] == "value_m"


def test_a_form_is_told_to_be_json(client):
    assert problem_of(client.post("/notes/H", data={"value_mm": 1}), 422)["field"] == "Content-Type"


def test_concurrent_retries_store_one_entry(client):
    before = head_seq(client)
    with ThreadPoolExecutor(RACERS) as pool:
        seqs = set(pool.map(lambda _: post_note(client, "racing", "race").json()["seq"], range(RACERS)))
    assert seqs == {before + 1} == {head_seq(client)}


def test_a_key_belongs_to_one_request(client):
    assert post_note(client, "used", value_mm=-1).status_code == 422
    assert post_note(client, "used").status_code == 200
    for other in (post_note(client, "used", value_mm=2.0), post_note(client, "used", subject="L")):
        assert problem_of(other, 422)["field"] == "Idempotency-Key"


def test_a_key_survives_a_restart(tmp_path):
    for _ in range(2):
        with client_of(tmp_path) as client:
            assert post_note(client, "kept").json()["seq"] == head_seq(client) == 1


@pytest.mark.parametrize("header", [quote("操作员甲"), "操作员甲".encode()])
def test_the_operator_is_stored(client, header):
    response = client.post("/notes/H", json={"value_mm": 1}, headers={"Operator": header})
    assert response.json()["operator"] == "操作员甲"


@pytest.mark.parametrize("header", ["%ff", "A%00", "A" * 201])
def test_an_unreadable_operator_is_refused(client, header):
    response = client.post("/notes/H", json={"value_mm": 1}, headers={"Operator": header})
    assert problem_of(response, 422)["field"] == "Operator"


def test_the_docs_page_needs_only_this_service(client):
    page = client.get(client.base_url.join("/docs")).text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert "//" not in page
    assert '"validatorUrl": null' in page
    assert [client.get(client.base_url.join(asset)).status_code for asset in assets] == [200] * 3


def test_every_route_describes_its_problems_and_every_post_takes_a_key(client):
    description = client.get(client.base_url.join("/openapi.json")).json()
    assert "detail_zh" in description["components"]["schemas"]["Problem"]["properties"]
    for path, methods in description["paths"].items():
        if not path.startswith(("/api/v1/notes", "/api/v1/fail")):
            for method, operation in methods.items():
                assert "application/problem+json" in operation["responses"]["4XX"]["content"], path
                assert "422" not in operation["responses"], path
                if method == "post" and not path.startswith(("/api/v1/calc", "/api/v1/tanks/preview")):
                    assert "Idempotency-Key" in [each["name"] for each in operation["parameters"]], path
