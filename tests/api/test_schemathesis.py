"""Generated requests, valid and invalid, to every route of a station and an office. None may get a 5xx.

TANKSIDE_FUZZ_S=SECONDS goes on with new seeds for that long, half of it at each.
"""

import copy
import itertools
import json
import os
import random
import re
import socket
import socketserver
import threading
import time
import traceback
from collections import Counter
from urllib.parse import quote, urlencode

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from acquisition.kinds.load import load_job_file
from acquisition.log.entry import SERVICE
from acquisition.people import users
from acquisition.sync import protocol
from api.auth.gate import COOKIE
from tests.acquisition.certificates.signing import LABORATORY
from tests.acquisition.job_files.samples import BOX, METER
from tests.acquisition.kinds.fuel_meter import test_procedure as meter
from tests.acquisition.kinds.rail_car.test_procedure import open_car
from tests.acquisition.kinds.ship_tank_geometric.survey import begin_tank
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as volumetric
from tests.api.routes.office.test_office import OfficeBench
from tests.api.routes.test_tanks import SOUNDING
from tests.bench_station import Bench
from tests.release.figures import RELEASES, unpack_data
from tests.system.office import CHEAP_SCRYPT, PASSWORD, USER

LONG_RUN_S = float(os.environ.get("TANKSIDE_FUZZ_S", 0))
FIRST_EXAMPLES, LATER_EXAMPLES = 3, 10
API = "/api/v1"


@pytest.fixture
def dead_end(monkeypatch):
    """The port of a loopback server that hangs up, and the only place that this test can connect to."""
    connect, strays = socket.create_connection, []

    def connect_to_it_alone(address, *arguments, **options):
        if tuple(address) != server.server_address:
            strays.append(address)
            raise ConnectionRefusedError
        return connect(address, *arguments, **options)

    with socketserver.TCPServer(("127.0.0.1", 0), socketserver.BaseRequestHandler) as server:
        monkeypatch.setattr(socket, "create_connection", connect_to_it_alone)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server.server_address[1]
        server.shutdown()
    assert strays == []


@pytest.fixture
def field(tmp_path, dead_end):
    """A release's finished jobs, and an instrument."""
    laser = {
        "name": "laser",
        "driver": "dimetix",
        "port": f"socket://127.0.0.1:{dead_end}",
        "timeout_s": 0.05,
    }
    with Bench(unpack_data(RELEASES[-1], tmp_path / "field"), instruments=[laser]) as bench:
        bench.clock.advance(7 * 86_400)
        yield bench


