import re
import shutil

import pytest
from fastapi.testclient import TestClient
from starlette.middleware import Middleware

from acquisition.log.entry import SERVICE, Draft
from acquisition.office.office import Office
from acquisition.people import sessions, users
from acquisition.sync.segment import pack, unpack
from api.app import create_app
from api.auth.gate import COOKIE, Gate
from api.office import ROUTERS
from tests.acquisition.certificates.signing import LABORATORY, SIGNERS, fill_in, finished_car, sign
from tests.acquisition.kinds.rail_car.test_procedure import open_car
from tests.bench_station import Bench
from tests.system.office import CHEAP_SCRYPT, PASSWORD, USER

DAY_S = 86_400


class OfficeBench:
    """An office in this process, on a clock that the test moves."""

    def __init__(self, bench):
        self.clock, self.station, self.office = bench.clock, bench.station, Office(bench.station, "0" * 64)
        self.app = create_app(bench.station, ROUTERS)
        self.app.user_middleware.insert(0, Middleware(Gate, known=self.office))
        self.users = self.office.users
        self.users.add(USER, PASSWORD, True, SERVICE)
        self.client = self.logged_in()

    def visitor(self, address="a"):
        return TestClient(self.app, base_url="https://127.0.0.1/api/v1", client=(address, 1))

    def logged_in(self, name=USER, password=PASSWORD):
        client = self.visitor()
        assert log_in(client, name, password) == 200
        return client

    def post(self, path, **body):
        return self.client.post(path, json=body)

    def receive(self, field):
        archive, station = self.station.archive, field.station
        if not archive.member(station.log.station_id):
            archive.enrol(station.log.station_id, "van", station.key.public_key, SERVICE)
        archive.receive(unpack(pack(station.log, station.key, 0).data))

    def names(self, **query):
        return [job["name"] for job in self.client.get("/office/jobs", params=query).json()["items"]]


def log_in(client, name=USER, password=PASSWORD):
    return client.post("/office/login", json={"name": name, "password": password}).status_code


@pytest.fixture
def office(tmp_path, monkeypatch):
    monkeypatch.setattr(users, "SCRYPT_COST", CHEAP_SCRYPT)
    with Bench(tmp_path / "office") as bench:
        yield OfficeBench(bench)


def test_every_route_needs_a_session_and_field_routes_stay_shut_with_one(office):
    table = [
        (method.upper(), path.removeprefix("/api/v1"))
        for path, methods in office.app.openapi()["paths"].items()
        for method in methods
    ]
    assert len(table) > 60

    def answer(client, method, path):
        return client.request(method, re.sub(r"\{.*?\}", "x", path))

    stranger = office.visitor()
    let_in = {route for route in table if "Log in first" not in answer(stranger, *route).text}
    for_stations = {("POST", route.path) for route in ROUTERS[0].routes}
    assert let_in == {("GET", "/health"), ("POST", "/office/login")} | for_stations
    assert all(answer(stranger, *route).is_client_error for route in for_stations)
    assert stranger.get("/health").json() == {"status": "ok", "role": "office"}
    pages = ("/", "/static/app.js", "/docs", "/openapi.json")
    assert [stranger.get(f"https://127.0.0.1{page}").status_code for page in pages] == [200, 200, 401, 401]

    writes = [
        route for route in table if route[0] != "GET" and route not in let_in and "/office/" not in route[1]
    ]
    assert {route[1] for route in writes if "field station" not in answer(office.client, *route).text} == {
        "/calc/{kind}",
        "/calc/{kind}/table",
        "/clock/statements",
        "/clock/statements/{seq}/withdraw",
        "/files",
        "/laboratory",
        "/jobs/{id}/signatures",
        "/jobs/{id}/issues",
        "/batches/{id}/signatures",
        "/batches/{id}/issues",
    }
    assert office.client.get("/instruments").status_code == 403
    assert office.client.post("/office/logout", headers={"Origin": "https://127.0.0.1:1"}).status_code == 403


def test_a_session_ends_by_time_logout_new_password_or_disabling(office):
    cookie = (
        office.visitor()
        .post("/office/login", json={"name": USER, "password": PASSWORD})
        .headers["set-cookie"]
    )
    assert {"HttpOnly", "Secure", "SameSite=strict"} <= set(cookie.split("; "))

    def works(client):
        return client.get("/office/jobs").status_code == 200

    office.post("/office/users", name="丙", password="first password")
    assert office.post("/office/users", name=" checker乙", password=PASSWORD).status_code == 409
    assert office.post("/office/users", name="丁", password="short").json()["field"] == "password"
    here, there = (office.logged_in("丙", "first password") for _ in range(2))
    for path in ("users", "users/change", "codes", "stations/x/revoke"):
        assert here.post(f"/office/{path}", json={}).status_code == 403
    change = {"old_password": "first password", "password": "second password"}
    assert here.post("/office/password", json=change | {"old_password": "x"}).status_code == 401
    here.post("/office/password", json=change, headers={"Idempotency-Key": "k"})
    assert (works(here), works(there), log_in(there, "丙", "first password")) == (True, False, 401)
    office.post("/office/users/change", name="丙", disabled=True)
    assert (works(here), log_in(here, "丙", "second password")) == (False, 401)
    assert office.post("/office/users/change", name=USER, disabled=True).status_code == 409

    leaving = office.logged_in()
    token = leaving.cookies[COOKIE]
    leaving.post("/office/logout")
    assert leaving.get("/office/jobs", headers={"Cookie": f"{COOKIE}={token}"}).status_code == 401
    office.clock.advance(sessions.SESSION_S - 1)
    assert works(office.client)
    office.clock.advance(2)
    assert not works(office.client)

    assert all(entry.author.request_hash is None for entry in office.station.log.entries())
    stored = b"".join(path.read_bytes() for path in office.station.data_dir.glob("*/users.json"))
    assert b"salt" in stored
    assert b"second password" not in stored + repr(office.station.log.rows(0, 99)).encode()


