"""The bootstrap script on a tiny stand-in project, with real venv and pip and no network."""

import ast
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "deploy" / "run.py"
STAND_IN_CLI = """
import os, sys
from importlib.metadata import version
import pinned

def run():
    assert version("tankside") == "4.5"
    print(pinned.VERSION, os.getcwd(), *sys.argv[1:], sep="|", flush=True)
    if "wait" in sys.argv:
        sys.stdin.read()
    sys.exit(7)
"""


class Project:
    def __init__(self, folder):
        self.root = folder / "船舶 project"
        self.wheels = folder / "wheels"
        self.elsewhere = folder / "elsewhere"
        for made in (self.root / "deploy", self.root / "api/cli", self.wheels, self.elsewhere / "api"):
            made.mkdir(parents=True)
        (self.elsewhere / "api/__init__.py").write_text("raise SystemExit('shadowed')", encoding="utf-8")
        (self.root / "api/cli/main.py").write_text(STAND_IN_CLI, encoding="utf-8")
        (self.root / "pyproject.toml").write_text('project.version = "4.5"', encoding="utf-8")
        shutil.copy(SCRIPT, self.root / "deploy")

    def pin(self, version):
        wheel = self.wheels / f"pinned-{version}-py3-none-any.whl"
        info = f"pinned-{version}.dist-info"
        with zipfile.ZipFile(wheel, "w") as archive:
            archive.writestr("pinned.py", f"VERSION = {version}")
            archive.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: pinned\nVersion: {version}\n")
            archive.writestr(
                f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
            )
            archive.writestr(f"{info}/RECORD", f"pinned.py,,\n{info}/METADATA,,\n{info}/WHEEL,,\n")
        line = f"pinned=={version} --hash=sha256:{hashlib.sha256(wheel.read_bytes()).hexdigest()}\n"
        (self.root / "deploy/requirements.txt").write_text(line, encoding="utf-8")
        return wheel

    def start(self, *arguments):
        return subprocess.Popen(
            [sys.executable, self.root / "deploy/run.py", *arguments],
            cwd=self.elsewhere,
            env=os.environ
            | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": self.wheels.as_uri(), "PYTHONUTF8": "1"}
            | {"PYTHONDONTWRITEBYTECODE": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def run(self, *arguments):
        return finish(self.start(*arguments))


def finish(process):
    stdout, stderr = process.communicate(timeout=200)
    return process.returncode, stdout, stderr


@pytest.mark.slow
def test_life_of_an_environment(tmp_path):
    """One test, because each new environment costs seconds."""
    project = Project(tmp_path)
    project.pin(1)
    first_pins = (project.root / "deploy/requirements.txt").read_bytes()

    # What an interrupted `venv` leaves, met by two starts at once.
    (project.root / ".venv/lib").mkdir(parents=True)
    both = [finish(process) for process in [project.start("a b", "舱"), project.start("a b", "舱")]]
    assert [outcome[:2] for outcome in both] == [(7, f"1|{project.elsewhere}|a b|舱\n")] * 2
    assert sum("Installing" in stderr for _, _, stderr in both) == 1
    assert list(project.root.glob(".venv/**/__pycache__/pinned.*.pyc"))

    # Moved, and with nothing to install from.
    project.root = project.root.rename(tmp_path / "已移动 folder")
    next(project.wheels.iterdir()).unlink()
    assert project.run() == (7, f"1|{project.elsewhere}\n", "")
    launcher = shutil.which("tankside", path=next(project.root.glob(".venv/*/tankside")).parent)
    assert subprocess.run([launcher], capture_output=True, check=False).returncode == 7

    # A wheel that differs from its pin is refused.
    wheel = project.pin(2)
    wheel.write_bytes(wheel.read_bytes() + b"\0")
    status, stdout, stderr = project.run()
    assert (status, stdout) == (1, "")
    assert "connect and run this again" in stderr
    assert "请联网后重新运行" in stderr
    assert "Traceback" not in stderr

    # The failure cost nothing: the earlier pins still run.
    (project.root / "deploy/requirements.txt").write_bytes(first_pins)
    assert project.run() == (7, f"1|{project.elsewhere}\n", "")

    project.pin(2)
    assert project.run()[:2] == (7, f"2|{project.elsewhere}\n")

    # An install cut short after the package's metadata was written, but not its code.
    (project.root / ".venv/bootstrap/requirements.sha256").write_text("unfinished", encoding="utf-8")
    next(project.root.glob(".venv/**/site-packages/pinned.py")).unlink()
    with project.start("wait") as process:
        assert process.stdout.readline().startswith("2|")
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], check=True)
        else:
            process.terminate()
            assert finish(process)[0] == -signal.SIGTERM


def test_old_python_gets_advice_in_both_languages(tmp_path):
    project = Project(tmp_path)
    as_old = (
        "import runpy, sys; sys.version_info = (3, 8, 10); runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    command = [sys.executable, "-X", "utf8", "-c", as_old, project.root / "deploy/run.py"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert "Python 3.11 or newer" in done.stderr
    assert "或更高版本" in done.stderr
    assert not (project.root / ".venv").exists()


def test_script_is_old_syntax_and_standard_library():
    tree = ast.parse(SCRIPT.read_text(encoding="utf-8"), feature_version=(3, 7))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names


@pytest.mark.parametrize("blocker", [".venv", ".venv/bootstrap"])
def test_unusable_folder_is_explained(tmp_path, blocker):
    project = Project(tmp_path)
    (project.root / blocker).parent.mkdir(exist_ok=True)
    (project.root / blocker).touch()
    status, _, stderr = project.run()
    assert status == 1
    assert "writable folder" in stderr
    assert "Traceback" not in stderr
