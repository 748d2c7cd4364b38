import logging
import socket
import threading

import pytest

from acquisition.base import disk
from acquisition.instruments.station_config import StationConfig
from acquisition.log.entry import Draft
from acquisition.log.store import Log
from acquisition.maintenance import log_files, watchdog
from acquisition.maintenance.clock_watch import ClockWatch
from acquisition.service import station_in_service
from tests.bench_station import Bench, HandClock


def states(bench):
    health = bench.get("/health")
    return health["status"], {
        part["name"]: part["state"] for part in health["parts"] if part["state"] != "ok"
    }


def test_a_filling_disk_warns_then_refuses_large_files_but_not_readings_and_recovers(bench, monkeypatch):
    def upload(free_mb, size_bytes):
        monkeypatch.setattr(disk, "free_bytes", lambda folder: free_mb * 10**6)
        return bench.client.post("/files", params={"name": "scan"}, content=b"x" * size_bytes)

    assert (upload(1900, 1_100_000).status_code, states(bench)) == (201, ("ok", {"disk": "warning"}))
    refused = upload(400, 1_200_000)
    assert (refused.status_code, "kept for readings" in refused.json()["detail"]) == (503, True)
    assert len(list((bench.station.data_dir / "files").iterdir())) == 1
    assert (upload(10, 100).status_code, states(bench)) == (201, ("degraded", {"disk": "fault"}))
    assert bench.station.log.append(Draft("reading", "tape", {"values": {}, "typed": True})).seq == 3
    assert (upload(9000, 1_200_000).status_code, states(bench)) == (201, ("ok", {}))


@pytest.fixture
def clock():
    clock = HandClock()
    clock.simulated = False
    return clock


def noted(log):
    log.append(Draft("note", "", {}))
    return [(entry.kind, *entry.payload.values()) for entry in log.entries() if entry.kind != "note"]


def test_a_step_and_a_suspend_are_each_logged_once(tmp_path, clock):
    slept_s = 0
    with Log(tmp_path, clock) as log:
        watch = ClockWatch(log, lambda: slept_s)
        clock.advance(60)
        watch.check()
        assert watch.part().state == "ok"
        clock.utc_us -= 3600 * 10**6
        watch.check()
        clock.advance(slept_s := 900)
        watch.check()
        watch.check()
        assert noted(log) == [
            ("clock.stepped", -3600, "2026-06-01T12:01:00.000Z"),
            ("clock.suspended", 900, "2026-06-01T11:01:00.000Z"),
        ]
        assert watch.part().state == "warning"
        clock.advance(601)
        assert watch.part().state == "ok"


@pytest.mark.parametrize("simulated", [False, True])
def test_a_clock_behind_the_last_entry_is_a_fault_until_it_is_set(tmp_path, clock, simulated):
    clock.simulated = simulated
    with Log(tmp_path, clock) as log:
        noted(log)
        clock.reboot()
        clock.utc_us -= 86400 * 10**6
        watch = ClockWatch(log, lambda: 0)
        watch.check_against_log()
        at_start = watch.part().state
        clock.utc_us += 86400 * 10**6
        watch.check()
        found = at_start, watch.part().state, [each[:2] for each in noted(log)]
    real = "fault", "warning", [("clock.behind", 86400), ("clock.stepped", 86400)]
    assert found == (("ok", "ok", []) if simulated else real)


def test_an_instrument_whose_polls_stop_coming_is_a_fault(tmp_path):
    meter = {"name": "meter", "driver": "pta9b01", "port": str(tmp_path / "absent"), "poll_hz": 1}
    with Bench(tmp_path, instruments=[meter]) as bench:
        bench.station.maintenance.survey(0)
        bench.station.maintenance.survey(63)
        assert states(bench) == ("degraded", {"instruments": "fault"})
        bench.poll("meter", flow_m3_h=1)
        noted(bench.station.log)
        bench.station.maintenance.survey(126)
        assert states(bench) == ("ok", {})


@pytest.mark.skipif(not hasattr(socket, "AF_UNIX"), reason="systemd's socket")
def test_a_dead_thread_is_a_fault_is_logged_and_starves_the_watchdog(tmp_path, monkeypatch):
    def heard_in_one_round():
        watchdog.run_until(iter([False, True]).__next__, lambda: not station.maintenance.dead_threads)
        return list(iter(lambda: systemd.recv(99), b"STOPPING=1"))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    monkeypatch.setenv("WATCHDOG_USEC", "1000")
    with (
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
        station_in_service(tmp_path, StationConfig(), None, 0) as station,
    ):
        systemd.bind("notify")
        systemd.settimeout(30)
        assert heard_in_one_round() == [b"READY=1", b"WATCHDOG=1"]
        thread = threading.Thread(target=lambda: 1 / 0, name="link COM3")
        thread.start()
        thread.join()
        assert heard_in_one_round() == [b"READY=1"]
        assert "threads" in [part.name for part in station.maintenance.parts() if part.state == "fault"]
    assert "ZeroDivisionError" in (tmp_path / "logs/tankside.log").read_text(encoding="utf-8")


def test_log_files_are_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(log_files, "FILE_BYTES", 200)
    with log_files.log_files(tmp_path):
        for number in range(100):
            logging.getLogger("acquisition.service").info("line %d", number)
    sizes = [path.stat().st_size for path in (tmp_path / "logs").iterdir()]
    assert (len(sizes), max(sizes) <= 200) == (5, True)
    assert (tmp_path / "logs/tankside.log").read_text().endswith("line 99\n")
