"""Order among several logs. Within one log its own order holds; a date decides only where no log can."""

from collections.abc import Iterable, Sequence

from acquisition.base.clock import Instant
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.timekeeping.comparing import is_too_early


def ranks_us(times: Sequence[Instant], now: Instant) -> list[int]:
    """For times in one log's order: values that never fall, by which to sort them among other logs'.

    A time that is too early goes with the one before it, and one that is too late with the one after it.
    """
    ranks: list[int] = []
    for at in times:
        ranks.append(ranks[-1] if ranks and is_too_early(at) else at.utc_us)
    bound_us = max(ranks, default=0) if is_too_early(now) else now.utc_us
    for index in reversed(range(len(ranks))):
        bound_us = ranks[index] = min(ranks[index], bound_us)
    return ranks


def worked_on_last(branches: Iterable[tuple[Chain, Entry]]) -> tuple[Chain, Entry]:
    """Of a fork's branches, each with its last entry on something. One that went on from another's wins."""
    found = sorted(branches, key=lambda branch: branch[0].station_id)
    ends = [
        (chain, last)
        for chain, last in found
        if not any(later.seq > last.seq and other.hash_at(last.seq) == last.hash for other, later in found)
    ]
    return max(ends, key=lambda branch: (branch[1].at.utc_us, branch[1].seq, branch[0].head_seq))
