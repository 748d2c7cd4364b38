"""Runs Tankside from a checkout, making `.venv` from the pinned requirements when needed.

    python deploy/run.py ARGS                  tankside ARGS
    python deploy/run.py install-scan          adds the readers of LAS, LAZ and E57
    python deploy/run.py test [PYTEST ARGS]    the tests
    python deploy/run.py test --quick          those not marked slow, in under a minute
    python deploy/run.py lint                  ruff, mypy (for Linux and for Windows) and import-linter
    python deploy/run.py bundle linux|windows  an offline bundle for a field PC

Standard library only, and no syntax newer than Python 3.7, so that an old Python reaches the advice.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = SCRIPTS / ("python.exe" if sys.platform == "win32" else "python")
LAUNCHER = SCRIPTS / "tankside"
STATE = VENV / "bootstrap"
DOWNLOADS = VENV / "downloads"
SERVICE_PINS = ROOT / "deploy" / "requirements.txt"
DEVELOPMENT_PINS = ROOT / "deploy" / "requirements-dev.txt"
SCAN_PINS = ROOT / "deploy" / "requirements-scan.txt"
UNFINISHED = "unfinished"

# Both a shell script and a Python one: a plain #! line would break on spaces, or when the folder moves.
LAUNCHER_TEXT = """#!/bin/sh
''''exec "$(dirname "$0")/python" "$0" "$@" # '''
import sys

from api.cli.main import run

if __name__ == "__main__":
    sys.exit(run())
"""
LINT_STEPS = [
    ["-m", "mypy", "--strict", "--platform=linux"],
    ["-m", "mypy", "--strict", "--platform=win32", "--cache-dir=.mypy_cache/win32"],
    ["-m", "ruff", "check", "."],
    ["-m", "ruff", "format", "--check", "."],
    ["-c", "from importlinter.cli import lint_imports_command as main; main()"],
]


class SetupError(Exception):
    """The cause and the remedy, in English and then in Chinese."""


def say(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def write_if_changed(path: Path, text: str) -> None:
    if read(path) != text:
        path.write_text(text, encoding="utf-8")


def require_recent_python() -> None:
    if sys.version_info[:2] < OLDEST_PYTHON:
        found = sys.version.split()[0]
        raise SetupError(
            f"Tankside needs Python 3.11 or newer; this is {found}. Install a newer one and use that.",
            f"Tankside 需要 Python 3.11 或更高版本，当前为 {found}。请安装新版本后用它重新运行。",
        )


@contextmanager
def setup_lock() -> Iterator[None]:
    """Makes a second start wait for the first one's install. The system frees it if the holder dies."""
    STATE.mkdir(parents=True, exist_ok=True)
    with (STATE / "lock").open("ab") as file:
        while not try_lock(file.fileno()):
            time.sleep(0.05)
        yield


def try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def stamp_of(pins: Path) -> Path:
    return STATE / f"{pins.stem}.sha256"


def environment_is_whole(pin_files: list[Path]) -> bool:
    """An install cut short spoils it, since pip would take half a package for a whole one."""
    if any(read(stamp_of(pins)) == UNFINISHED for pins in pin_files):
        return False
    base_python = read(STATE / "base-python")
    return bool(base_python) and Path(base_python).exists() and PYTHON.exists()


def make_environment() -> None:
    say("Making the Python environment in .venv / 正在创建 Python 环境 .venv")
    for stamp in STATE.iterdir():
        if stamp.name != "lock":
            stamp.unlink()
    if Path(sys.prefix).resolve() == VENV.resolve():  # somebody's own, and running this script
        command = ["-m", "ensurepip"]
    else:
        command = ["-m", "venv", str(VENV)]
        for folder in (SCRIPTS, VENV / "lib", VENV / "Lib"):
            if folder.exists():
                shutil.rmtree(folder)
    if subprocess.call([sys.executable, *command], stdout=sys.stderr):
        raise SetupError(
            "Could not make .venv. On Debian or Ubuntu, install the package python3-venv and run this again.",
            "无法创建 .venv。在 Debian 或 Ubuntu 上请先安装 python3-venv 软件包，然后重新运行。",
        )
    (STATE / "base-python").write_text(str(Path(sys.executable).resolve()), encoding="utf-8")


def pip(action: str, pins: Path, *options: str) -> bool:
    command = [str(PYTHON), "-I", "-m", "pip", action, "--quiet", "--disable-pip-version-check", "--no-input"]
    command += ["--require-hashes", "--no-deps", "--only-binary=:all:", "-r", str(pins), *options]
    return subprocess.call(command, stdout=sys.stderr) == 0


def digest_of(pins: Path) -> str:
    """Hashed as text, so that a checkout's line endings do not matter."""
    return hashlib.sha256(pins.read_text(encoding="utf-8").encode()).hexdigest()


def fetch(pins: Path) -> None:
    say(f"Installing {pins.name}; this happens once / 正在安装 {pins.name}，仅需一次")
    if not pip("download", pins, "--retries=2", f"--dest={DOWNLOADS / pins.stem}"):
        raise SetupError(
            f"Could not fetch {pins.name}; pip's reason is above. This step needs the internet once: "
            "connect and run this again, or set PIP_NO_INDEX=1 and PIP_FIND_LINKS to a folder of the wheels.",
            f"无法下载 {pins.name}，原因见上方 pip 的输出。此步骤需要联网一次：请联网后重新运行，"
            "或设置 PIP_NO_INDEX=1 并将 PIP_FIND_LINKS 指向存放安装包的文件夹。",
        )


