"""Batches as programs send and see them."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, model_validator

from acquisition.base.attachment import Sha256
from acquisition.base.inputs import Input, Name, Remark
from acquisition.batches.car_list import MOST_CARS, MOST_CHARACTERS
from acquisition.jobs.actions import Seq
from acquisition.jobs.life import LifeState
from acquisition.jobs.steps import ShownFinding
from acquisition.log.records.batches import LeftOut
from acquisition.log.records.certificates import Issue, Signature, SignerRole
from calc.messages import InputError
from calc.verdicts.verdict import Verdict

ListText = Annotated[str, Field(max_length=MOST_CHARACTERS, description="One car a line, as typed or pasted")]
ConditionsState = Literal["missing", "stated", "outdated"]


class Shared(Input):
    """What the cars share. A correction gives only what changes. Null empties a setting or a role."""

    settings: dict[str, Any] = Field(default_factory=dict)
    instruments: dict[str, Name | None] = Field(default_factory=dict)
    details: dict[Name, Remark] = Field(default_factory=dict, max_length=50)


class NewCars(Input):
    cars: ListText
    accept_repeats: bool = Field(False, description="Open a job even for a number that is repeated")


class NewBatch(Shared, NewCars):
    pass


class NewConditions(Input):
    """Either `answers`, or the `stated_seq` of the batch's statement. They hold for `jobs` now."""

    answers: dict[str, Any] | None = None
    stated_seq: Seq | None = None
    jobs: list[Name] = Field(default_factory=list, max_length=MOST_CARS)
    alone: bool = Field(False, description="The answers are those cars' own, and not the batch's")

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if (self.answers is None) == (self.stated_seq is None):
            raise InputError(
                "answers", "give either answers or stated_seq", "answers 与 stated_seq 应填且只填其一"
            )
        if self.alone and not (self.answers and self.jobs):
            raise InputError("alone", "needs answers and jobs", "须同时给出 answers 和 jobs")
        return self


class SeenCar(Input):
    job: Name
    evidence_sha256: Sha256


class NewBatchSignature(Input):
    """`cars` are those that the signer saw and means to sign."""

    role: SignerRole
    name: Name
    cars: list[SeenCar] = Field(min_length=1, max_length=MOST_CARS)


class Note(BaseModel):
    message: str
    message_zh: str


class Repeat(Note):
    job: str | None = Field(description="The other job, if there is one yet")


class ListedLine(BaseModel):
    """`settings` are those that the car would get."""

    line: int
    number: str
    settings: dict[str, Any]
    liquid: str | None = Field(description="A product that appendix 3 lacks")
    table_number: str | None
    problem: Note | None
    repeats: list[Repeat]


class ListPreview(BaseModel):
    lines: list[ListedLine]
    ignored: list[str] = Field(description="Columns that are not read, and lines above the headings")


class CarView(BaseModel):
    job: str
    name: str
    life: LifeState
    cancel_reason: str | None
    settings: dict[str, Any]
    details: dict[str, str]
    listed_table_number: str | None
    table_number: str | None
    steps_done: int
    steps: int
    conditions: ConditionsState
    measured_on: date | None
    verdict: Verdict = Field(description="As issued, while nothing has changed since")
    passed: bool | None = Field(description="Null until the car is measured")
    total_volume_l: float | None
    fill_height_mm: float | None
    findings: list[ShownFinding]
    next: str = Field(description="As in the job's paperwork, or `conditions`")
    waits_for: str
    waits_for_zh: str
    evidence_sha256: str | None
    signatures: list[Signature]
    issue: Issue | None = Field(
        description="The latest; it is of the car as it stands if `next` is `nothing`"
    )
    repeats: list[Repeat] = []


class Statement(BaseModel):
    seq: int
    time: str
    operator: str
    answers: dict[str, bool]


class BatchSummary(BaseModel):
    id: str
    opened: str
    simulated: bool
    details: dict[str, str]
    car_count: int = Field(description="Without those that are cancelled")
    issued_count: int


class BatchView(BatchSummary):
    settings: dict[str, Any]
    instruments: dict[str, str | None]
    conditions: Statement | None = Field(description="The latest statement, if it was made today")
    conditions_forms: dict[str, dict[str, Any]] = Field(description="The checklist's schema, by method")
    cars: list[CarView]


class CarEffect(BaseModel):
    """What a correction of the shared values does to one car. Fields are paths such as `details.customer`."""

    job: str
    name: str
    changes: bool
    put_away: bool = Field(False, description="Cancelled or archived, and so not reached")
    keeps: list[str] = Field([], description="Set on this car alone")
    lapses: list[str] = Field([], description="Cleared, because what they rested on changes")
    unsettled_count: int = Field(0, description="Values entered that would not count, or mean something else")
    ends_signatures: list[Signature] = []
    issued_as: str | None = None


class BatchEffect(BaseModel):
    cars: list[CarEffect]


class BatchOutcome(BaseModel):
    """The cars that were signed or issued, and every other car with the reason."""

    jobs: list[str]
    left_out: list[LeftOut]
    batch: BatchView
