"""The bytes are the examples of the manuals, protocol sheets and third-party tests, or built by
their rules.
"""

from contextlib import closing

import pytest

from firmware_bridge.base.config import InstrumentConfig, SettingError
from firmware_bridge.catalog import make_driver
from firmware_bridge.transport.link import Link
from hil_sim.devices.disto import Disto
from hil_sim.devices.jrt import Jrt
from hil_sim.devices.laser8006 import Laser8006
from hil_sim.devices.myantenna_l1 import MyAntennaL1
from hil_sim.ports import SimPort
from tests.firmware_bridge.scripted import answering, first_good, reader, scripted_port

hexed = bytes.fromhex
SHOTS = {
    "disto": b"g\r\n",
    "jrt": hexed("AA 00 00 20 00 01 00 01 22"),
    "laser8006": hexed("80 06 02 78"),
    "myantenna_l1": hexed("01 03 00 0F 00 02 F4 08"),
}
JRT_12345 = hexed("AA 00 00 22 00 03 00 00 30 39 00 40 CE")
MODULE_12345 = hexed("80 06 82 30 31 32 2E 33 34 35 9B")


def driver_of(name, port="COM1", **settings):
    return make_driver(InstrumentConfig(name="x", driver=name, port=port, **settings), {})


def sample_of(name, *pieces, **settings):
    with answering(SHOTS[name], pieces) as port, reader(name, port, **settings) as read:
        return read()


@pytest.mark.parametrize(
    ("name", "reply", "distance_mm"),
    [
        ("disto", b"31..00+00002596 \r\n", 2596),
        ("disto", b"g\r\n?\r\n\xff31..06+00025961 51....+0000+000 \r\n", 2596.1),
        ("disto", b"22..01-00001285 31..00+00002370\r\n", 2370),
        ("jrt", JRT_12345, 12345),
        ("jrt", SHOTS["jrt"] + b"\x00" + JRT_12345[:7] + JRT_12345 + b"\xff", 12345),
        ("jrt", hexed("EE 00 00 00 00 01 00 02 03") + JRT_12345, 12345),
        ("laser8006", SHOTS["laser8006"] + b"\xff" + MODULE_12345 + b"\x00", 12345),
        ("laser8006", hexed("80 06 82 30 31 32 2E 33 34 35 36 65"), 12345.6),
        ("myantenna_l1", hexed("01 03 04 00 00 30 39 2E 21"), 12345),
    ],
)
def test_transcript_whole_or_bytewise(name, reply, distance_mm):
    for pieces in ([reply], [bytes([byte]) for byte in reply]):
        sample = sample_of(name, *pieces)
        assert (sample.values, sample.cause) == ({"distance_mm": distance_mm}, None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "reply", "code", "words"),
    [
        ("disto", b"@E255\r\n", "instrument_error", "too weak"),
        ("disto", b"31..01+00008517 \r\n", "wrong_unit", "metres"),
        ("disto", b"31..00+00000000 \r\n", "out_of_range", "distance is 0 mm"),
        ("disto", b"12....+00640054 \r\n", "wrong_reply", "another request"),
        ("disto", b"31..00+0000259\r\n", "garbled", "incomplete"),
        ("jrt", hexed("EE 00 00 00 00 01 00 0F 10"), "instrument_error", "0x0F: unsteady"),
        ("jrt", JRT_12345[:-1] + b"\xcf", "bad_checksum", "checksum"),
        ("jrt", JRT_12345[:-1], "garbled", "incomplete"),
        ("jrt", hexed("AA 01 00 22 00 03 00 00 30 39 00 40 CF"), "garbled", "unreadable"),
        ("jrt", SHOTS["jrt"], "timeout", "No reply"),
        ("laser8006", hexed("80 06 82 45 52 52 2D 2D 31 35 4F"), "instrument_error", "15: the target"),
        ("laser8006", MODULE_12345.replace(b"12", b"13"), "bad_checksum", "checksum"),
    ],
)
def test_bad_reply_says_why(name, reply, code, words):
    waits = code in ("garbled", "bad_checksum", "timeout")
    cause = sample_of(name, reply, timeout_s=0.2 if waits else 10).cause
    assert cause.code == code
    assert words in cause.message


@pytest.mark.parametrize(
    ("name", "device"),
    [("disto", Disto), ("jrt", Jrt), ("laser8006", Laser8006), ("myantenna_l1", MyAntennaL1)],
)
def test_a_missed_target_does_not_repeat_the_last_distance(name, device):
    shots = iter([5000, None, 6000])
    with SimPort([device(lambda: next(shots))], 115200) as port, reader(name, port.address) as read:
        first, missed, last = read(), read(), read()
    assert missed.cause.code == "instrument_error"
    assert [(sample.values["distance_mm"], sample.cause) for sample in (first, last)] == [
        (5000, None),
        (6000, None),
    ]


def test_a_late_frame_is_not_the_next_shot():
    old = hexed("AA 00 00 22 00 03 00 00 00 01 00 40 66")
    script = iter([[], [old]])
    with (
        scripted_port(lambda _: next(script, [JRT_12345]), request_bytes=9) as port,
        reader("jrt", port, timeout_s=0.1) as read,
    ):
        assert read().cause.code == "timeout"
        assert first_good(read).values == {"distance_mm": 12345}


def test_a_disto_that_needs_online_mode_is_left_as_found():
    device = Disto(lambda: 2596.1, needs_online_mode=True)
    with SimPort([device], 115200) as port:
        driver = driver_of("disto", port.address)
        with closing(Link(driver.port, driver.line)) as link:
            assert driver.read(link).values == {"distance_mm": 2596.1}
            assert driver.serial_number(link) == "1640054"
    assert not device.online


@pytest.mark.parametrize(
    ("name", "asked", "reply", "serial_number"),
    [
        ("disto", b"N02N\r\n", b"12....+00640054 \r\n", "640054"),
        ("dimetix", b"s0sn\r\n", b"g0sn+20417753\r\n", "20417753"),
        ("dimetix", b"s0sn\r\n", b"g0@E203\r\n", None),
        ("fluke1504", b"*IDN?\r", b"*IDN?\r\nHART,1504,A12345,1.20\r\n", "A12345"),
        ("jrt", hexed("AA 80 00 0E 8E"), hexed("AA 80 00 0E 00 01 47 21 F7"), "4721"),
        ("laser8006", hexed("FA 06 04 FC"), hexed("FA 06 84") + b"1" * 16 + b"\x6c", "1" * 16),
    ],
)
def test_serial_number(name, asked, reply, serial_number):
    with answering(asked, [reply]) as port:
        driver = driver_of(name, port, timeout_s=10)
        with closing(Link(driver.port, driver.line)) as link:
            assert driver.serial_number(link) == serial_number


@pytest.mark.parametrize(
    ("name", "received", "expected", "rest"),
    [
        ("disto", b"02596 \r\n?\r\n31..00+00002370 \r\n31..0", [{}, {"distance_mm": 2370}], b"31..0"),
        ("fluke1504", b"5.587 C\r\nt: 25.587 C\r\nt: 2", [{}, {"temperature_c": 25.587}], b"t: 2"),
    ],
)
def test_pushed_records(name, received, expected, rest):
    samples, left = driver_of(name).pushed(received)
    assert ([sample.values for sample in samples], left) == (expected, rest)
    assert [sample.cause is None for sample in samples] == [False, True]


@pytest.mark.parametrize(("name", "address"), [("jrt", 0x7F), ("laser8006", 0xFA)])
def test_the_broadcast_address_is_refused(name, address):
    with pytest.raises(SettingError, match="unit"):
        driver_of(name, unit=address)
