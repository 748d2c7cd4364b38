import io
import random
import sys

import laspy
import numpy as np
import pye57
import pytest
from pye57 import libe57

from acquisition.formats import scan_lines, scan_parts
from acquisition.formats.scans import ScanReport, is_scan, read_scan
from api.cli.points import points as points_command
from calc.messages import InputError
from tests.shared_data import shared_path

CLOUD = np.random.default_rng(1).uniform(-9, 9, (60, 3)).round(3)
FORM_3 = "{n},P{n},{x},{y},{z},10,20,30"


def text(row, head="", cloud=CLOUD):
    cells = ({axis: f"{value:.3f}" for axis, value in zip("xyz", point, strict=True)} for point in cloud)
    return head + "".join(row.format(n=n, **each) + "\n" for n, each in enumerate(cells, 1))


def ply(form):
    head = f"ply\nformat {form} 1.0\nelement vertex 60\nproperty uchar red\n"
    head += "".join(f"property double {axis}\n" for axis in "zxy") + "end_header\n"
    if form == "ascii":
        return text("7 {z} {x} {y}", head).encode()
    order = ">" if "big" in form else "<"
    rows = np.array([(10, z, x, y) for x, y, z in CLOUD], f"u1,{order}f8,{order}f8,{order}f8")
    return head.encode() + rows.tobytes()


def las(compress):
    data = laspy.create(point_format=3)
    data.header.scales = [0.001] * 3
    data.x, data.y, data.z = CLOUD.T
    out = io.BytesIO()
    data.write(out, do_compress=compress, laz_backend=laspy.LazBackend.Lazrs)
    return out.getvalue()


def read(data, report=None):
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    return np.vstack([chunk.points for chunk in read_scan(file, "scan", report=report)])


PTS = text("{x} {y} {z} -5 1 2 3", "40\n", CLOUD[:40]) + text("{x} {y} {z} -5 1 2 3", "20\n", CLOUD[40:])
COUNTED = {
    "pts": PTS.encode(),
    **{form: ply(form) for form in ("ascii", "binary_little_endian", "binary_big_endian")},
    "las": las(False),
    "laz": las(True),
}
FILES = {
    **COUNTED,
    "form 3": text(FORM_3).encode(),
    "form 3, numbered": text("{n} {n} {x} {y} {z} 1 2 3").encode(),
    "form 3, GBK": text(FORM_3, "一号舱\n序号,点号,X坐标,Y坐标,Z坐标,R,G,B\n")
    .replace("\n", "\r\n")
    .encode("gbk"),
    "form 3, UTF-16": text(FORM_3, "序号,点号,X,Y,Z,R,G,B\n").replace(",", "\t").encode("utf-16"),
    "decimal commas": text("{x};{y};{z}").replace(".", ",").encode(),
    "colours and normals": text("{x} {y} {z} 1 2 3 0.0 0.0 1.0").encode(),
    "headed": text("{z},5,{x},{y}", "//Z,Intensity,X,Y\n").encode(),
    "comments": (text(FORM_3) + "\n#61,P,1.0,2.0,3.0,1,2,3\n").encode(),
}


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(scan_lines, "BLOCK_BYTES", 301)
    monkeypatch.setattr(scan_parts, "BLOCK_POINTS", 16)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_points_written(name):
    np.testing.assert_allclose(read(FILES[name]), CLOUD, atol=1e-9)


def test_each_scan_of_a_pts_file_is_a_set_up():
    shares = []
    chunks = read_scan(io.BytesIO(PTS.encode()), "scan", shares.append)
    assert [(chunk.set_up, len(chunk.points)) for chunk in chunks] == [(0, 40), (1, 20)]
    assert shares[-1] == 1


def test_a_long_text_is_not_read_ahead(monkeypatch):
    monkeypatch.setattr(scan_lines, "BLOCK_BYTES", 4096)
    file = io.BytesIO(text(FORM_3).encode() * 200)
    next(read_scan(file, "scan"))
    assert file.tell() < len(file.getvalue()) / 10


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "holds no points"),
        (text("{n} {x} {y}"), "which columns"),
        (text("{n} {n} {x} {y} {z}"), "which columns"),
        (text("{x} {y} {z} 1").replace(".", ""), "which columns"),
        (text("{x},{y},{z}", "range,azimuth,elevation\n"), "which columns"),
        (text("{x},{y},{z}", "X(m),Y(m),Z(mm)\n"), "different units"),
        (text(FORM_3)[:-12], "line 60: .* 5 values"),
        (text("{x} {y} {z}")[:-2], "line 60: .*unfinished"),
        (text(FORM_3) + "61,P,1.0,2.O,3.0,1,2,3\n", "line 61: .*'2.O'"),
        (PTS.replace("40\n", "39\n", 1), "line 41: .*more points"),
        ("nan nan nan\n", "no valid points"),
        ("1.5 2.5 1e30\n", "as large as"),
        ("1.5 2.5 3.5\n" + "1" * 2000, "line 2: .*limit"),
        ("2\n3\n0 0 0\n1 0 0\n", "PTX"),
    ],
    ids=range(14),
)
def test_what_is_unclear_or_damaged_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        read(data)


