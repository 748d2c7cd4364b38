"""As many of something as the site needs: sections, points, marks."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from acquisition.jobs.plan import Track
from acquisition.jobs.steps import Prompt
from acquisition.readings.voids import VOID
from calc.messages import Text


class Item(NamedTuple):
    """`late`: it was added after the series had been ended, so it may belong anywhere in the order."""

    key: str
    number: int
    late: bool


class Series:
    """Walk each item's steps under its `key`. The next item is due until `KEY.done` is confirmed.

    After that, and with no `done` prompt, one more is always on offer. An item whose entries are all void
    drops out and is on offer again. `label` holds {n}, and leads the item's titles and findings.
    """

    def __init__(
        self,
        track: Track,
        key: str,
        label: Text,
        done: Prompt | None = None,
        *,
        at_least: int = 1,
        frozen: bool = False,
    ) -> None:
        self.ended = done is None or bool(track.record.standing(f"{key}.done"))
        self._track, self._key, self._label = track, key, label
        self._done, self._at_least, self._frozen = done, at_least, frozen

    def __iter__(self) -> Iterator[Item]:
        record = self._track.record
        begun = record.begun(self._key)
        last = max(begun, default=0)
        # A voided item keeps its place in the order, so its key must not pass to one added later.
        while self._done and self.ended and self._was_in_order(f"{self._key}.{last + 1}"):
            last += 1
        for number in range(1, last + 1):
            if number in begun or not self._frozen:
                yield from self._walk(number, on_offer=number not in begun)
        enough = len(begun) >= self._at_least
        if self._done and (self.ended or (enough and not self._frozen)):
            self._track.confirm(f"{self._key}.done", self._done, optional=True)
        if not self._frozen and not self._track.blocked:
            yield from self._walk(last + 1, on_offer=self.ended and enough)

    def _walk(self, number: int, on_offer: bool) -> Iterator[Item]:
        track, key = self._track, f"{self._key}.{number}"
        was_blocked, first_step, first_finding = track.blocked, len(track.steps), len(track.findings)
        yield Item(key, number, self._is_late(key))
        if on_offer:
            del track.steps[first_step + 1 :]
            track.steps[first_step].optional, track.blocked = True, was_blocked
        label = Text(*(words.format(n=number) for words in self._label))
        for step in track.steps[first_step:]:
            step.prompt = step.prompt.about(label)
        track.findings[first_finding:] = [finding.about(label) for finding in track.findings[first_finding:]]

    def _was_in_order(self, key: str) -> bool:
        return math.isfinite(self._track.record.first_seq(key)) and not self._is_late(key)

    def _is_late(self, key: str) -> bool:
        record = self._track.record
        first_seq = record.first_seq(key)
        before = [entry for entry in record.history(f"{self._key}.done") if entry.seq < first_seq]
        return bool(before) and before[-1].kind != VOID
