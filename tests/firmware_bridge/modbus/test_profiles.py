"""The shipped profiles against bytes from their sources, and against every value fault."""

import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.catalog import make_driver
from firmware_bridge.modbus import driver as modbus_driver
from firmware_bridge.transport.link import Link
from hil_sim.devices.mass6000 import Mass6000
from hil_sim.devices.micro_motion import MicroMotion
from hil_sim.devices.pta8 import Pta8
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.devices.specimens import specimens
from hil_sim.devices.tuf2000m import Tuf2000m
from hil_sim.devices.xy_md02 import XyMd02
from hil_sim.ports import SimPort
from tests.firmware_bridge.scripted import assert_true, reader, rtu_reply, scripted_port

FLOW_METERS = ("tuf2000m", "fluxus", "mass6000", "micro-motion", "l-mag")
TOTALS = {"tuf2000m": "net_total_m3"} | dict.fromkeys(("mass6000", "micro-motion", "l-mag"), "total_m3")


@contextmanager
def wired(name, device, **settings):
    with (
        SimPort([device], 1_000_000, "socket") as port,
        reader(name, port.address, baud=115200, **settings) as read,
    ):
        yield read


# Each value's words are those of the worked examples; no whole reply to these polls is published.
TRANSCRIPTS = {
    "fluxus": ("0103 0458 000A", {1112: "0001 0651 3F9E" + " 0000" * 7}, {"flow_m3_h": 1.2345678}),
    "mass6000": (
        "0103 0BB8 0008",
        {
            602: "0019",
            2100: "0004 0001",
            3000: "40C3 5293 3F9E 0651 0000 0000 41A0 0000",
            3014: "4004 0000 0000 0000",
        },
        {"mass_flow_kg_s": 6.10383, "flow_m3_h": 3600 * 1.2345678, "temperature_c": 20, "total_m3": 2.5},
    ),
    "micro-motion": (
        "0103 0208 0001",
        {
            40: "0020 0011 0000 0000 0000 0029",
            250: "0000 41A0 0651 3F9E" + " 0000" * 7 + " 4020",
            520: "0001",
        },
        {"flow_m3_h": 0.06 * 1.2345678, "temperature_c": 20, "total_m3": 0.0025},
    ),
    "l-mag": (
        "0104 1010 0016",
        {0x1010: "3F9E 0651" + " 0000" * 6 + " 000C 3F31 3F00" + " 0000" * 5 + " 0005 0001" + " 0000" * 4},
        {"flow_m3_h": 1.2345678, "total_m3": 802609.5},
    ),
    "pta8c04": ("0103 0000 0001", {0: "00DB", 32: "043D"}, {"temperature_c": 21.9}),
    "pta8d08": ("0103 0020 0001", {0: "FF90", 32: "03BC"}, {"temperature_c": -11.2}),
    "xy-md02": ("0104 0001 0002", {1: "FF33 0222"}, {"temperature_c": -20.5, "humidity_percent": 54.6}),
    "xy-md02-x100": ("0104 0001 0002", {1: "0BEA 1554"}, {"temperature_c": 30.5, "humidity_percent": 54.6}),
}


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_transcript(name):
    request, fields, truth = TRANSCRIPTS[name]
    registers = {
        at: int(word, 16) for start, words in fields.items() for at, word in enumerate(words.split(), start)
    }
    with scripted_port(lambda heard: [rtu_reply(heard, registers)]) as port, reader(name, port) as read:
        sample = read()
    assert_true(sample, truth)
    assert bytes.fromhex(request) in [frame.data[:6] for frame in sample.frames if frame.direction == "sent"]


def test_the_ambient_simulator_gives_the_published_frames():
    for counts, reply in ((10, "01 04 02 01 31 79 74"), (100, "01 04 02 0B EA 3F 8F")):
        hear = XyMd02(lambda: 30.5, lambda: 50, counts=counts).listen()
        assert hear(bytes.fromhex("01 04 00 01 00 01 60 0A"))[0].frame == bytes.fromhex(reply)