def test_rows_that_are_not_numbers_are_counted():
    report = ScanReport()
    assert len(read(text(FORM_3) + "61,P,NaN,1.0,1.0,0,0,0\n", report)) == 60
    assert report.dropped == 1


@pytest.fixture
def e57(tmp_path):
    """One cartesian scan, turned a quarter about z and with a point invalid, and one spherical."""
    path = tmp_path / "货舱.e57"
    with pye57.E57(str(path), "w") as file:
        data = {f"cartesian{axis}": column.copy() for axis, column in zip("XYZ", CLOUD.T, strict=True)}
        data["cartesianInvalidState"] = np.array([2] + [0] * 59, "b")
        file.write_scan_raw(
            data, rotation=np.array([1, 0, 0, 1]) / 2**0.5, translation=np.array([10.0, 20, 30])
        )
        image = file.image_file
        polar = {"sphericalRange": 2.0, "sphericalAzimuth": np.pi / 2, "sphericalElevation": np.pi / 6}
        prototype, scan = libe57.StructureNode(image), libe57.StructureNode(image)
        for field in polar:
            prototype.set(field, libe57.FloatNode(image, 0.0))
        records = libe57.CompressedVectorNode(image, prototype, libe57.VectorNode(image, True))
        scan.set("points", records)
        file.data3d.append(scan)
        arrays, buffers = file.make_buffers(polar, 1)
        for field, value in polar.items():
            arrays[field][0] = value
        writer = records.writer(buffers)
        writer.write(1)
        writer.close()
    return path


@pytest.mark.usefixtures("small_blocks")
def test_e57_poses_invalid_points_and_spherical_coordinates(e57):
    with e57.open("rb") as file:
        *first, second = read_scan(file, "scan")
    x, y, z = CLOUD[1:].T
    assert [(chunk.set_up, chunk.origin) for chunk in first] == [(0, (10, 20, 30))] * 4
    found = np.vstack([chunk.points for chunk in first])
    np.testing.assert_allclose(found, np.column_stack([10 - y, 20 + x, 30 + z]), atol=1e-5)
    assert (second.set_up, second.origin) == (1, (0, 0, 0))
    np.testing.assert_allclose(second.points, [[0, 3**0.5, 1]], atol=1e-9)


def test_a_cut_file_that_states_its_count_is_refused(e57):
    rng = random.Random(2)
    for data in [*COUNTED.values(), e57.read_bytes()]:
        for _ in range(15):
            with pytest.raises(InputError):
                read(data[: rng.randrange(len(data) - 30)])


def test_damage_gives_finite_points_or_a_clear_error(e57):
    rng = random.Random(3)
    for data in [*FILES.values(), e57.read_bytes()]:
        for _ in range(30):
            spoilt = bytearray(data)
            for _ in range(rng.randint(1, 3)):
                spoilt[rng.randrange(rng.choice([330, len(data)]))] = rng.randrange(256)
            try:
                found = read(bytes(spoilt))
            except InputError:
                continue
            assert np.isfinite(found).all()
            assert len(found) <= 61


@pytest.mark.parametrize(("module", "data"), [("laspy", "las"), ("lazrs", "laz"), ("pye57", None)])
def test_a_missing_extra_says_how_to_get_it(monkeypatch, module, data):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match="install-scan"):
        read(FILES.get(data, b"ASTM-E57"))


LAS_EXTENT = [635619.85, 848899.70, 406.59], [638982.55, 853535.43, 586.38]


@pytest.mark.parametrize(
    ("name", "count", "extent"),
    [
        ("bunnyInt32.e57", 30571, ([-0.094689, 0.040011, -0.061873], [0.061009, 0.187321, 0.058799])),
        ("ColouredCubeFloat.e57", 7680, ([-0.5] * 3, [0.5] * 3)),
        ("simple.las", 1065, LAS_EXTENT),
        ("simple.laz", 1065, LAS_EXTENT),
    ],
)
def test_samples_have_their_published_extents(name, count, extent):
    found = read(shared_path(f"samples/tanks/{name}").read_bytes())
    assert len(found) == count
    np.testing.assert_allclose([found.min(0), found.max(0)], extent, atol=1e-6, rtol=0)


def test_the_real_room_and_the_empty_scan():
    assert len(read(shared_path("samples/tanks/room_scan1.ply").read_bytes())) == 112586
    with pytest.raises(InputError, match="no valid points"):
        read(shared_path("samples/tanks/ZeroPoints.e57").read_bytes())


def test_a_total_stations_list_is_not_a_scan():
    assert not is_scan(io.BytesIO(text("P{n},{x},{y},{z}").encode()))
    assert not is_scan(io.BytesIO(text("{n},,{x},{y},{z}", "60\n").encode()))


def test_the_command_prints_metres_and_nothing_of_a_damaged_file(tmp_path, capsys):
    path = tmp_path / "scan.dat"
    path.write_text("1,=A,1500,-250,3000,0,0,0\n2,B,1,2,3,0,0,0\n")
    points_command(path, None, "mm", "north-east")
    assert capsys.readouterr().out.splitlines()[1:] == [
        "'=A,-0.250000,1.500000,3.000000",
        "B,0.002000,0.001000,0.003000",
    ]
    path.write_text(PTS[:-200])
    with pytest.raises(InputError, match="cut short"):
        points_command(path)
    assert not capsys.readouterr().out
