"""A job's whole history: filtered and paged for the page, or sorted for the record."""

import threading
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from acquisition.base.errors import NotFoundError
from acquisition.history.items import ACTS, PLAIN_ACTS, Act, History, Item
from acquisition.history.places import VALUES, Place, Places, former_places, in_worksheet_order
from acquisition.history.telling import Teller, act_in, subject_of
from acquisition.jobs.job import Job
from acquisition.jobs.record import is_within
from acquisition.log.entry import Entry
from acquisition.log.records.record import step_of
from acquisition.log.records.worksheet import act_of

_ENTRIES_LISTED = 3

_lock = threading.Lock()
_accounts: "WeakKeyDictionary[Job, Account]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Filter:
    """`part` is a tank's key, or empty for what belongs to no tank. Every word of `text` must occur."""

    part: str | None = None
    key: str = ""
    acts: Collection[Act] = ()
    text: str = ""
    only_changes: bool = False


class Page(NamedTuple):
    """Newest first. `before` asks for the next page, and is None on the last."""

    items: list[Item]
    total: int
    before: int | None


def account_of(job: Job) -> "Account":
    """Made anew only once something has changed."""
    job.catch_up()
    with _lock:
        known = _accounts.get(job)
    if known is None or known.version != (job.record.last_seq, job.register.count):
        known = Account(job, known)
        with _lock:
            _accounts[job] = known
    return known


class Account:
    """The job as it stood when this was made. An item is put into words only when it is asked for."""

    def __init__(self, job: Job, earlier: "Account | None" = None) -> None:
        registered, job = job.register.count, job.trial()
        self.record, self.plan = job.record, job.walk().plan
        self.version = self.record.last_seq, registered
        places = Places(self.plan)
        # Where an entry once belonged never changes, and is slow to find.
        self._former: dict[int, Place] = dict(earlier._former) if earlier else {}
        self._entries = list(({self.record.opened.seq: self.record.opened} | self.record.entries).values())
        homeless = [
            entry
            for entry in self._entries
            if entry.seq not in self._former
            and subject_of(self.record, entry) is entry
            and not places.of(entry)
        ]
        self._former |= former_places(job, homeless) if homeless else {}
        self._teller = Teller(job, self.plan, places, self._former)
        self._searched: dict[int, str] = {}

    @cached_property
    def _actions(self) -> list[list[Entry]]:
        actions: dict[str | int, list[Entry]] = {}
        for entry in self._entries:
            actions.setdefault(act_of(entry) or entry.seq, []).append(entry)
        return list(actions.values())

    def acts(self) -> list[Act]:
        """Those that occur."""
        found = {act_in(self.record, entry) for entry in self._entries}
        return [act for act in ACTS if act in found]

    def page(self, wanted: Filter, before: int | None, limit: int) -> Page:
        found = [(action, shown) for action in self._actions if (shown := self._matching(action, wanted))]
        left = [each for each in reversed(found) if before is None or each[0][-1].seq < before]
        items = [self._teller.action(action, shown[:_ENTRIES_LISTED]) for action, shown in left[:limit]]
        return Page(items, len(found), items[-1].deed.seq if len(left) > limit else None)

    def within(self, seq: int, wanted: Filter, before: int | None, limit: int) -> Page:
        """The entries of the action that stored one of them."""
        action = next((each for each in self._actions if each[0].seq <= seq <= each[-1].seq), None)
        if action is None:
            raise NotFoundError("action", f"this job has no entry {seq}", f"本作业没有第 {seq} 条记录")
        found = self._matching(action, wanted)
        left = [entry for entry in reversed(found) if before is None or entry.seq < before]
        item = self._teller.action(action, left[:limit])
        items = list(item.entries) if len(action) > 1 else [item][: len(left)]
        return Page(items, len(found), items[-1].deed.seq if len(left) > limit else None)

    def whole(self) -> History:
        values = [self._teller.entry(entry) for entry in self._entries if entry.kind in VALUES]
        changes = (each for each in self._actions if act_in(self.record, each[-1]) not in PLAIN_ACTS)
        return History(
            worksheet=tuple(self._worksheet()),
            unused=tuple(item for item in values if item.state == "unused"),
            voided=tuple(item for item in values if item.state in ("void", "remeasured")),
            changes=tuple(self._teller.action(action, action) for action in changes),
        )

    def _worksheet(self) -> Iterator[tuple[Item, ...]]:
        skips: set[int] = set()
        for step in in_worksheet_order(self.plan):
            told = (self._teller.entry(each) for each in self.record.stored(step.key) if each.kind in VALUES)
            if items := tuple(item for item in told if item.state == "stands"):
                yield items
            # A row that was skipped is told once.
            if step.skip and step.skip.seq not in skips:
                skips.add(step.skip.seq)
                yield (replace(self._teller.entry(step.skip), offer=None),)

    def _matching(self, action: Sequence[Entry], wanted: Filter) -> list[Entry]:
        if wanted.only_changes and act_in(self.record, action[-1]) in PLAIN_ACTS:
            return []
        found = list(action)
        if wanted.acts:
            found = [entry for entry in found if act_in(self.record, entry) in wanted.acts]
        if wanted.part is not None:
            found = [entry for entry in found if self._teller.place(entry).part == wanted.part]
        if wanted.key:
            found = [entry for entry in found if self._is_under(entry, wanted.key)]
        for word in wanted.text.casefold().split():
            found = [entry for entry in found if word in self._words(entry)]
        return found

    def _is_under(self, entry: Entry, key: str) -> bool:
        trail = self._teller.place(entry).trail()
        return is_within(step_of(entry) or "", key) or any(place.key == key for place in trail)

    def _words(self, entry: Entry) -> str:
        if entry.seq not in self._searched:
            item = self._teller.entry(entry)
            texts = [item.name, ACTS[item.act], *(note.words for note in item.notes)]
            texts += [text for line in item.lines for text in line if text]
            deeds = [item.deed, *(note.deed for note in item.notes if note.deed)]
            words = [each for text in texts for each in text] + [item.instrument, f"#{entry.seq}"]
            words += [each for deed in deeds for each in (deed.operator, deed.reason)]
            self._searched[entry.seq] = " ".join(words).casefold()
        return self._searched[entry.seq]
