"""Builds an offline bundle: `python deploy/run.py bundle linux|windows [--python 3.11] [--out dist]`."""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent
PINS = [ROOT / "deploy" / name for name in ("requirements.txt", "requirements-scan.txt")]
PYTHONS = ["3.11", "3.12", "3.13"]
# pip does not work out the older tags that glibc 2.28 also runs.
WHEEL_TAGS = {
    "linux": ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(5, 29))],
    "windows": ["win_amd64"],
}
UV_PLATFORMS = {"linux": "x86_64-manylinux_2_28", "windows": "x86_64-pc-windows-msvc"}
MARKER_NAMES = ("sys_platform", "platform_system", "os_name", "platform_machine")
MARKER_VALUES = {
    "linux": ("linux", "Linux", "posix", "x86_64"),
    "windows": ("win32", "Windows", "nt", "AMD64"),
}


def pins_for(system: str, python: str) -> str:
    """Markers are settled here, since pip would judge them by this machine and not by the target."""
    target = dict(zip(MARKER_NAMES, MARKER_VALUES[system], strict=True))
    target |= {"python_version": python, "python_full_version": f"{python}.0"}
    target |= {"implementation_name": "cpython", "platform_python_implementation": "CPython"}
    lines = []
    for path in PINS:
        for line in path.read_text(encoding="utf-8").replace("\\\n", "").splitlines():
            pin, *hashes = (part.strip() for part in line.split("--hash="))
            wanted = Requirement(pin)
            if wanted.marker is None or wanted.marker.evaluate(target):
                lines.append(" --hash=".join([f"{wanted.name}{wanted.specifier}", *hashes]) + "\n")
    return "".join(lines)


def run(*arguments: str | Path, env: dict[str, str] | None = None) -> None:
    subprocess.run([sys.executable, "-m", *arguments], check=True, env=env, stdout=sys.stderr)


def check(system: str, python: str, scratch: Path) -> None:
    """Every pin has a wheel for the target, and needs nothing unpinned. Reads only metadata."""
    (pins := scratch / "requirements.txt").write_text(pins_for(system, python), encoding="utf-8")
    # uv does not read pip's settings.
    from_pip = {"UV_DEFAULT_INDEX": "PIP_INDEX_URL", "SSL_CERT_FILE": "PIP_CERT"}
    env = {ours: os.environ[pips] for ours, pips in from_pip.items() if pips in os.environ} | dict(os.environ)
    options = [
        "--quiet",
        "--dry-run",
        "--require-hashes",
        "--only-binary=:all:",
        f"--python={sys.executable}",
    ]
    options += [f"--python-platform={UV_PLATFORMS[system]}", f"--python-version={python}"]
    run("uv", "pip", "install", *options, f"--target={scratch / 'target'}", "-r", pins, env=env)


def build(system: str, python: str, scratch: Path, out: Path) -> str:
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    folder = scratch / f"tankside-{version}-{system}-py{python}"
    shutil.copytree(ROOT / "deploy" / "field", folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "docs", folder / "docs")
    wheels, pins = folder / "wheels", folder / "requirements.txt"
    pins.write_text(pins_for(system, python), encoding="utf-8")
    options = ["--quiet", "--require-hashes", "--no-deps", "--only-binary=:all:", "--implementation=cp"]
    options += [f"--python-version={python}", *(f"--platform={tag}" for tag in WHEEL_TAGS[system])]
    run("pip", "download", *options, "-r", pins, "--dest", wheels)
    run("pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation", "--wheel-dir", wheels, ROOT)
    (own,) = wheels.glob("tankside-*.whl")
    with pins.open("a", encoding="utf-8") as file:
        file.write(f"tankside=={version} --hash=sha256:{hashlib.sha256(own.read_bytes()).hexdigest()}\n")
    manifest = {"version": version, "platform": MARKER_VALUES[system][0], "python": python}
    (folder / "bundle.json").write_text(json.dumps(manifest), encoding="utf-8")
    return shutil.make_archive(str(out.resolve() / folder.name), "zip", scratch, folder.name)


def main() -> int:
    parser = argparse.ArgumentParser(prog="run.py bundle", description="Builds an offline bundle.")
    parser.add_argument("system", choices=WHEEL_TAGS)
    parser.add_argument("--python", choices=PYTHONS, default=PYTHONS[0], help="the field PC's Python")
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    parser.add_argument("--check", action="store_true", help="only check that the wheels resolve")
    asked = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            check(asked.system, asked.python, Path(scratch))
            if asked.check:
                print(f"The wheels for {asked.system} and Python {asked.python} resolve.")
            else:
                print(build(asked.system, asked.python, Path(scratch), asked.out))
    except subprocess.CalledProcessError as error:
        print(f"{error.cmd[2]} {error.cmd[3]} failed; its reason is above.", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"Could not write the bundle: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
