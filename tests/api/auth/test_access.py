"""Who may call what. The expected values are those of the manual and of release 0.1.0."""

import re

import pytest
from fastapi import APIRouter
from fastapi.routing import iter_route_contexts
from fastapi.staticfiles import StaticFiles
from fastapi.testclient import TestClient
from starlette.middleware import Middleware

from acquisition.log.entry import SERVICE
from acquisition.office.office import Office
from acquisition.people import users
from acquisition.sync import protocol
from api import app as app_module
from api.app import create_app
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE, declarations_of
from api.auth.gate import COOKIE, Gate
from api.demo.routes import demo_router
from api.office import ROUTERS
from tests.bench_station import Bench
from tests.system.office import CHEAP_SCRYPT, PASSWORD

AT_STATION, AT_OFFICE = "pc tablet unpaired", "user admin signer visitor"
FIELD = "pc tablet"
# Whatever is not here is for FIELD. A signer is a visitor too.
WHO_MAY = {
    "pc": """GET /tablets, POST /tablets/codes, POST /tablets/x/revoke, POST /enrolment, POST /instruments,
        POST /instruments/test, POST /instruments/probe, POST /instruments/x/edit,
        POST /instruments/x/remove, POST /instruments/x/restore""",
    "pc tablet unpaired": "POST /tablets/pair",
    "pc tablet user admin signer visitor": "GET /health",
    "pc tablet user admin": """GET /events, GET /vocabulary, GET /job-kinds, GET /due, GET /laboratory,
        POST /laboratory, GET /files/x, POST /files, POST /calc/x, POST /calc/x/table, GET /jobs/x,
        GET /batches, GET /batches/x, GET /batches/x/summary, GET /batches/x/papers,
        POST /batches/x/signatures, POST /batches/x/issues,
        GET /jobs/x/steps, GET /jobs/x/steps/x, GET /jobs/x/worksheet, GET /jobs/x/life,
        GET /jobs/x/history, GET /jobs/x/history/x/frames,
        GET /clock, POST /clock/statements, POST /clock/statements/x/withdraw, GET /jobs/x/sittings,
        GET /jobs/x/steps/x/entries, GET /jobs/x/shape, GET /jobs/x/export,
        GET /jobs/x/paperwork, GET /jobs/x/drafts/x, POST /jobs/x/signatures, POST /jobs/x/issues""",
    "user admin signer visitor": "POST /office/login, POST /sync/enrol",
    "user admin": """POST /office/logout, POST /office/password, GET /office/users, GET /office/jobs,
        GET /office/due, GET /office/stations, POST /office/forks/x/accept, POST /office/bundles""",
    "admin": """POST /office/users, POST /office/users/change, POST /office/codes,
        POST /office/stations/x/revoke""",
    "signer": """POST /sync/positions, POST /sync/segment, POST /sync/news, POST /sync/upload,
        POST /sync/download""",
}


class Sites:
    """A station with the demo's routes and an office, each behind its gate."""

    def __init__(self, field, at_office, extra=()):
        self._field, self.office = field, Office(at_office, "0" * 64)
        self.station_app = create_app(field, [demo_router({}), *extra])
        self.office_app = create_app(at_office, [*ROUTERS, *extra])
        tablets = self.station_app.state.tablets
        tablets.pair(tablets.offer("deck"), "token", SERVICE)
        for app, known in ((self.station_app, tablets), (self.office_app, self.office)):
            app.user_middleware.insert(0, Middleware(Gate, known=known))
            # An event stream then ends by itself.
            app.state.stopping.set()

    def _credentials(self, who, path, body):
        if who in ("user", "admin"):
            return {"Cookie": f"{COOKIE}={self.office.sessions.begin(self.office.users.find(who))}"}
        if who == "signer":
            station, office_key = self._field.log.station_id, self.office.station.key.public_key
            statement = protocol.request_statement(office_key, station, path.rpartition("/")[2], body)
            signature = self._field.key.sign(statement)
            return {protocol.STATION_HEADER: station, protocol.SIGNATURE_HEADER: signature}
        return {"Authorization": "Bearer token"} if who == "tablet" else {}

    def ask(self, who, method, path, body=b""):
        app = self.station_app if who in AT_STATION.split() else self.office_app
        client = TestClient(app, f"{'http' if who == 'pc' else 'https'}://127.0.0.1", follow_redirects=False)
        headers = self._credentials(who, path, body) | {"Content-Type": "application/json"}
        return client.request(method, path, content=body, headers=headers).status_code

    def let_in(self, method, path, among=f"{AT_STATION} {AT_OFFICE}"):
        # No route takes this body, so nothing is stored or connected to, and only the gate says 401 or 403.
        return " ".join(
            who for who in among.split() if self.ask(who, method, path, b"{") not in (303, 401, 403)
        )


@pytest.fixture(scope="module")
def stations(tmp_path_factory):
    with (
        pytest.MonkeyPatch.context() as patch,
        Bench(tmp_path_factory.mktemp("field")) as field,
        Bench(tmp_path_factory.mktemp("office")) as office,
    ):
        patch.setattr(users, "SCRYPT_COST", CHEAP_SCRYPT)
        people = users.Users(office.station.data_dir, office.station.log)
        for name in ("user", "admin"):
            people.add(name, PASSWORD, name == "admin", SERVICE)
        van = field.station
        office.station.archive.enrol(van.log.station_id, "van", van.key.public_key, SERVICE)
        yield van, office.station


