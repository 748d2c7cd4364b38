"""Every station's jobs and issues, in memory.

Each question first reads only what has arrived since the last.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from acquisition.base.clock import Instant
from acquisition.certificates.due import falling_due
from acquisition.certificates.entries import ISSUED, certificate_entries_in, issue_order
from acquisition.certificates.statuses import Candidate, JobStatus, ListedJob, Statuses
from acquisition.jobs.dating import true_opening
from acquisition.jobs.job import summarise
from acquisition.jobs.life import LIFE_KINDS, STATE_AFTER, LifeState
from acquisition.jobs.record import AMENDED, OPENED
from acquisition.jobs.views import JobSummary
from acquisition.log.chain import Chain
from acquisition.log.records.certificates import Issue
from acquisition.log.records.jobs import header_of
from acquisition.log.records.record import step_of
from acquisition.log.records.worksheet import EntriesRedated
from acquisition.log.signatures import station_of
from acquisition.log.store import Log
from acquisition.people.users import name_key
from acquisition.readings.voids import VOID
from acquisition.timekeeping.ordering import ranks_us, worked_on_last
from calc.verdicts.verdict import Verdict

logger = logging.getLogger(__name__)


class HeldJob(ListedJob):
    station: str


class Found(NamedTuple):
    jobs: list[HeldJob]
    total: int
    unchecked: int = 0


class _Card(NamedTuple):
    summary: JobSummary
    chain: str
    opened: Instant
    day: date
    text: str
    life: LifeState


class Catalogue:
    def __init__(
        self,
        log: Log,
        is_complete: Callable[[str], bool] | None = None,
        verdict: Callable[[str], Verdict] | None = None,
    ) -> None:
        self._log, self._statuses = log, Statuses(is_complete, verdict)
        self._chains: dict[str, Chain] = {}
        self._lock = threading.Lock()
        self._read_to: dict[str, int] = {}
        # By job, then chain: a fork holds a job twice.
        self._cards: defaultdict[str, dict[str, _Card]] = defaultdict(dict)
        # Jobs with a new card, and those whose branches disagree, where any entry may tip the balance.
        self._unsettled: set[str] = set()
        self._shown: dict[str, _Card] = {}
        self._newest_first: list[_Card] = []
        self._latest_issue: dict[str, Issue] = {}
        self._issues: list[Issue] = []
        self._due: tuple[date, list[Issue]] | None = None

    def search(
        self,
        text: str = "",
        opened_from: date = date.min,
        opened_to: date = date.max,
        unissued: bool = False,
        limit: int = 100,
        offset: int = 0,
        statuses: Collection[JobStatus] = (),
    ) -> Found:
        """Jobs with every word of the text in their name or details, as last amended."""
        self.catch_up()
        cards, issues = self._newest_first, self._latest_issue
        # The longest word is likely to leave the fewest.
        for word in sorted(map(name_key, text.split()), key=len, reverse=True):
            cards = [card for card in cards if word in card.text]
        if (opened_from, opened_to) != (date.min, date.max):
            cards = [card for card in cards if opened_from <= card.day <= opened_to]
        if unissued:
            cards = [card for card in cards if card.summary.id not in issues and card.life != "cancelled"]
        sieve = self._statuses.sieve(statuses)
        if statuses:
            cards = [card for card in cards if sieve.passes(self._candidate(card))]
        jobs = [
            HeldJob(**dict(sieve.listed(self._candidate(card))), station=station_of(card.chain))
            for card in cards[offset : offset + limit]
        ]
        return Found(jobs, len(cards), sieve.unchecked)

    def due(self, today: date) -> list[Issue]:
        self.catch_up()
        with self._lock:
            if self._due is None or self._due[0] != today:
                self._due = today, falling_due(self._issues, today)
            return self._due[1]

    def catch_up(self) -> None:
        with self._lock:
            chains = self._chains = {name: self._log.held(name, seq) for name, seq, _ in self._log.heads()}
            grown = [chain for name, chain in chains.items() if chain.head_seq > self._read_to.get(name, 0)]
            for chain in grown:
                after = self._read_to.get(chain.station_id, 0)
                self._read_jobs(chain, after)
                self._read_dates(chain, after)
                self._read_lives(chain, after)
                self._read_issues(chain, after)
            if grown:
                self._arrange(chains)
            self._read_to |= {chain.station_id: chain.head_seq for chain in grown}

    def _candidate(self, card: _Card) -> Candidate:
        """Where a fork holds a job twice, its progress is that of the branch that worked on it last."""
        branches = self._cards[card.summary.id]
        chain = _latest(card.summary.id, list(branches), self._chains) if len(branches) > 1 else card.chain
        return Candidate(
            card.summary, self._chains[chain], card.life, self._latest_issue.get(card.summary.id)
        )

    def _arrange(self, chains: dict[str, Chain]) -> None:
        standing = {job: _standing(self._cards[job], chains) for job in self._unsettled}
        self._unsettled = {job for job in self._unsettled if _disagree(self._cards[job])}
        if any(self._shown.get(job) is not card for job, card in standing.items()):
            self._shown |= standing
            self._newest_first = _newest_first(self._shown.values(), self._log.clock.now())

    def _read_jobs(self, chain: Chain, after: int) -> None:
        name = chain.station_id
        for entry in chain.entries(after, kind=(OPENED, AMENDED)):
            try:
                summary, cards = summarise(entry, header_of(entry)), self._cards[entry.job or ""]
                opened, day = entry.at, entry.at.local_date
                if entry.kind == AMENDED:
                    old = cards[name]
                    summary = old.summary.model_copy(
                        update={"name": summary.name, "details": summary.details}
                    )
                    opened, day = old.opened, old.day
            except (KeyError, ValueError, OverflowError):
                # One station's odd entry must not take the list from everyone.
                logger.warning("Entry %d of %s cannot be read as a job", entry.seq, name)
                continue
            text = "\n".join(map(name_key, (summary.name, *summary.details.values())))
            cards[name] = _Card(
                summary, name, opened, day, text, cards[name].life if name in cards else "active"
            )
            self._unsettled.add(summary.id)

    def _read_dates(self, chain: Chain, after: int) -> None:
        name, acts = chain.station_id, chain.entries(after, kind=(EntriesRedated.KIND, VOID))
        for job_id in {act.job or "" for act in acts if step_of(act) == ""}:
            card = self._cards.get(job_id, {}).get(name)
            if card and (opened := chain.get(card.summary.opened_seq)):
                with suppress(ValueError, OverflowError):
                    at = true_opening(chain, opened).at
                    summary = card.summary.model_copy(update={"opened": at.iso})
                    self._cards[job_id][name] = card._replace(summary=summary, opened=at, day=at.local_date)
                    self._unsettled.add(job_id)

    def _read_lives(self, chain: Chain, after: int) -> None:
        name = chain.station_id
        for entry in chain.entries(after, kind=LIFE_KINDS):
            # A station speaks for its own jobs only.
            if card := self._cards.get(entry.subject, {}).get(name):
                self._cards[entry.subject][name] = card._replace(life=STATE_AFTER[entry.kind])
                self._unsettled.add(entry.subject)

    def _read_issues(self, chain: Chain, after: int) -> None:
        name = chain.station_id
        for entry in certificate_entries_in(chain, ISSUED, None, after):
            issue = Issue.of(entry)
            # A station speaks for its own jobs only.
            its_own = issue.station == station_of(name) and name in self._cards.get(issue.job, ())
            if its_own or name == self._log.station_id:
                old = self._latest_issue.get(issue.job, issue)
                self._issues.append(issue)
                self._latest_issue[issue.job], self._due = max(issue, old, key=issue_order), None


def _newest_first(cards: Iterable[_Card], now: Instant) -> list[_Card]:
    by_chain: defaultdict[str, list[_Card]] = defaultdict(list)
    for card in sorted(cards, key=lambda card: card.summary.opened_seq):
        by_chain[card.chain].append(card)
    ranked = [
        (rank, card.summary.opened_seq, card)
        for own in by_chain.values()
        for rank, card in zip(ranks_us([card.opened for card in own], now), own, strict=True)
    ]
    return [card for *_, card in sorted(ranked, key=lambda each: each[:2], reverse=True)]


def _disagree(cards: dict[str, _Card]) -> bool:
    first, *others = cards.values()
    return any((card.summary, card.life) != (first.summary, first.life) for card in others)


def _standing(cards: dict[str, _Card], chains: dict[str, Chain]) -> _Card:
    """As when the job is opened, the branch that worked on it last stands for it."""
    first = next(iter(cards.values()))
    return cards[_latest(first.summary.id, list(cards), chains)] if _disagree(cards) else first


def _latest(job_id: str, names: list[str], chains: dict[str, Chain]) -> str:
    branches = ((chains[name], last) for name in names if (last := chains[name].last(job=job_id)))
    return worked_on_last(branches)[0].station_id