class Caller:
    """Sends generated cases, mostly with real ids, and often with one generated field in a sound body."""

    def __init__(self, client, field, dead_end):
        self.client, self.faults, self.statuses = client, {}, Counter()
        self.answered, self._dead_end, self._random = set(), dead_end, random.Random(0)
        # An event stream then ends by itself.
        client.app.state.stopping.set()
        jobs = [job["id"] for job in field.get("/jobs")["items"]]
        self.steps = {job: [step["key"] for step in field.get(f"/jobs/{job}/steps")["items"]] for job in jobs}
        (issue,) = field.station.certificates.issues()
        station_id = field.station.log.station_id
        self.ids = {
            "jobs/{id}": jobs,
            "tanks/{id}": [tank["id"] for tank in field.get("/tanks")["items"]],
            "measurements/{id}": [field.post("/measurements", label="H")["id"]],
            "instruments/{name}": ["laser"],
            "register/{name}": ["tape"],
            "entries/{seq}": range(1, field.station.log.head_seq),
            "files/{sha256}": list(issue.files.values()),
            "job-kinds/{kind}": [kind["kind"] for kind in field.get("/job-kinds")["items"]],
            "stations/{station_id}": [station_id],
            "forks/{chain}": [station_id],
        }
        files = [load_job_file(path) for path in sorted(RELEASES[-1].glob("job-files/*/*.toml"))]
        whole = [BOX, METER, *(each.model_dump(mode="json") for each in files if not each.attachments())]
        instrument = {"name": "laser", "driver": "dimetix"}
        self.bodies = {
            "/calc/{kind}": whole,
            "/calc/{kind}/table": whole,
            "/jobs": [{"kind": "fuel-meter", "name": "meter", "settings": meter.SETTINGS}],
            "/tanks": [{"file": file} for file in whole] + [{"job": job} for job in jobs],
            "/tanks/{id}/gaugings": [SOUNDING],
            "/laboratory": [LABORATORY],
            "/instruments": [instrument | {"name": "second"}],
            "/instruments/test": [instrument],
            "/instruments/{name}/edit": [instrument],
            "/measurements/{id}/readings": [{"value_mm": 1000}, {"instrument": "laser"}],
            "/office/login": [{"name": USER, "password": PASSWORD}],
            "/office/users/change": [{"name": "second"}],
        }

    def credentials(self, target, content):
        return {}

    def send(self, case):
        route, body = case.path.removeprefix(API), case.body
        if route in self.bodies and self._random.random() < 0.7:
            body = self._blend(self._random.choice(self.bodies[route]), body)
        query = urlencode(case.query or {}, doseq=True, errors="replace")
        target = self._path(route, case.path_parameters or {}, body) + (f"?{query}" if query else "")
        headers = {name: str(value).encode(errors="replace") for name, value in (case.headers or {}).items()}
        content = body if isinstance(body, bytes) else b""
        if case.media_type:
            headers["Content-Type"] = case.media_type
        if case.media_type == "application/json":
            content = json.dumps(self._pinned(route, body), default=repr).encode()
        headers |= self.credentials(target, content)
        try:
            answer = self.client.request(case.method, target, content=content, headers=headers)
        except Exception:
            status, cause = 500, traceback.format_exc(limit=-4)
        else:
            status, cause = answer.status_code, answer.text if answer.is_server_error else ""
        self.statuses[status] += 1
        if status < 400:
            self.answered.add((case.method, route))
        if status >= 500:
            self.faults.setdefault(cause[-80:], f"{case.method} {target} {content[:1500]}\n{cause}")

    def _blend(self, sound, generated):
        if not isinstance(generated, dict) or not (names := sorted(generated.keys() - {"kind"})):
            return sound
        name = self._random.choice(names)
        return sound | {name: generated[name]} if self._random.random() < 0.7 else sound

    def _path(self, route, generated, body):
        values = {name: str(value) for name, value in generated.items()}
        for place, ids in self.ids.items():
            if place in route and self._random.random() < 0.9:
                values[place.partition("{")[2][:-1]] = str(self._random.choice(ids))
        if "key" in values and values["id"] in self.steps:
            values["key"] = self._random.choice(self.steps[values["id"]])
        if route.startswith("/calc") and isinstance(body, dict) and isinstance(body.get("kind"), str):
            values["kind"] = body["kind"]
        # A value must stay one segment, or the request would go to another route than the one that is pinned.
        safe = {
            name: quote(re.sub(r"/|%2[fFeE]|^\.*$", "_", value), errors="replace")
            for name, value in values.items()
        }
        return route.format(**safe)

    def _pinned(self, route, body):
        """No generated value names a port or an address."""
        if not isinstance(body, dict):
            return body
        port, url = f"socket://127.0.0.1:{self._dead_end}", f"https://127.0.0.1:{self._dead_end}"
        if route == "/instruments/probe":
            return body | {"port": port, "wait_s": 0.01, "units": [1], "drivers": ["pta9b01"], "wide": False}
        if route.startswith("/instruments"):
            return body | {"port": port, "timeout_s": 0.05}
        return body | {name: value for name, value in (("port", port), ("url", url)) if name in body}


class OfficeCaller(Caller):
    """Is logged in as an administrator, and signs as an enrolled station."""

    def __init__(self, office, field, dead_end):
        super().__init__(office.client, field, dead_end)
        self._office, self._station = office.office, field.station

    def credentials(self, target, content):
        office, station_id = self._office, self._station.log.station_id
        self.client.cookies.clear()
        statement = protocol.request_statement(
            office.station.key.public_key, station_id, target.removeprefix("/sync/"), content
        )
        return {
            "Cookie": f"{COOKIE}={office.sessions.begin(office.users.find(USER))}",
            protocol.STATION_HEADER: station_id,
            protocol.SIGNATURE_HEADER: self._station.key.sign(statement),
        }


