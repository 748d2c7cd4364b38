"""Regenerates the pinned requirements from pyproject.toml: `python deploy/pin.py [--upgrade]`. Needs uv."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SERVICE, DEVELOPMENT = "deploy/requirements.txt", "deploy/requirements-dev.txt"
SCAN = "deploy/requirements-scan.txt"
OPTIONS = [
    "--quiet",
    "--universal",
    "--python-version=3.11",
    "--generate-hashes",
    "--no-header",
    "--no-annotate",
]
SOURCES = {
    SERVICE: ["pyproject.toml"],
    SCAN: ["pyproject.toml", "--extra=scan", f"--constraints={SERVICE}"],
    DEVELOPMENT: ["--group=test", "--group=lint", f"--constraints={SERVICE}"],
}


def main() -> int:
    uv = shutil.which("uv") or shutil.which("uv", path=Path(sys.executable).parent)
    if uv is None:
        print("uv is not installed. Run: python -m pip install uv", file=sys.stderr)
        return 1
    for output, sources in SOURCES.items():
        if output == SCAN:
            # Only what the service's own pins lack.
            pinned = re.findall(r"^([\w.-]+)==", (ROOT / SERVICE).read_text(encoding="utf-8"), re.MULTILINE)
            sources = [*sources, *(f"--no-emit-package={name}" for name in pinned)]
        command = [uv, "pip", "compile", *sources, *OPTIONS, f"--output-file={output}", *sys.argv[1:]]
        if status := subprocess.call(command, cwd=ROOT, stdout=subprocess.DEVNULL):
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main())
