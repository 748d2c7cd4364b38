import queue
import re
import shutil
import socket
import subprocess

import pytest

from hil_sim.devices import Dimetix, Pta9b01, Tuf2000m
from hil_sim.ports import HAS_PTYS, SimPort
from hil_sim.wire.device import Line, Reply
from tests.hil_sim.masters import decode, modbus_master, open_line
from tests.shared_data import unavailable

PTY = pytest.param("pty", marks=pytest.mark.skipif(not HAS_PTYS, reason="this system has no ptys"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("transport", "framing"), [("auto", "rtu"), ("auto", "ascii"), ("socket", "rtu"), ("modbus-tcp", "rtu")]
)
def test_units_share_a_bus_and_clients_come_and_go(transport, framing):
    meters = [Tuf2000m(lambda unit=unit: unit / 2, unit=unit, framing=framing, noise=0) for unit in (1, 7)]
    with SimPort(meters, 115200, transport) as port:
        for unit in (1, 7):
            with modbus_master(port.address, framing) as master:
                reply = master.read_holding_registers(0, count=125, device_id=unit)
                assert decode(reply.registers[:2], "FLOAT32") == unit / 2


@pytest.mark.parametrize("transport", [PTY, "socket"])
def test_client_that_leaves_before_its_reply_does_no_harm(transport):
    with SimPort([Dimetix(lambda: 5.0, noise_mm=0)], 9600, transport) as port:
        with open_line(port.address) as line:
            line.write(b"s0t\r\n" * 3)
        with open_line(port.address) as line:
            line.write(b"s0g\r\n")
            assert line.read_until(b"g0g+00000050\r\n").endswith(b"g0g+00000050\r\n")


def test_hook_gets_each_reply_and_closing_frees_the_port():
    replies = queue.Queue()
    with SimPort([Dimetix(lambda: 5.0)], transport="socket", on_reply=replies.put) as port:
        client = socket.create_connection(("127.0.0.1", int(port.address.rpartition(":")[2])), timeout=10)
        client.sendall(b"s0o\r\n")
        assert replies.get(timeout=10) == b"g0?\r\n"
    with client, client.makefile("rb") as stream:
        assert stream.read() == b"g0?\r\n"


@pytest.mark.parametrize(
    ("line", "request_bytes", "reply", "reads_per_s"),
    [
        (Line(9600), 8, Reply(bytes(25), needs_silence=True), 960 / (33 + 7)),
        (Line(9600), 17, Reply(bytes(51)), 960 / 68),
        (Line(9600, envelope_bytes=4), 12, Reply(bytes(29), needs_silence=True), 960 / (33 + 7)),
        (Line(115200), 8, Reply(bytes(25), needs_silence=True), 1 / (33 / 11520 + 0.0035)),
    ],
)
def test_an_instant_master_reaches_the_ceiling_for_ten_registers(line, request_bytes, reply, reads_per_s):
    times_s = [5.0]
    for _ in range(3):
        line.carry_request(request_bytes, times_s[-1])
        times_s.append(line.carry_reply(reply))
    assert 1 / (times_s[-1] - times_s[-2]) == pytest.approx(reads_per_s)


def test_modbus_tcp_refuses_what_it_cannot_address():
    for devices in ([Dimetix(lambda: 1.0)], [Pta9b01(lambda: 1.0), Pta9b01(lambda: 2.0)]):
        with pytest.raises(ValueError, match="unit number of its own"):
            SimPort(devices, transport="modbus-tcp")


@pytest.mark.parametrize("transport", [PTY, "modbus-tcp"])
def test_mbpoll_reads_the_meter(transport):
    if not shutil.which("mbpoll"):
        unavailable("mbpoll, the independent Modbus master, is not installed")
    meter = Tuf2000m(lambda: 1.2345678, lambda: 802609.25, framing="rtu", noise=0)
    with SimPort([meter], transport=transport) as port:
        if transport == "pty":
            target = ["-m", "rtu", "-b", "9600", "-P", "none", port.address]
        else:
            target = ["-m", "tcp", "-p", port.address.rpartition(":")[2], "127.0.0.1"]
        for reg, kind, expected in [(1, "float", "1.23457"), (25, "int", "802609"), (27, "float", "0.25")]:
            command = ["mbpoll", "-1", "-o", "10", "-a", "1", "-t", f"4:{kind}", "-r", str(reg), *target]
            done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60, check=True)
            assert re.findall(rf"\[{reg}\]:\s+(\S+)", done.stdout) == [expected]
