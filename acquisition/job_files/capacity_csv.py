"""A job's capacity table, or its trim and list tables, as CSV."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field, model_validator

from acquisition.base.inputs import Input, Number
from acquisition.job_files.model import JobFile, TiltTableName
from calc.messages import Finding, InputError, Text
from calc.rounding import brief, format_value

_MAX_STEP_MM = 1_000_000


class TableOptions(Input):
    # FastAPI warns about a query model that is built late.
    model_config = ConfigDict(defer_build=False)

    step_mm: Annotated[int, Field(gt=0, le=_MAX_STEP_MM)] = 1
    trim_by_stern_m: Number = 0
    list_deg: Annotated[float, Field(gt=-90, lt=90)] = 0
    show: Literal["volumes", "per-cm", TiltTableName] = "volumes"

    @property
    def tilt_table(self) -> TiltTableName | None:
        return None if self.show == "volumes" or self.show == "per-cm" else self.show

    @model_validator(mode="after")
    def _tilt_is_given_once(self) -> Self:
        if self.tilt_table and (self.trim_by_stern_m or self.list_deg):
            raise InputError(
                "show",
                "this table has a column for each tilt; leave out the trim and the list",
                "该表已按倾斜分列，请不要再指定纵倾值和横倾角",
            )
        return self


def capacity_csv(job: JobFile, options: TableOptions) -> str:
    """Litres at 20 °C to three decimals. Ullage is empty where the job gives no reference height."""
    if which := options.tilt_table:
        tilted = job.tilt_table(which, options.step_mm)
        decimals = 3 if which == "volume-by-trim" else 1
        pairs = zip(tilted.columns, tilted.values.T, strict=True)
        columns = {_heading(which, tilt): _cells(values, decimals) for tilt, values in pairs}
        return _csv(tilted.sounding_mm, tilted.ullage_mm, columns)
    table = job.capacity_table(options.step_mm, options.trim_by_stern_m, options.list_deg)
    columns = {"volume_l": _cells(table.volume_l, 3)}
    if options.show == "per-cm":
        from calc.ship_tank.tilt_tables import litres_per_cm

        columns["l_per_cm"] = _cells(litres_per_cm(table), 3)
    return _csv(table.sounding_mm, table.ullage_mm, columns)


def capacity_findings(job: JobFile, options: TableOptions) -> Sequence[Finding]:
    """What the reader of that CSV should know. A table of many tilts is judged at its outermost two."""
    if which := options.tilt_table:
        # The columns are the same at any step, and the longest is the quickest.
        columns = job.tilt_table(which, _MAX_STEP_MM).columns
        tilts = [
            (0, tilt) if which == "list-corrections" else (tilt, 0) for tilt in (columns[0], columns[-1])
        ]
        return [
            finding.about(_tilt_words(*tilt))
            for tilt in tilts
            for finding in job.table_findings(options.step_mm, *tilt)
        ]
    return job.table_findings(options.step_mm, options.trim_by_stern_m, options.list_deg)


def _tilt_words(trim_by_stern_m: float, list_deg: float) -> Text:
    if list_deg:
        side, zh = ("starboard", "右倾") if list_deg > 0 else ("port", "左倾")
        return Text(f"{brief(abs(list_deg))}° to {side}", f"{zh} {brief(abs(list_deg))}°")
    end, zh = ("stern", "艉倾") if trim_by_stern_m > 0 else ("head", "艏倾")
    return Text(
        f"{brief(abs(trim_by_stern_m), 3)} m by the {end}", f"{zh} {brief(abs(trim_by_stern_m), 3)} m"
    )


def _heading(which: TiltTableName, tilt: float) -> str:
    """The direction in words, because a bare sign is read both ways."""
    holds = "l" if which == "volume-by-trim" else "correction_mm"
    if which == "list-corrections":
        side = "_to_starboard" if tilt > 0 else "_to_port" if tilt else ""
        return f"list_{abs(tilt):g}deg{side}_{holds}"
    if not tilt:
        return f"even_keel_{holds}"
    return f"trim_{abs(tilt):g}m_by_the_{'stern' if tilt > 0 else 'head'}_{holds}"


def _cells(values: NDArray[np.float64], decimals: int) -> list[str]:
    return ["" if math.isnan(value) else format_value(value, decimals) for value in values.tolist()]


def _csv(
    sounding_mm: NDArray[np.int64], ullage_mm: NDArray[np.float64] | None, columns: dict[str, list[str]]
) -> str:
    soundings = [_millimetres(length) for length in sounding_mm.tolist()]
    ullages = [""] * len(soundings) if ullage_mm is None else map(_millimetres, ullage_mm.tolist())
    rows = [("sounding_mm", "ullage_mm", *columns), *zip(soundings, ullages, *columns.values(), strict=True)]
    return "".join(",".join(row) + "\n" for row in rows)


def _millimetres(length_mm: float) -> str:
    return f"{length_mm:z.3f}".rstrip("0").removesuffix(".")
