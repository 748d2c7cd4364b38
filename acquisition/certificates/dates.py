"""What a wrong clock means for signing and exporting a job."""

from acquisition.base.clock import Instant
from acquisition.jobs.dating import misdated
from acquisition.jobs.job import Job
from acquisition.log.entry import Entry
from acquisition.timekeeping.comparing import PERMITTED_ERROR_S, is_too_early, later_by_s, shifted
from acquisition.timekeeping.history import ClockHistory
from calc.messages import Text


def measured_after(job: Job, now: Instant) -> Text | None:
    """Nothing is signed before it was measured. This PC's clock is wrong, or the station's was."""
    if job.record.opened.simulated:
        return None
    times = [entry.at for step in job.walk().plan.steps for entry in step.entries]
    last = max(times, default=now)
    with job.record.in_its_zone():
        day, today = last.local_date, now.local_date
    if day <= today or later_by_s(last, now) <= PERMITTED_ERROR_S:
        return None
    return Text(
        f"This job was measured on {day}, and this PC's clock says only {today}. Set this clock, "
        "or re-date the job at its station.",
        f"本作业的测量日期为 {day}，而本机时钟才到 {today}。请校准本机时钟，或在所属站点更正作业的日期。",
    )


def bears_wrong_day(signed: Entry, clock: ClockHistory | None) -> bool:
    """`clock` is of the log in which it was made, if that is at hand."""
    fault = clock.misdating(signed, signed) if clock else None
    if fault and fault.is_exact:
        return shifted(signed.at, fault.shift_s or 0).local_date != signed.at.local_date
    return fault is not None or is_too_early(signed.at)


def entries_that_show_misdating(job: Job) -> set[int]:
    """They are no evidence, but an export needs them to give the same findings."""
    plan = job.walk().plan
    with job.record.in_its_zone():
        faults = [sitting.fault for sitting in misdated(plan, job.clock)]
    return {fault.shown_by for fault in faults if fault and fault.shown_by}
