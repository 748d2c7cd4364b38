import re
import struct
from itertools import pairwise

import pytest

from firmware_bridge.catalog import shipped_profile
from firmware_bridge.modbus.profile import Value
from firmware_bridge.modbus.registers import decode, plan_marker, plan_reads
from firmware_bridge.modbus.transaction import RegisterRead
from tests.shared_data import shared_path

TUF = shipped_profile("tuf2000m")
# Invented, around the manual's 1.2345678 and N = 802609. Nf is 0.5.
HEALTHY = dict.fromkeys(range(8), 0) | {0: 0x0651, 1: 0x3F9E, 24: 0x3F31, 25: 0x000C, 26: 0, 27: 0x3F00}
HEALTHY |= {71: 0, 91: 0x0355, 1437: 0, 1438: 3}


def reference_after(heading):
    return shared_path("reference/process-instruments.md").read_text(encoding="utf-8").split(heading)[1]


def test_captured_tuf_frame():
    frame = bytes.fromhex(reference_after("**Capture A**").split("```")[1])
    captured = RegisterRead("rtu", 0x50, 3, range(54)).registers(frame)
    values, cause = decode(TUF.value, HEALTHY | dict(enumerate(captured)))
    assert cause is None
    assert values["flow_m3_h"] == pytest.approx(75.00157, abs=1e-5)
    assert values["velocity_m_s"] == pytest.approx(1.17895, abs=1e-5)
    assert values["sound_speed_m_s"] == pytest.approx(1459.606, abs=1e-3)
    assert values["net_total_m3"] == pytest.approx(215060.739560, abs=1e-6)


def test_captured_poor_signal_is_bad_though_the_flow_looks_normal():
    rows = re.findall(
        r"^\| (\d+)\S* \| ([\d, ]+) \|", reference_after("**Capture B**").split("\n## ")[0], re.M
    )
    captured = {int(reg) - 1 + n: int(word) for reg, words in rows for n, word in enumerate(words.split(","))}
    values, cause = decode(TUF.value, HEALTHY | captured)
    assert values["flow_m3_h"] == pytest.approx(-0.859827, abs=1e-6)
    assert (values["signal_quality"], values["error_bits"]) == (38, 4)
    assert cause.message.startswith("Poor signal")


@pytest.mark.parametrize("bit", range(16))
def test_only_error_bits_that_touch_the_flow_make_it_bad(bit):
    _, cause = decode(TUF.value, HEALTHY | {71: 1 << bit})
    assert (cause is None) == (bit in (6, 7, 12, 13, 15))


@pytest.mark.parametrize(("quality", "good"), [(0, False), (50, False), (51, True), (99, True), (100, False)])
def test_signal_quality_must_exceed_50(quality, good):
    assert (decode(TUF.value, HEALTHY | {91: 0x0300 | quality})[1] is None) == good


@pytest.mark.parametrize(
    ("unit", "multiplier", "total_m3"),
    [
        (0, 3, 802609.5),
        (1, 3, 802.6095),
        (0, 0, 802.6095),
        (1, 5, 80260.95),
        (2, 3, 802609.5 * 231 * 0.0254**3),
    ],
)
def test_total_follows_unit_and_multiplier(unit, multiplier, total_m3):
    values, _ = decode(TUF.value, HEALTHY | {1437: unit, 1438: multiplier})
    assert values["net_total_m3"] == pytest.approx(total_m3, rel=1e-12)


@pytest.mark.parametrize(
    ("change", "code", "dropped"),
    [
        ({1437: 6}, "wrong_unit", "net_total_m3"),
        ({1438: 8}, "wrong_unit", "net_total_m3"),
        ({1: 0x7FC0}, "not_a_number", "flow_m3_h"),
        ({26: 0, 27: 0xFF80, 1437: 1}, "not_a_number", "net_total_m3"),
    ],
)
def test_unusable_value_is_dropped_with_its_cause(change, code, dropped):
    values, cause = decode(TUF.value, HEALTHY | change)
    assert cause.code == code
    assert dropped not in values


@pytest.mark.parametrize(
    ("reply", "celsius"), [("01 03 02 00 DB F8 1F", 21.9), ("01 03 02 FF 90 F9 D8", -11.2)]
)
def test_pt100_frames_from_the_write_up(reply, celsius):
    read = RegisterRead("rtu", 1, 3, range(1))
    assert read.request == bytes.fromhex("01 03 00 00 00 01 84 0A")
    registers = dict(enumerate(read.registers(bytes.fromhex(reply))))
    assert decode(shipped_profile("pta9b01").value, registers) == ({"temperature_c": celsius}, None)


@pytest.mark.parametrize(
    ("order", "words"),
    [("ABCD", "3F9E0651"), ("CDAB", "06513F9E"), ("BADC", "9E3F5106"), ("DCBA", "51069E3F")],
)
def test_byte_orders(order, words):
    registers = dict(enumerate(struct.unpack(">2H", bytes.fromhex(words))))
    values, _ = decode([Value(name="x", address=0, type="f32", order=order)], registers)
    assert values["x"] == pytest.approx(1.2345678, abs=1e-7)


def test_fault_value_and_mask():
    probe = Value(name="t", address=0, type="i16", scale=0.1, fault_values=[-32767])
    step = Value(name="step", address=1, type="u16", mask=0xFF00)
    values, cause = decode([probe, step], {0: 0x8001, 1: 0x0326})
    assert (values, cause.code) == ({"step": 3}, "fault_value")


def test_tuf_poll_is_short_and_no_reply_fits_its_neighbour():
    blocks = plan_reads(TUF)
    assert sorted(address for block in blocks for address in block) == sorted(HEALTHY)
    assert all(len(a) != len(b) for a, b in pairwise([*blocks, blocks[0]]))
    marker = plan_marker(blocks)
    assert set(marker) <= set(HEALTHY)
    assert len(marker) not in map(len, blocks)
