"""The note in a car's record that its conditions were its batch's."""

from acquisition.batches.conditions import FROM_BATCH, KEY
from acquisition.certificates.dossier import Dossier
from api.documents.model import Block, Paragraph
from calc.messages import Text

_NOTE = Text(
    "The conditions are those stated for the batch, and the crew confirmed them for this car.",
    "检定条件沿用整批的记录，并经检定人员确认适用于本车。",
)
_CORRECTED = Text(
    "The conditions were those stated for the batch, and have been corrected for this car.",
    "检定条件原沿用整批的记录，后已按本车情况更正。",
)


def batch_conditions(dossier: Dossier) -> list[Block]:
    shared = (step for step in dossier.steps if (step.key, step.source) == (KEY, FROM_BATCH))
    return [Paragraph(_CORRECTED if step.corrected else _NOTE) for step in shared]
