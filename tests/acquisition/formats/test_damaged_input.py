"""Every reader of tables, job files and meshes either reads a damaged file or refuses it in words."""

import io
import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from acquisition.formats.meshes import read_mesh
from acquisition.formats.table import parse_table
from acquisition.formats.text import decode, parse_toml
from acquisition.formats.workbook import table_text
from acquisition.job_files.columns import columns_of
from acquisition.kinds.ship_tank_volumetric.job_file import FillRow
from calc.messages import InputError

CSV = "注液记录\n容量(L),量器温度(℃),液位高度(mm),舱内温度(℃)\n2002,20.5,250,19\n４３４９,20,550,20\n"
CORNERS, FACES = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]


def workbook():
    book, content = Workbook(), io.BytesIO()
    for line in CSV.splitlines():
        book.active.append(line.split(","))
    book.save(content)
    return content.getvalue()


def fills(data):
    return parse_table(table_text(data, "f"), "f", columns_of(FillRow)).rows


def lines(template, rows):
    return "".join(template.format(*row) + "\n" for row in rows)


PLY = (
    "ply\nformat ascii 1.0\nelement vertex 4\n"
    + lines("property float {}", "xyz")
    + "element face 4\nproperty list uchar int vertex_indices\nend_header\n"
)
FILES = {
    "utf-8": (CSV.encode(), fills),
    "utf-16": (CSV.encode("utf-16"), fills),
    "gbk": (CSV.encode("gbk"), fills),
    "xlsx": (workbook(), fills),
    "toml": (
        'name = "舱"\n[gauge]\nx_mm = [1, 2.5]\n'.encode("utf-8-sig"),
        lambda data: parse_toml(decode(data, "f"), "f"),
    ),
    "obj": (
        (
            lines("v {} {} {}", CORNERS) + lines("f {} {} {}", [[at + 1 for at in face] for face in FACES])
        ).encode(),
        lambda data: read_mesh(data, "f.obj"),
    ),
    "ply": (
        (PLY + lines("{} {} {}", CORNERS) + lines("3 {} {} {}", FACES)).encode(),
        lambda data: read_mesh(data, "f.ply"),
    ),
    "stl": (
        struct.pack("<80xI", 4)
        + b"".join(struct.pack("<12x9f2x", *(mm for at in face for mm in CORNERS[at])) for face in FACES),
        lambda data: read_mesh(data, "f.stl"),
    ),
}


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-16", "gbk", "xlsx"])
def test_chinese_headings_give_the_plain_rows(saved_as):
    assert [list(row.values()) for row in fills(FILES[saved_as][0])] == [
        [2002, 20.5, 250, 19],
        [4349, 20, 550, 20],
    ]


@pytest.mark.parametrize("saved_as", FILES)
@given(
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 40), st.binary(max_size=6)), min_size=1, max_size=3
    )
)
def test_damage_is_never_a_crash(saved_as, edits):
    data, read = FILES[saved_as]
    assert read(data) is not None
    for share, removed, added in edits:
        at = int(share * len(data))
        data = data[:at] + added + data[at + removed :]
    with suppress(InputError):
        read(data)
