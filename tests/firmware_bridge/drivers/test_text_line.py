"""Dimetix lines are invented from third-party drivers' formats; Fluke lines follow the user's guides."""

import pytest

from tests.firmware_bridge.scripted import answering, first_good, reader, scripted_port

COMMANDS = {"dimetix": b"s0g\r\n", "fluke1504": b"T\r"}


def sample_of(driver, *pieces, **settings):
    with answering(COMMANDS[driver], pieces) as port, reader(driver, port, **settings) as read:
        return read()


@pytest.mark.parametrize(
    ("driver", "reply", "values"),
    [
        ("dimetix", b"g0g+00123456\r\n", {"distance_mm": 12345.6}),
        ("dimetix", b"s0g\r\ng0?\r\ng1g+00000001\r\n\x00g0g+00040951\r\n", {"distance_mm": 4095.1}),
        ("fluke1504", b"T\r\nt:   25.587 C\r\n", {"temperature_c": 25.587}),
        ("fluke1504", b"t:   -5.250 C 15:49:15\r", {"temperature_c": -5.25}),
        ("fluke1504", b"t: 25.587 C 03-01-1999 15:49:15\r\n", {"temperature_c": 25.587}),
        ("fluke1504", b"t: 68.000 F\n", {"temperature_c": 20}),
        ("fluke1504", b"t: 293.150 K\r\n", {"temperature_c": 20}),
    ],
)
def test_answer_whole_or_bytewise(driver, reply, values):
    for pieces in ([reply], [bytes([byte]) for byte in reply]):
        sample = sample_of(driver, *pieces)
        assert (sample.values, sample.cause) == (values, None)


@pytest.mark.parametrize(
    ("driver", "reply", "code", "words"),
    [
        ("dimetix", b"g0@E255\r\n", "instrument_error", "E255: echo too weak"),
        ("dimetix", b"g0@E999\r\n", "instrument_error", "E999"),
        ("dimetix", b"g0g+00000000\r\n", "out_of_range", "distance is 0 mm"),
        ("dimetix", b"g0g-00001000\r\n", "out_of_range", "-100"),
        ("fluke1504", b"t: 109.735 O\r\n", "wrong_unit", "109.735 Ω"),
        ("fluke1504", b"t: -273.150 C\r\n", "out_of_range", "-273.15"),
    ],
)
def test_bad_answer_says_why(driver, reply, code, words):
    cause = sample_of(driver, reply).cause
    assert cause.code == code
    assert words in cause.message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("driver", "reply"),
    [
        ("dimetix", b"g0g+0012345\r\n"),
        ("dimetix", b"g0g+00123456"),
        ("dimetix", b"g0g+001\x003456\r\n"),
        ("dimetix", b"g0t+00000231\r\n"),
        ("fluke1504", b"0.0,OL\r\n"),
        ("fluke1504", b"t: 25587 C\r\n"),
        ("fluke1504", b"25.587\r\n"),
    ],
)
def test_damaged_answer_gives_no_value(driver, reply):
    sample = sample_of(driver, reply, timeout_s=0.05)
    assert sample.values == {}
    assert sample.cause.code in ("garbled", "timeout")


@pytest.mark.parametrize("late", [b"g0g+00011111\r\n", b""], ids=["late", "lost"])
def test_answer_after_a_timeout_is_the_new_one(late):
    fresh = [b"g0g+00022222\r\n"]
    script = [[late, *fresh], []]
    with (
        scripted_port(lambda _: script.pop() if script else fresh, request_bytes=5) as port,
        reader("dimetix", port, timeout_s=0.2) as read,
    ):
        assert read().cause.code == "timeout"
        assert first_good(read).values == {"distance_mm": 2222.2}
