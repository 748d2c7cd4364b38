"""Survey files against real samples, closed forms, and damage."""

import csv
import io
import math
import random

import pytest

from acquisition.formats.points import MAX_SURVEY_BYTES, points_csv, read_points
from calc.messages import InputError
from firmware_bridge.protocols.topcon_records import bcc
from firmware_bridge.survey_files import survey
from tests.shared_data import shared_path
from tests.system.service import tankside

SAMPLES = [
    "focus6_enz_a.sdr",
    "leica_gsi16_coords.gsi",
    "leica_mixed_units.gsi",
    "sokkia_set1030_a.sdr",
    "sokkia_set5f_nez.sdr",
    "topcon_gpt7000.gts7",
    "topcon_gts229_gon.raw",
    "trimble_m3_a.m5",
    "trimble_m3_header.m5",
    "wild_t1000_gsi8_polar.gsi",
]


def sdr(*records, flags="111111"):
    lines = [kind + "".join(f"{field:<16}" for field in fields) for kind, *fields in records]
    return "\r\n".join([f"00NMSDR33 V04-04.02     01-Jan-26 00:00 {flags}", *lines, ""])


def m5(label, *values):
    blocks = [f"{kind:<2} {number:>14} {unit:<4}" for kind, number, unit in values]
    return f"For M5|Adr 00001|{label:<31}|{'|'.join(blocks)}| \n"


def dump(text):
    blocks = [f"{text[at : at + 128]:<128}{at // 128 % 10}" for at in range(0, len(text), 128)]
    return "".join(f"\x02{block}{bcc(block.encode()).decode()}\x03\r\n" for block in blocks) + "\x04"


# From east 100, north 200, height 10: 10 m due east at a zenith angle of 60°, 1.5 m up and 0.5 m down.
EAST_M, UP_M = 10 * math.sin(math.radians(60)), 6
SHOT = "_+7_ ?+00010000m0600000+0900000d+00008660t**+00+00111_*_,0.500"
FILES = {
    "GSI": "110001+0000000S 84..10+00100000 85..10+00200000 86..10+00010000 88..10+00001500 \n"
    "110002+00000007 21.324+09000000 22.324+06000000 31..00+00010000 87..10+00000500 \n",
    "SDR33": sdr(
        ("02TP", "S", 200, 100, 10, 1.5),
        ("07TP", "S", "B", 50, 20),
        ("03NM", 0.5),
        ("09F1", "S", 7, 10, 60, 60),
    ),
    "M5": m5(f"PI1{'S':>12}{1:>16}", ("X", 200, "m"), ("Y", 100, "m"), ("Z", 10, "m"))
    + m5("TI  INPUT", ("th", 0.5, "m"), ("ih", 1.5, "m"), ("PC", 0, "m"))
    + m5(f"PI1{7:>28}", ("SD", 10, "m"), ("Hz", 100, "gon"), ("V3", "30.0000", "DMS")),
    "GTS-7": "UNITS   M,D\nSTN     S,1.5,\nXYZ     100,200,10\nBKB     B,50.3000,20.0000\n"
    "SS      7,0.5,\nSD      59.3000,60.0000,10\n",
    "Topcon GTS": dump("_'S_(_)1.500" + SHOT * 5 + "_"),
    "CASS": "1,,100.5,200.5,10.5\n2,墙,101.5,201.5,11.5\n",
    "point list": "点号;北坐标(mm);东坐标(mm);高程(mm)\nA;2000,5;1000;30\n",
}


def read(text, **options):
    return read_points(text.encode("gbk"), "f", **options)


def refusal(text, **options):
    with pytest.raises(InputError) as caught:
        read(text, **options)
    return str(caught.value)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_real_file_gives_its_expected_points(name):
    path = shared_path(f"samples/survey/{name}")
    _, *got = csv.reader(io.StringIO(points_csv(read_points(path.read_bytes(), name).points)))
    _, *expected = csv.reader(io.StringIO(path.with_name(f"{name}.expected.csv").read_text()))
    assert [row[0] for row in got] == [row[0] for row in expected]
    got_m, expected_m = (
        [cell and float(cell) for row in rows for cell in row[1:]] for rows in (got, expected)
    )
    assert got_m == pytest.approx(expected_m, abs=1e-4)


@pytest.mark.parametrize("name", ["trimble_m3_a.m5", "trimble_m3_header.m5", "leica_mixed_units.gsi"])
def test_reduced_shots_agree_with_the_instruments_own_coordinates(name):
    data = shared_path(f"samples/survey/{name}").read_bytes()
    stored = read_points(data, name).points
    end = 3 if name.endswith("gsi") else 4  # That file leaves out its instrument height.
    for shot in read_points(data, name, "observations").points:
        assert min(math.dist(shot[1:end], point[1:end]) for point in stored) < 0.002, shot


