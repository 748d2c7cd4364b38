"""What uploaded files would add to the library."""

import numpy as np

from acquisition.blobs import Blobs
from acquisition.job_files.model import JobFile, report
from acquisition.tanks.dropped import Drop
from acquisition.tanks.method import method_for
from acquisition.tanks.views import Curve, Dropped, Preview, PreviewedTank, Refusal, ShipsTable
from calc.messages import InputError

_CURVE_STEP_MM = 10
_CURVE_POINTS = 120


def preview(dropped: Dropped, blobs: Blobs) -> Preview:
    """One job file's fault does not hide the others."""
    tanks, refused = [], []
    with Drop(dropped, blobs) as drop:
        for source in drop.sources():
            try:
                with drop.job_file(source) as file:
                    tanks.append(_previewed(source, file))
            except InputError as error:
                refused.append(
                    Refusal(
                        source=source,
                        field=error.field,
                        detail=f"{error.field}: {error.message}",
                        detail_zh=f"{error.field}：{error.message_zh}",
                    )
                )
        offers_table = dropped.table or (drop.spreadsheets() and not drop.sources())
        return Preview(
            tanks=tanks,
            refused=refused,
            spreadsheets=drop.spreadsheets(),
            table_form=ShipsTable.model_json_schema() if offers_table else None,
        )


def _previewed(source: str, file: JobFile) -> PreviewedTank:
    figures, result = method_for(file.kind)(file).describe(), report(file)
    return PreviewedTank(
        source=source,
        details=file.details,
        figures=figures,
        curve=_curve(file),
        **{key: result[key] for key in ("kind", "name", "simulated", "passed", "findings")},
    )


def _curve(file: JobFile) -> Curve | None:
    try:
        table = file.capacity_table(_CURVE_STEP_MM, 0, 0)
    except InputError:
        return None  # A ship's table may have no column for an even keel.
    count = len(table.sounding_mm)
    rows = np.linspace(0, count - 1, min(count, _CURVE_POINTS)).round().astype(int)
    return Curve(sounding_mm=table.sounding_mm[rows].tolist(), volume_l=table.volume_l[rows].tolist())
