"""A station's gate on real listeners, both on loopback."""

import hashlib
import re
import ssl
import subprocess
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import httpx
import psutil
import pytest

from acquisition.instruments.station_config import StationConfig
from acquisition.station import Station
from api.app import create_app
from api.auth.lan import Lan, likeliest_first, own_addresses
from api.auth.tablets import CODE_LIFE_S, Tablets
from api.demo.routes import demo_router
from api.http.tls import own_certificate, supplied_certificate
from api.server import listen, running_service
from calc.messages import InputError
from tests.bench_station import HandClock
from tests.system.service import COMMAND, events_of

PC_ALONE = {
    "POST /api/v1/instruments",
    "POST /api/v1/instruments/test",
    "POST /api/v1/instruments/probe",
    "POST /api/v1/instruments/x/edit",
    "POST /api/v1/instruments/x/remove",
    "POST /api/v1/instruments/x/restore",
    "POST /api/v1/enrolment",
    "GET /api/v1/tablets",
    "POST /api/v1/tablets/codes",
    "POST /api/v1/tablets/x/revoke",
}


def client_of(url, certificate):
    trust = ssl.create_default_context(cafile=certificate)
    return httpx.Client(base_url=url, verify=trust, trust_env=False, timeout=30)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, clock = tmp_path_factory.mktemp("gate"), HandClock()
    with ExitStack() as stack:
        station = stack.enter_context(Station(folder, StationConfig(), clock))
        lan = Lan(stack.enter_context(listen(0)), own_certificate(folder))
        extra = [demo_router(None)]
        url = stack.enter_context(running_service(station, 0, extra, lan=lan))
        pc = stack.enter_context(client_of(url, lan.tls.cert_path))
        app = create_app(station, extra)
        description = app.openapi()
        table = {(method.upper(), path) for path, each in description["paths"].items() for method in each}
        # What the description leaves out: the page, its files and the description itself.
        table |= {("GET", route.path) for route in app.routes if hasattr(route, "path")}
        table |= {("GET", "/static/app.js"), ("GET", "/no/such/route")}
        routes = sorted((method, re.sub(r"\{.*?\}", "x", path)) for method, path in table)
        assert {("GET", "/api/v1/events"), ("GET", "/docs"), ("POST", "/api/v1/demo/jobs")} <= set(routes)
        yield SimpleNamespace(
            station=station, clock=clock, lan=lan, pc=pc, routes=routes, description=description
        )


@pytest.fixture
def tablet(site):
    with client_of(site.lan.urls()[0], site.lan.tls.cert_path) as client:
        yield client


def new_code(site):
    return site.pc.post("/api/v1/tablets/codes", json={"name": "甲板"}).raise_for_status().json()["code"]


def redeem(tablet, code, **options):
    return tablet.post("/api/v1/tablets/pair", json={"code": code}, **options)


def pair(site, tablet):
    return redeem(tablet, new_code(site)).raise_for_status().json()


def not_refused(site, client, status, **options):
    found = set()
    for method, path in site.routes:
        with client.stream(method, path, **options) as answer:
            if answer.status_code != status:
                found.add(f"{method} {path}")
            else:
                answer.read()
    return found


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
)
def test_no_route_answers_another_sites_page(site, tablet, headers):
    pair(site, tablet)
    head_seq = site.station.log.head_seq
    assert not_refused(site, site.pc, 403, headers=headers) == set()
    assert not_refused(site, tablet, 403, headers=headers) == set()
    assert site.station.log.head_seq == head_seq


def test_scripts_our_own_page_and_links_to_it_get_in(site):
    own = {"Origin": str(site.pc.base_url).rstrip("/"), "Sec-Fetch-Site": "same-origin"}
    for headers in ({}, own, {"Host": "localhost:8702"}):
        assert site.pc.post("/api/v1/measurements", json={"label": "H"}, headers=headers).is_success
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert site.pc.get("/", headers=link).status_code == 200
    assert site.pc.get("/api/v1/health", headers=link).status_code == 403


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong", "X-Forwarded-Proto": "http"}])
def test_without_a_token_only_pairing_is_open(site, tablet, headers):
    assert not_refused(site, tablet, 401, headers=headers) == {"GET /", "POST /api/v1/tablets/pair"}
    assert "QR code" in tablet.get("/", follow_redirects=True).text
    assert tablet.get("/static/door/pair.js").status_code == 200
    assert redeem(tablet, "x" * 2000).status_code == 401


def test_a_tablet_may_do_everything_but_choose_what_the_pc_connects_to(site, tablet):
    pair(site, tablet)
    # The demo's routes are mounted here without a demo behind them.
    real = SimpleNamespace(routes=[route for route in site.routes if "/demo" not in route[1]])
    refused = {" ".join(route) for route in real.routes} - not_refused(real, tablet, 403)
    assert refused == PC_ALONE


