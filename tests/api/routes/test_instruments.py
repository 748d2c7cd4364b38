import queue

import pytest
from fastapi.testclient import TestClient

from firmware_bridge.base.config import InstrumentConfig
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.ports import HAS_PTYS, SimPort
from tests.bench_station import Bench

needs_pty = pytest.mark.skipif(not HAS_PTYS, reason="needs a pseudo-terminal")


def bus(transport="pty"):
    """Unit 1 is at 21 °C and unit 2 at 32 °C."""
    probes = [Pta9b01(lambda: 21, noise_c=0), Pta9b01(lambda: 32, unit=2, noise_c=0)]
    return SimPort(probes, baud=115200, transport=transport)


def probe(name, port, **settings):
    return {"name": name, "driver": "pta9b01", "port": port, **settings}


def listed(bench, field):
    return {item["name"]: item[field] for item in bench.get("/instruments")["items"]}


def client_at(bench, host):
    return TestClient(bench.client.app, base_url="http://127.0.0.1/api/v1", client=(host, 1))


@needs_pty
def test_tried_added_edited_and_removed_across_restarts(tmp_path):
    with bus() as port, Bench(tmp_path) as bench:
        head_seq = bench.station.log.head_seq
        trial = bench.post("/instruments/test", **probe("t", port.address))
        assert trial["values"] == {"temperature_c": 21}
        assert trial["frames"][0]["hex"].startswith("0103")
        assert (bench.station.log.head_seq, listed(bench, "state")) == (head_seq, {})

        for _ in range(2):
            added = bench.client.post(
                "/instruments", json=probe("t", port.address), headers={"Idempotency-Key": "k"}
            )
            assert added.json()["seq"] == head_seq + 1
        assert bench.client.post("/instruments", json=probe("t", port.address)).status_code == 409
        assert bench.post("/instruments/test", **probe("copy", port.address))["same_device_as"] == "t"
        bench.post("/instruments/t/read")
        assert listed(bench, "latest")["t"]["values"] == {"temperature_c": 21}

        bench.post("/instruments/t/edit", **probe("t", port.address, unit=2, baud=19200))
        assert listed(bench, "latest") == {"t": None}
        assert bench.post("/instruments/t/read")["values"] == {"temperature_c": 32}
        bench.restart()
        assert bench.post("/instruments/t/read")["values"] == {"temperature_c": 32}

        bench.post("/instruments/t/remove")
        assert bench.client.post("/instruments/t/read").status_code == 404
        # The port is opened exclusively, so this shows that it was given up.
        assert bench.post("/instruments/test", **probe("t", port.address))["quality"] == "good"
        bench.restart()
        assert listed(bench, "state") == {}


def test_changes_lie_over_the_file_until_restored(tmp_path):
    in_file = [InstrumentConfig(**probe(name, f"COM{n}")) for n, name in enumerate("abc", 1)]
    with Bench(tmp_path, instruments=in_file) as bench:
        bench.post("/instruments/a/edit", **probe("a", "COM9"))
        bench.post("/instruments/b/remove")
        bench.post("/instruments", **probe("d", "usb://A1"))
        bench.restart()
        assert listed(bench, "origin") == {"a": "edited", "b": "removed", "c": "file", "d": "added"}
        assert set(bench.station.instruments.names) == {"a", "c", "d"}
        bench.post("/instruments/a/restore")
        bench.post("/instruments/b/restore")
        bench.restart()
        ports = {each["name"]: each["port"] for each in bench.get("/health")["instruments"]}
        assert ports == {"a": "COM1", "b": "COM2", "c": "COM3", "d": "usb://A1"}


def test_saved_settings_that_no_longer_fit_do_not_stop_the_start(tmp_path):
    with Bench(tmp_path) as bench:
        bench.post("/instruments", **probe("t", "COM1"))
    with Bench(tmp_path, instruments=[InstrumentConfig(**probe("new", "COM1", unit=2, baud=2400))]) as bench:
        assert listed(bench, "state") == {"new": "unread", "t": "off"}
        assert "2400" in listed(bench, "unusable_zh")["t"]
        bench.post("/instruments/t/edit", **probe("t", "COM1", baud=2400))
        assert listed(bench, "state")["t"] == "unread"


