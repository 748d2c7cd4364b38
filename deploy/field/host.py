"""What the installer needs of an operating system."""

import os
import subprocess
import sys
from abc import ABC, abstractmethod
from pathlib import Path

BUNDLE = Path(__file__).resolve().parent


class InstallError(Exception):
    """The cause and the remedy, in English and then in Chinese."""


def say(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def write(path: Path, text: str, encoding: str = "utf-8", mode: int = 0o644) -> None:
    """Whole or not at all, should the power fail."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    with draft.open("w", encoding=encoding) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.chmod(mode)
    draft.replace(path)


def fill(template: str, **values: object) -> str:
    text = (BUNDLE / template).read_text(encoding="utf-8")
    for name, value in values.items():
        text = text.replace(f"@{name.upper()}@", str(value))
    return text


class Host(ABC):
    """With a `root`, files go under it and the system's commands are printed, not run."""

    program: Path
    data: Path
    settings: Path

    def __init__(self, root: Path | None) -> None:
        self.is_trial = root is not None

    def command(self, *words: str | Path, may_fail: bool = False) -> None:
        line = " ".join(map(str, words))
        if self.is_trial:
            say(f"not run: {line}")
        elif subprocess.call(words, stdout=sys.stderr) and not may_fail:
            raise InstallError(f"Failed: {line}", f"命令失败：{line}")

    @abstractmethod
    def python(self, release: Path) -> Path: ...

    @abstractmethod
    def prepare(self) -> None:
        """Gives the service's account the data folder."""

    @abstractmethod
    def start(self, release: Path) -> None:
        """Runs this release now and at every boot. Raises InstallError if it does not come up."""

    @abstractmethod
    def stop(self) -> None: ...

    @abstractmethod
    def remove(self) -> None:
        """Undoes `start`."""