def test_only_routes_for_the_pc_alone_take_a_port_or_address_and_none_a_path(site):
    schemas = site.description["components"]["schemas"]

    def names(node, seen):
        if isinstance(node, list):
            return {name for each in node for name in names(each, seen)}
        if not isinstance(node, dict):
            return set()
        found = set(node.get("properties", ())) | ({node["name"]} if "in" in node else set())
        if (target := node.get("$ref", "").rpartition("/")[2]) in schemas and target not in seen:
            seen.add(target)
            found |= names(schemas[target], seen)
        return found | names(list(node.values()), seen)

    connecting = set()
    for path, methods in site.description["paths"].items():
        for method, operation in methods.items():
            taken = names([operation.get("parameters"), operation.get("requestBody")], set())
            assert not [name for name in taken if re.search(r"(^|_)(path|dir|folder)$", name)], path
            if taken & {"port", "url", "host"}:
                connecting.add(f"{method.upper()} {re.sub(r'{.*?}', 'x', path)}")
    assert connecting
    assert connecting <= PC_ALONE


def test_a_code_works_once_for_five_minutes_and_until_the_next(site, tablet):
    replaced, code = new_code(site), new_code(site)
    retry = {"headers": {"Idempotency-Key": "pairing"}}
    assert redeem(tablet, replaced).status_code == 403
    site.clock.advance(CODE_LIFE_S - 1)
    cookie = redeem(tablet, code, **retry).headers["Set-Cookie"].lower()
    assert all(flag in cookie for flag in ("httponly", "secure", "samesite=strict"))
    assert (redeem(tablet, code).status_code, redeem(tablet, code, **retry).status_code) == (403, 403)
    late = new_code(site)
    site.clock.advance(CODE_LIFE_S + 1)
    assert "expired" in redeem(tablet, late).json()["detail"]


def test_revoking_ends_the_stream_and_the_token_but_not_another_tablets(site, tablet):
    other, mine = pair(site, tablet), pair(site, tablet)
    with tablet.stream("GET", "/api/v1/events") as stream:
        events = events_of(stream)
        tablet.post("/api/v1/measurements", json={"label": "before"}).raise_for_status()
        assert "before" in str(next(events))
        site.pc.post(f"/api/v1/tablets/{mine['id']}/revoke").raise_for_status()
        site.pc.post("/api/v1/measurements", json={"label": "after"}).raise_for_status()
        assert list(events) == []
    assert tablet.get("/api/v1/health").status_code == 401
    for paired, status in ((mine, 401), (other, 200)):
        bearer = {"Authorization": f"Bearer {paired['token']}"}
        assert tablet.get("/api/v1/health", headers=bearer).status_code == status
    after_restart = Tablets(site.station)
    assert (after_restart.holder_of(mine["token"]), after_restart.holder_of(other["token"]).name) == (
        None,
        "甲板",
    )
    logged = site.station.log.entries(kind=("tablet.paired", "tablet.revoked"))
    assert [entry.kind for entry in logged if entry.subject == mine["id"]] == [
        "tablet.paired",
        "tablet.revoked",
    ]


def test_no_code_or_token_reaches_the_disk(site, tablet):
    code = new_code(site)
    token = redeem(tablet, code).json()["token"]
    # Another process reads: closing a database file here would drop SQLite's locks on it.
    dump = (
        "import pathlib, sys\n"
        "for path in pathlib.Path().rglob('*.*'):\n"
        "    if path.suffix != '.lock': sys.stdout.buffer.write(path.read_bytes())"
    )
    stored = subprocess.check_output([COMMAND[0], "-c", dump], cwd=site.station.data_dir)
    assert b"tablet.paired" in stored
    assert code.encode() not in stored
    assert token.encode() not in stored


def test_the_certificate_is_made_once_and_a_wrong_key_is_named(site, tmp_path):
    tls = site.lan.tls
    assert own_certificate(site.station.data_dir) == tls
    assert tls.sha256 == hashlib.sha256(ssl.PEM_cert_to_DER_cert(tls.cert_path.read_text())).hexdigest()
    with pytest.raises(InputError, match="belong together"):
        supplied_certificate(tls.cert_path, own_certificate(tmp_path).key_path)


def test_the_addresses_offered_are_this_machines():
    known = {each.address for link in psutil.net_if_addrs().values() for each in link}
    assert own_addresses()
    assert set(own_addresses()) <= known
    assert likeliest_first(["10.0.0.2", "127.0.0.1", "192.168.137.1"]) == ["192.168.137.1", "10.0.0.2"]


@contextmanager
def serving_tablets(folder):
    options = ["--port", "0", "--lan", "--lan-host", "127.0.0.1", "--lan-port", "0"]
    with subprocess.Popen(
        [*COMMAND, "serve", "--data", folder, *options], stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            yield process, [process.stderr.readline().split()[-1] for _ in range(2)]
        finally:
            process.kill()


def test_serve_with_lan_pairs_by_the_link_and_prints_no_secret(tmp_path):
    certificate = tmp_path / "keys" / "tls.crt"
    with (
        serving_tablets(tmp_path) as (process, (lan_url, url)),
        client_of(url, certificate) as pc,
        client_of(lan_url, certificate) as tablet,
    ):
        (link,) = pc.post("/api/v1/tablets/codes", json={"name": "deck"}).json()["links"]
        page, code = link["url"].split("#")
        assert page.startswith(lan_url)
        assert tablet.get(page).status_code == 200
        redeem(tablet, code).raise_for_status()
        assert tablet.get("/").status_code == 200
        process.kill()
        assert process.stderr.read() == ""
