"""Frames are the manuals' or captured, except where a test says that they are invented."""

import statistics
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU

from hil_sim.devices import Dimetix, Fluke1504, Pta9b01, Tuf2000m, WiredFuelMeter
from hil_sim.wire.modbus import TcpGateway
from tests.hil_sim.masters import decode

hexes = bytes.fromhex


def said(device, *chunks):
    hear = device.listen()
    return b"".join(reply.frame for chunk in chunks for reply in hear(chunk))


def rtu(body):
    return hexes(body) + FramerRTU.compute_CRC(hexes(body)).to_bytes(2)


def regs(device, reg, count):
    return device.registers()[reg - 1 : reg - 1 + count]


def flow_module(**options):
    return Tuf2000m(lambda: 1.2345678, lambda: 802609.25, noise=0, **options)


def pt100(temperature_c):
    return Pta9b01(lambda: temperature_c, noise_c=0)


TRANSCRIPTS = [
    (flow_module(framing="rtu"), hexes("01 03 00 18 00 02 44 0C"), hexes("01 03 04 3F 31 00 0C A7 ED")),
    (flow_module(framing="rtu"), rtu("01 03 00 00 00 02"), hexes("01 03 04 06 51 3F 9E 3B 32")),
    (flow_module(), b":010300000002FA\r\n", b":01030406513F9EC4\r\n"),
    (pt100(21.9), hexes("01 03 00 00 00 01 84 0A"), hexes("01 03 02 00 DB F8 1F")),
    (pt100(-11.2), hexes("01 03 00 00 00 01 84 0A"), hexes("01 03 02 FF 90 F9 D8")),
    (pt100(0.26), rtu("01 03 00 01 00 01"), hexes("01 03 02 03 E9 79 3A")),
    # The rest are invented, from each protocol's rules.
    (pt100(20), rtu("01 04 00 00 00 01"), rtu("01 84 01")),
    (pt100(20), rtu("01 10 00 04 00 01 02 00 05"), rtu("01 90 01")),
    (pt100(20), rtu("01 03 00 06 00 02"), rtu("01 83 02")),
    (pt100(20), rtu("01 03 00 00 00 7E"), rtu("01 83 03")),
    (pt100(20), rtu("02 03 00 00 00 01"), b""),
    (pt100(20), hexes("01 03 00 00 00 01 84 0B"), b""),
    (flow_module(), b":010300000002FB\r\n", b""),
    (flow_module(), rtu("01 03 00 00 00 02"), b""),
    (WiredFuelMeter(lambda: 1.5), rtu("01 03 00 00 00 04"), rtu("01 03 08" + struct.pack(">d", 1.5).hex())),
    (
        TcpGateway([pt100(21.9)]),
        hexes("1234 0000 0006 01 03 0000 0001"),
        hexes("1234 0000 0005 01 03 02 00DB"),
    ),
    (TcpGateway([pt100(21.9)]), hexes("1234 0000 0006 09 03 0000 0001"), hexes("1234 0000 0003 09 83 0B")),
    (Dimetix(lambda: 12345.6, noise_mm=0), b"s0g\r\n", b"g0g+00123456\r\n"),
    (Dimetix(lambda: None), b"s0g\r\n", b"g0@E255\r\n"),
    (Dimetix(lambda: 1.0), b"s0o\r\ns0t\r\ns0x\r\ns1g\r\n", b"g0?\r\ng0t+00000231\r\ng0@E203\r\n"),
    (Fluke1504(lambda: 25.587, noise_c=0), b"T\r", b"T\r\nt:   25.587 C\r\n"),
    (Fluke1504(lambda: -1.5, noise_c=0, echo=False), b"what?\nfetc?\r\n", b"-1.500\r\n"),
]


@pytest.mark.parametrize(("device", "request_bytes", "reply"), TRANSCRIPTS)
def test_transcript_survives_any_split(device, request_bytes, reply):
    for cut in range(len(request_bytes) + 1):
        assert said(device, request_bytes[:cut], request_bytes[cut:]) == reply


@given(st.binary(max_size=600))
def test_a_request_after_noise_is_answered(noise):
    for device, request, reply in TRANSCRIPTS:
        if isinstance(device, TcpGateway):
            said(device, noise)  # TCP cannot find its place again, but must not crash
        elif reply:
            assert said(device, noise + b"\r\n", request).endswith(reply)


def test_totals_match_a_captured_meter():
    meter = Tuf2000m(lambda: 75.0, lambda: 220371.253505, reverse_m3=lambda: 5310.513951)
    for reg, whole, fraction in [(9, 220371, 0.253505), (13, -5310, -0.513951), (25, 215060, 0.739560)]:
        assert decode(regs(meter, reg, 2), "INT32") == whole
        assert decode(regs(meter, reg + 2, 2), "FLOAT32") == pytest.approx(fraction, abs=1e-5)


@pytest.mark.parametrize(
    ("unit", "multiplier", "counts"), [(1, 3, 2500), (1, 5, 25), (0, 0, 2500), (2, 3, 660.430)]
)
def test_total_follows_unit_and_multiplier(unit, multiplier, counts):
    meter = Tuf2000m(lambda: 0.0, lambda: 2.5, total_unit=unit, total_multiplier=multiplier)
    shown = decode(regs(meter, 25, 2), "INT32") + decode(regs(meter, 27, 2), "FLOAT32")
    assert shown == pytest.approx(counts, abs=1e-3)
    assert regs(meter, 1438, 2) == [unit, multiplier]
    assert decode(regs(meter, 113, 2), "FLOAT32") == 2.5


def test_clock_and_serial_number_are_bcd():
    meter = flow_module(elapsed_s=lambda: 10 * 86400 + 22 * 3600 + 19 * 60 + 20, serial_number=12345678)
    assert regs(meter, 53, 3) == [0x1920, 0x1122, 0x2501]
    assert regs(meter, 1529, 2) == [0x1234, 0x5678]


def test_poor_signal_holds_a_believable_flow():
    flows_m3_h = [2.0]
    meter = Tuf2000m(lambda: flows_m3_h[-1], noise=0)
    meter.poor_signal = True
    flows_m3_h.append(0.5)
    assert decode(regs(meter, 1, 2), "FLOAT32") == 2.0
    assert regs(meter, 72, 1) + regs(meter, 92, 1) == [4, 806]  # as captured
    meter.poor_signal = False
    assert decode(regs(meter, 1, 2), "FLOAT32") == 0.5
    assert regs(meter, 72, 1) == [0]
    assert regs(meter, 92, 1)[0] & 0xFF > 50


def test_noise_is_seeded_and_of_the_stated_size():
    def shots_mm(seed):
        laser = Dimetix(lambda: 1000.0, seed=seed)
        return [int(laser.answer("s0g")[0][3:]) / 10 for _ in range(1000)]

    assert shots_mm(1) == shots_mm(1) != shots_mm(2)
    assert statistics.mean(shots_mm(1)) == pytest.approx(1000, abs=0.03)
    assert statistics.stdev(shots_mm(1)) == pytest.approx(0.2, abs=0.02)
