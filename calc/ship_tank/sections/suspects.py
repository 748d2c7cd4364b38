"""Points that look like blunders, judged by their own curve and by the sections on either side."""

from dataclasses import replace
from typing import NamedTuple

from calc.ship_tank.sections.outline import Outline
from calc.ship_tank.sections.slips.finder import find_blunders
from calc.ship_tank.sections.slips.lone_section import OFF_PLANE_MM
from calc.ship_tank.sections.slips.points import SMALLEST_BLUNDER_MM
from calc.ship_tank.sections.slips.survey import Entered

__all__ = ["OFF_PLANE_MM", "SMALLEST_BLUNDER_MM", "Suspect", "find_suspects"]


class Suspect(NamedTuple):
    section: str
    point_index: int
    off_mm: float


def find_suspects(outlines: list[Outline]) -> list[Suspect]:
    sections = [outline.section for outline in outlines]
    names = {section.name: section.name for section in sections}
    if len(names) < len(sections):
        names = {str(at): section.name for at, section in enumerate(sections)}
        sections = [replace(section, name=str(at)) for at, section in enumerate(sections)]
    named = ((each.cell, each.off_mm) for each in find_blunders([Entered(section) for section in sections]))
    return [
        Suspect(names[name], row, mm) for (name, what, row), mm in named if what in ("x_mm", "y_mm", "z_mm")
    ]
