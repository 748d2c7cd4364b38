"""A mistake is never erased: a later entry voids it, with a reason, and both stay visible."""

import threading

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Entry
from acquisition.log.records.readings import READING, EntryVoided
from acquisition.log.records.record import step_of

VOID = EntryVoided.KIND


def stored_entry(log: Chain, seq: int) -> Entry:
    entry = log.get(seq)
    if entry is None:
        raise NotFoundError("seq", f"the log has no entry {seq}", f"记录库中没有第 {seq} 条记录")
    return entry


class Voids:
    def __init__(self, log: Chain) -> None:
        self._log = log
        self._lock = threading.Lock()
        self._reasons: dict[int, str] = {
            void.seq: void.reason for void in map(EntryVoided.of, log.entries(kind=VOID))
        }

    def reason(self, seq: int) -> str | None:
        return self._reasons.get(seq)

    @property
    def count(self) -> int:
        return len(self._reasons)

    def between(self, first_seq: int, last_seq: int) -> frozenset[int]:
        return frozenset(seq for seq in list(self._reasons) if first_seq <= seq <= last_seq)

    def add(self, seq: int, reason: str, author: Author) -> Entry:
        target = stored_entry(self._log, seq)
        step = step_of(target)
        if target.kind == VOID or (target.kind != READING and step is None):
            raise ConflictError(
                "seq",
                f"entry {seq} is neither a reading nor a step, so it cannot be voided",
                f"第 {seq} 条记录不是读数或步骤，不能作废",
            )
        void = EntryVoided(seq=seq, reason=reason, **({} if step is None else {"step": step}))
        with self._lock:
            if seq in self._reasons:
                raise ConflictError("seq", f"entry {seq} is already void", f"第 {seq} 条记录已作废")
            entry = self._log.append(void.draft(job=target.job), author)
            self._reasons[seq] = reason
        return entry
