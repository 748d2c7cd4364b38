"""The suite's own rules, in a real pytest on a small project that has this one's settings."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from deploy.run import pytest_arguments

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
HEAD = "import pytest\nfrom tests.shared_data import SHARED, shared_names, shared_path\n"
READERS = {
    "test_named.py": "def test_it(): assert shared_path('cases/b.toml').read_text()",
    "test_at_import.py": "TEXT = shared_path('cases/b.toml').read_text()\ndef test_it(): assert TEXT",
    "test_globbed.py": "@pytest.mark.parametrize('name', shared_names('cases/*.toml', 2))\n"
    "def test_it(name): assert shared_path(name).read_text()",
}


def run_pytest(folder, tests, *arguments, ci=""):
    """The exit code, the counts of the last line, and the whole output."""
    project = folder / "project"
    for name, text in tests.items():
        (path := project / "tests" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(HEAD + text, encoding="utf-8")
    for name in ("pyproject.toml", "tests/conftest.py", "tests/shared_data.py"):
        shutil.copy(ROOT / name, project / name)
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("PYTEST_", "CI"))
    }
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "pytest_timeout", "--color=no", *arguments],
        cwd=project,
        env=environment | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"} | ({"CI": ci} if ci else {}),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    counts = re.findall(r"(\d+) ([a-z]+)", done.stdout.splitlines()[-1])
    return done.returncode, {outcome: int(count) for count, outcome in counts}, done.stdout


@pytest.mark.parametrize(
    ("files", "ci", "code", "counts"),
    [
        pytest.param("", "", 0, {"skipped": 3}, id="no folder"),
        pytest.param("", "true", 1, {"failed": 2, "error": 1}, id="no folder in CI"),
        pytest.param("a", "", 0, {"passed": 1, "skipped": 3}, id="a file short"),
        pytest.param("a", "1", 1, {"passed": 1, "failed": 2, "error": 1}, id="a file short in CI"),
        pytest.param("ab", "true", 0, {"passed": 4}, id="whole in CI"),
    ],
)
def test_missing_outside_data_skips_and_in_ci_fails(tmp_path, files, ci, code, counts):
    for name in files:
        (tmp_path / "shared/cases").mkdir(parents=True, exist_ok=True)
        (tmp_path / f"shared/cases/{name}.toml").write_text("kind = 1", encoding="utf-8")
    *outcome, output = run_pytest(tmp_path, READERS, "--continue-on-collection-errors", ci=ci)
    assert outcome == [code, counts], output
    for missing in ("b.toml", f"*.toml ({2 - len(files)} of 2 files)"):
        assert (f"../shared/cases/{missing} is not on this machine" in output) == (files != "ab"), output
    assert ("and CI is set" in output) == bool(code)


def test_a_bare_glob_that_finds_nothing_is_an_error(tmp_path):
    bare = "@pytest.mark.parametrize('path', list(SHARED.glob('*')))\ndef test_it(path): assert path"
    code, counts, output = run_pytest(tmp_path, {"test_bare.py": bare})
    assert (code, counts, "Empty parameter set" in output) == (2, {"error": 1}, True), output


@pytest.mark.parametrize(
    ("arguments", "ran"),
    [
        ([], {"new", "marked", "placed"}),
        (["--quick"], {"new"}),
        (["--quick", "tests/test_a.py", "tests/system/test_b.py"], {"new"}),
        (["-m", "slow"], {"marked", "placed"}),
    ],
)
def test_a_new_test_is_quick_unless_marked_or_placed(tmp_path, arguments, ran):
    tests = {
        "test_a.py": "def test_new(): pass\n@pytest.mark.slow\ndef test_marked(): pass",
        "system/test_b.py": "def test_placed(): pass",
    }
    code, _, output = run_pytest(tmp_path, tests, "-v", *pytest_arguments(arguments))
    assert (code, set(re.findall(r"::test_(\w+) PASSED", output))) == (0, ran), output
