"""A job's capacity table as CSV."""

from typing import Annotated

from pydantic import ConfigDict, Field

from acquisition.inputs import Input, Number
from acquisition.job_files.model import JobFile
from calc.rounding import format_value


class TableOptions(Input):
    # FastAPI warns about a query model that is built late.
    model_config = ConfigDict(defer_build=False)

    step_mm: Annotated[int, Field(gt=0, le=1_000_000)] = 1
    trim_by_stern_m: Number = 0
    list_deg: Annotated[float, Field(gt=-90, lt=90)] = 0


def capacity_csv(job: JobFile, options: TableOptions) -> str:
    """Litres at 20 °C to three decimals. Ullage is empty where the job gives no reference height."""
    table = job.capacity_table(options.step_mm, options.trim_by_stern_m, options.list_deg)
    soundings = [_millimetres(length) for length in table.sounding_mm.tolist()]
    ullages = (
        [""] * len(soundings) if table.ullage_mm is None else map(_millimetres, table.ullage_mm.tolist())
    )
    rows = zip(soundings, ullages, table.volume_l.tolist(), strict=True)
    lines = (f"{sounding},{ullage},{format_value(volume, 3)}\n" for sounding, ullage, volume in rows)
    return "sounding_mm,ullage_mm,volume_l\n" + "".join(lines)


def _millimetres(length_mm: float) -> str:
    return f"{length_mm:z.3f}".rstrip("0").removesuffix(".")
