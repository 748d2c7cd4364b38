"""A mistake is never erased: a later entry voids it, with a reason, and both stay visible.

Voiding a void undoes it.
"""

import threading
from collections.abc import Iterable, Sequence

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Draft, Entry
from acquisition.log.records.readings import READING, EntryVoided
from acquisition.log.records.record import step_of

VOID = EntryVoided.KIND


def stored_entry(log: Chain, seq: int) -> Entry:
    entry = log.get(seq)
    if entry is None:
        raise NotFoundError("seq", f"the log has no entry {seq}", f"记录库中没有第 {seq} 条记录")
    return entry


def void_draft(target: Entry, reason: str, remeasure: bool = False) -> Draft:
    step = step_of(target)
    void = EntryVoided(
        seq=target.seq,
        reason=reason,
        **({} if step is None else {"step": step}),
        **({"doubts_mate": True} if target.kind == READING else {}),
        **({"remeasure": True} if remeasure else {}),
    )
    return void.draft(job=target.job)


def without_undone(entries: Sequence[Entry]) -> list[Entry]:
    """As if the voids that were undone had never been."""
    voids = {entry.seq: EntryVoided.of(entry).seq for entry in entries if entry.kind == VOID}
    undone = {seq for undo, void in voids.items() if void in voids for seq in (undo, void)}
    return [entry for entry in entries if entry.seq not in undone]


class Voids:
    def __init__(self, log: Chain) -> None:
        self._log = log
        self._lock = threading.Lock()
        # By the number of what is void.
        self._standing: dict[int, Entry] = {}
        self._targets: dict[int, int] = {}
        self._remember(log.entries(kind=VOID))

    def reason(self, seq: int) -> str | None:
        void = self._standing.get(seq)
        return EntryVoided.of(void).reason if void else None

    def standing(self, seq: int) -> Entry:
        if (void := self._standing.get(seq)) is None:
            raise ConflictError("seq", f"entry {seq} is not void", f"第 {seq} 条记录未作废")
        return void

    @property
    def count(self) -> int:
        """Rises with every void and every undoing of one."""
        return len(self._targets)

    def between(self, first_seq: int, last_seq: int) -> frozenset[int]:
        return frozenset(seq for seq in list(self._standing) if first_seq <= seq <= last_seq)

    def add(self, seq: int, reason: str, author: Author) -> Entry:
        target = stored_entry(self._log, seq)
        require_voidable(target)
        return self.store([void_draft(target, reason)], author)

    def undo(self, seq: int, reason: str, author: Author) -> Entry:
        return self.store([void_draft(self.standing(seq), reason)], author)

    def store(self, drafts: Sequence[Draft], author: Author) -> Entry:
        """All or none of some entries, of which any may be a void. Gives the last."""
        with self._lock:
            for draft in drafts:
                if draft.kind == VOID and (seq := EntryVoided.target_of(draft)) in self._standing:
                    raise already_void(seq)
            entries = self._log.submit(drafts, author).result()
            self._remember(entry for entry in entries if entry.kind == VOID)
        return entries[-1]

    def _remember(self, voids: Iterable[Entry]) -> None:
        for void in voids:
            seq = self._targets[void.seq] = EntryVoided.of(void).seq
            self._standing[seq] = void
            if seq in self._targets:
                self._standing.pop(self._targets[seq], None)


def require_voidable(target: Entry) -> None:
    if target.kind == VOID or (target.kind != READING and step_of(target) is None):
        raise ConflictError(
            "seq",
            f"entry {target.seq} is neither a reading nor a step, so it cannot be voided",
            f"第 {target.seq} 条记录不是读数或步骤，不能作废",
        )


def already_void(seq: int) -> ConflictError:
    return ConflictError("seq", f"entry {seq} is already void", f"第 {seq} 条记录已作废")
