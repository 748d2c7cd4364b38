"""E57 (ASTM E2807), through libE57Format, which verifies the checksum of every page it reads."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from acquisition.formats import scan_parts
from acquisition.formats.scan_parts import Block, ScanReport, Xyz, damaged, needs_extra, too_few
from calc.messages import InputError, Text

_FIELDS = {"cartesian": ("X", "Y", "Z"), "spherical": ("Range", "Azimuth", "Elevation")}


def read_e57(file: BinaryIO, name: str, size: int, report: ScanReport) -> Iterator[Block]:
    report.format, report.unit_m = "E57", 1.0
    try:
        from pye57 import libe57
    except ImportError:
        raise needs_extra(name, "E57") from None
    try:
        with _on_disk(file) as path, closing(libe57.ImageFile(path, "r")) as image:
            scans = image.root()["data3D"]
            if len(scans) > scan_parts.MAX_SET_UPS:
                raise scan_parts.too_many_set_ups(name)
            counts = [scans[at]["points"].childCount() for at in range(len(scans))]
            done = 0
            for set_up, count in enumerate(counts):
                if not count:
                    report.notes.append(Text(f"Scan {set_up + 1} is empty", f"第 {set_up + 1} 站没有点"))
                    continue
                for points, origin in _read_set_up(image, scans[set_up], name):
                    done += len(points)
                    yield Block(set_up, points, done / sum(counts), origin)
            if done < sum(counts):
                raise too_few(name, done, sum(counts))
    except InputError:
        raise
    except (libe57.E57Exception, RuntimeError, ValueError, TypeError, AttributeError, LookupError) as error:
        cause = str(error).strip().partition("\n")[0][:100]
        raise damaged(name, f"it is not valid E57 ({cause})", f"不是有效的 E57 文件（{cause}）") from None


def _read_set_up(image: Any, scan: Any, name: str) -> Iterator[tuple[NDArray[np.float64], Xyz | None]]:
    from pye57 import libe57
    from scipy.spatial.transform import Rotation

    prototype = libe57.StructureNode(scan["points"].prototype())
    kind = next((kind for kind, ends in _FIELDS.items() if prototype.isDefined(kind + ends[0])), None)
    if kind is None:
        raise damaged(name, "a scan has no coordinates", "有测站不含坐标")
    fields = [kind + end for end in _FIELDS[kind]]
    if prototype.isDefined(f"{kind}InvalidState"):
        fields.append(f"{kind}InvalidState")
    arrays = [np.empty(scan_parts.BLOCK_POINTS) for _ in fields]
    buffers = libe57.VectorSourceDestBuffer()
    for field, array in zip(fields, arrays, strict=True):
        buffers.append(libe57.SourceDestBuffer(image, field, array, len(array), True, True))
    turn = Rotation.from_quat(_pose(scan, "rotation", "xyzw") or [0, 0, 0, 1]).as_matrix()
    x, y, z = _pose(scan, "translation", "xyz") or [0.0, 0.0, 0.0]
    # A merged cloud has no pose or a null one, and its zero is not where a scanner stood.
    origin = (x, y, z) if kind == "spherical" or any((x, y, z)) or not np.allclose(turn, np.eye(3)) else None
    with closing(scan["points"].reader(buffers)) as reader:
        while count := reader.read():
            a, b, c, *state = (array[:count] for array in arrays)
            with np.errstate(all="ignore"):
                if kind == "spherical":
                    # A range of zero is a ray with no return.
                    a = np.where(a > 0, a, np.nan)
                    a, b, c = a * np.cos(c) * np.cos(b), a * np.cos(c) * np.sin(b), a * np.sin(c)
                points = np.column_stack([a, b, c]) @ turn.T + (x, y, z)
            if state:
                points[state[0] != 0] = np.nan
            yield points, origin


def _pose(scan: Any, part: str, keys: str) -> list[float] | None:
    """By name, since writers store the members in any order."""
    if not (scan.isDefined("pose") and scan["pose"].isDefined(part)):
        return None
    nodes = [scan["pose"][part][key] for key in keys]
    return [float(node.scaledValue() if hasattr(node, "scaledValue") else node.value()) for node in nodes]


@contextmanager
def _on_disk(file: BinaryIO) -> Iterator[str]:
    """The library opens files only by name."""
    path, is_same = getattr(file, "name", None), False
    with suppress(OSError, AttributeError, UnicodeError):
        is_same = isinstance(path, str) and os.path.samestat(Path(path).stat(), os.fstat(file.fileno()))
    if is_same:
        yield str(path)
        return
    with tempfile.TemporaryDirectory(prefix="tankside-") as folder:
        copy = Path(folder, "scan.e57")
        with copy.open("wb") as target:
            shutil.copyfileobj(file, target)
        yield str(copy)