def install(pins: Path) -> None:
    stamp, wheels = stamp_of(pins), DOWNLOADS / pins.stem
    stamp.write_text(UNFINISHED, encoding="utf-8")
    # Most modules are never imported, so each is left to be compiled when it first is.
    if not pip("install", pins, "--no-compile", "--no-index", f"--find-links={wheels.as_uri()}"):
        raise SetupError(
            f"Could not install {pins.name}; pip's reason is above. Check the free space and run this again.",
            f"无法安装 {pins.name}，原因见上方 pip 的输出。请检查磁盘剩余空间后重新运行。",
        )
    stamp.write_text(digest_of(pins), encoding="utf-8")
    shutil.rmtree(wheels)


def link_checkout() -> None:
    """What an editable install does, without fetching an unpinned build backend."""
    import tomllib

    version = tomllib.loads(read(ROOT / "pyproject.toml"))["project"]["version"]
    pattern = "Lib/site-packages" if sys.platform == "win32" else "lib/python*/site-packages"
    for site_packages in VENV.glob(pattern):
        # Relative, so it survives a move and holds no Chinese folder name for a code page to garble.
        write_if_changed(site_packages / "tankside.pth", os.path.relpath(ROOT, site_packages) + "\n")
        metadata = site_packages / "tankside.dist-info" / "METADATA"
        metadata.parent.mkdir(exist_ok=True)
        write_if_changed(metadata, f"Metadata-Version: 2.1\nName: tankside\nVersion: {version}\n")
    write_if_changed(LAUNCHER, LAUNCHER_TEXT)
    if sys.platform == "win32":
        write_if_changed(SCRIPTS / "tankside.cmd", '@"%~dp0python.exe" "%~dp0tankside" %*\n')
    elif not os.access(LAUNCHER, os.X_OK):
        LAUNCHER.chmod(0o755)


def prepare(pin_files: list[Path]) -> None:
    try:
        with setup_lock():
            if not environment_is_whole(pin_files):
                make_environment()
            outdated = [pins for pins in pin_files if read(stamp_of(pins)) != digest_of(pins)]
            # Fetch everything first: a lost network then leaves a working environment as it was.
            with ThreadPoolExecutor() as threads:
                list(threads.map(fetch, outdated))
            for pins in outdated:
                install(pins)
            link_checkout()
    except OSError as error:
        raise SetupError(
            f"Could not set up {VENV}: {error}. Copy the whole project to a writable folder with free space.",
            f"无法建立 {VENV}：{error}。请将整个项目复制到可写且空间充足的文件夹。",
        ) from error
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", os.defpath)])


def hand_over(arguments: list[str]) -> int:
    """Becomes the environment's Python, so that signals and the exit code are its own."""
    command = [str(PYTHON), *arguments]
    if sys.platform != "win32":
        os.execv(PYTHON, command)
    # Windows has no true exec. The console sends Ctrl+C to the child as well, so only wait for it.
    child = subprocess.Popen(command)
    for name in ("SIGINT", "SIGBREAK"):
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    return child.wait()


def pytest_arguments(arguments: list[str]) -> list[str]:
    if "--quick" not in arguments:
        return arguments
    return ["-m", "not slow", *(argument for argument in arguments if argument != "--quick")]


def run_tests(arguments: list[str]) -> int:
    if not any(Path(argument.split("::")[0]).exists() for argument in arguments if argument[:1] != "-"):
        os.chdir(ROOT)
    # The workers already fill the cores.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    workers = min(max(os.cpu_count() or 2, 2), 8)
    options = [f"--numprocesses={workers}", "--dist=worksteal"]
    return hand_over(["-m", "pytest", *options, *pytest_arguments(arguments)])


def run_linters() -> int:
    with ThreadPoolExecutor(2) as threads:
        statuses = list(threads.map(lambda step: subprocess.call([str(PYTHON), *step], cwd=ROOT), LINT_STEPS))
    return int(any(statuses))


def pins_for(command: str) -> list[Path]:
    """The scan extra is optional, since pye57 has wheels for fewer systems.

    Once there, it is kept current.
    """
    if command in ("test", "lint", "bundle"):
        return [SERVICE_PINS, SCAN_PINS, DEVELOPMENT_PINS]
    if command == "install-scan" or read(stamp_of(SCAN_PINS)) not in ("", UNFINISHED):
        return [SERVICE_PINS, SCAN_PINS]
    return [SERVICE_PINS]


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    # Nothing is compiled at install, so without the cache every process would compile all it imports.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    try:
        require_recent_python()
        prepare(pins_for(command))
        if command == "install-scan":
            say("LAS, LAZ and E57 files can now be read. / 现在可以读取 LAS、LAZ 和 E57 文件。")
            return 0
        if command == "test":
            return run_tests(arguments[1:])
        if command == "lint":
            return run_linters()
        if command == "bundle":
            return hand_over([str(ROOT / "deploy" / "bundle.py"), *arguments[1:]])
        return hand_over([str(LAUNCHER), *arguments])
    except SetupError as error:
        say(*error.args)
        return 1
    except KeyboardInterrupt:
        say("Interrupted; run this again to go on. / 已中断，重新运行即可继续。")
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