def operations_of(description):
    # Schemathesis searches long for a string that is invalid where any is valid. This gives it some.
    description = copy.deepcopy(description)
    for methods in description["paths"].values():
        for parameter in (each for method in methods.values() for each in method.get("parameters", ())):
            if parameter["in"] == "path" and parameter["schema"].keys() <= {"type", "title"}:
                parameter["schema"] = {"type": "integer"}
    return [result.ok() for result in schemathesis.openapi.from_dict(description).get_all_operations()]


def form_operations(bench, jobs):
    """Steps and gaugings take bodies that /docs cannot list, so their own forms are made into operations."""
    forms = {
        f"{job.path}/steps/{step['key']}": step["form"] for job in jobs for step in job.view["open_steps"]
    }
    for tank in bench.get("/tanks", limit=1)["items"]:
        forms[f"/tanks/{tank['id']}/gaugings"] = bench.get(f"/tanks/{tank['id']}")["gauging_form"]
    forms = json.loads(json.dumps(forms).replace("#/$defs/", "#/components/schemas/"))
    models = {name: model for form in forms.values() for name, model in form.pop("$defs", {}).items()}
    paths = {
        path: {"post": {"requestBody": {"required": True, "content": {"application/json": {"schema": form}}}}}
        for path, form in forms.items()
    }
    info = {"title": "forms", "version": "1"}
    return operations_of(
        {"openapi": "3.1.0", "info": info, "paths": paths, "components": {"schemas": models}}
    )


def exercise(caller, operation, mode, number):
    if mode is GenerationMode.NEGATIVE and not number and not (operation.body or operation.query):
        return

    @seed(number)
    @settings(
        max_examples=LATER_EXAMPLES if number else FIRST_EXAMPLES,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def send(case):
        caller.send(case)

    try:
        send()
    except (Unsatisfiable, pytest.skip.Exception, schemathesis.core.control.SkipTest):
        # A route that takes anything has no invalid request.
        assert mode is GenerationMode.NEGATIVE, operation.label


def run(caller, operations, forms=list):
    """Reads go first, since writes void and amend what they read. Round 0 is the same in every run."""
    ends_at = time.monotonic() + LONG_RUN_S / 2
    operations = sorted(operations, key=lambda operation: operation.method.upper() != "GET")
    for number in itertools.count():
        for operation, mode in itertools.product(operations + forms(), GenerationMode):
            if number and time.monotonic() > ends_at:
                print(f"{caller.statuses.total()} requests to {len(operations)} routes: {caller.statuses}")
                assert not caller.faults, "\n\n".join(caller.faults.values())
                # Real ids and sound bodies must get the requests past the gate.
                assert len(caller.answered) > len(operations) / 3
                return
            exercise(caller, operation, mode, number)


def test_no_request_makes_a_station_fail(field, dead_end):
    jobs = [
        volumetric.prepare(field),
        meter.prepare(field),
        begin_tank(field, "closed-sections"),
        open_car(field, 2, method="inside"),
    ]
    caller = Caller(field.client, field, dead_end)
    run(caller, operations_of(field.client.app.openapi()), lambda: form_operations(field, jobs))


def test_no_request_makes_an_office_fail(field, dead_end, tmp_path, monkeypatch):
    monkeypatch.setattr(users, "SCRYPT_COST", CHEAP_SCRYPT)
    with Bench(tmp_path / "office") as bench:
        office = OfficeBench(bench)
        office.receive(field)
        office.users.add("second", PASSWORD, False, SERVICE)
        caller = OfficeCaller(office, field, dead_end)

        def is_served(operation):
            path = re.sub(r"\{.*?\}", "x", operation.path.removeprefix(API))
            # The short run leaves the routes that both have to the station's test.
            if not LONG_RUN_S and not path.startswith(("/office/", "/sync/", "/health")):
                return False
            answer = office.client.request(operation.method, path, headers=caller.credentials(path, b""))
            return "do it at a field station" not in answer.text

        # A revoked station would get no further than its signature in the later rounds.
        caller.ids["stations/{station_id}"] = ["0" * 16]
        run(caller, list(filter(is_served, operations_of(office.app.openapi()))))
