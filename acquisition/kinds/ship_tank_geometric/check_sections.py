"""Sections measured by hand in a scanned tank. They are compared with the scan, and change no capacity."""

from typing import Any

from acquisition.jobs.plan import Track
from acquisition.jobs.series import Series
from acquisition.jobs.steps import Prompt, Table
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.by_hand import ROLE, measure_point
from acquisition.kinds.ship_tank_geometric.forms import TankSurveyForm
from acquisition.kinds.ship_tank_geometric.outline import MeasuredSection, section_cells, section_fields
from calc.messages import Text

_SECTION = Text("Check section {n}", "核查剖面 {n}")
_SECTIONS = Table(Text("Check sections", "核查剖面"))
_POINTS = Table(prompts.POINTS.title)
_PLACE = Prompt(
    Text("x", "x"),
    Text(
        "Optional, to check the scan: measure from the aft bulkhead to a section of your choice.",
        "可选，用于核查点云：任选一个剖面，测量舱后壁至该剖面的距离。",
    ),
    prompts.CLAUSE,
    if_skipped="warning",
)
_POINTS_DONE = Prompt(
    Text("No more points", "本剖面测量点结束"),
    Text(
        "Any points on the plating will do. More can be added later.",
        "测量点位于舱壁板上即可，之后仍可补点。",
    ),
    prompts.CLAUSE,
)


def walk_check_sections(
    track: Track, key: str, tank: TankSurveyForm, cells: dict[str, str] | None = None
) -> dict[str, Any]:
    """The job file's `sections`, if any point was measured. Their places are added to `cells`."""
    sections = []
    for item in Series(track, f"{key}.section", _SECTION, at_least=0, table=_SECTIONS):
        section = MeasuredSection(str(item.number), None)
        x = track.length(f"{item.key}.x", _PLACE, ROLE)
        for point in Series(track, f"{item.key}.point", prompts.POINT, _POINTS_DONE, table=_POINTS):
            if (across_and_up_mm := measure_point(track, point.key, tank, is_open=False)) and x:
                section.add(point, (x.value, *across_and_up_mm))
        sections.append(section)
    if cells is not None:
        cells |= section_cells(key, sections, by_hand=True)
    rows = section_fields(sections)["sections"]
    return {"sections": rows} if rows else {}
