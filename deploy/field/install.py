"""Installs, upgrades or uninstalls Tankside from this folder, with no network. Data and settings are kept."""

import argparse
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

from host import BUNDLE, Host, InstallError, say, write
from linux import Linux
from windows import Windows

FIRST_SETTINGS = {
    "station.toml": "# 仪器可在此处或页面上添加。Add instruments here, or on the page.\n",
    "options.env": "# More options for `tankside serve`, such as --lan.\nTANKSIDE_OPTIONS=\n",
}
# pip runs from its own wheel, since Debian's Python comes without it.
RUN_PIP = "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); runpy.run_module('pip', None, '__main__')"


def check_python(host: Host, manifest: dict[str, str]) -> None:
    wanted = f"64-bit Python {manifest['python']} ({manifest['platform']})"
    bits = sys.maxsize.bit_length() + 1
    found = f"{bits}-bit Python {sys.version_info[0]}.{sys.version_info[1]} ({sys.platform})"
    if found != wanted:
        raise InstallError(
            f"This bundle is for {wanted}, not {found}. Use that Python, or build a bundle for this one.",
            f"此安装包适用于 {wanted}，当前为 {found}。请改用对应的 Python，或另行制作安装包。",
        )
    homes = [Path.home(), Path("/home"), Path("/Users").resolve()]
    if not host.is_trial and any(Path(sys.base_prefix).resolve().is_relative_to(home) for home in homes):
        raise InstallError(
            f"The service cannot read a Python in a user's folder ({sys.base_prefix}). Install it for all "
            "users.",
            f"服务无法读取用户目录中的 Python（{sys.base_prefix}）。请为所有用户安装 Python。",
        )


def current_release(host: Host) -> Path | None:
    record = host.program / "current"
    return host.program / "releases" / record.read_text(encoding="utf-8") if record.exists() else None


def unpack(host: Host, version: str) -> Path:
    """Into a new folder beside the running release, which a failure therefore leaves alone."""
    pins = BUNDLE / "requirements.txt"
    release = host.program / "releases" / f"{version}-{hashlib.sha256(pins.read_bytes()).hexdigest()[:8]}"
    if release == current_release(host):  # A repair.
        release = release.with_name(f"{release.name}-again")
    say("正在安装，请稍候。Installing; this takes a minute.")
    venv.create(release, clear=True, symlinks=sys.platform != "win32")
    python, wheels = str(host.python(release)), BUNDLE / "wheels"
    pip = [python, "-I", "-c", RUN_PIP, str(next(wheels.glob("pip-*.whl"), "")), "install", "--quiet"]
    pip += ["--no-index", "--no-cache-dir", "--no-deps", "--require-hashes", "--only-binary=:all:"]
    pip += [f"--find-links={wheels.as_uri()}", "-r", str(pins)]
    # Only the bundle decides what is installed, whatever pip is set to on this PC.
    env = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    env |= {"PIP_CONFIG_FILE": os.devnull, "PIP_ROOT_USER_ACTION": "ignore"}
    for step in (pip, [python, "-I", "-c", "import api.cli.main, api.server"]):
        if subprocess.call(step, env=env, stdout=sys.stderr):
            shutil.rmtree(release)
            raise InstallError(
                "Nothing was changed; the reason is above. Check the free space and copy the bundle again.",
                "未作任何更改，原因见上方。请检查磁盘剩余空间，并重新复制安装包。",
            )
    return release


def install(host: Host) -> None:
    manifest = json.loads((BUNDLE / "bundle.json").read_text(encoding="utf-8"))
    check_python(host, manifest)
    previous, release = current_release(host), unpack(host, manifest["version"])
    host.data.mkdir(parents=True, exist_ok=True)
    for name, text in FIRST_SETTINGS.items():
        if not (host.settings / name).exists():
            write(host.settings / name, text)
    host.prepare()
    host.stop()
    try:
        host.start(release)
    except (InstallError, OSError):
        if previous:
            say("新版本未能启动，正在恢复原版本。The new release did not start; going back to the old one.")
            host.stop()
            host.start(previous)
        raise
    write(host.program / "current", release.name)
    for other in release.parent.iterdir():
        if other not in (release, previous):
            shutil.rmtree(other, ignore_errors=True)
    say(f"已安装。Installed Tankside {manifest['version']}. 数据 Data: {host.data}")


def upgrade(host: Host) -> None:
    if current_release(host) is None:
        raise InstallError("Tankside is not installed; use install.", "尚未安装 Tankside，请使用 install。")
    install(host)


def uninstall(host: Host) -> None:
    host.stop()
    host.remove()
    if host.program.exists():
        shutil.rmtree(host.program)
    say(f"已卸载，数据和设置保留。Uninstalled. Data and settings are kept: {host.data}, {host.settings}")


def main() -> int:
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(encoding="utf-8")
    actions = {action.__name__: action for action in (install, upgrade, uninstall)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=actions)
    parser.add_argument("--root", type=Path, help="a trial: write under this folder, and start no service")
    asked = parser.parse_args()
    os.umask(0o022)  # The service's account must be able to read the program.
    try:
        root = asked.root.resolve() if asked.root else None
        actions[asked.action](Windows(root) if sys.platform == "win32" else Linux(root))
    except InstallError as error:
        say(*error.args)
    except PermissionError as error:
        say(f"{error}. Run this as root or as administrator.", "权限不足，请以 root 或管理员身份运行。")
    except OSError as error:
        say(f"Could not {asked.action}: {error}", f"操作未完成：{error}")
    else:
        return 0
    return 1


if __name__ == "__main__":
    sys.exit(main())
