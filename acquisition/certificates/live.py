"""The dossier of a live job."""

from typing import Any

from acquisition.certificates.dossier import Dossier, DossierPart, Voided
from acquisition.certificates.evidence import Evidence
from acquisition.history.account import Account
from acquisition.history.items import Item
from acquisition.history.places import in_worksheet_order
from acquisition.jobs.job import Job
from acquisition.jobs.plan import Plan
from acquisition.jobs.steps import form_schema
from acquisition.kinds.registry import terms_for
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, ReadingTaken
from calc.rounding import format_value


def _entered(entry: Entry) -> dict[str, Any]:
    return ReadingTaken.of(entry).values if entry.kind == READING else StepAnswered.of(entry).data


def _ambient(plan: Plan) -> dict[str, Any]:
    """A step's own quantity wins over what another step's sensor gave beside its own."""
    values: dict[str, Any] = {}
    for step in plan.steps:
        if step.key.startswith("ambient_") and step.value:
            values = _entered(step.entries[-1]) | values | step.value
    return values


def _voided(plan: Plan, item: Item) -> Voided:
    seq = item.deed.seq
    entry = next(each for each in plan.record.history(item.key) if each.seq == seq)
    reasons = [note.deed.reason for note in item.notes if note.deed]
    return Voided(item.title, seq, _entered(entry), reasons[-1])


def printed_details(job: Job) -> dict[str, str]:
    """The job's details, with the humidity if a sensor gave it."""
    details = job.record.header.details
    humidity_percent = _ambient(job.walk().plan).get("humidity_percent")
    if humidity_percent is None or details.get("humidity"):
        return details
    return details | {"humidity": format_value(humidity_percent, 0)}


def dossier_of(evidence: Evidence) -> Dossier:
    job = evidence.job
    view, plan = job.view(), job.walk().plan
    taken = [step for step in in_worksheet_order(plan) if plan.record.history(step.key) or step.skip]
    history = Account(job).whole()
    records = (plan.audit.record(use) for use in plan.audit.uses if not plan.roles[use.role].under_test)
    standards = {(record.name, record.certificate_number): record for record in records if record}
    # The last reading dates the work; a form filled in at the desk a week later does not.
    with job.record.in_its_zone():
        days = [entry.at.local_date for step in taken if step.role for entry in step.entries]
    measured_on = max(days, default=None)
    return Dossier(
        kind=view.kind,
        name=view.name,
        simulated=view.simulated,
        details=printed_details(job),
        settings=view.settings,
        parts=list(map(DossierPart, job.files(), view.model_dump(mode="json")["results"])),
        findings=view.findings,
        passed=view.passed,
        evidence_sha256=evidence.sha256,
        steps=[job.step_view(step).model_copy(update={"form": form_schema(step.form)}) for step in taken],
        voided=[_voided(plan, item) for item in history.voided],
        history=history,
        standards=list(standards.values()),
        ambient=_ambient(plan),
        measured_on=measured_on,
        valid_until=terms_for(view.kind).valid_until(measured_on)
        if measured_on and view.passed and view.results
        else None,
    )
