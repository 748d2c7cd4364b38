"""Reads, thins, joins and levels a scan, and finds its shell."""

import math
from collections.abc import Callable

import numpy as np

from acquisition.base.attachment import Attachment
from acquisition.formats.scans import ScanReport, read_scan
from acquisition.scans.inputs import ScanInputs
from acquisition.scans.stored import ShellNotes, StoredShell, pack
from calc.geometry.mesh import Floats
from calc.messages import Finding, InputError, Text
from calc.rounding import brief
from calc.scan.advice import where_to_set_up
from calc.scan.joining import SetUpFit, join_set_ups
from calc.scan.levelling import Handedness, HullAxes, axes_from_plating, axes_from_points
from calc.scan.rules import ScanAdvice, ScanJoin
from calc.scan.shell import find_shell
from calc.scan.thinning import Thinner
from calc.ship_tank.geometric_shape import to_hull_mm
from calc.survey.mark_slips import mark_slip

Progress = Callable[[float], object]

_READ_SHARE, _PLACED_SHARE, _FOUND_SHARE = 0.6, 0.7, 0.95
# Another machine's floating point may tip a few cells the other way.
_SAME_WITHIN = 5e-5


def process(inputs: ScanInputs, progress: Progress = lambda share: None) -> bytes:
    """The shell, packed. Raises InputError if the files cannot be read or joined, or enclose no space."""
    marks, mm_per_unit = inputs.marks_by_file(), float(to_hull_mm(inputs.unit, "hull")[0])
    thinners = [
        _thinned(file, mm_per_unit, _part(progress, *(_READ_SHARE * n / len(marks) for n in (at, at + 1))))
        for at, file in enumerate(inputs.files)
    ]
    marks_mm = [{name: np.multiply(xyz, mm_per_unit) for name, xyz in own.items()} for own in marks]
    try:
        points_mm, joins, findings = _joined([thinner.points_mm() for thinner in thinners], marks_mm)
    except InputError as refusal:
        raise _mistyped_mark(inputs, mm_per_unit) or refusal from None
    axes = _hull_axes(inputs, points_mm, mm_per_unit)
    progress(_PLACED_SHARE)
    shell = find_shell(axes.apply(points_mm), _part(progress, _PLACED_SHARE, _FOUND_SHARE))
    notes = ShellNotes(
        inputs_sha256=inputs.sha256,
        point_count=sum(thinner.count for thinner in thinners),
        used_point_count=len(points_mm),
        set_up_count=len(thinners),
        noise_mm=shell.noise_mm,
        cell_mm=shell.cell_mm,
        doubtful_l=shell.doubtful_l,
        joins=joins,
        advice=[
            ScanAdvice(*at.side, at.x_mm, at.y_mm, at.z_mm, at.hole_area_m2) for at in where_to_set_up(shell)
        ],
        findings=[*findings, *axes.findings],
    )
    content = pack(shell, notes)
    progress(1.0)
    return content


def shell_differences(stored: StoredShell, again: StoredShell) -> list[Text]:
    """Where a stored shell is not the one that its cloud gives."""
    return [
        Text(f"{name}: stated {stated}, reprocessed {found}.", f"{name}：原为 {stated}，重新处理得 {found}。")
        for (name, stated, within), (_, found, _) in zip(_traits(stored), _traits(again), strict=True)
        if not abs(stated - found) <= within
    ]


def _traits(stored: StoredShell) -> list[tuple[str, float, float]]:
    """Each with how far it may differ. Volume and centroid stand for the table, level and tilted."""
    mesh, summary, notes = stored.shell.mesh, stored.summary, stored.notes
    corners_mm = mesh.vertices_mm[mesh.triangles]
    # The divergence theorem; the mean square over a triangle follows from its corners.
    squares_mm2 = (corners_mm.sum(axis=1) ** 2 + (corners_mm**2).sum(axis=1)) / 12
    centroid_mm = (stored.shell.area_vectors_m2 * squares_mm2).sum(axis=0) / 2 / mesh.volume_l
    bridged_l = float(stored.errors.bridged_l.sum())
    return [
        ("point_count", summary.point_count, 0),
        ("volume_l", mesh.volume_l, _SAME_WITHIN * mesh.volume_l),
        *((f"centroid_{axis}_mm", float(mm), 0.5) for axis, mm in zip("xyz", centroid_mm, strict=True)),
        ("seen_percent", summary.seen_percent, 0.1),
        ("residual_rms_mm", summary.residual_rms_mm, 0.05),
        ("bridged_l", bridged_l, 0.1 + 0.05 * bridged_l),
        ("join_rms_mm", notes.join_rms_mm or 0, 0.05),
        ("findings (n)", len(notes.findings), 0),
    ]


