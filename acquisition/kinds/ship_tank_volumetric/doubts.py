"""The doubts that a tank's job file cannot raise, because it lacks the values that they concern."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from acquisition.base.inputs import parse
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile
from acquisition.kinds.ship_tank_volumetric.prompts import CLAUSE, FILL
from calc.messages import Finding, InputError, Text
from calc.rounding import brief
from calc.ship_tank.fills import Pour
from calc.ship_tank.pour_slips.heights import height_slip
from calc.ship_tank.pour_slips.pours import impossible_level
from calc.ship_tank.pour_slips.record import Heights


class Poured(NamedTuple):
    """A row as it was entered, with its key and the step that gave its level."""

    pour: Pour
    key: str
    level_key: str


def without_impossible_levels(rows: Sequence[Poured], heights: Heights) -> tuple[list[Poured], list[Finding]]:
    """A level that cannot be true stays on record as a finding, and its pour counts toward the next.

    The error outlasts a confirmation of the doubt, since no reason makes such a level true.
    """
    kept, findings = list(rows), list[Finding]()
    while found := impossible_level([each.pour for each in kept], heights):
        at, slip = found
        row = kept[at]
        level_mm, is_twin = row.pour.level_mm or 0, slip.unit is None
        level, label = brief(level_mm), Text(*(each.format(n=at + 1) for each in FILL))
        impossible = Finding(
            "level-impossible",
            f"{CLAUSE} f)",
            "error",
            f"the level of {level} mm is left out, since each must be above the last and within the "
            "reference height; correct or remeasure the one that is wrong",
            f"液位须逐次上升且不超过基准高度，{level} mm 未予采用；请更正或重测有误的液位",
        )
        findings.append(impossible.about(label).but(bearing="follows").at(row.level_key))
        # A level outside the gauge is no slip of its own while the gauge is in doubt.
        if 0 <= level_mm <= heights.reference_mm or not height_slip(heights, 0, is_full=False):
            findings.append(slip.finding(None).at(row.key if is_twin else row.level_key))
        # A row entered twice adds nothing, but keeps its place so that the others keep their numbers.
        measure_l = 0 if is_twin else row.pour.measure_l
        kept[at] = row._replace(pour=replace(row.pour, level_mm=None, measure_l=measure_l))
    return kept, findings


def early_doubts(fields: dict[str, Any], whole: Sequence[Pour], begun: Pour) -> Iterator[Finding]:
    """What a fill shows before its last reading is in. `fields` are the job file's, but for its fills."""
    try:
        file = parse(VolumetricFile, fields | {"fills": [asdict(each) for each in (*whole, begun)]})
    except InputError:
        return  # The refusal is shown once the fill is whole.
    doubts = [each for each in file.examined(file.evaluate()) if each.doubt and each.cell.startswith("fills")]
    before = file.model_copy(update={"fills": file.fills[:-1]})
    known = {slip.place for slip in before.slips()} if doubts and whole else set()
    yield from (each for each in doubts if each.cell not in known)