# None: the true value all the same.
OUTCOMES = [
    *((name, "nan", "not_a_number") for name in FLOW_METERS),
    *((name, "total_zero_once", None) for name in TOTALS),
    *((name, "other_units", None) for name in ("tuf2000m", "fluxus", "l-mag")),
    *(
        (name, "other_units", "wrong_unit")
        for name in ("mass6000", "micro-motion", "xy-md02", "xy-md02-x100")
    ),
    *((name, "ohms_for_celsius", "wrong_unit") for name in ("pta8c04", "pta8d08")),
    *((name, "open_probe", "out_of_range") for name in ("pta9b01", "pta8c04")),
    *((name, "alarm", "instrument_error") for name in ("fluxus", "l-mag")),
    ("pta8d08", "open_probe", "fault_value"),
    ("fluxus", "not_updated", "stale_value"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fault", "code"), OUTCOMES)
def test_a_fault_gives_the_truth_or_its_cause_and_passes(name, fault, code):
    device, truth, _ = specimens()[name](lambda: 1.5)
    with wired(name, device) as read:
        for _ in ("as the first reading", "after a good one"):
            device.inject(fault)
            if code:
                assert read().cause.code == code
            else:
                assert_true(read(), truth())
            device.inject(None)
            assert_true(read(), truth())


COLD = {
    "pta9b01": lambda cold: Pta9b01(cold, noise_c=0),
    "pta8c04": lambda cold: Pta8([cold] * 4),
    "pta8d08": lambda cold: Pta8([cold] * 8),
    "mass6000": lambda cold: Mass6000(lambda: 1, lambda: 1, temperature_c=cold),
    "micro-motion": lambda cold: MicroMotion(lambda: 1, lambda: 1, temperature_c=cold),
    "xy-md02": lambda cold: XyMd02(cold, lambda: 50),
    "xy-md02-x100": lambda cold: XyMd02(cold, lambda: 50, counts=100),
}


@pytest.mark.parametrize("name", COLD)
def test_below_zero_is_never_650(name):
    device = COLD[name](lambda: -5.4)
    with wired(name, device) as read:
        assert_true(read(), {"temperature_c": -5.4})
        if "below_zero_wraps" in device.value_faults:
            device.inject("below_zero_wraps")
            sample = read()
            assert (sample.cause.code, round(sample.values["temperature_c"])) == ("out_of_range", 650)


@pytest.mark.parametrize("name", FLOW_METERS)
def test_an_old_flow_sent_again_turns_bad_but_a_still_line_does_not(name, monkeypatch):
    world = SimpleNamespace(scale=1, now_s=0)
    monkeypatch.setattr(
        modbus_driver, "time", SimpleNamespace(perf_counter=time.perf_counter, monotonic=lambda: world.now_s)
    )
    device, truth, _ = specimens()[name](lambda: world.scale)
    device.inject("old_value")
    world.scale = 0
    with wired(name, device) as read:
        causes = []
        for now_s in (0, 10, 20, 30, 31):
            world.now_s = now_s
            causes.append(read().cause)
        assert [cause and cause.code for cause in causes] == [None] * 4 + ["stale_value"]
        device.inject(None)
        for _ in range(6):
            world.now_s += 20
            assert_true(read(), truth())


@pytest.mark.parametrize("name", TOTALS)
@pytest.mark.parametrize(("fault", "shown_m3"), [("total_reset", 0), ("total_rollover", 7.5)])
def test_a_restarted_total_reads_as_the_meter_shows_it(name, fault, shown_m3):
    device = specimens()[name](lambda: 1).device
    device.inject(fault)
    with wired(name, device) as read:
        assert_true(read(), {TOTALS[name]: shown_m3})


def test_micro_motion_follows_its_byte_order_setting():
    meter = MicroMotion(lambda: 1.2345678, lambda: 2.5)
    with wired("micro-motion", meter) as read:
        for order in range(4):
            meter.byte_order = order
            assert_true(read(), {"flow_m3_h": 1.2345678})
        meter.byte_order = 4
        assert read().cause.code == "wrong_unit"


def test_a_channel_is_read_and_a_one_channel_boards_ohms_are_not_channel_2():
    with wired("pta8c04", Pta8([lambda: 1, lambda: 60, lambda: 3, lambda: 4]), channel=2) as read:
        assert_true(read(), {"temperature_c": 60})
    with wired("pta8c04", Pta9b01(lambda: 20), channel=2) as read:
        assert read().cause.code == "modbus_exception"


@pytest.mark.parametrize(("number", "told"), [(1234567, "01234567"), (0, None)])
def test_serial_number(number, told):
    with SimPort([Tuf2000m(lambda: 1, serial_number=number)], 115200, "socket") as port:
        driver = make_driver(
            InstrumentConfig(name="x", driver="tuf2000m", port=port.address, timeout_s=10), {}
        )
        link = Link(driver.port, driver.line)
        try:
            assert driver.serial_number(link) == told
        finally:
            link.close()
