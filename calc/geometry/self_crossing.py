"""Finds space that a closed mesh counts twice, or takes away, because its surface passes through itself."""

import numpy as np

from calc.geometry.mesh import Floats, Mesh, normals, place_words
from calc.messages import InputError

_ROWS, _LINES_PER_ROW = 64, 256
# A twentieth of the 0.2 % of JJG 702 5.2. Modelling programs leave folds far smaller than this.
_HARMLESS_SHARE = 1e-4
# Irrational, so that no line runs along an edge of a mesh that was drawn on a grid.
_ROW_OFFSET, _LINE_OFFSET = 2**0.5 - 1, 3**0.5 - 1


def refuse_self_crossing(mesh: Mesh, field: str) -> None:
    """Going up any line, floors and roofs must alternate."""
    low_mm, size_mm = mesh.vertices_mm.min(axis=0), np.ptp(mesh.vertices_mm, axis=0)
    corners = mesh.vertices_mm[mesh.triangles]
    entering = -np.sign(normals(corners)[:, 2])
    corners, entering = corners[entering != 0], entering[entering != 0]
    corners = np.take_along_axis(corners, np.argsort(corners[..., 1], axis=1)[..., None], axis=1)
    lines_x_mm = low_mm[0] + size_mm[0] * (np.arange(_LINES_PER_ROW) + _LINE_OFFSET) / _LINES_PER_ROW
    inside_mm = wrong_mm = longest_mm = 0.0
    worst_mm = low_mm
    for y_mm in low_mm[1] + size_mm[1] * (np.arange(_ROWS) + _ROW_OFFSET) / _ROWS:
        cut = (corners[:, 0, 1] <= y_mm) & (y_mm < corners[:, 2, 1])
        x_mm, z_mm, steps = _crossings(corners[cut], entering[cut], y_mm, lines_x_mm)
        layers, lengths_mm = np.cumsum(steps)[:-1], np.diff(z_mm) * (np.diff(x_mm) == 0)
        inside_mm += lengths_mm[layers != 0].sum()
        lengths_mm *= (layers < 0) | (layers > 1)
        wrong_mm += lengths_mm.sum()
        if lengths_mm.max(initial=0) > longest_mm:
            at = lengths_mm.argmax()
            longest_mm, worst_mm = lengths_mm[at], np.array([x_mm[at], y_mm, z_mm[at] + lengths_mm[at] / 2])
    if wrong_mm > _HARMLESS_SHARE * inside_mm:
        where, percent = place_words(worst_mm), 100 * wrong_mm / inside_mm
        raise InputError(
            field,
            f"the mesh passes through itself near {where}, which miscounts about {percent:.2f} % of its "
            "volume; repair it and export it again",
            f"网格在 {where} 附近自相交，约 {percent:.2f} % 的体积会被算错，请修复后重新导出",
        )


def _crossings(
    corners: Floats, entering: Floats, y_mm: float, lines_x_mm: Floats
) -> tuple[Floats, Floats, Floats]:
    """x, z and direction of each crossing in one row, line by line and upward. Corners are in order of y."""

    def on_edge(start: Floats, end: Floats) -> Floats:
        points: Floats = start + (end - start) * ((y_mm - start[:, 1]) / (end[:, 1] - start[:, 1]))[:, None]
        return points

    first, middle, last = corners.transpose(1, 0, 2)
    early = (y_mm < middle[:, 1])[:, None]
    one, other = on_edge(first, last), on_edge(np.where(early, first, middle), np.where(early, middle, last))
    owners, lines = np.nonzero((one[:, :1] <= lines_x_mm) != (other[:, :1] <= lines_x_mm))
    one, other, x_mm = one[owners], other[owners], lines_x_mm[lines]
    z_mm = one[:, 2] + (other[:, 2] - one[:, 2]) * (x_mm - one[:, 0]) / (other[:, 0] - one[:, 0])
    order = np.lexsort((z_mm, lines))
    return x_mm[order], z_mm[order], entering[owners][order]