@pytest.fixture(scope="module")
def sites(stations):
    return Sites(*stations)


def undeclared(app):
    return [route.path for route in iter_route_contexts(app.routes) if not declarations_of(route)]


def test_every_route_declares_who_may_call_it(sites):
    for app, its_own in ((sites.station_app, "/api/v1/demo"), (sites.office_app, "/api/v1/office/login")):
        paths = {route.path for route in iter_route_contexts(app.routes)}
        assert {"/", "/docs", "/openapi.json", "/api/v1/jobs", its_own} <= paths
        assert undeclared(app) == []


def test_an_undeclared_route_is_caught_and_serves_only_the_pc_and_its_tablets(stations, tmp_path):
    router = APIRouter()
    router.get("/notes")(lambda: {})
    router.get("/office/notes")(lambda: {})
    sites = Sites(*stations, [router])
    sites.office_app.mount("/more", StaticFiles(directory=tmp_path))
    paths = ["/api/v1/notes", "/api/v1/office/notes"]
    assert undeclared(sites.office_app) == [*paths, "/more"]
    assert [sites.let_in("GET", path) for path in paths] == [FIELD, FIELD]
    assert sites.ask("tablet", "GET", paths[0]) == 200
    assert sites.let_in("GET", "/more/x", AT_OFFICE) == ""


def test_a_route_narrows_its_routers_declaration_and_cannot_widen_it(stations):
    wide, narrow = APIRouter(dependencies=FOR_FIELD_AND_OFFICE), APIRouter(dependencies=FOR_FIELD)
    wide.get("/narrowed", dependencies=FOR_FIELD)(lambda: {})
    narrow.get("/widened", dependencies=FOR_FIELD_AND_OFFICE)(lambda: {})
    sites = Sites(*stations, [wide, narrow])
    assert [sites.let_in("GET", f"/api/v1/{name}") for name in ("narrowed", "widened")] == [FIELD, FIELD]


@pytest.mark.slow
def test_each_route_lets_in_those_that_the_manual_names(sites):
    found = {}
    for app, callers in ((sites.station_app, AT_STATION), (sites.office_app, AT_OFFICE)):
        for template, methods in app.openapi()["paths"].items():
            path = re.sub(r"\{.*?\}", "x", template)
            for method in map(str.upper, methods):
                route = f"{method} {path.removeprefix('/api/v1')}"
                found[route] = f"{found.get(route, '')} {sites.let_in(method, path, callers)}".strip()
    expected = {route.strip(): who for who, routes in WHO_MAY.items() for route in routes.split(",")}
    assert found == dict.fromkeys(found, FIELD) | expected


@pytest.mark.parametrize(
    ("method", "path", "who"),
    [
        ("GET", "/", f"{FIELD} {AT_OFFICE}"),
        ("HEAD", "/", f"{FIELD} {AT_OFFICE}"),
        ("GET", "/static/app.js", f"{FIELD} {AT_OFFICE}"),
        ("GET", "/static/door/pair.js", f"{AT_STATION} {AT_OFFICE}"),
        ("POST", "/static/door/pair.js", f"{FIELD} user admin"),
        ("GET", "/docs", f"{FIELD} user admin"),
        ("GET", "/openapi.json", f"{FIELD} user admin"),
        ("GET", "/nothing", f"{FIELD} user admin"),
        ("GET", "/api/v1/office/nothing", f"{FIELD} user admin"),
        ("GET", "/api/v1/nothing", FIELD),
        ("OPTIONS", "/api/v1/health", FIELD),
    ],
)
@pytest.mark.slow
def test_the_page_the_description_and_what_has_no_route(sites, method, path, who):
    assert sites.let_in(method, path) == who


@pytest.mark.slow
def test_whatever_serves_the_page_is_declared_with_it(stations, monkeypatch):
    monkeypatch.setattr(app_module, "serve_page", lambda app: app.get("/manifest.json")(lambda: {}))
    assert Sites(*stations).let_in("GET", "/manifest.json") == f"{FIELD} {AT_OFFICE}"


def test_naming_an_enrolled_station_is_not_enough(sites, stations):
    claim = {protocol.STATION_HEADER: stations[0].log.station_id, protocol.SIGNATURE_HEADER: "00"}
    client = TestClient(sites.office_app, "https://127.0.0.1", headers=claim)
    for route in WHO_MAY["signer"].split(","):
        assert "did not sign" in client.post(f"/api/v1{route.split()[1]}", json={}).json()["detail"]


def test_the_two_gates_of_the_first_release_are_this_one(stations):
    from api.door.gate import Door
    from api.office.gate import Gate as OfficeGate

    station, office = create_app(stations[0]), create_app(stations[1], ROUTERS)
    office.add_middleware(OfficeGate, office=Office(stations[1], "0" * 64))
    for app, words in ((Door(station, tablets=station.state.tablets), "not paired"), (office, "Log in")):
        assert words in TestClient(app, "https://127.0.0.1").get("/api/v1/jobs").json()["detail"]
