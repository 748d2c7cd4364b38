"""Every step's raw readings and answers, for a record."""

from collections.abc import Iterator
from typing import Any

from acquisition.issuing.dossier import Dossier
from acquisition.jobs.steps import StepView
from api.documents.model import Block, Cell, Heading, Table
from api.documents.wording import plain_number
from calc.messages import Text


def readings(dossier: Dossier) -> list[Block]:
    return []
