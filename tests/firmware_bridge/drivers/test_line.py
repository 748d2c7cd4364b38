import socket
import threading
from contextlib import contextmanager, suppress

import pytest

from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.catalog import make_driver
from tests.firmware_bridge.scripted import reader, scripted_port

THICKNESS = {"quantity": "thickness_mm"}
TEMPERATURE = {"quantity": "temperature_c"}


def line_driver(**settings):
    return make_driver(InstrumentConfig(**{"name": "x", "driver": "line", "port": "COM1"} | settings), {})


def sample_of(line, **settings):
    (sample,), _ = line_driver(**settings).pushed(b"\n" + line + b"\r\n")
    return sample


@contextmanager
def streaming(first, then):
    stop = threading.Event()

    def serve():
        with suppress(OSError), server.accept()[0] as client:
            client.sendall(first)
            while not stop.wait(0.01):  # Real time: a device that sends at its own pace.
                client.sendall(then)

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(10)
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield f"socket://127.0.0.1:{server.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()


@pytest.mark.parametrize(
    ("line", "settings", "value"),
    [
        (b"  -  12.50", {}, -12.5),
        (b"+2.55870E+01", TEMPERATURE, 25.587),
        (b"12.34mm", THICKNESS, 12.34),
        (b"0.500 IN", THICKNESS | {"value_unit": "in"}, 12.7),
        (b"1234", THICKNESS | {"scale": 0.01}, 12.34),
        (b"12,34", THICKNESS | {"decimal_comma": True}, 12.34),
        (b"68.0 \xb0F", TEMPERATURE | {"value_unit": "F"}, 20),
        ("温度：20.5℃".encode("gbk"), TEMPERATURE | {"pattern": "温度：{value}{unit}"}, 20.5),
        ("20.5 °C".encode(), TEMPERATURE, 20.5),
        (b"01A+00012.34", THICKNESS | {"pattern": "01A{value:2}"}, 12.34),
        (b"X=+0.10,Y=-1.25", {"quantity": "list_deg", "pattern": "X={skip},Y={value}"}, -1.25),
        (b"15:49:15 -3.5", {"pattern": "{skip} {value}"}, -3.5),
    ],
)
def test_a_line_gives_its_value(line, settings, value):
    sample = sample_of(line, **settings)
    assert (sample.values, sample.cause) == ({settings.get("quantity", "value"): value}, None)


@pytest.mark.parametrize(
    ("line", "settings", "code"),
    [
        (b"0.500 in", THICKNESS, "wrong_unit"),
        (b"109.7 O", TEMPERATURE, "wrong_unit"),
        (b"12.3 mm", {}, "wrong_unit"),
        (b"0.00 mm", THICKNESS, "out_of_range"),
        (b"9.9E37", {}, "out_of_range"),
        (b"51", {"maximum": 50}, "out_of_range"),
        (b"0.0,OL", TEMPERATURE, "garbled"),
        (b"nan", {}, "garbled"),
        (b"Err 15", {}, "garbled"),
        (b"1,234", {}, "garbled"),
        (b"12.312.345", {}, "garbled"),
        (b"12\x00.3", {}, "garbled"),
        (b"T=12.3", {"pattern": "T={value:2}"}, "garbled"),
        (b"- 12.3", {"pattern": "{skip} {value}"}, "garbled"),
    ],
)
def test_a_doubtful_line_is_bad(line, settings, code):
    assert sample_of(line, **settings).cause.code == code


@pytest.mark.parametrize("cut", range(1, 7))
def test_the_end_of_a_first_pushed_line_is_never_a_value(cut):
    driver, rest, good = line_driver(), b"", []
    for byte in b"-12.345\r\n6.5\r\n7.5\r\n"[cut:]:
        samples, rest = driver.pushed(rest + bytes([byte]))
        good += [sample.values["value"] for sample in samples if not sample.cause]
    assert good == [6.5, 7.5]


def test_a_label_proves_the_first_pushed_line_whole():
    samples, rest = line_driver(pattern="T={value}").pushed(b"T=20.5\r\n")
    assert ([sample.values for sample in samples], rest) == ([{"value": 20.5}], b"")


def test_an_endless_line_is_dropped_to_its_end():
    driver = line_driver()
    _, rest = driver.pushed(b"\n" + b"x" * 5000)
    assert len(rest) < 10
    assert driver.pushed(rest + b"12\r\n")[0][0].cause.code == "garbled"


@pytest.mark.parametrize("first", [b"", b"9.999\r\n" * 2000 + b"1"])
def test_a_stream_joined_in_mid_line_or_left_unread(first):
    with streaming(first, b"2.345\r\n1") as port, reader("line", port) as read:
        samples = [read() for _ in range(4)]
    # The backlog may still be on its way when the first read begins.
    assert [sample.values for sample in samples[bool(first) :]] == [{"value": 12.345}] * (4 - bool(first))


def test_a_stream_is_not_taken_in_mid_line_for_the_answer():
    with streaming(b"", b"2.345\r\n1") as port, reader("line", port, request="?") as read:
        read()
        assert [read().values for _ in range(3)] == [{"value": 12.345}] * 3


@pytest.mark.parametrize(
    ("request_text", "sent"), [("1", b"1\r\n"), (r"D\r", b"D\r"), (r"\x02R\n", b"\x02R\n")]
)
def test_a_request_and_its_echo(request_text, sent):
    with (
        scripted_port(
            lambda heard: [heard, b"20.", b"5\r\n"] if heard == sent else [], request_bytes=len(sent)
        ) as port,
        reader("line", port, request=request_text) as read,
    ):
        assert read().values == {"value": 20.5}


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"pattern": r"(\d+)"}, "pattern"),
        ({"pattern": "{value} {units}"}, "pattern"),
        ({"request": r"\q"}, "request"),
        ({"request": "？"}, "request"),
        ({"scale": 0}, "scale"),
        ({"minimum": 2, "maximum": 1}, "minimum"),
        (TEMPERATURE | {"value_unit": "ohm"}, "value_unit"),
        ({"driver": "dimetix", "minimum": 0}, "minimum"),
    ],
)
def test_an_unusable_setting_is_named(settings, field):
    with pytest.raises(ValueError, match=f"{field}: "):
        line_driver(**settings)
