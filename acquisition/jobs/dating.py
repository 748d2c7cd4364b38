"""A job's entries by the setting of the clock under which they were made, and their true times."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby, pairwise
from typing import NamedTuple

from acquisition.base.clock import Instant
from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.jobs.plan import Plan
from acquisition.jobs.record import JobRecord
from acquisition.log.chain import Chain
from acquisition.log.entry import Draft, Entry
from acquisition.log.records.readings import EntryVoided
from acquisition.log.records.worksheet import EntriesRedated
from acquisition.readings.voids import VOID
from acquisition.timekeeping.comparing import (
    AGREES_WITHIN_S,
    EARLIEST,
    PERMITTED_ERROR_S,
    WRONG_CLOCK,
    instant_of,
    is_too_early,
    later_by_s,
    shifted,
    span_text,
    time_text,
)
from acquisition.timekeeping.history import ClockHistory, Misdating
from calc.messages import Finding, InputError, Text

_CAUSES = {
    "early": Text("the PC's clock showed a date that cannot be right", "电脑时钟的日期明显有误"),
    "corrected": Text("the PC's clock was wrong by {}", "电脑时钟偏差 {}"),
    "doubted": Text("the PC's clock was in doubt", "电脑时钟存疑"),
    "ahead": Text("the PC's clock was ahead", "电脑时钟偏快"),
    "order": Text("their dates are out of order with the re-dated ones", "其日期与已更正日期的记录先后矛盾"),
}


class Sitting(NamedTuple):
    """Entries between which the clock was not moved and the PC not restarted, as stored.

    `fault` is why their times cannot be right. `act` is the re-dating that stands for them.
    """

    entries: Sequence[Entry]
    act: Entry | None
    fault: Misdating | None

    @property
    def began(self) -> Instant:
        return self._true(self.entries[0])

    @property
    def ended(self) -> Instant:
        return self._true(self.entries[-1])

    def _true(self, entry: Entry) -> Instant:
        return shifted(entry.at, EntriesRedated.of(self.act).shift_s) if self.act else entry.at


def sittings(record: JobRecord, clock: ClockHistory) -> list[Sitting]:
    found = [sitting for entries in record.by_setting for sitting in _divided(record, clock, entries)]
    if any(sitting.act for sitting in found):
        for at, (one, following) in enumerate(pairwise(found)):
            is_backwards = later_by_s(one.ended, following.began) > PERMITTED_ERROR_S
            if is_backwards and (one.act or following.act) and not (one.fault or following.fault):
                blamed = at if following.act and not one.act else at + 1
                found[blamed] = found[blamed]._replace(fault=Misdating("order"))
    return found


def misdated(plan: Plan, clock: ClockHistory) -> Iterator[Sitting]:
    """Those whose wrong times may put a value that counts on another day."""
    faulty = [sitting for sitting in sittings(plan.record, clock) if sitting.fault]
    used = {entry.seq for step in plan.steps for entry in step.entries} if faulty else set()
    for sitting in faulty:
        times = [entry.at for entry in sitting.entries if entry.seq in used]
        if sitting.fault and sitting.fault.is_exact:
            shift_s = sitting.fault.shift_s or 0
            times = [at for at in times if shifted(at, shift_s).local_date != at.local_date]
        if times:
            yield sitting


def cause_of(fault: Misdating) -> Text:
    words, off = _CAUSES[fault.cause], span_text(fault.shift_s or 0)
    return Text(words.en.format(off.en), words.zh.format(off.zh))


def clock_findings(plan: Plan, clock: ClockHistory) -> Iterator[Finding]:
    for sitting in misdated(plan, clock):
        assert sitting.fault
        since, why = time_text(sitting.began), cause_of(sitting.fault)
        yield Finding(
            WRONG_CLOCK,
            "",
            "error",
            f"The values entered from {since} on are misdated: {why.en}. The date of measurement and the "
            "instruments' validity cannot be judged until they are re-dated, under Results. "
            "Nothing needs remeasuring",
            f"自 {since} 起录入的数据日期不可信：{why.zh}。请在“结果”中更正日期，才能确定测量日期和器具"
            "是否在有效期内；无需重测",
        )


def redating(
    record: JobRecord, clock: ClockHistory, now: Instant, seq: int, true_time: datetime, reason: str
) -> Draft:
    """Puts the entry `seq` at `true_time`, and moves the rest of its sitting with it."""
    for sitting in sittings(record, clock):
        if named := next((entry for entry in sitting.entries if entry.seq == seq), None):
            break
    else:
        raise NotFoundError(
            "seq", f"this job has no entry {seq} to re-date", f"本作业没有可更正日期的第 {seq} 条记录"
        )
    shift_s = round(later_by_s(instant_of(true_time, named.at), named.at), 6)
    first, last = sitting.entries[0], sitting.entries[-1]
    began, ended = shifted(first.at, shift_s), shifted(last.at, shift_s)
    if is_too_early(began):
        raise InputError("time", f"cannot be before {EARLIEST.year}", f"不能早于 {EARLIEST.year} 年")
    if sitting.fault is None and abs(later_by_s(began, sitting.began)) < 60:
        raise InputError("time", "is the same as before; give the true time", "与原时间相同，请填写实际时间")
    if (bound := sitting.fault and sitting.fault.not_before) and later_by_s(bound, began) > PERMITTED_ERROR_S:
        shown = time_text(bound)
        raise InputError(
            "time",
            f"cannot be before {shown}, which the log shows to have passed by then",
            f"不能早于 {shown}：记录库显示当时已过此时刻",
        )
    if not (is_too_early(now) or clock.open_doubt) and later_by_s(ended, now) > AGREES_WITHIN_S:
        shown, today = time_text(ended), time_text(now)
        raise ConflictError(
            "time",
            f"would put the last of these entries at {shown}, and the PC's clock says only {today}; "
            "if that is wrong, set it first",
            f"按此时间，最后一条记录将在 {shown}，而电脑时钟现为 {today}；如时钟有误，请先校准",
        )
    act = EntriesRedated(step="", first_seq=first.seq, last_seq=last.seq, shift_s=shift_s, reason=reason)
    return act.draft(job=record.id)


def true_opening(log: Chain, opened: Entry) -> Entry:
    """For a list of jobs, which reads no more of each than it must."""
    acts = log.entries(opened.seq, kind=EntriesRedated.KIND, job=opened.job)
    record = JobRecord(opened)
    for entry in [*acts, *log.entries(acts[0].seq, kind=VOID, job=opened.job)] if acts else ():
        if entry.kind != VOID or EntryVoided.of(entry).seq in record.entries:
            record.apply(entry)
    return record.dated(opened)


def _divided(record: JobRecord, clock: ClockHistory, entries: Sequence[Entry]) -> Iterator[Sitting]:
    """What was entered after a re-dating, with the clock still as it was, is as wrong as what went before."""
    runs: list[tuple[Entry | None, Sequence[Entry]]] = [(None, entries)]
    if record.redatings:
        runs = [(act, list(run)) for act, run in groupby(entries, record.redating_of)]
    shifts = [EntriesRedated.of(act).shift_s for act, _ in runs if act]
    for act, run in runs:
        fault = None if act else clock.misdating(run[0], run[-1])
        if not act and shifts and abs(shifts[-1]) > PERMITTED_ERROR_S and not (fault and fault.is_exact):
            fault = Misdating("corrected", shifts[-1], True)
        yield Sitting(run, act, fault)
