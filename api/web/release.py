"""The page's files as they stood at one moment, under a name that changes when any of them does."""

import gzip
import hashlib
import posixpath
import re
import threading
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

_ENTRY = "app.js"
_STATIC_IMPORT = re.compile(rb'^(?:import|export) (?:[^";]* from )?"(\.[^"]+)";', re.MULTILINE)
_KIND_MODULE = re.compile(r"kinds/([\w.-]+)\.js")


class Content:
    def __init__(self, plain: bytes) -> None:
        self.plain = plain

    @cached_property
    def gzipped(self) -> bytes:
        return gzip.compress(self.plain, mtime=0)


class Release:
    def __init__(self, files: Mapping[str, bytes]) -> None:
        digest = hashlib.sha256()
        for path, content in sorted(files.items()):
            digest.update(hashlib.sha256(path.encode(errors="replace")).digest())
            digest.update(hashlib.sha256(content).digest())
        self.name = digest.hexdigest()[:12]
        self.folder = f"/static/{self.name}/"
        self.frame = _imported_by(_ENTRY, files)
        self.files = {path: Content(content) for path, content in files.items()}
        self.files["index.html"] = Content(self._index(files))

    def _index(self, files: Mapping[str, bytes]) -> bytes:
        """It lists the kinds that have a module, so that the page never takes a failure for an absence."""
        kinds = sorted(found[1] for path in files if (found := _KIND_MODULE.fullmatch(path)))
        page = files["index.html"].decode().replace('"/static/', f'"{self.folder}')
        return page.replace("{kinds}", " ".join(kinds)).encode()


def _imported_by(entry: str, files: Mapping[str, bytes]) -> frozenset[str]:
    found = [entry]
    for path in found:
        for specifier in _STATIC_IMPORT.findall(files.get(path, b"")):
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), specifier.decode()))
            if target not in found:
                found.append(target)
    return frozenset(found[1:])


class Releases:
    """Holds the latest release in a folder, and reads the folder again once it has changed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.resolve()
        self._stamps: dict[Path, tuple[int, int, int]] = {}
        self._held: Release | None = None
        self._reading = threading.Lock()

    def named(self, name: str) -> Release:
        """The held release if it has this name, which spares a look at the disk; otherwise the latest."""
        held = self._held
        return held if held and held.name == name else self.latest()

    def latest(self) -> Release:
        with self._reading:
            stamps = {path: _stamp(path) for path in self._folder.rglob("*") if self._is_served(path)}
            if self._held is None or stamps != self._stamps:
                files = {path.relative_to(self._folder).as_posix(): path.read_bytes() for path in stamps}
                self._held, self._stamps = Release(files), stamps
            return self._held

    def _is_served(self, path: Path) -> bool:
        return path.is_file() and path.resolve().is_relative_to(self._folder)


def _stamp(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