def test_wrong_passwords_are_limited_by_name_and_by_address(office):
    assert [log_in(office.visitor(f"pc{n}"), password="wrong") for n in range(6)] == [401] * 5 + [429]
    assert log_in(office.visitor(), USER.upper()) == 429
    office.clock.advance(sessions.ATTEMPT_WINDOW_S + 1)
    one = office.visitor("one")
    assert [log_in(one, f"user {n}") for n in range(21)] == [401] * 20 + [429]
    assert (log_in(one), log_in(office.visitor("another"))) == (429, 200)


def test_search_follows_amendments_and_shows_a_forked_job_once(office, bench, tmp_path):
    def amend(field, job, **change):
        field.clock.advance(60)
        field.post(f"{job.path}/amendments", **change)
        office.receive(field)

    first = open_car(bench, 2, method="inside")
    amend(bench, first, name="G60 111", details={"customer": "东方 Oil"})
    assert office.names(search="oil g60") == ["G60 111"]
    bench.clock.advance(10 * DAY_S)
    bench.station.log.append(Draft("job.opened", "of-the-future", {}, "odd"))
    amend(bench, open_car(bench, 2, method="inside"), name="G70 222", details={"ship": "海洋 1"})
    amend(bench, first, details={"customer": "西方"})
    assert office.names() == ["G70 222", "G60 111"]
    assert [office.names(search=text) for text in ("东方", "西方", "海洋1", "%")] == [
        [],
        ["G60 111"],
        ["G70 222"],
        [],
    ]
    assert office.names(opened_to="2026-06-05") == ["G60 111"]
    assert office.names(opened_from="2026-06-05") == ["G70 222"]

    shutil.copytree(bench.station.data_dir, tmp_path / "clone")
    with Bench(tmp_path / "clone") as clone:
        amend(bench, first, name="original")
        clone.clock.advance(20 * DAY_S)
        amend(clone, first, name="clone")
    assert office.names() == ["G70 222", "clone"]
    assert office.client.get(first.path).json()["name"] == "clone"
    ((fork,),) = (each["forks"] for each in office.client.get("/office/stations").json()["items"])
    assert not fork["accepted"]
    (station,) = office.post(f"/office/forks/{fork['chain']}/accept", reason="a copy").json()["items"]
    assert station["forks"][0]["accepted"]
    assert office.post(f"/office/stations/{station['station']}/revoke", reason="lost").json()["items"][0][
        "revoked"
    ]


def test_a_job_is_signed_in_the_users_name_issued_and_falls_due(office, bench):
    fill_in(job := finished_car(bench))
    upload = bench.client.post("/files?name=舱.csv", content=b"1").json()
    office.receive(bench)
    with office.station.blobs.receiving() as arriving:
        arriving.write(b"1")
        office.station.blobs.place(arriving, "")
    assert (
        office.client.get(f"/files/{upload['sha256']}")
        .headers["content-disposition"]
        .endswith("%E8%88%B1.csv")
    )
    assert office.client.get(job.path).json()["results"] == job.view["results"]
    evidence = office.client.get(f"{job.path}/paperwork").json()["evidence_sha256"]

    def signs(client, role):
        body = {"role": role, "name": "somebody else", "evidence_sha256": evidence}
        return client.post(f"{job.path}/signatures", json=body).status_code

    assert signs(office.client, "measured") == 403
    sign(job, ["measured"])
    office.receive(bench)
    office.post("/office/users", name=SIGNERS["measured"], password=PASSWORD)
    assert signs(office.logged_in(SIGNERS["measured"]), "checked") == 409
    assert [signs(office.client, role) for role in ("checked", "approved")] == [200, 200]
    office.post("/laboratory", **LABORATORY)
    assert len(office.names(unissued=True)) == 1
    issue = office.post(f"{job.path}/issues").json()
    assert [each["name"] for each in issue["signatures"]] == [SIGNERS["measured"], USER, USER]
    assert office.names(unissued=True) == []

    def due():
        client = office.logged_in()
        return [client.get("/office/due", params={"overdue": late}).json()["items"] for late in (False, True)]

    assert due() == [[], []]
    office.clock.advance((int(issue["valid_until"][:4]) - 2026) * 365 * DAY_S - 45 * DAY_S)
    assert due() == [[issue], []]
    office.clock.advance(90 * DAY_S)
    assert due() == [[], [issue]]
