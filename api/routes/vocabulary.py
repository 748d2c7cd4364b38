"""The words and rounding that a client needs to show results as the service does."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from acquisition.job_files.choices import CHOICES
from acquisition.job_files.labels import AS_GIVEN, UNITS
from acquisition.kinds.registry import kind_names, labels
from api.auth.access import FOR_FIELD_AND_OFFICE
from calc.messages import Text

router = APIRouter(tags=["service"], dependencies=FOR_FIELD_AND_OFFICE)


class Vocabulary(BaseModel):
    """Each name is a pair: English, then Chinese."""

    labels: dict[str, dict[str, Text]] = Field(description="By kind of job, then by field")
    choices: dict[str, Text]
    units: list[tuple[str, str, int]] = Field(description="A field's ending, its unit and its decimal places")
    as_given: list[str] = Field(description="Fields that are not rounded")


@router.get("/vocabulary")
def get_vocabulary() -> Vocabulary:
    by_kind = {kind: labels(kind) for kind in kind_names()}
    return Vocabulary(labels=by_kind, choices=CHOICES, units=list(UNITS), as_given=sorted(AS_GIVEN))
