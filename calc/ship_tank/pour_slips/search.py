"""Weighs the suspects against each other, and against a record with no slip in it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from calc.ship_tank.pour_slips import suspects
from calc.ship_tank.pour_slips.record import Record
from calc.ship_tank.pour_slips.suspects import How, Suspect

# The odds of a slip somewhere in a record, which its intervals share. They set how many true jobs are held.
_ODDS_OF_A_SLIP = 0.15
_FEWEST_SHARING = 30
# Until the next level is in, a change of rate may as well be the tank's own.
_WHILE_UNCONFIRMED = 0.03
# The intervals on either side of a suspect that speak for or against it.
_REACH = 6
_MOST_SITES = 3
# A step seldom falls on a level, so the interval that holds it has a rate between those on either side.
_AT_A_STEP = 0.15


class Blame(NamedTuple):
    how: How
    interval: int
    row: int
    meant: float
    log_odds: float


def likeliest(record: Record) -> Blame | None:
    """The slip that is likelier than none, if there is one."""
    if record.last < 2:
        return None
    blames = [each for found in _suspects(record) for each in weighed(record, found)]
    if not blames:
        return None
    share = np.log(_ODDS_OF_A_SLIP / max(record.last, _FEWEST_SHARING))

    def is_unconfirmed(blame: Blame) -> bool:
        return not record.is_finished and (blame.interval == record.last or record.last < 4)

    best = max(blames, key=lambda blame: blame.log_odds)
    rivals = [each.log_odds for each in blames if abs(each.interval - best.interval) <= 1]
    log_odds = np.logaddexp.reduce(rivals) + share + is_unconfirmed(best) * np.log(_WHILE_UNCONFIRMED)
    return best._replace(log_odds=log_odds) if log_odds > 0 else None


def weighed(record: Record, found: Sequence[Suspect]) -> Iterator[Blame]:
    """Each suspect with its likeliest value, and its odds against the record as it stands."""
    found = [each for each in found if len(each.meant)]
    if not found:
        return
    ends = np.cumsum([1, *(len(each.meant) for each in found)])
    volumes_l, levels_mm = (np.tile(each, (ends[-1], 1)) for each in (record.volumes_l, record.levels_mm))
    for each, start, end in zip(found, ends, ends[1:], strict=False):
        if each.totals_l is None:
            levels_mm[start:end, each.interval] = each.meant
        else:
            volumes_l[start:end, each.interval] = each.totals_l
    intervals = [each.interval for each in found]
    first, last = max(min(intervals) - _REACH, 1), min(max(intervals) + _REACH, record.last)
    logs = record.log_chances(volumes_l, levels_mm, first, last)
    for each, start, end in zip(found, ends, ends[1:], strict=False):
        odds = each.odds * (_AT_A_STEP if _is_at_a_step(record, each.interval) else 1)
        log_odds = logs[start:end] - logs[0] + np.log(odds + 1e-300)
        meant = float(each.meant[log_odds.argmax()])
        yield Blame(each.how, each.interval, each.row, meant, float(np.logaddexp.reduce(log_odds)))


def _is_at_a_step(record: Record, interval: int) -> bool:
    if not 1 < interval < record.last:
        return False
    low, high = sorted(record.rate(each) for each in record.neighbours(interval))
    return low <= record.rate(interval) <= high and high > 1.15 * low


def _suspects(record: Record) -> Iterator[list[Suspect]]:
    """Those about the few intervals that fit worst, in groups that lie close together."""
    surprises = record.surprises()
    # A rate that follows as closely as levels can be read is no lead.
    surprises -= np.log(np.hypot(0.01, 3 / record.rises_mm[2:].clip(0.5))) + 1
    sites = [int(at) + 2 for at in np.argsort(-surprises)[:_MOST_SITES] if surprises[at] > 0.5]
    intervals = {site - back for site in sites for back in (0, 1, 2)} - {0}
    intervals |= set(_out_of_habit(record)[:_MOST_SITES])
    if record.volumes_l[0] > record.bottom_depth_mm * record.rate(1):
        intervals.add(0)
    group: list[Suspect] = []
    for interval in sorted(intervals):
        if group and interval - group[-1].interval > _REACH:
            yield group
            group = []
        group += suspects.of_volume(record, interval)
        if interval:
            group.append(suspects.of_level(record, interval))
    yield group


def _out_of_habit(record: Record) -> list[int]:
    habits, intervals = record.habits, range(1, record.last + 1)
    if habits.step_mm:
        return [each for each in intervals if habits.liking_for_rise(record.rises_mm[each], False) < 1]
    if habits.novelty() > 0.5:
        return []
    once = {measure_l for measure_l, count in habits.measures.items() if count == 1}
    return [at for at in intervals if any(record.pours[row].measure_l in once for row in record.rows[at])]
