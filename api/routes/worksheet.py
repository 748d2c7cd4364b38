"""One job as it stands, and the work on its steps."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Header, Query, Response
from pydantic import BaseModel, Field

from acquisition.jobs.actions import Action, Undo, Void
from acquisition.jobs.cells import as_typed
from acquisition.jobs.changes import Changed, Consequences, changed, consequences, findings_at
from acquisition.jobs.edits import drafts_of, step_actions
from acquisition.jobs.grid import Worksheet, worksheet
from acquisition.jobs.job import no_such_step, summarise
from acquisition.jobs.pushes import KeyState
from acquisition.jobs.record import part_of
from acquisition.jobs.steps import ShownFinding, StepView, form_schema
from acquisition.jobs.views import JobSummary, JobView
from acquisition.log.records.record import step_of
from acquisition.readings.voids import VOID
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep
from api.routes.readings import EntryView

MINIMAL = "return=minimal"

router = APIRouter(tags=["jobs"])


class StepPage(BaseModel):
    items: list[StepView]


class EntryPage(BaseModel):
    items: list[EntryView]


class StepTaken(BaseModel):
    """The entry that was stored, the step as it now stands, and the job after it."""

    seq: int
    step: StepView | None
    job: JobView


class Focused(JobSummary, KeyState):
    """The job, and what instruments' keys have done for the tablet that asks."""


class Cell(BaseModel):
    """One step with its form, and what may be done with it."""

    step: StepView
    actions: list[str]
    seqs: list[int] = Field(description="The entries that a correction would apply to")
    typed: list[dict[str, Any]] = Field(description="Each of those as a body of the step's form")
    findings: list[ShownFinding]


@router.get("/jobs/{id}", dependencies=FOR_FIELD_AND_OFFICE)
def get_job(id: str, station: StationDep, part: str | None = None) -> JobView:
    """The next step, the live figures, the results so far and the findings.

    With `part`, a tank's key, the other tanks come in brief.
    """
    return station.jobs.get(id).view(part)


@router.get("/jobs/{id}/worksheet", dependencies=FOR_FIELD_AND_OFFICE)
def get_worksheet(id: str, station: StationDep, part: str = "") -> Worksheet:
    """The tables of one tank, or with no `part` those of the job itself."""
    return worksheet(station.jobs.get(id), part)


@router.post("/jobs/{id}/changes", dependencies=FOR_FIELD)
def change_job(id: str, body: Annotated[Action, Body()], station: StationDep, write: WriteDep) -> Changed:
    """Corrects, remeasures, skips, voids, undoes, inserts, moves, copies, or enters several values."""
    job = station.jobs.get(id)
    before = job.findings(job.walk())
    entry = write.once(lambda author: station.jobs.worksheets.change(id, body, author, station.jobs.get))
    return changed(job, entry, before)


@router.post("/jobs/{id}/consequences", dependencies=FOR_FIELD)
def foresee_change(
    id: str, body: Annotated[Action, Body()], station: StationDep, write: WriteDep
) -> Consequences:
    """What the same body would do at /changes. Stores nothing."""
    job = station.jobs.get(id).trial()
    drafts = drafts_of(job, body, station.readings, station.jobs.get)
    named = job.record.entries[body.seq] if isinstance(body, Undo | Void) and body.seq else None
    return consequences(job, drafts, step_of(named) if named else getattr(body, "key", None))


@router.get("/jobs/{id}/steps", dependencies=FOR_FIELD_AND_OFFICE)
def list_steps(id: str, station: StationDep) -> StepPage:
    """Every step so far, with its value and the entries behind it."""
    job = station.jobs.get(id)
    return StepPage(items=[job.step_view(step) for step in job.walk().plan.steps])


@router.get("/jobs/{id}/steps/{key}", dependencies=FOR_FIELD_AND_OFFICE)
def get_cell(id: str, key: str, station: StationDep) -> Cell:
    """The key of a row or a tank gives its first missing step, or else its first."""
    job = station.jobs.get(id)
    key, walk = job.resolved(key), job.walk()
    step = walk.first_step(key) or (walk := job.walk(key)).first_step(key)
    if step is None:
        raise no_such_step()
    role = walk.plan.roles.get(step.role or "")
    return Cell(
        step=job.step_view(step).model_copy(update={"form": form_schema(step.form)}),
        actions=step_actions(walk, step),
        seqs=[entry.seq for entry in step.current],
        typed=[as_typed(step, role, entry) for entry in step.current],
        findings=findings_at(job, walk, step),
    )


@router.get("/jobs/{id}/steps/{key}/entries", dependencies=FOR_FIELD_AND_OFFICE)
def list_step_entries(id: str, key: str, station: StationDep) -> EntryPage:
    """All that was ever entered for a step, failed and voided entries included."""
    entries = station.jobs.get(id).walk().plan.record.history(key)
    return EntryPage(
        items=[
            EntryView.of(entry, station.voids.reason(entry.seq)) for entry in entries if entry.kind != VOID
        ]
    )


@router.post("/jobs/{id}/steps/{key}", dependencies=FOR_FIELD)
def enter_step(
    id: str,
    key: str,
    station: StationDep,
    write: WriteDep,
    body: Annotated[dict[str, Any] | None, Body()] = None,
    prefer: Annotated[str, Header(alias="Prefer", description=f"{MINIMAL} answers with what changed")] = "",
    response: Response = None,  # type: ignore[assignment]  # FastAPI always gives one.
) -> StepTaken | Changed:
    """Enters any step that is open. The body follows that step's `form`."""
    job, is_minimal = station.jobs.get(id), MINIMAL in prefer.replace(" ", "").replace('"', "").lower()
    before = job.findings(job.walk(), part_of(key)) if is_minimal else []
    entry = write.once(lambda author: station.jobs.enter(id, key, body or {}, author))
    if is_minimal:
        response.headers["Preference-Applied"] = MINIMAL
        return changed(job, entry, before)
    step = job.walk().plan.step(step_of(entry) or key)
    return StepTaken(seq=entry.seq, step=job.step_view(step) if step else None, job=job.view())


@router.post("/jobs/{id}/steps/{key}/focus", dependencies=FOR_FIELD)
def focus_step(
    id: str,
    key: str,
    station: StationDep,
    write: WriteDep,
    tablet: Annotated[
        str, Query(max_length=64, description="Any name that tells it from other tablets")
    ] = "",
    claim: Annotated[bool, Query(description="Takes the instrument from any other tablet")] = False,
) -> Focused:
    """Says which open step an instrument's own key should go to. Stores nothing."""
    key_state, job = station.pushes.aim(id, key, tablet, claim), station.jobs.get(id)
    return Focused(**dict(summarise(job.record.opened, job.record.header)), **dict(key_state))
