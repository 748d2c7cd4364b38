"""A found shell as one small file, with the hash of the inputs that it came from."""

import io
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from weakref import WeakValueDictionary

import numpy as np
from pydantic import BaseModel

from acquisition.base.attachment import Attachment
from calc.geometry.mesh import Mesh
from calc.messages import Finding, InputError
from calc.scan.budget import ScanErrors
from calc.scan.rules import ScanAdvice, ScanJoin, ScanSide, ScanSummary, sides_of, summarise
from calc.scan.shell import Shell

SHELL_NAME = "shell.npz"
_MOST_UNPACKED_BYTES = 200_000_000


class ShellNotes(BaseModel):
    """What only the processing knows."""

    inputs_sha256: str
    point_count: int
    used_point_count: int
    set_up_count: int
    noise_mm: float
    cell_mm: float
    doubtful_l: float
    joins: list[ScanJoin]
    advice: list[ScanAdvice]
    findings: list[Finding]

    @property
    def join_rms_mm(self) -> float | None:
        """Of the worst set-up: on its overlap, or failing that on its marks."""
        return max((join.rms_after_mm or join.mark_rms_mm or 0 for join in self.joins), default=None)


@dataclass(frozen=True, eq=False)
class StoredShell:
    shell: Shell
    notes: ShellNotes

    @cached_property
    def summary(self) -> ScanSummary:
        notes = self.notes
        return summarise(self.shell, notes.point_count, notes.used_point_count, notes.set_up_count)

    @cached_property
    def errors(self) -> ScanErrors:
        return ScanErrors.of(self.shell, self.notes.doubtful_l)

    @cached_property
    def sides(self) -> list[ScanSide]:
        return sides_of(self.shell)


def pack(shell: Shell, notes: ShellNotes) -> bytes:
    """Single precision about the shell's own corner keeps 0.01 mm in any tank."""
    content, origin_mm = io.BytesIO(), shell.mesh.vertices_mm.min(axis=0).round()
    np.savez_compressed(
        content,
        notes=np.frombuffer(notes.model_dump_json().encode(), np.uint8),
        origin_mm=origin_mm,
        vertices_mm=(shell.mesh.vertices_mm - origin_mm).astype("<f4"),
        triangle_steps=np.diff(shell.mesh.triangles, axis=0, prepend=0).astype("<i4"),
        seen=shell.seen,
        bridged_mm=np.minimum(shell.bridged_mm, 60_000).astype("<f2"),
        residuals_mm=np.minimum(shell.residuals_mm, 60_000).astype("<f2"),
    )
    return content.getvalue()


def shell_from(file: Attachment, inputs_sha256: str) -> StoredShell:
    """Refuses a shell that other files, marks or axes gave."""
    stored = _unpacked(file)
    if stored.notes.inputs_sha256 != inputs_sha256:
        raise InputError(
            "scan_shell",
            "was found from other scans, marks, unit or axes; remove it, so that the scan is processed again",
            "与当前的点云、标志、单位或坐标系不对应；请删除此项，以便重新处理点云",
        )
    return stored


# However many tanks a ship has, a shell that a job holds is not unpacked again.
_in_use: WeakValueDictionary[str, StoredShell] = WeakValueDictionary()


@lru_cache(maxsize=1)
def _unpacked(file: Attachment) -> StoredShell:
    try:
        return _in_use.get(file.sha256) or _in_use.setdefault(file.sha256, _read(file.read()))
    except InputError:
        raise
    except (OSError, ValueError, KeyError, IndexError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            "scan_shell",
            "is not a shell that Tankside stored; remove it, so that the scan is processed again",
            "不是本软件保存的舱壁曲面；请删除此项，以便重新处理点云",
        ) from None


def _read(content: bytes) -> StoredShell:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise ValueError("too large")
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        notes = ShellNotes.model_validate_json(arrays["notes"].tobytes())
        mesh = Mesh(
            arrays["vertices_mm"].astype(np.float64) + arrays["origin_mm"],
            np.cumsum(arrays["triangle_steps"], axis=0, dtype=np.int64),
        )
        seen = arrays["seen"].astype(bool)
        bridged_mm, residuals_mm = (
            arrays[name].astype(np.float64) for name in ("bridged_mm", "residuals_mm")
        )
    shell = Shell(mesh, seen, bridged_mm, residuals_mm, notes.noise_mm, notes.cell_mm)
    alike = seen.shape == bridged_mm.shape == residuals_mm.shape == (len(mesh.triangles),)
    closed = np.abs(shell.area_vectors_m2.sum(axis=0)).max() < 1e-6
    if not (alike and closed and seen.any() and np.isfinite(bridged_mm + residuals_mm).all()):
        raise ValueError("not a closed shell")
    return StoredShell(shell, notes)
