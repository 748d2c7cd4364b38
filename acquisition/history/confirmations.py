"""A doubted value that somebody vouched for, as its history tells it."""

from dataclasses import replace
from functools import cached_property

from acquisition.history.headers import header_values
from acquisition.history.items import Item, Line, Note, verbatim
from acquisition.history.values import number
from acquisition.jobs.job import Job
from acquisition.log.entry import Entry
from acquisition.log.records.worksheet import DoubtConfirmed
from calc.messages import Text

_VALUE = Text("Value confirmed", "确认的数值")
_DOUBT = Text("The doubt", "疑点")
LAPSED = Text("Lapsed: the value has changed, or is no longer in doubt", "已失效：数值已改变，或已不再存疑")


class Confirmations:
    """`job` must follow the log no further. Its results are computed only if something was confirmed."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def is_in_force(self, entry: Entry) -> bool:
        return entry.seq in self._in_force

    def told(self, item: Item, entry: Entry) -> Item:
        made, record = DoubtConfirmed.of(entry), self._job.record
        item = replace(
            item,
            lines=(Line(_VALUE, verbatim(number(made.value))),),
            notes=(Note(Text.of(made).about(_DOUBT)),),
        )
        if made.step.startswith("settings.") and (
            setting := header_values(self._job, record.header).get(made.step)
        ):
            item = replace(item, title=setting.label)
        if self.is_in_force(entry) or record.void_of(entry.seq):
            return item
        return replace(item, state="lapsed", notes=(*item.notes, Note(LAPSED)))

    @cached_property
    def _in_force(self) -> set[int]:
        job = self._job
        settled = (
            job.record.confirmation(each.cell, each.doubt.value)
            for each in job.findings(job.walk())
            if each.doubt and each.doubt.reason
        )
        return {entry.seq for entry in settled if entry}
