"""REAL records are instruments' own, quoted in public. The others are built from the documented layouts."""

from contextlib import contextmanager

import pytest

from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.base.sample import ReadError
from firmware_bridge.catalog import make_driver
from firmware_bridge.protocols.gsi_words import parse_words
from tests.firmware_bridge.scripted import reader, scripted_port

REAL_TOPCON_GON = b"?+00043575m0970930+1317260g+00043530t**+00+00111\x03"
REAL_TOPCON_DEGREES = b"?+00001060m0905356+3545105d+00001060t60+00+00096\x03\r\n"
REAL_TOPCON_ANGLES = b"<0905356+3545105-0032d080\x03"
ACK = b"\x06006\x03\r\n"
GSI_SHOT = b"21.102+17920860 22.102+07567500 31..00+00003387 "
SOKKIA_SHOT = b"0012345 0903000 1234556 85\r\n"
SOKKIA_VALUES = (123 + 45 / 60 + 56 / 3600, 90.5, 12345)


@contextmanager
def instrument(driver, transcript):
    heard = bytearray()

    def answer(byte):
        heard.extend(byte)
        return [reply for request, reply in transcript.items() if heard.endswith(request)]

    with scripted_port(answer, request_bytes=1) as port, reader(driver, port) as read:
        yield read


def pushed(driver, received):
    made = make_driver(InstrumentConfig(name="x", driver=driver, port="COM1"), {})
    return [sample.cause and sample.cause.code for sample in made.pushed(received)[0]]


def topcon(record):
    return {b"Z34093\x03\r\n": ACK, b"C067\x03\r\n": ACK + record, ACK: b""}


@pytest.mark.parametrize(
    ("driver", "transcript", "expected"),
    [
        (
            "gsi-online",
            {
                b"GET/I/WI12\r\n": b"12....+00640054 \r",
                b"GET/M/WI21/WI22/WI31/WI32\r\n": GSI_SHOT + b"32..00+00003143 \r",
            },
            (161.28774, 68.1075, 3387),
        ),
        ("topcon-gts", topcon(REAL_TOPCON_GON), (118.5534, 87.3837, 43575)),
        ("topcon-gts", topcon(REAL_TOPCON_DEGREES), (354.851389, 90.898889, 1060)),
        ("sokkia", {b"B\r\n": b"B 0,0,0,-30,0,0,0,0,0,0,0\r\n", b"\x11\r\n": SOKKIA_SHOT}, SOKKIA_VALUES),
        (
            "kolida",
            {b"B\r\n": b"B 0, 0, 0, 40" + b", 0" * 8 + b"\r\n", b"\x11\r\n": SOKKIA_SHOT},
            SOKKIA_VALUES,
        ),
    ],
)
def test_shot_and_nothing_else_sent(driver, transcript, expected):
    with instrument(driver, transcript) as read:
        sample = read()
    assert sample.cause is None
    assert [sample.values[name] for name in ("hz_deg", "zenith_deg", "distance_mm")] == pytest.approx(
        expected, abs=1e-6
    )
    assert [frame.data for frame in sample.frames if frame.direction == "sent"] == list(transcript)


@pytest.mark.parametrize(
    ("settings", "shot", "code"),
    [
        (b"0,0,0,0,0,0,0,0,1,0,0", SOKKIA_SHOT, "accuracy_warning"),
        (b"0,0,0,0,0,0,0,0,0,0,0,0", SOKKIA_SHOT, "wrong_reply"),
        (b"0,0,0,0,0,0,0,0,0,0,0", SOKKIA_SHOT.replace(b"85", b"86"), "bad_checksum"),
        (b"0,0,0,0,0,0,0,0,0,0,0", b"0012345 E114 1234556\r\n", "instrument_error"),
        (b"0,0,0,0,0,0,0,0,0,0,0", b"0012345 0907000 1234556\r\n", "not_a_number"),
    ],
)
def test_doubtful_sokkia_shot(settings, shot, code):
    with instrument("sokkia", {b"B\r\n": b"B " + settings + b"\r\n", b"\x11\r\n": shot}) as read:
        assert read().cause.code == code


GSI_LEVEL = b"21.323+01000000 22.323+09000000 31..00+00002000 32..00+00002000\r\n"
GSI_AT_45_DEG = b"21.323+01000000 22.323+13500000 31..00+00001000 32..00+00000707\r\n"
GSI_FACE_II = b"21.323+19000000 22.323+27000000 31..00+00002000 32..00+00002000\r\n"


@pytest.mark.parametrize(
    ("driver", "received", "codes"),
    [
        ("sokkia", SOKKIA_SHOT, ["unknown_mode"]),
        ("gsi-online", GSI_SHOT + b"\r" + GSI_LEVEL + GSI_SHOT + b"\r", ["unknown_mode", None, None]),
        ("gsi-online", GSI_AT_45_DEG + GSI_LEVEL + GSI_AT_45_DEG, ["unknown_mode", None, None]),
        ("gsi-online", GSI_LEVEL + GSI_FACE_II, [None, None]),
        ("gsi-online", GSI_SHOT + GSI_LEVEL, ["garbled"]),
        ("gsi-online", GSI_LEVEL.replace(b"22.323", b"22.023"), ["accuracy_warning"]),
        ("gsi-online", GSI_LEVEL.replace(b"31..00", b"31..10"), ["no_distance"]),
        ("gsi-online", b"@E139\r\n@W100\r\n", ["no_distance", "instrument_error"]),
        ("topcon-gts", REAL_TOPCON_GON * 2, [None, "stale_distance"]),
        ("topcon-gts", REAL_TOPCON_ANGLES, ["no_distance"]),
        ("topcon-gts", REAL_TOPCON_GON.replace(b"1317", b"1318"), ["bad_checksum"]),
    ],
)
def test_pushed_records(driver, received, codes):
    assert pushed(driver, received) == codes


def test_gsi_words_in_every_angle_unit_agree():
    line = "21.324+24943030 21.322+27746405 21.325+44394205 21.323+24971751 31..06+00073493 83..10+000-----"
    *angles, slope, missing = parse_words(line)
    assert [word.angle_deg() for word in angles] == pytest.approx([249 + 43 / 60 + 3 / 3600] * 4, abs=2e-3)
    assert (slope.length_mm(), missing.length_mm()) == (7349.3, None)
    with pytest.raises(ReadError, match="no unit of angle"):
        slope.angle_deg()
