import pytest

from acquisition.formats.text import decode, read_text, read_toml
from acquisition.formats.toml_lines import line_of
from calc.messages import InputError


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_toml_reads_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "job.toml"
    path.write_bytes(f'name = "左舷油舱"{line_end}size = 3{line_end}'.encode(encoding))
    assert read_toml(path) == {"name": "左舷油舱", "size": 3}


def test_western_degree_sign_is_not_taken_for_chinese():
    assert decode("tank (°C),flow (m³/h)".encode("cp1252"), "f") == "tank (°C),flow (m³/h)"


@pytest.mark.parametrize(
    ("data", "field", "cause"),
    [
        ("a\nMüller".encode("cp1252"), "f, line 2", "UTF-8"),
        ("a\nb\nCafé".encode("cp1252"), "f, line 3", "UTF-8"),
        (b"a,b\n1,2\n\0\0\0\0", "f, line 3", "damaged"),
        (b"PK\x03\x04...", "f", "workbook"),
    ],
)
def test_bytes_that_are_not_known_text_are_refused(data, field, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        decode(data, "f")
    assert refusal.value.field == field


def test_missing_file_folder_and_oversize_file_each_say_so(tmp_path):
    (tmp_path / "big").write_bytes(b"x" * 11)
    for name, cause in [
        ("absent", "no such file"),
        (".", "folder"),
        ("big", "limit"),
        ("a\0", "no such file"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name, max_bytes=10)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("name = “tank”", "full-width"),
        ("height_mm ＝ ３２５０", "full-width"),
        (r'fills = "D:\data\fills.csv"', "backslash"),
        (r'fills = "data\new\tank.csv"', "backslash"),
        (r'folder = "C:\Users"', "backslash"),
        ("scale = 3,5", "decimal point"),
        ("first = 2", "twice"),
        ('船名 = "海洋"', "in quotes"),
        ("height = 3250 mm", "no unit"),
    ],
)
def test_toml_mistakes_name_line_and_cause(tmp_path, line, cause):
    path = tmp_path / "job.toml"
    path.write_text(f"first = 1\n\n{line}\nlast = 1\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        read_toml(path)


def test_properly_escaped_backslashes_are_kept(tmp_path):
    path = tmp_path / "job.toml"
    path.write_text("a = \"x\\\\n.csv\"\nb = 'x\\n.csv'\n", encoding="utf-8")
    assert read_toml(path) == {"a": "x\\n.csv", "b": "x\\n.csv"}


@pytest.mark.parametrize(
    ("field", "line"),
    [("a", 1), ("rows[1].x", 4), ("gauge.x", 7), ("gauge.y", 6), ("part[1].x", 11), ("absent", None)],
)
def test_line_of_a_field(field, line):
    text = "a = 1\nrows = [\n {x = 1},\n {x = 2},\n]\n[gauge]\nx = 1\n[[part]]\nx = 1\n[[part]]\nx = 2\n"
    assert line_of(text, field) == line
