"""Each slip that could lie behind an interval, with what the record would have been without it."""

from collections.abc import Iterator
from functools import lru_cache
from statistics import geometric_mean
from typing import Literal, NamedTuple

import numpy as np

from calc.rounding import brief
from calc.ship_tank.b_spline import Floats
from calc.ship_tank.pour_slips.habits import are_twins, is_standard
from calc.ship_tank.pour_slips.record import Record, chance_of_spacing
from calc.verdicts.keystrokes import meanings

How = Literal["level", "measure", "left out", "twice"]

# Beside a slip of one key: a value that is simply wrong, and one measure noted as another.
_ANY_VALUE, _OTHER_MEASURE = 0.1, 0.1
# Beside a slip in any one cell.
_LEFT_OUT, _TWICE = 1, 0.3
_TOPPING_UP = 0.05
# A level that is no further out than this was read, not mistyped.
_READ_WITHIN_MM = 3
# Where a value is tried about its estimate, and the width that each try stands for.
_OFFSETS = np.sinh(np.linspace(-5.6, 5.6, 17))
_WIDTHS = np.gradient(_OFFSETS)


class Suspect(NamedTuple):
    """`meant` holds the levels or measures that the row could have had, or those of a row that is missing.

    `odds` are theirs on all the evidence but the tank's shape. `totals_l` is the interval's volume with each.
    """

    how: How
    interval: int
    row: int
    meant: Floats
    odds: Floats
    totals_l: Floats | None = None


def of_level(record: Record, interval: int) -> Suspect:
    levels_mm, habits, is_last = record.levels_mm, record.habits, interval == record.last
    typed_mm, below_mm = levels_mm[interval], levels_mm[interval - 1]
    has_next = not is_last and below_mm < levels_mm[interval + 1] <= record.heights.reference_mm
    above_mm = levels_mm[interval + 1] if has_next else record.heights.reference_mm + 1e-6
    # The rise that this pour and the next would give at the rates beyond them.
    outer = [each for each in (interval - 1, interval + 2) if 1 <= each <= record.last]
    rates = [record.rate(each) for each in outer or record.neighbours(interval) or [interval]]
    estimate_mm = record.volumes_l[interval] / rates[0]
    if has_next:
        next_mm = record.volumes_l[interval + 1] / rates[0] * (rates[0] / rates[-1]) ** (1 / 3)
        estimate_mm *= (above_mm - below_mm) / max(estimate_mm + next_mm, 1e-3)
    tried_mm = (below_mm + estimate_mm + _OFFSETS).round()
    keyed_mm, chances = _keyed(float(typed_mm), _decimals(np.delete(levels_mm, interval)))
    meant_mm = np.concatenate([keyed_mm, tried_mm])
    chances = np.concatenate([chances, _ANY_VALUE * _WIDTHS * _spread(tried_mm - typed_mm, 100)])
    fits = (below_mm < meant_mm) & (meant_mm < above_mm)
    if below_mm < typed_mm < above_mm:
        fits &= np.abs(meant_mm - typed_mm) > _READ_WITHIN_MM

    def liking(level_mm: Floats) -> Floats:
        rises = [(level_mm - below_mm, interval), *[(above_mm - level_mm, interval + 1)] * bool(has_next)]
        total = np.ones_like(level_mm)
        for rise_mm, at in rises:
            # A free rise has a density that falls with its size, since the shape speaks of ratios.
            total *= habits.liking_for_rise(rise_mm, at in (1, record.last)) * chance_of_spacing(rise_mm)
            total /= habits.step_mm or np.abs(rise_mm).clip(0.5)
        return total

    odds = chances[fits] * liking(meant_mm[fits]) / liking(np.array([typed_mm]))
    return Suspect("level", interval, record.rows[interval][-1], meant_mm[fits], odds)


def of_volume(record: Record, interval: int) -> Iterator[Suspect]:
    rows = record.rows[interval]
    # Of several rows with one measure, any would do.
    for row in {record.pours[row].measure_l: row for row in rows}.values():
        yield _of_measure(record, interval, row) if interval else _of_bottom(record, row)
    if interval:
        yield _left_out(record, interval)
    yield from _twice(record, interval)


def _twice(record: Record, interval: int) -> Iterator[Suspect]:
    """A row with no level that the next one repeats."""
    pours, total_l = record.pours, record.volumes_l[interval]
    rows = [row for row in record.rows[interval][1:] if are_twins(pours[row - 1], pours[row])]
    for measure_l, row in {pours[row].measure_l: row for row in rows}.items():
        odds = _TWICE / record.habits.chance_of_twins
        odds *= record.habits.liking_for_total(total_l - measure_l, total_l)
        meant_l = np.array([measure_l])
        yield Suspect("twice", interval, row - 1, meant_l, np.array([odds]), total_l - meant_l)


def _of_bottom(record: Record, row: int) -> Suspect:
    """Only one that is too large can show."""
    typed_l = record.pours[row].measure_l
    meant_l, chances = _keyed(typed_l, 1)
    fits = (meant_l > 0) & (meant_l < typed_l / 2)
    odds = chances[fits] * typed_l / meant_l[fits].clip(typed_l / 10)
    return Suspect("measure", 0, row, meant_l[fits], odds, record.volumes_l[0] - typed_l + meant_l[fits])


