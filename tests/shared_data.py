"""Outside data lives in ../shared and never enters the project."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def unavailable(reason):
    """Skips the test, or at import its module. With CI set it fails, so that a green run has run it all."""
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI is set", pytrace=False)
    pytest.skip(reason, allow_module_level=True)


def shared_path(relative):
    path = SHARED / relative
    if not path.exists():
        unavailable(f"outside data ../shared/{relative} is not on this machine")
    return path


def shared_names(pattern, count):
    """Parameters for `shared_path`. With fewer than `count` files, one more case stands for those missing."""
    names = sorted(path.relative_to(SHARED).as_posix() for path in SHARED.glob(pattern))
    return names if len(names) >= count else [*names, f"{pattern} ({count - len(names)} of {count} files)"]
