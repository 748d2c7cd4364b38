"""Each tank that a record covers. One inspected in service, or only begun, has steps but no result."""

import re
from dataclasses import dataclass
from typing import Any

from acquisition.certificates.dossier import Dossier, DossierPart
from acquisition.job_files.labels import unit
from acquisition.jobs.steps import StepView
from acquisition.kinds.registry import label
from api.documents.model import Cell, Figure
from api.documents.skips import is_cut_short
from api.documents.wording import with_unit
from calc.messages import Text
from calc.verdicts.words import is_unfinished


@dataclass(frozen=True)
class RecordedTank:
    """`entry` is what the tank was added with. `steps` are those done, by their key within the tank."""

    name: str
    part: DossierPart | None
    entry: dict[str, Any]
    steps: dict[str, StepView]
    key: str = ""

    def value(self, key: str) -> dict[str, Any]:
        return (self.steps[key].value or {}) if key in self.steps else {}

    @property
    def result(self) -> dict[str, Any]:
        return self.part.result if self.part else {}

    @property
    def unfinished(self) -> bool:
        return is_unfinished(self.result) or is_cut_short(self.result)


def recorded_tanks(dossier: Dossier) -> list[RecordedTank]:
    parts = {part.file.name: part for part in dossier.parts}
    done = [step for step in dossier.steps if step.state == "done"]
    tanks = []
    for added in done:
        if added.value and re.fullmatch(r"tank\.\d+", added.key):
            prefix, name = f"{added.key}.", added.value["name"]
            steps = {step.key.removeprefix(prefix): step for step in done if step.key.startswith(prefix)}
            tanks.append(RecordedTank(name, parts.pop(name, None), added.value, steps, added.key))
    return tanks + [RecordedTank(name, part, {}, {}) for name, part in parts.items()]


def heading(field: str) -> Text:
    """A result field's name with its unit."""
    return with_unit(label(field, "ship-tank-geometric"), unit(field))


def tenths(value: float | None) -> Cell:
    return Figure.of(value, 1)
