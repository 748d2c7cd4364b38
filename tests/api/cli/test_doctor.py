import re
import socket
import sys
import time

import pytest

from acquisition.base.clock import SystemClock
from acquisition.instruments.station_config import StationConfig
from acquisition.log.backup import back_up
from acquisition.log.entry import Draft
from acquisition.log.verify import verify
from acquisition.station import Station
from api.http.tls import own_certificate
from tests.bench_station import HandClock
from tests.in_process import invoke
from tests.system.service import Service, events_of

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals, modes and Unix sockets")


def doctor(data, port, *more):
    """The exit code, and each part's state."""
    arguments = ["doctor", "--data", data, "--port", port, *more]
    done = invoke(*arguments)
    return done.exit_code, {name: state for state, name in re.findall(r"\[\S+ (\w+)\] (.+)", done.stdout)}


def test_each_fault_of_a_stopped_station_is_named(tmp_path):
    data, config, clock = tmp_path / "data", tmp_path / "station.toml", HandClock()
    with Station(data, StationConfig(), SystemClock()):
        own_certificate(data)
    assert doctor(data, 0)[1]["backup"] == "warning"
    back_up(data)
    code, parts = doctor(data, 0)
    assert (code, set(parts.values())) == (0, {"ok"})
    clock.simulated, clock.utc_us = False, time.time_ns() // 1000 + 10**10
    with Station(data, StationConfig(), clock) as station:
        station.log.append(Draft("note", "", {}))
    (data / "keys/station.key").chmod(0o644)
    (data / "keys/tls.crt").write_text("damaged")
    config.write_text(f'[[instrument]]\nname = "m"\ndriver = "pta9b01"\nport = "{tmp_path}/absent"\n')
    with socket.create_server(("127.0.0.1", 0)) as busy:
        code, parts = doctor(data, busy.getsockname()[1], "--config", config)
    faults = {name for name, state in parts.items() if state == "FAULT"}
    assert (code, faults) == (1, {"permissions", "clock", "https", "port m", "service"})
    (data / "tankside.db").write_text("damaged" * 100)
    assert doctor(data, 0)[1]["log"] == "FAULT"


@pytest.mark.slow
def test_a_service_tells_systemd_answers_the_doctor_and_stops_cleanly(tmp_path, monkeypatch):
    data = tmp_path / "data"
    meter = {"name": "m", "driver": "pta9b01", "port": str(tmp_path / "absent"), "poll_hz": 10}
    monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "n"))
    monkeypatch.setenv("WATCHDOG_USEC", "600000000")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "n"))
        systemd.settimeout(60)
        with Service(data, [meter]) as service:
            assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
            with service.client.stream("GET", "/events?after=0") as stream:
                head_seq = next(events_of(stream))["seq"]
            code, parts = doctor(data, service.url.rpartition(":")[2])
            assert (code, parts["service"], parts["instruments"]) == (0, "ok", "warning")
            service.process.terminate()
            assert (systemd.recv(99), service.process.wait()) == (b"STOPPING=1", 0)
    assert not (data / "tankside.db-wal").exists()
    stored_seq = verify(data).heads[0].seq
    assert stored_seq >= head_seq
    assert (data / "logs/tankside.log").read_text(encoding="utf-8").endswith(f"at entry {stored_seq}.\n")
