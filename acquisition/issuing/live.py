"""The dossier of a live job."""

from typing import Any

from acquisition.issuing.dossier import Dossier, Part, Voided
from acquisition.issuing.evidence import Evidence, gather
from acquisition.issuing.terms import terms_for
from acquisition.jobs.job import Job
from acquisition.jobs.steps import form_schema


def dossier_of_job(job: Job) -> Dossier:
    """An unsigned draft."""
    return dossier_of(gather(job.log, job.shelf.blobs, job.record.id))


def dossier_of(evidence: Evidence) -> Dossier:
    job = evidence.job
    view, plan = job.view(), job.walk().plan
    taken = [step for step in plan.steps if plan.record.history(step.key)]
    records = (plan.audit.record(use) for use in plan.audit.uses if not plan.roles[use.role].under_test)
    standards = {(record.name, record.certificate_number): record for record in records if record}
    # The last reading dates the work; a form filled in at the desk a week later does not.
    days = [entry.at.local_date for step in taken if step.role for entry in step.entries]
    measured_on = max(days, default=None)
    ambient: dict[str, Any] = {}
    for step in taken:
        ambient |= (step.value or {}) if step.key.startswith("ambient_") else {}
    return Dossier(
        kind=view.kind,
        name=view.name,
        simulated=view.simulated,
        details=view.details,
        settings=view.settings,
        parts=list(map(Part, job.files(), view.model_dump(mode="json")["results"])),
        findings=view.findings,
        passed=view.passed,
        evidence_sha256=evidence.sha256,
        steps=[job.step_view(step).model_copy(update={"form": form_schema(step.form)}) for step in taken],
        voided=[
            Voided(
                step.prompt.title,
                entry.seq,
                entry.payload.get("values") or entry.payload.get("data", {}),
                reason,
            )
            for step in plan.steps
            for entry in plan.record.history(step.key)
            if (reason := job.voids.reason(entry.seq))
        ],
        standards=list(standards.values()),
        ambient=ambient,
        measured_on=measured_on,
        valid_until=terms_for(view.kind).valid_until(measured_on)
        if measured_on and view.passed and view.results
        else None,
    )
