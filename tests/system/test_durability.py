"""kill -9 under load loses nothing that was answered or streamed. TANKSIDE_KILLS sets the rounds."""

import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import pytest

from hil_sim.devices.dimetix import Dimetix
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.ports import SimPort
from tests.system.service import Service, events_of, tankside
from tests.system.tamper import tamper
from tests.waiting import PATIENCE_S

KILLS = int(os.environ.get("TANKSIDE_KILLS", "10"))
POSTERS = 3


@pytest.fixture
def instruments():
    """A rangefinder read on request and three polled thermometers. Noise tells their readings apart."""
    laser = Dimetix(lambda: 5000.0, noise_mm=500)
    probes = [Pta9b01(lambda: 20.0, seed=seed, noise_c=3) for seed in range(3)]
    with ExitStack() as ports:
        laser_port, *probe_ports = (
            ports.enter_context(SimPort([device], 115200)).address for device in (laser, *probes)
        )
        yield [
            {"name": "laser", "driver": "dimetix", "port": laser_port},
            *(
                {"name": f"probe-{number}", "driver": "pta9b01", "port": port, "poll_hz": 50}
                for number, port in enumerate(probe_ports)
            ),
        ]


class Witness:
    """Remembers what clients were told. Like a tablet, it retries an unanswered POST with the same key."""

    def __init__(self):
        self.streamed = []
        self.answered = {}
        self.unanswered = {}
        self._changed = threading.Condition()

    def _notify(self, *_):
        with self._changed:
            self._changed.notify_all()

    def wait_for(self, answered, streamed, load):
        """Whether the counts were reached with every client of the load still at work."""

        def stopped():
            return any(client.done() for client in load)

        def reached():
            return len(self.answered) >= answered and len(self.streamed) >= streamed

        for client in load:
            client.add_done_callback(self._notify)
        with self._changed:
            return self._changed.wait_for(lambda: stopped() or reached(), PATIENCE_S) and not stopped()

    def listen(self, client):
        resume = {"Last-Event-ID": str(self.streamed[-1]["seq"] if self.streamed else 0)}
        with (
            client,
            suppress(httpx.TransportError),
            client.stream("GET", "/events", headers=resume) as stream,
        ):
            for event in events_of(stream):
                self.streamed.append(event)
                self._notify()

    def keep_posting(self, client, poster):
        with client, suppress(httpx.TransportError):
            while True:
                self.post(client, poster)

    def post(self, client, poster):
        key = self.unanswered.setdefault(poster, f"{poster}-{len(self.answered)}")
        response = client.post("/instruments/laser/read", headers={"Idempotency-Key": key})
        self.answered[key] = response.raise_for_status().json()
        del self.unanswered[poster]
        self._notify()


def stored_readings(client):
    stored = {}
    while True:
        page = client.get("/readings", params={"after": max(stored, default=0), "limit": 1000}).json()
        stored.update((reading["seq"], reading) for reading in page["items"])
        if len(page["items"]) < 1000:
            return stored


@pytest.mark.timeout(120 + 20 * KILLS)
def test_kill_9_loses_no_answered_or_streamed_reading(tmp_path, instruments):
    witness, chance = Witness(), random.Random(2)
    with ThreadPoolExecutor(1 + POSTERS) as pool, Service(tmp_path, instruments) as service:
        for _ in range(KILLS):
            answered, streamed = len(witness.answered), len(witness.streamed)
            load = [pool.submit(witness.listen, service.new_client())]
            load += [pool.submit(witness.keep_posting, service.new_client(), n) for n in range(POSTERS)]
            assert witness.wait_for(answered + 5, streamed + 5, load), service.stderr
            time.sleep(chance.uniform(0, 0.2))  # Real time: the kill comes at a random moment.
            service.kill()
            for client in load:
                client.result()
            service.start()
        for poster in list(witness.unanswered):
            witness.post(service.client, poster)
        stored = stored_readings(service.client)

    assert [event["seq"] for event in witness.streamed] == list(range(1, len(witness.streamed) + 1))
    for event in witness.streamed:
        assert event == {**stored[event["seq"]], "kind": "reading", "job": None}
    # Equal, not merely contained: a retry after a kill must not have stored a second reading.
    asked_for = {seq: reading for seq, reading in stored.items() if reading["instrument"] == "laser"}
    assert asked_for == {reading["seq"]: reading for reading in witness.answered.values()}
    good = {event["instrument"] for event in witness.streamed if event["quality"] == "good"}
    assert good == {instrument["name"] for instrument in instruments}
    assert tankside("check", "--data", tmp_path).returncode == 0
    print(f"{KILLS} kills: {len(witness.answered)} answered, {len(witness.streamed)} streamed, none lost")


def test_check_passes_a_running_service_and_names_an_edited_row(tmp_path, instruments):
    with Service(tmp_path, instruments) as service:
        seq = service.client.post("/instruments/laser/read").json()["seq"]
        service.client.post("/instruments/laser/read")
        assert tankside("check", "--data", tmp_path).returncode == 0
    tamper(
        tmp_path,
        f"UPDATE entries SET payload = json_set(payload, '$.values.distance_mm', 1) WHERE seq = {seq}",
    )
    done = tankside("check", "--data", tmp_path)
    assert done.returncode == 1
    assert f"Entry {seq} " in done.stdout
