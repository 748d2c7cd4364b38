import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
DECLARED = {
    "requirements.txt": PROJECT["project"]["dependencies"],
    "requirements-scan.txt": PROJECT["project"]["optional-dependencies"]["scan"],
    "requirements-dev.txt": PROJECT["dependency-groups"]["test"] + PROJECT["dependency-groups"]["lint"],
}


def pin_lines(name):
    return (ROOT / "deploy" / name).read_text(encoding="utf-8").replace("\\\n", "").splitlines()


@pytest.mark.parametrize("name", DECLARED)
def test_every_line_is_an_exact_hashed_pin_with_no_address(name):
    assert pin_lines(name)
    for line in pin_lines(name):
        assert re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/\\@#:]+?)?( +--hash=sha256:[0-9a-f]{64})+", line), line


@pytest.mark.parametrize("name", DECLARED)
def test_pins_satisfy_pyproject(name):
    pins = [line.split()[0].split("==") for line in pin_lines(name)]
    for wanted in map(Requirement, DECLARED[name]):
        versions = [version for package, version in pins if package == canonicalize_name(wanted.name)]
        assert versions, f"{wanted} is not pinned: run python deploy/pin.py"
        assert all(version in wanted.specifier for version in versions)
