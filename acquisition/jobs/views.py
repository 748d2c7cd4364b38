"""Jobs as programs send and see them."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from acquisition.base.inputs import Input, Name, Remark
from acquisition.jobs.steps import ShownFinding, StepView
from calc.verdicts.verdict import Verdict


class NewJob(Input):
    """A role left out of `instruments` is played by the instrument of the same name, if there is one.

    Null leaves it empty. What is left out is first looked for in the last job of the same type.
    """

    kind: Name
    name: Name
    settings: dict[str, Any] = Field(default_factory=dict)
    instruments: dict[str, Name | None] = Field(default_factory=dict)
    details: dict[Name, Remark] = Field(default_factory=dict, max_length=100)
    start_from: Name | None = Field(
        default=None, description="The job of the same type to take over from, if not the last"
    )


class Amendment(Input):
    """Changes the keys given, and clears a setting that was stated for one of them.

    In `instruments`, null leaves a role empty.
    """

    name: Name | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    instruments: dict[str, Name | None] = Field(default_factory=dict)
    details: dict[Name, Remark] = Field(default_factory=dict, max_length=100)


class JobSummary(BaseModel):
    id: str
    kind: str
    name: str
    opened: str
    opened_seq: int
    simulated: bool
    details: dict[str, str]


class JobView(JobSummary):
    """`results` has one entry for each meter or tank, as `tankside calc --json` gives it.

    `verdict` is the most pressing of theirs. `passed` is null until the job is complete.
    """

    seq: int
    status: Literal["in_progress", "complete"]
    verdict: Verdict
    passed: bool | None
    settings: dict[str, Any]
    instruments: dict[str, str]
    last_step: StepView | None = Field(description="The step with the newest reading or entry that stands")
    next_step: StepView | None
    open_steps: list[StepView]
    live: dict[str, Any] | None
    results: list[dict[str, Any]]
    findings: list[ShownFinding]


class StartingPoint(BaseModel):
    """What a new job takes over from `job` unless it says otherwise, or what a job still has from it."""

    job: str | None
    name: str | None = None
    settings: dict[str, Any]
    instruments: dict[str, str]


class RoleView(BaseModel):
    name: str
    title: str
    title_zh: str
    quantity: str


class DetailView(BaseModel):
    """A key of a job's `details` that its documents print."""

    field: str
    title: str
    title_zh: str


class KindView(BaseModel):
    kind: str
    title: str
    title_zh: str
    regulation: str
    settings_form: dict[str, Any]
    type_setting: str | None
    roles: list[RoleView]
    details: list[DetailView]