@pytest.mark.parametrize("name", ["GSI", "SDR33", "M5", "GTS-7", "Topcon GTS"])
def test_a_shot_reduces_from_its_station(name):
    found = read(FILES[name], source="observations")
    east_m, north_m, height_m = (0, 0, 0) if name == "Topcon GTS" else (100, 200, 10)
    assert (found.format, found.points[0].id) == (name, "7")
    assert found.points[0][1:] == pytest.approx((east_m + EAST_M, north_m, height_m + UP_M), abs=1e-9)


def test_the_sdr_header_sets_order_and_unit_and_a_chinese_name_keeps_the_columns():
    line = "08KI" + " " * 12 + "测点" + f"{10:<16}{20:<16}{30:<16}\n"
    assert read(sdr() + line).points == [("测点", 20, 10, 30)]
    assert read(sdr(flags="121121") + line).points[0][1:] == pytest.approx((3.048, 6.096, 9.144))


def test_lists_never_guess_silently():
    assert read(FILES["point list"]).points[0][1:] == pytest.approx((1, 2.0005, 0.03))
    cass = read(FILES["CASS"])
    assert (cass.points[1], list(cass.assumed)) == (("2", 101.5, 201.5, 11.5), ["order"])
    for text in ("1,5.0,6.0,7.0", "点号,X,Y,Z\n1,5,6,7", "title\n1 5 6 7 wall"):
        assert refusal(text).startswith("order: is missing")
        found = read(text, order="north-east")
        assert (found.points, list(found.assumed)) == ([("1", 6, 5, 7)], ["unit"])
    assert read("1.0 2 3", unit="mm").points == [("1", 0.001, 0.002, 0.003)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("hello\nworld", "no points in a known format"),
        (sdr(), "neither coordinates nor shots"),
        ("110001+00000100 21.102+11545200 22.102+09885300 31..00+00000000 \n", "angles only"),
        (FILES["GSI"][:-9], "line 2"),
        (FILES["SDR33"].partition("\n")[2], "before any SDR header"),
        (FILES["Topcon GTS"].replace("10000", "10001", 1), "block check"),
        (FILES["Topcon GTS"].partition("\n")[0], "end of the transfer"),
        ("id,e,n\n1,2,3\nTotal,2,3\n", "line 3: is a row of totals"),
        ("1,2,3,4,5\n", "what each column is"),
        ("1,,2,3,4\n2,,2,3\n", "line 2: has 4 values"),
        ("id,e,n,h\n1,nan,2,3\n", "line 2: 'nan'"),
    ],
)
def test_a_file_without_good_points_says_why(text, words):
    assert words in refusal(text)


def test_limits(monkeypatch):
    assert "limit of 30 MB" in refusal(" " * (MAX_SURVEY_BYTES + 1))
    monkeypatch.setattr(survey, "MAX_POINTS", 1)
    assert "limit of 1 points" in refusal(FILES["CASS"])


def damage(data, rng):
    at, size = rng.randrange(len(data)), rng.choice((1, 1, 2, 9, 60))
    noise = rng.choice((rng.randbytes(size), bytes(rng.choices(b"0123456789+-.,|_* \n\x02\x03e", k=size))))
    ends = (b"", data[at + size :], noise + data[at:], noise + data[at + size :], data[max(at - size, 0) :])
    return data[:at] + rng.choice(ends)


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_finite_points_or_a_clear_error(name):
    rng, refused = random.Random(name), 0
    for _ in range(600):
        data = damage(FILES[name].encode("gbk"), rng)
        try:
            found = read_points(data, "f", rng.choice((None, "observations")))
        except InputError as error:
            refused += bool(error.message and error.message_zh)
            continue
        assert found.points
        assert all(math.isfinite(m or 0) for point in found.points for m in point[1:])
    assert refused > 50


def test_a_checked_dump_with_one_byte_changed_never_gives_other_points():
    data, rng = FILES["Topcon GTS"].encode(), random.Random(1)
    true = read_points(data, "f").points
    for at in range(len(data)):
        changed = data[:at] + bytes([data[at] ^ 1 << rng.randrange(7)]) + data[at + 1 :]
        try:
            points = read_points(changed, "f").points
        except InputError:
            continue
        assert points == true


def test_the_command_prints_csv_and_names_what_it_assumed(tmp_path):
    (path := tmp_path / "a.txt").write_text("=1+1,1000,2000,\n")
    refused, done = tankside("points", path), tankside("points", path, "--order", "north-east")
    assert (refused.returncode, refused.stdout, "--order: is missing" in refused.stderr) == (2, "", True)
    assert done.stdout == "id,east_m,north_m,height_m\n'=1+1,2000.00000,1000.00000,\n"
    assert "--unit" in done.stderr
