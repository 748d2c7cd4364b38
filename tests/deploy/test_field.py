"""The bundle's installer under a scratch root with a tiny stand-in package, and the Windows supervisor."""

import hashlib
import importlib
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pip
import psutil
import pytest

from deploy.bundle import pins_for
from deploy.field import supervise

FIELD = Path(supervise.__file__).parent
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's paths and signals"),
]


def make_bundle(folder, version):
    shutil.copytree(FIELD, folder)
    (pip_wheel := folder / "wheels/pip-0-py3-none-any.whl").mkdir(parents=True)
    (pip_wheel / "pip").symlink_to(Path(pip.__file__).parent)
    wheel, info = folder / f"wheels/tankside-{version}-py3-none-any.whl", f"tankside-{version}.dist-info"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("api/cli/main.py", f"def run(): print({version})")
        archive.writestr("api/server.py", "")
        archive.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: tankside\nVersion: {version}\n")
        archive.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        archive.writestr(f"{info}/entry_points.txt", "[console_scripts]\ntankside = api.cli.main:run\n")
        archive.writestr(f"{info}/RECORD", "")
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    (folder / "requirements.txt").write_text(f"tankside=={version} --hash=sha256:{digest}\n")
    manifest = {"version": str(version), "platform": "linux", "python": "{}.{}".format(*sys.version_info)}
    (folder / "bundle.json").write_text(json.dumps(manifest))
    return wheel


def installer(bundle, action, root):
    command = [sys.executable, bundle / "install.py", action, "--root", root]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert "Traceback" not in done.stderr
    return done.returncode, done.stderr


@pytest.fixture
def field(monkeypatch):
    """Imports the installer's modules as they import each other."""
    monkeypatch.syspath_prepend(FIELD)
    yield importlib.import_module
    for path in FIELD.glob("*.py"):
        sys.modules.pop(path.stem, None)


def test_install_upgrade_and_uninstall_keep_the_data(tmp_path):
    root, old, new = tmp_path / "根 folder", tmp_path / "old", tmp_path / "new"
    make_bundle(old, 1)
    wheel = make_bundle(new, 2)
    launcher = [root / "usr/local/bin/tankside"]
    assert "not installed" in installer(old, "upgrade", root)[1]
    assert installer(old, "install", root)[0] == 0
    kept = [root / "var/lib/tankside/log", root / "etc/tankside/station.toml"]
    for path in kept:
        path.write_text("mine")

    whole = wheel.read_bytes()
    wheel.write_bytes(whole + b"\0")
    status, told = installer(new, "upgrade", root)
    assert (status, "Nothing was changed" in told, "systemctl stop" in told) == (1, True, False)
    assert subprocess.check_output(launcher) == b"1\n"
    wheel.write_bytes(whole)
    assert installer(new, "upgrade", root)[0] == 0
    assert subprocess.check_output(launcher) == b"2\n"

    assert installer(new, "uninstall", root)[0] == 0
    assert [path.read_text() for path in kept] == ["mine", "mine"]
    left = {path.name for path in root.rglob("*") if path.is_file()}
    assert left == {"log", "station.toml", "options.env", "tankside.conf"}


def test_a_bundle_for_another_python_is_refused(tmp_path):
    make_bundle(bundle := tmp_path / "bundle", 1)
    (bundle / "bundle.json").write_text('{"version": "1", "platform": "linux", "python": "3.99"}')
    status, told = installer(bundle, "install", tmp_path / "root")
    assert (status, "is for 64-bit Python 3.99" in told) == (1, True)
    assert not (tmp_path / "root").exists()


def test_a_release_that_does_not_start_gives_way_to_the_old_one(tmp_path, field, monkeypatch):
    install = field("install")

    class Failing(install.Linux):
        def command(self, *words, may_fail=False):
            if "restart" in words and "/releases/new/" in self.unit.read_text():
                raise install.InstallError

    make_bundle(bundle := tmp_path / "bundle", 2)
    host = Failing(tmp_path)
    install.write(host.program / "current", "old")
    monkeypatch.setattr(install, "BUNDLE", bundle)
    monkeypatch.setattr(install, "unpack", lambda host, version: host.program / "releases/new")
    with pytest.raises(install.InstallError):
        install.upgrade(host)
    assert install.current_release(host).name == "old"
    assert "/releases/old/" in host.unit.read_text()


def test_systemd_accepts_the_unit(tmp_path, field):
    if not shutil.which("systemd-analyze") and not os.environ.get("CI"):
        pytest.skip("needs systemd-analyze")
    host = field("linux").Linux(tmp_path)
    host.start(Path(sys.prefix))
    command = ["systemd-analyze", "verify", "--recursive-errors=no", host.unit]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (done.returncode, "tankside.service" in done.stderr) == (0, False), done.stderr


def test_the_windows_task_is_well_formed_and_starts_at_boot(tmp_path, field):
    host = field("windows").Windows(tmp_path / "R&D 舱")
    host.program.mkdir(parents=True)
    host.start(release := host.program / "releases/1")
    task = ElementTree.parse(host.task)
    assert task.findtext(".//{*}BootTrigger/{*}Enabled") == "true"
    assert task.findtext(".//{*}Command") == f'"{release}/Scripts/python.exe"'
    assert task.findtext(".//{*}Arguments") == f'-I "{host.program}/supervise.py" "{host.settings}"'


def test_the_supervisor_restarts_a_killed_service_and_stops_it_cleanly(tmp_path):
    (tmp_path / "station.toml").touch()
    (tmp_path / "options.env").write_text("# mine\nTANKSIDE_OPTIONS=--port 0\n", encoding="utf-8-sig")

    def logged(pattern):
        return re.findall(pattern, (tmp_path / supervise.LOG).read_text(encoding="utf-8"))

    with psutil.Popen([sys.executable, "-I", supervise.__file__, tmp_path]) as supervisor:
        try:
            assert supervise.first_outcome(tmp_path, 90) == supervise.SERVING, logged(".+")
            (service,) = supervisor.children()
            service.kill()
            assert supervise.wait_for(lambda: len(logged("Serving until")) == 2, 90), logged(".+")
        finally:
            supervise.ask_to_stop(tmp_path)
            supervisor.kill()
    assert logged(r"exited with status (\S+)") == ["-9", "0"]


def test_a_bundle_takes_the_pins_of_its_target_and_not_of_this_machine():
    def pins(system, python):
        return [line.split()[0].split("==") for line in pins_for(system, python).splitlines()]

    windows, linux = dict(pins("windows", "3.11")), dict(pins("linux", "3.13"))
    assert "colorama" in windows.keys() - linux.keys()
    assert {"pip", "laspy", "pye57"} <= windows.keys() & linux.keys()
    assert len(windows) == len(pins("windows", "3.11"))