def _of_measure(record: Record, interval: int, row: int) -> Suspect:
    habits, typed_l = record.habits, record.pours[row].measure_l
    rest_l, beside = record.volumes_l[interval] - typed_l, record.neighbours(interval)
    totals_l = [max(record.rate(each) * record.rises_mm[interval], 1e-3) for each in beside]
    estimate_l = geometric_mean(totals_l)

    decimals = _decimals(np.array([*(habits.measures.keys() - {typed_l})]))
    keyed_l, keyed = _keyed(typed_l, decimals)
    others_l = np.array([each for each, count in habits.measures.items() if count > 1])
    mistaken = _OTHER_MEASURE * (1 if habits.measures[typed_l] > 1 else 0.1 * bool(is_standard(typed_l)))
    mistaken *= (1 - habits.novelty(typed_l)) / max(len(others_l), 1)
    tried_l = (estimate_l * (1 + 0.004 * _OFFSETS) - rest_l).round(1)
    tried = _ANY_VALUE * 0.004 * estimate_l * _WIDTHS * _spread(tried_l - typed_l, 0.3 * estimate_l)
    meant_l = np.concatenate([keyed_l, others_l, tried_l])
    odds = np.concatenate([keyed, np.full(len(others_l), mistaken), tried])
    # A try stands for the values about it, so it gains nothing by hitting a usual one.
    odds[: -len(tried)] *= habits.chance_of_measure(meant_l[: -len(tried)], typed_l)
    odds[-len(tried) :] *= habits.novelty(typed_l) * habits.chance_of_any(tried_l)
    odds /= habits.chance_of_measure(np.array([typed_l]), typed_l)
    if interval == record.last and is_standard(typed_l):
        # A tank is topped up from smaller measures.
        odds[(typed_l < meant_l) & (meant_l < 50 * typed_l)] *= _TOPPING_UP
    if typed_l < 0.1 * estimate_l and decimals < 2:
        # A wrong unit leaves more decimals than a crew would write.
        odds *= 10.0 ** max(len(brief(typed_l, 4).partition(".")[2]) - decimals, 0)

    # Only a change toward the neighbours can help, unless the tank is narrowing to an end.
    least_l, most_l = min(totals_l) * (0.8 if len(beside) == 2 else 0.1), max(totals_l) * 1.5
    fits = (meant_l > 0) & (least_l < rest_l + meant_l) & (rest_l + meant_l < most_l)
    fits &= np.abs(meant_l - typed_l) > 0.002 * estimate_l
    return Suspect("measure", interval, row, meant_l[fits], odds[fits], rest_l + meant_l[fits])


def _left_out(record: Record, interval: int) -> Suspect:
    habits, rows, total_l = record.habits, record.rows[interval], record.volumes_l[interval]
    usual = [(each, count) for each, count in habits.measures.most_common(4) if count > 1 and each]
    novelty, logs = habits.novelty(), 0.02 * _OFFSETS[1:-1]
    meant_l = np.array([*(each for each, _ in usual), *(total_l / len(rows) * np.exp(logs)).round()])
    shares = [(1 - novelty) * count / len(record.pours) for _, count in usual]
    # A crew that pours whole measures keeps a part of one for the end.
    novelty *= 1 if novelty > 0.5 or interval == record.last else 0.1
    chances = np.array([*shares, *(novelty * 0.02 * _WIDTHS[1:-1] * _spread(logs, 0.15))])
    # If the missing row had a level, this interval was two. If it had none, the interval is short of a pour.
    rise_mm, is_at_an_end = record.rises_mm[interval : interval + 1], interval in (1, record.last)
    as_two = habits.liking_for_rise(rise_mm / 2, is_at_an_end) / habits.liking_for_rise(rise_mm, is_at_an_end)
    as_two *= chance_of_spacing(rise_mm / 2) / chance_of_spacing(rise_mm)
    as_one = np.array([habits.liking_for_total(total_l + each, total_l) for each in meant_l.tolist()])
    unlevelled = len(record.pours) / len(record.rows) - 1
    odds = _LEFT_OUT * chances * (as_two + max(unlevelled, 0) * as_one)
    return Suspect("left out", interval, rows[-1], meant_l, odds, total_l + meant_l)


def _spread(misses: Floats, scale: float) -> Floats:
    return 1 / (np.pi * scale * (1 + (misses / scale) ** 2))


def _decimals(values: Floats) -> int:
    """The places to which most of them are given."""
    return next((n for n in (0, 1) if 3 * np.count_nonzero(values.round(n) != values) <= len(values)), 2)


@lru_cache(maxsize=1024)
def _keyed(typed: float, decimals: int) -> tuple[Floats, Floats]:
    """What one slip could have meant, of the values that are no finer than the others or than itself."""
    # A round number that loses its first digit is 0.
    round_numbers = {digit * 10.0**power: 0.06 for digit in range(1, 10) for power in (2, 3) if not typed}
    meant, chances = np.array([*(meanings(typed) | round_numbers).items()]).T
    fits = meant.round(max(decimals, _decimals(np.array([typed])))) == meant
    return meant[fits], chances[fits]