def _part(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + share * (end - start))


def _thinned(scan: Attachment, mm_per_unit: float, progress: Progress) -> Thinner:
    scan.verify()
    thinner, report = Thinner(), ScanReport()
    with scan.open() as file:
        for chunk in read_scan(file, scan.name, progress, report):
            if report.unit_m and not math.isclose(1000 * report.unit_m, mm_per_unit):
                raise InputError(
                    "unit",
                    f"differs from the {brief(report.unit_m, 3)} m that {scan.name} itself states; "
                    "correct it",
                    f"与 {scan.name} 自身标明的单位（{brief(report.unit_m, 3)} m）不符，请改正",
                )
            thinner.add(chunk.points * mm_per_unit)
    return thinner


def _joined(
    clouds_mm: list[Floats], marks_mm: list[dict[str, Floats]]
) -> tuple[Floats, list[ScanJoin], list[Finding]]:
    if len(clouds_mm) == 1:
        return clouds_mm[0], [], []
    joined, thinner = join_set_ups(clouds_mm, marks_mm), Thinner()
    for number, (cloud_mm, rigid) in enumerate(zip(clouds_mm, joined.transforms, strict=True), start=1):
        if rigid is None:
            causes = [finding for finding in joined.findings if finding.severity == "error"]
            raise InputError(
                "scan_marks",
                f"set-up {number} cannot be joined. " + ". ".join(cause.message for cause in causes),
                f"第 {number} 站无法拼接。" + "。".join(cause.message_zh for cause in causes),
            )
        thinner.add(rigid.apply(cloud_mm))
    return thinner.points_mm(), [_join_row(fit) for fit in joined.set_ups], joined.findings


def _mistyped_mark(inputs: ScanInputs, mm_per_unit: float) -> InputError | None:
    typed = [
        {mark: dict(zip("xyz", xyz, strict=True)) for mark, xyz in own.items()}
        for own in inputs.marks_by_file()
    ]
    slip = mark_slip(typed, lambda at: (at["x"] * mm_per_unit, at["y"] * mm_per_unit, at["z"] * mm_per_unit))
    if slip is None:
        return None
    number, was, likely = (
        slip.set_up + 1,
        brief(typed[slip.set_up][slip.mark][slip.field], 4),
        brief(slip.likely, 4),
    )
    index, axis = [(row.set_up, row.mark) for row in inputs.marks].index((number, slip.mark)), slip.field
    return InputError(
        f"scan_marks[{index}].{axis}",
        f"the set-ups cannot be joined: mark {slip.mark} of set-up {number} has {axis} = {was}, and "
        f"would agree with the others at {likely}; check it",
        f"各测站无法拼接：第 {number} 站标志 {slip.mark} 的 {axis} 为 {was}，"
        f"若为 {likely} 即与其余标志吻合，请核对",
    )


def _join_row(fit: SetUpFit) -> ScanJoin:
    squares_mm2 = [residual.length_mm**2 for residual in fit.residuals if not residual.rejected]
    return ScanJoin(
        fit.number,
        math.sqrt(sum(squares_mm2) / len(squares_mm2)) if squares_mm2 else None,
        None if fit.overlap_share is None else 100 * fit.overlap_share,
        fit.rms_before_mm,
        fit.rms_after_mm,
    )


def _hull_axes(inputs: ScanInputs, points_mm: Floats, mm_per_unit: float) -> HullAxes:
    told = inputs.hull_axes
    handedness: Handedness = "right" if inputs.axes == "right-handed" else "left"
    try:
        if told.origin and told.ahead and told.third and told.third_is:
            origin, ahead, third = np.array([told.origin, told.ahead, told.third]) * mm_per_unit
            at_mm = (0, told.datum_y_mm, 0)
            return axes_from_points(
                origin, ahead, third, told.third_is, handedness=handedness, up=told.up, origin_at_mm=at_mm
            )
        if told.forward and told.datum:
            return axes_from_plating(
                points_mm,
                forward=told.forward,
                up=told.up,
                handedness=handedness,
                datum=told.datum,
                datum_y_mm=told.datum_y_mm,
            )
    except InputError as error:
        field = "ahead" if (told.by, error.field) == ("points", "forward") else error.field
        raise InputError(f"scan_axes.{field}", *Text.of(error)) from None
    return HullAxes(np.diag(to_hull_mm("mm", inputs.axes)), np.zeros(3))
