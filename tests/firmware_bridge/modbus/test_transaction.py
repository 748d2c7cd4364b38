from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_bridge.modbus.transaction import RefusedError, RegisterRead
from tests.firmware_bridge.scripted import rtu

VELOCITY = range(4, 6)
# From a manual of the TUF family. The ASCII and TCP forms are computed from it.
TRANSCRIPTS = {
    "rtu": (bytes.fromhex("01 03 00 04 00 02 85 CA"), bytes.fromhex("01 03 04 06 51 3F 9E 3B 32")),
    "ascii": (b":010300040002F6\r\n", b":01030406513F9EC4\r\n"),
    "tcp": (
        bytes.fromhex("0007 0000 0006 01 03 0004 0002"),
        bytes.fromhex("0007 0000 0007 01 03 04 0651 3F9E"),
    ),
}


def velocity_read(wire):
    return RegisterRead(wire, 1, 3, VELOCITY, 7 if wire == "tcp" else 0)


@pytest.mark.parametrize("wire", TRANSCRIPTS)
@pytest.mark.parametrize("noise", [b"", b"\x00", b"\xff\x01\x03", "echo"])
def test_reply_is_found_at_its_last_byte_and_not_before(wire, noise):
    request, reply = TRANSCRIPTS[wire]
    received = (request if noise == "echo" else noise) + reply
    read = velocity_read(wire)
    assert read.request == request
    assert not any(read.registers(received[:cut]) for cut in range(len(received)))
    assert read.registers(received) == read.registers(received + b"\xff") == (0x0651, 0x3F9E)


@pytest.mark.parametrize("wire", ["rtu", "ascii"])
def test_no_flipped_bit_changes_a_value(wire):
    reply = TRANSCRIPTS[wire][1]
    for bit in range(8 * len(reply)):
        damaged = (int.from_bytes(reply) ^ 1 << bit).to_bytes(len(reply))
        assert velocity_read(wire).registers(damaged) in (None, (0x0651, 0x3F9E))


@pytest.mark.parametrize(
    ("received", "code"),
    [
        (b"", "timeout"),
        (TRANSCRIPTS["rtu"][0] + b"\x00", "timeout"),
        (rtu(bytes.fromhex("02 03 04 0651 3F9E")), "wrong_reply"),
        (rtu(bytes.fromhex("01 04 04 0651 3F9E")), "wrong_reply"),
        (rtu(bytes.fromhex("01 03 02 0651")), "wrong_reply"),
        (rtu(bytes.fromhex("02 83 02")), "wrong_reply"),
        (bytes.fromhex("01 03 04 0651 3F9E 0000"), "bad_checksum"),
        (bytes.fromhex("01 03 04 06"), "garbled"),
    ],
)
def test_what_is_not_the_reply_is_named(received, code):  # invented frames
    read = velocity_read("rtu")
    assert read.registers(received) is None
    assert read.explain(received, 0.5).cause.code == code


def test_echo_whose_first_seven_bytes_pass_as_a_reply_is_not_one():
    reads = (
        RegisterRead("rtu", unit, 3, range(at, at + 1)) for unit in range(1, 248) for at in range(512, 768)
    )
    read = next(read for read in reads if rtu(read.request[:5]) == read.request[:7])
    assert read.registers(read.request) is None


def test_tcp_reply_to_an_earlier_request_is_passed_over():
    late = bytes.fromhex("0006 0000 0007 01 03 04 1111 2222")
    assert velocity_read("tcp").registers(late) is None
    assert velocity_read("tcp").registers(late + TRANSCRIPTS["tcp"][1]) == (0x0651, 0x3F9E)


def test_exception_reply_gives_its_number():
    with pytest.raises(RefusedError, match="exception 4"):
        velocity_read("rtu").registers(rtu(b"\x01\x83\x04"))


PIECES = [part[:cut] for pair in TRANSCRIPTS.values() for part in pair for cut in (1, 4, 5, 6, 99)]


@given(st.sampled_from(list(TRANSCRIPTS)), st.lists(st.binary(max_size=6) | st.sampled_from(PIECES)))
def test_any_input_gives_registers_or_a_cause(wire, pieces):
    read, received = velocity_read(wire), b"".join(pieces)
    with suppress(RefusedError):
        assert len(read.registers(received) or (0, 0)) == 2
    assert read.explain(received, 1).cause.message_zh
