"""What uploaded files would add to the library."""

import numpy as np

from acquisition.job_files.model import JobFile, report
from acquisition.job_files.plain_words import plain
from acquisition.log.blobs import Blobs
from acquisition.vessels.method import FindTankKind, TankKind
from acquisition.vessels.uploads import UploadedFiles
from acquisition.vessels.views import Curve, Preview, PreviewedTank, Refusal, ShipsTable, TankUpload
from calc.messages import InputError

_CURVE_STEP_MM = 10
_CURVE_POINTS = 120


def preview(upload: TankUpload, blobs: Blobs, kind_named: FindTankKind) -> Preview:
    """One job file's fault does not hide the others."""
    tanks, refused = [], []
    with UploadedFiles(upload, blobs, kind_named) as files:
        for source in files.sources():
            try:
                with files.job_file(source) as file:
                    tanks.append(_previewed(source, file, kind_named(file.kind)))
            except InputError as error:
                en, zh = plain(error)
                refused.append(Refusal(source=source, field=error.field, detail=en, detail_zh=zh))
        offers_table = upload.table or (files.spreadsheets() and not files.sources())
        return Preview(
            tanks=tanks,
            refused=refused,
            spreadsheets=files.spreadsheets(),
            table_form=ShipsTable.model_json_schema() if offers_table else None,
        )


def _previewed(source: str, file: JobFile, kind: TankKind) -> PreviewedTank:
    method = kind.gauging(file)
    figures, result = method.describe(), report(file)
    return PreviewedTank(
        source=source,
        details=file.details,
        figures=figures,
        curve=_curve(file),
        smallest_measurable_height_mm=method.smallest_measurable_height_mm(),
        **{key: result[key] for key in ("kind", "name", "simulated", "verdict", "passed", "findings")},
    )


def _curve(file: JobFile) -> Curve | None:
    try:
        table = file.capacity_table(_CURVE_STEP_MM, 0, 0)
    except InputError:
        return None  # A ship's table may have no column for an even keel.
    count = len(table.sounding_mm)
    rows = np.linspace(0, count - 1, min(count, _CURVE_POINTS)).round().astype(int)
    return Curve(sounding_mm=table.sounding_mm[rows].tolist(), volume_l=table.volume_l[rows].tolist())
