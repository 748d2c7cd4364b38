"""Outside data lives in ../shared and never enters the project."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(relative):
    """The path of a shared file; skips the test, saying why, where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"outside data ../shared/{relative} is not on this machine")
    return path