@needs_pty
def test_polling_goes_on_through_changes_on_this_port_and_another(tmp_path):
    polls = queue.Queue()
    with bus() as one, bus() as other, Bench(tmp_path) as bench:
        bench.station.log.subscribe(lambda entries: [polls.put(e) for e in entries if e.kind == "reading"])
        bench.station.instruments.start()
        bench.post("/instruments", **probe("steady", one.address, poll_hz=200))
        for port in (one, other, one):
            guest = probe("guest", port.address, unit=2, poll_hz=200)
            assert bench.post("/instruments/test", **guest)["values"] == {"temperature_c": 32}
            added_seq = bench.post("/instruments", **guest)["seq"]
            waiting_for = {"steady", "guest"}
            while waiting_for:
                if (entry := polls.get(timeout=30)).seq > added_seq:
                    waiting_for.discard(entry.subject)
            bench.post("/instruments/guest/remove")
        readings = bench.get("/readings")["items"]
    seen = {(each["instrument"], each["quality"], each["values"].get("temperature_c")) for each in readings}
    assert seen == {("steady", "good", 21), ("guest", "good", 32)}


def test_last_fault_outlives_recovery(tmp_path):
    with Bench(tmp_path, instruments=[InstrumentConfig(**probe("t", "COM1"))]) as bench:
        bench.poll("t", cause="unplugged")
        bench.poll("t", temperature_c=20)
        bench.register("t", "thermometer", mpe=0.1)
        bench.clock.advance(7)
        (item,) = bench.get("/instruments")["items"]
    assert (item["state"], item["last_fault"]["cause"], item["latest_age_s"]) == ("good", "unplugged", 7)


def test_bad_settings_are_refused_by_field_and_nothing_is_stored(tmp_path):
    file = tmp_path / "notes.txt"
    file.write_text("mine")
    with Bench(tmp_path / "data", instruments=[InstrumentConfig(**probe("a", "COM1"))]) as bench:
        head_seq = bench.station.log.head_seq
        for field, settings in [
            ("port", probe("t", str(file))),
            ("port", probe("t", f"/dev/pts/../..{file}")),
            ("port", probe("t", f"file://{file}")),
            ("name", probe("a/b", "COM2")),
            ("name", probe("..", "COM2")),
            ("driver", probe("t", "COM2", driver="nonesuch")),
            ("baud", probe("t", "COM1", baud=2400)),
            ("unit", probe("t", "COM2", unit=0)),
        ]:
            for route in ("/instruments", "/instruments/test"):
                refusal = bench.client.post(route, json=settings)
                assert (refusal.status_code, refusal.json()["field"]) == (422, field)
        assert bench.client.post("/instruments/a/edit", json=probe("a", str(file))).json()["field"] == "port"
        assert bench.client.post("/instruments/a/edit", json=probe("b", "COM1")).json()["field"] == "name"
        for action in ("remove", "restore"):
            assert bench.client.post(f"/instruments/t/{action}").status_code == 404
        assert bench.station.log.head_seq == head_seq


def test_only_this_pc_sets_an_instrument(tmp_path):
    with bus("socket") as port, Bench(tmp_path) as bench:
        tablet, pc = client_at(bench, "192.0.2.7"), client_at(bench, "127.0.0.1")
        for route in ("/instruments/test", "/instruments"):
            assert "own PC" in tablet.post(route, json=probe("t", port.address)).json()["detail"]
            assert pc.post(route, json=probe("t", port.address)).status_code == 200
        edited = probe("t", port.address, unit=2)
        assert tablet.post("/instruments/t/edit", json=edited).status_code == 403
        assert pc.post("/instruments/t/edit", json=edited).status_code == 200
        moved = probe("t", port.address.replace("socket", "tcp"))
        assert tablet.post("/instruments/t/edit", json=moved).status_code == 403
        assert bench.post("/instruments/t/read")["values"] == {"temperature_c": 32}


def test_drivers_come_with_defaults_and_a_form_in_both_languages(tmp_path):
    with Bench(tmp_path) as bench:
        page = bench.get("/drivers")
    dimetix = next(item for item in page["items"] if item["name"] == "dimetix")
    assert (dimetix["defaults"]["baud"], dimetix["defaults"]["parity"]) == (19200, "E")
    assert all(not item["title_zh"].isascii() for item in page["items"])
    assert all(not field["title_zh"].isascii() for field in page["form"]["properties"].values())
