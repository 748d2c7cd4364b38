"""Invented transcripts on real ports, and pymodbus's own server as an independent peer."""

import asyncio
import random
import threading
from contextlib import contextmanager

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from firmware_bridge.base.sample import Frame
from firmware_bridge.modbus.profile import Profile
from tests.firmware_bridge.modbus.test_registers import HEALTHY
from tests.firmware_bridge.scripted import (
    HANG_UP,
    first_good,
    needs_pty,
    reader,
    rtu,
    rtu_reply,
    scripted_port,
)

TRANSPORTS = ["socket", pytest.param("pty", marks=needs_pty)]


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_echo_stray_bytes_and_a_split_reply_still_give_the_value(transport):
    def answer(request):
        return [bytes([byte]) for byte in request + b"\x00" + rtu_reply(request, {0: 219}) + b"\xff"]

    with scripted_port(answer, transport) as port, reader("pta9b01", port) as read:
        assert [read().values for _ in range(3)] == [{"temperature_c": 21.9}] * 3


def test_sample_keeps_its_frames():
    with (
        scripted_port(lambda request: [rtu_reply(request, {0: 219})]) as port,
        reader("pta9b01", port) as read,
    ):
        assert read().frames == (
            Frame("sent", bytes.fromhex("01 03 00 00 00 01 84 0A")),
            Frame("received", bytes.fromhex("01 03 02 00 DB F8 1F")),
        )


@pytest.mark.slow
@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("served", [{0: 300, 1: 0}, {0: 300}])
def test_reply_held_back_until_the_next_request_is_not_its_answer(transport, served):
    held = []

    def answer(request):
        if not held:
            held.append(rtu_reply(request, {0: 111}))
            return []
        late, held[0] = held[0], b""
        return [late, rtu_reply(request, served)]

    with scripted_port(answer, transport) as port, reader("pta9b01", port, timeout_s=0.1) as read:
        assert read().cause.code == "timeout"
        assert first_good(read).values == {"temperature_c": 30.0}


@pytest.mark.slow
def test_device_that_is_always_one_reply_behind_never_reads_good():
    replies = [b""]

    def answer(request):
        replies.append(rtu_reply(request, {0: 111, 1: 0}))
        return [replies.pop(0)]

    with scripted_port(answer, "socket") as port, reader("pta9b01", port, timeout_s=0.1) as read:
        assert all(read().cause for _ in range(10))


@pytest.mark.slow
def test_device_that_ignores_the_marker_recovers():
    requests = []

    def answer(request):
        requests.append(request)
        return [rtu_reply(request, {0: 219})] if len(requests) > 1 and request == requests[0] else []

    with scripted_port(answer) as port, reader("pta9b01", port, timeout_s=0.05) as read:
        assert read().cause.code == "timeout"
        assert first_good(read).values == {"temperature_c": 21.9}


@pytest.mark.slow
def test_random_faults_never_give_a_wrong_good_value():
    chance, truth, late = random.Random(2), {0: 0, 1: 0}, []

    def answer(request):
        reply, overdue = rtu_reply(request, truth), late[:]
        late.clear()
        fault = chance.randrange(20)
        if fault == 0:
            late.append(reply)
        other = b"\x03\x02\x00\x00"
        faults = [
            b"",
            b"",
            reply[:-1],
            reply[:3] + b"\x55" + reply[4:],
            rtu(b"\x02" + other),
            request + reply,
        ]
        return [*overdue, faults[fault] if fault < len(faults) else reply]

    good = 0
    with scripted_port(answer) as port, reader("pta9b01", port, timeout_s=0.01, baud=115200) as read:
        for truth[0] in range(1, 150):
            if (sample := read()).cause is None:
                assert sample.values == {"temperature_c": truth[0] / 10}
                good += 1
    assert good


def test_endless_input_is_cut_off():
    with scripted_port(lambda _: [b"\x55" * 20_000]) as port, reader("pta9b01", port) as read:
        sample = read()
    assert sample.cause.code == "line_busy"
    assert sum(len(frame.data) for frame in sample.frames) < 5000


def test_closed_connection_is_made_again():
    script = [[HANG_UP]]
    with (
        scripted_port(lambda request: script.pop() if script else [rtu_reply(request, {0: 5, 1: 0})]) as port,
        reader("pta9b01", port) as read,
    ):
        assert read().cause.code == "port_lost"
        assert read().values == {"temperature_c": 0.5}


@pytest.mark.parametrize(("missing", "code"), [(1437, None), (71, "modbus_exception")])
def test_only_an_optional_value_may_be_refused(missing, code):
    served = {address: word for address, word in HEALTHY.items() if address != missing}
    with (
        scripted_port(lambda request: [rtu_reply(request, served)]) as port,
        reader("tuf2000m", port, framing="rtu") as read,
    ):
        sample = read()
    assert (sample.cause and sample.cause.code) == code
    assert "net_total_m3" not in sample.values


def test_channel_and_function_shape_the_request():
    value = {"name": "temperature_c", "address": 16, "type": "i16"}
    board = Profile(model="Board", function=4, channels=4, channel_stride=2, value=[value])
    with (
        scripted_port(lambda request: [rtu_reply(request, {20: 33})]) as port,
        reader("board", port, {"board": board}, channel=3, unit=9) as read,
    ):
        sample = read()
    assert sample.values == {"temperature_c": 33}
    assert sample.frames[0].data == rtu(bytes.fromhex("09 04 0014 0001"))


@contextmanager
def pymodbus_server(framer):
    async def start():
        table = [HEALTHY.get(address, 0) for address in range(1440)]
        device = SimDevice(7, [SimData(0, values=table, datatype=DataType.REGISTERS)])
        server = ModbusTcpServer([device], address=("127.0.0.1", 0), framer=framer)
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    server = asyncio.run_coroutine_threadsafe(start(), loop).result()
    try:
        yield server.transport.sockets[0].getsockname()[1]
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


@pytest.mark.parametrize(
    ("scheme", "framing", "framer"),
    [("tcp", None, FramerType.SOCKET), ("socket", "rtu", FramerType.RTU), ("socket", None, FramerType.ASCII)],
)
def test_reads_the_pymodbus_server(scheme, framing, framer):
    with (
        pymodbus_server(framer) as number,
        reader("tuf2000m", f"{scheme}://127.0.0.1:{number}", unit=7, framing=framing) as read,
    ):
        sample = read()
    assert sample.cause is None
    assert sample.values["flow_m3_h"] == pytest.approx(1.2345678)
    assert sample.values["net_total_m3"] == 802609.5
