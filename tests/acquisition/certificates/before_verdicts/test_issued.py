"""Jobs that release 0.1.0 passed or failed, and that today are invalid or in doubt."""

import hashlib
import json
import zipfile
from pathlib import Path

import pytest

from acquisition.certificates.verification import examine_export, verify_export
from tests.bench_station import Bench
from tests.system.service import tankside

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
TODAY = {
    "rain": "invalid",
    "circumference": "in-doubt",
    "density": "in-doubt",
    "pour": "in-doubt",
    "point": "in-doubt",
}


@pytest.mark.parametrize("name", TODAY)
def test_its_export_verifies(name):
    (_, differences), (today,) = examine_export(HERE / f"{name}.zip")
    assert differences == []
    assert today["verdict"] == TODAY[name]


def test_verify_says_what_today_would_hold():
    done = tankside("verify", HERE / "rain.zip")
    assert done.returncode == 0
    assert "what it issued stands" in done.stdout
    assert "Result: invalid" in done.stdout


def altered(name, member, change, folder):
    with zipfile.ZipFile(HERE / f"{name}.zip") as whole, zipfile.ZipFile(folder / "job.zip", "w") as forged:
        for each in whole.namelist():
            forged.writestr(each, change(whole.read(each)) if each.endswith(member) else whole.read(each))
    return " ".join(each.en for each in verify_export(folder / "job.zip").differences)


def stating(key, **fields):
    def change(content):
        manifest = json.loads(content)
        manifest[key][0] |= fields
        return json.dumps(manifest)

    return change


@pytest.mark.parametrize(
    ("name", "member", "change", "said"),
    [
        ("circumference", "manifest.json", stating("results", passed=True), "passed: stated True"),
        ("circumference", "manifest.json", stating("results", passed=True, findings=[]), "uncertainty-exc"),
        ("rain", "manifest.json", stating("issues", passed=True), "0001 passed"),
        ("density", "manifest.json", stating("results", passed=False), "passed: stated False"),
        ("density", "manifest.json", stating("results", due_on="2040-01-01"), "due_on"),
        ("pour", "manifest.json", stating("results", max_capacity_l=1100.0), "max_capacity_l"),
        ("circumference", ".toml", lambda content: content.replace(b"8984", b"8948"), "total_volume_l"),
        ("rain", ".toml", lambda content: content.replace(b'"error"', b'"warning"'), "passed"),
    ],
)
def test_an_altered_figure_or_verdict_is_still_caught(tmp_path, name, member, change, said):
    assert said in altered(name, member, change, tmp_path)


@pytest.mark.parametrize(("name", "valid_until"), [("rain", None), ("density", "2030-05-31")])
def test_an_issued_job_keeps_its_issue_its_files_and_its_due_date(tmp_path, name, valid_until):
    zipfile.ZipFile(HERE / "data.zip").extractall(tmp_path / "data")
    (then,) = json.loads(zipfile.ZipFile(HERE / f"{name}.zip").read("evidence/manifest.json"))["issues"]
    path = f"/jobs/{then['job']}"
    with Bench(tmp_path / "data") as bench:
        bench.clock.advance(4 * 365 * 86_400)
        bench.clock.reboot()
        state = bench.get(f"{path}/paperwork")
        (issue,) = state["issues"]
        assert state["next"] == "nothing"
        assert {field: issue[field] for field in then} == then
        assert (issue["passed"], issue["valid_until"]) == (valid_until is not None, valid_until)
        assert (issue["number"] in json.dumps(bench.get("/due"))) == issue["passed"]
        for sha256 in issue["files"].values():
            assert hashlib.sha256(bench.client.get(f"/files/{sha256}").content).hexdigest() == sha256
        (tmp_path / "today.zip").write_bytes(bench.client.get(f"{path}/export").content)
        assert verify_export(tmp_path / "today.zip").differences == []
        assert bench.get(path)["verdict"] == TODAY[name]
