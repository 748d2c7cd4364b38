import csv
import io

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import JobFile, Row
from acquisition.kinds import load
from acquisition.kinds.kind import Kind
from acquisition.kinds.registry import job_file_model
from tests.acquisition.job_files.samples import BOX, METER
from tests.job_views import export_job_file


class Note(Row):
    text: str
    depth_mm: float | None = None
    checked: bool = False


class Notes(JobFile):
    notes: list[Note] | None = None

    def evaluate(self):
        raise NotImplementedError


def reloaded(files, folder):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return load.load_job_file(folder / next(iter(files)))


@pytest.mark.parametrize(("data", "table"), [(BOX, "fills"), (METER, "runs")])
def test_export_loads_back_equal(tmp_path, data, table):
    finding = {"code": "c", "clause": "7.1", "severity": "error", "message": "a\nb", "message_zh": "甲"}
    extras = {"simulated": True, "details": {"船名": 'D:\\new\\"海洋".csv'}, "recorded_findings": [finding]}
    job = parse(job_file_model(data["kind"]), data | extras)
    files = export_job_file(job, "左舷 1")
    assert list(files) == ["左舷-1.toml", f"左舷-1-{table}.csv"]
    assert reloaded(files, tmp_path) == job


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-A1", "@SUM(A1)", "'=1", "\t=1", 'a,b\n"c"', "油", " x ", "", "# x"]
)
def test_text_survives_and_is_never_a_formula(tmp_path, monkeypatch, text):
    monkeypatch.setattr(load, "kind_named", lambda kind: Kind(job_file=Notes))
    job = Notes(kind="notes", notes=[Note(text=text, depth_mm=-0.1 - 0.2, checked=True), Note(text="b")])
    files = export_job_file(job, "n")
    assert reloaded(files, tmp_path) == job
    rows = csv.reader(io.StringIO(files.get("n-notes.csv", b"").decode("utf-8-sig")))
    assert not any(row[0].startswith(("=", "+", "-", "@", "\t")) for row in rows)


@pytest.mark.parametrize(
    ("stem", "name"),
    [("../a/b", "a-b"), ('C:\\x*"?', "C-x"), ("..", "job"), ("NUL", "job-NUL"), ("x" * 300, "x" * 50)],
)
def test_stem_is_safe_as_a_file_name(stem, name):
    assert list(export_job_file(Notes(kind="notes"), stem)) == [f"{name}.toml"]
