"""A tank's shape from measured sections (JJG 702 7.4.3.2 a), 7.5.2), and the checks on those sections."""

from calc.ship_tank.sections.advice import Advice, Gap, NextPoint, advise
from calc.ship_tank.sections.findings import survey_findings
from calc.ship_tank.sections.model import Point, Section
from calc.ship_tank.sections.open_form import close_open_section
from calc.ship_tank.sections.solid import Loft, loft
from calc.ship_tank.sections.suspects import Suspect

__all__ = [
    "Advice",
    "Gap",
    "Loft",
    "NextPoint",
    "Point",
    "Section",
    "Suspect",
    "advise",
    "close_open_section",
    "loft",
    "survey_findings",
]
