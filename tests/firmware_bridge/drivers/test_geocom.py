"""CAPTURED lines are a real instrument's, from a public report, with our transaction id put in.

All others are INVENTED from the formats and codes that third-party clients use.
"""

import re
from contextlib import contextmanager

import pytest

from tests.firmware_bridge.scripted import first_good, reader, scripted_port

CAPTURED_SHOT = b"%R1P,0,ID:0,4.913837499905999,4.844871857781991,13.593880965615844\r\n"
CAPTURED_EMPTY_SUCCESS = DONE = b"%R1P,0,ID:0\r\n"


@contextmanager
def instrument(replies, *, bytewise=False, **settings):
    """`replies(rpc, parameters)` gives the bytes sent back, where ID stands for the request's id."""
    heard = bytearray()

    def answer(byte):
        heard.extend(byte)
        if not (request := re.search(rb"%R1Q,(\d+),(\d+):(.*)\r\n\Z", heard)):
            return []
        reply = replies(int(request[1]), request[3]).replace(b"ID", request[2])
        return [bytes([one]) for one in reply] if bytewise else [reply]

    with scripted_port(answer, request_bytes=1) as port, reader("geocom", port, **settings) as read:
        yield read


def fetching(*shots):
    waiting = list(shots)
    return lambda rpc, _: waiting.pop(0) if rpc == 2108 else DONE


@pytest.mark.parametrize("bytewise", [False, True])
def test_captured_shot_and_nothing_sent_but_clear_measure_fetch(bytewise):
    with instrument(fetching(b"%N1,0,255,,0%T0\r\n\x00" + CAPTURED_SHOT), bytewise=bytewise) as read:
        sample = read()
    assert sample.cause is None
    assert sample.values == pytest.approx(
        {"hz_deg": 281.54215, "zenith_deg": 277.59071, "distance_mm": 13593.88097}, abs=1e-5
    )
    sent = [frame.data for frame in sample.frames if frame.direction == "sent"]
    assert sent == [b"\n%R1Q,2008,1:3,1\r\n", b"\n%R1Q,2008,2:1,1\r\n", b"\n%R1Q,2108,3:8000,1\r\n"]


@pytest.mark.parametrize(
    ("reply", "code", "keeps_distance"),
    [
        (CAPTURED_EMPTY_SUCCESS, "no_values", False),
        (b"%R1P,0,ID:0,1.0,1.5\r\n", "no_values", False),
        (b"%R1P,0,ID:1283,1.0,1.5,7.25\r\n", "accuracy_warning", True),
        (b"%R1P,0,ID:1284,1.0,1.5,7.25\r\n", "accuracy_warning", True),
        (b"%R1P,0,ID:1285,1.0,1.5,7.25\r\n", "no_distance", False),
        (b"%R1P,0,ID:1288,1.0,1.5,7.25\r\n", "no_distance", False),
        (b"%R1P,0,ID:1289,1.0,1.5,0\r\n", "no_distance", False),
        (b"%R1P,0,ID:1292\r\n", "no_distance", False),
        (b"%R1P,0,ID:4242,1.0,1.5,7.25\r\n", "instrument_error", False),
        (b"%R1P,3081,ID:0,1.0,1.5,7.25\r\n", "instrument_error", False),
        (b"%R1P,3108,ID:\r\n", "instrument_error", False),
        (b"%R1P,0,ID:,1.0,1.5,7.25\r\n", "garbled", False),
        (b"%R1P,0,ID:0,1.0,1.5,0\r\n", "out_of_range", True),
        (b"%R1P,0,ID:0,10,1.5,7.25\r\n", "out_of_range", True),
        (b"%R1P,0,ID:0,1.0,-1.5,7.25\r\n", "out_of_range", True),
        (b"%R1P,0,ID:0,nan,1.5,7.25\r\n", "not_a_number", False),
        (b"%R1P,0,ID:0,1.0,1.5,1e999\r\n", "not_a_number", False),
        (b"%R1P,0,ID:0,1.0,1.5,7,25\r\n", "not_a_number", False),
    ],
)
def test_doubtful_shot_is_bad_in_both_languages(reply, code, keeps_distance):
    with instrument(fetching(reply)) as read:
        sample = read()
    assert (sample.cause.code, "distance_mm" in sample.values) == (code, keeps_distance)
    assert sample.cause.message.replace("°", "").isascii()
    assert "请" in sample.cause.message_zh


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reply", "code"),
    [
        (b"", "timeout"),
        (b"%R1P,0,ID:0,1.0,1.5,7.2", "garbled"),
        (b"%R1P,0,0:0,1.0,1.5,7.2\r\n", "wrong_reply"),
    ],
)
def test_missing_cut_or_unnumbered_reply_gives_no_value(reply, code):
    with instrument(lambda *_: reply, timeout_s=0.2) as read:
        sample = read()
    assert (sample.values, sample.cause.code) == ({}, code)


@pytest.mark.parametrize("refused", [b"3,1", b"1,1"], ids=["clear", "measure"])
def test_nothing_is_fetched_after_a_refusal(refused):
    def replies(rpc, parameters):
        return b"%R1P,0,ID:1293\r\n" if parameters == refused else CAPTURED_SHOT if rpc == 2108 else DONE

    with instrument(replies) as read:
        sample = read()
    assert sample.values == {}
    assert "1293: it is busy" in sample.cause.message


def test_late_shot_is_not_taken_for_the_next():
    late_then_fresh = b"%R1P,0,3:0,1.0,1.5,1.111\r\n%R1P,0,ID:0,2.0,1.5,2.222\r\n"
    with instrument(fetching(b"", *[late_then_fresh] * 30), timeout_s=0.3) as read:
        assert read().cause.code == "timeout"
        assert first_good(read).values["distance_mm"] == 2222


def test_old_distance_at_a_new_angle_is_bad_until_it_changes():
    shots = [b"1.0,1.5,7.25", b"1.00001,1.5,7.25", b"1.2,1.5,7.25", b"1.2,1.5,7.25", b"1.2,1.5,7.5"]
    with instrument(fetching(*(b"%R1P,0,ID:0," + shot + b"\r\n" for shot in shots))) as read:
        causes = [read().cause for _ in shots]
    assert [cause and cause.code for cause in causes] == [
        None,
        None,
        "stale_distance",
        "stale_distance",
        None,
    ]
