import json
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from acquisition.base.errors import ConflictError
from acquisition.instruments.port_rules import device_identity, serial_ports
from acquisition.instruments.probing import ProbeRequest, search_beside
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.ports import SimPort
from tests.bench_station import Bench

NARROW = {"units": [2], "framing": "rtu"}


@pytest.fixture
def rig(tmp_path):
    with (
        SimPort([Pta9b01(lambda: 32, unit=2, noise_c=0)], 115200, "socket") as port,
        Bench(tmp_path) as bench,
    ):
        local = TestClient(bench.client.app, base_url="http://127.0.0.1/api/v1", client=("127.0.0.1", 1))
        yield SimpleNamespace(bench=bench, local=local, port=port.address)


def test_what_is_found_can_be_added_and_its_port_is_then_refused(rig):
    answer = rig.local.post("/instruments/probe", json={"port": rig.port, **NARROW})
    first, *_, last = map(json.loads, answer.text.splitlines())
    assert (first["trying"], first["finished"], last["finished"]) == ("Modbus RTU #2", False, True)
    (found,) = (each for each in last["devices"][0]["candidates"] if each["settings"]["driver"] == "pta9b01")
    rig.local.post("/instruments", json={"name": "air", **found["settings"]}).raise_for_status()
    assert rig.bench.post("/instruments/air/read")["values"] == found["values"] == {"temperature_c": 32}
    refusal = rig.local.post("/instruments/probe", json={"port": rig.port})
    assert (refusal.status_code, "'air'" in refusal.json()["detail"]) == (409, True)


def test_the_port_rules_hold(rig, tmp_path):
    tablet = TestClient(rig.bench.client.app, base_url="http://127.0.0.1/api/v1", client=("192.0.2.1", 1))
    assert "own PC" in tablet.post("/instruments/probe", json={"port": rig.port}).json()["detail"]
    refusal = rig.local.post("/instruments/probe", json={"port": str(tmp_path / "file")})
    assert "not a serial port" in refusal.json()["detail"]


def test_one_search_at_a_time_and_it_gives_way_to_an_instrument(rig):
    def begin():
        states = search_beside(rig.bench.station.instruments, ProbeRequest(port=rig.port), from_this_pc=True)
        next(states)
        return states

    first = begin()
    with pytest.raises(ConflictError, match="being searched"):
        begin()
    first.close()
    second = begin()
    rig.local.post("/instruments", json={"name": "air", "driver": "pta9b01", "port": rig.port})
    (last,) = second
    assert "in use by 'air'" in last.problem


def test_a_usb_name_is_offered_only_if_it_tells_one_port(monkeypatch):
    adapters = [ListPortInfo(f"COM{number}") for number in (1, 2, 3, 4)]
    for adapter, number in zip(adapters, ("A1", "0001", "0001", None), strict=True):
        adapter.serial_number = number
    monkeypatch.setattr(list_ports, "comports", lambda: adapters)
    assert [each.usb_port for each in serial_ports()] == ["usb://A1", None, None, None]
    assert device_identity("usb://a1") == device_identity("COM1") != device_identity("COM2")
