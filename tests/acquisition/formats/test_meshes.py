import struct

import numpy as np
import pytest

from acquisition.formats.meshes import read_mesh
from calc.messages import InputError
from tests.shared_data import shared_path

# A U-shaped prism, 2 high, with a corner on a straight edge: base 9 - 2 = 7, perimeter 16.
OUTLINE = [(0, 0), (1.5, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
N = len(OUTLINE)
POINTS = [(x, y, z) for z in (0, 2) for x, y in OUTLINE]
FACES = [list(range(N))[::-1], list(range(N, 2 * N))]
FACES += [[k, (k + 1) % N, (k + 1) % N + N, k + N] for k in range(N)]
TETRAHEDRON = np.array([(0, 0, 0), (3, 0, 0), (0, 2, 0), (0, 0, 1)])[
    [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)],
]


def obj(index=lambda k: k + 1, faces=FACES):
    lines = [f"v {x} {y} {z}" for x, y, z in POINTS] + ["vt 0 0", "vn 0 0 1"]
    return "\n".join(lines + ["f " + " ".join(str(index(k)) for k in face) for face in faces]) + "\n"


def ply(form):
    head = (
        f"ply\nformat {form} 1.0\ncomment test\nelement vertex {2 * N}\nproperty float x\nproperty float y\n"
        f"property double z\nproperty uchar red\nelement face {len(FACES)}\n"
        "property list uchar int vertex_indices\nend_header\n"
    ).encode()
    records = [("ffdB", *point, 10) for point in POINTS] + [(f"B{len(f)}i", len(f), *f) for f in FACES]
    if form == "ascii":
        return head + "".join(" ".join(map(str, record[1:])) + "\n" for record in records).encode()
    order = "<" if "little" in form else ">"
    return head + b"".join(struct.pack(order + layout, *values) for layout, *values in records)


def binary_stl():
    facets = (struct.pack("<12fH", 0, 0, 0, *facet.ravel(), 0) for facet in TETRAHEDRON)
    return b"solid but binary".ljust(80) + struct.pack("<I", 4) + b"".join(facets)


def ascii_stl():
    loops = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in facet) for facet in TETRAHEDRON)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid 左1舱\n{facets}endsolid\n".encode("gbk")


def volume_and_area(data):
    vertices, triangles = read_mesh(data, "tank.bin")
    a, b, c = vertices[triangles].transpose(1, 0, 2)
    return (a * np.cross(b, c)).sum() / 6, np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.parametrize(
    "data",
    [
        obj().encode(),
        obj(lambda k: f"{k - 2 * N}/1/1").replace("\n", "\r\n").encode("utf-8-sig"),
        obj(lambda k: f"{k + 1}//1").replace("f ", "f \\\n").encode("utf-16"),
        *map(ply, ("ascii", "binary_little_endian", "binary_big_endian")),
    ],
    ids=range(6),
)
def test_concave_faces_keep_volume_and_area(data):
    assert volume_and_area(data) == pytest.approx((14, 2 * 7 + 2 * 16))


@pytest.mark.parametrize("start", range(N))
def test_faces_stay_joined_whichever_corner_comes_first(start):
    data = obj(faces=[face[start:] + face[:start] for face in FACES]).encode()
    _, triangles = read_mesh(data, "u")
    edges = {(t[k - 1], t[k]) for t in triangles.tolist() for k in range(3)}
    assert edges == {edge[::-1] for edge in edges}
    assert volume_and_area(data) == pytest.approx((14, 46))


@pytest.mark.parametrize("data", [binary_stl(), ascii_stl(), ascii_stl().upper()], ids=range(3))
def test_stl(data):
    assert volume_and_area(data)[0] == pytest.approx(1)


@pytest.mark.parametrize(
    "data", [binary_stl(), ascii_stl(), ply("ascii"), ply("binary_big_endian")], ids=range(4)
)
def test_a_file_cut_anywhere_is_refused(data):
    for length in range(len(data) - 2):
        with pytest.raises(InputError):
            read_mesh(data[:length], "cut")


@pytest.mark.parametrize(
    ("data", "field", "cause"),
    [
        (binary_stl()[:-30], "m", "should hold 4 triangles but holds 3"),
        (ascii_stl()[:200], "m", "cut short"),
        (ascii_stl().replace(b"vertex 3 0", b"vertex 3,0 0", 1), "m, line 6", "decimal points"),
        (ascii_stl().replace(b"vertex 3", b"vertex nan", 1), "m", "not a finite point"),
        (b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 0\n", "m, line 4", "not among"),
        (b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 -4\n", "m, line 4", "not among"),
        (b"v 0 0 0\nv 3 3 0\nv 3 0 0\nv 0 1 0\nf 1 2 3 4\n", "m, line 5", "crosses itself"),
        (b"v 0 0 0\n", "m", "no faces"),
        (ply("ascii") + b"3 0 1 2\n", "m", "more data"),
        (b"x,y,z\n1,2,3\n", "m", "not an STL"),
    ],
    ids=range(10),
)
def test_damage_is_named(data, field, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_mesh(data, "m")
    assert refusal.value.field == field


def test_real_files():
    assert len(read_mesh(shared_path("samples/tanks/dtmb5415.stl").read_bytes(), "hull")[1]) == 3436
    with pytest.raises(InputError, match="no faces"):
        read_mesh(shared_path("samples/tanks/room_scan1.ply").read_bytes(), "room")
