"""Slips in the measures, the levels and the rows, in a technician's words."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from statistics import median

from calc.messages import Text
from calc.rounding import brief, round_figures
from calc.ship_tank.fills import Pour
from calc.ship_tank.pour_slips import suspects
from calc.ship_tank.pour_slips.habits import are_twins
from calc.ship_tank.pour_slips.record import Heights, Record
from calc.ship_tank.pour_slips.search import Blame, likeliest, weighed
from calc.ship_tank.volumetric_rules import FULL_WITHIN_MM, MAX_LEVEL_SPACING_MM
from calc.verdicts.slips import Mend, Slip

CLAUSE = "JJG 702 7.4.3.1"
_MOST_SLIPS = 3


def pour_slips(pours: Sequence[Pour], heights: Heights, is_finished: bool) -> Iterator[Slip]:
    """Of a record whose levels rise. Each slip is set right before the next is looked for."""
    pours, named = list(pours), set[int]()
    if not pours:
        return
    for _ in range(_MOST_SLIPS):
        record = Record(pours, heights, is_finished)
        blame = likeliest(record)
        if blame is None:
            if is_finished and record.last not in named:
                yield from _last_left_out(record)
            return
        if named & {blame.interval - 1, blame.interval, blame.interval + 1}:
            return
        named.add(blame.interval)
        yield _slip(record, blame)
        # The rows keep their places, which the next slip is named by.
        pour = pours[blame.row]
        measures_l = {"measure": blame.meant, "left out": pour.measure_l + blame.meant, "twice": 0}
        is_level = blame.how == "level"
        pours[blame.row] = (
            replace(pour, level_mm=blame.meant)
            if is_level
            else replace(pour, measure_l=measures_l[blame.how])
        )


def impossible_level(pours: Sequence[Pour], heights: Heights) -> tuple[int, Slip] | None:
    """The row to blame for the first level that does not rise, or that lies outside the gauge."""
    levels = [(row, pour.level_mm) for row, pour in enumerate(pours) if pour.level_mm is not None]
    for at, (row, level_mm) in enumerate(levels):
        is_inside = 0 <= level_mm <= heights.reference_mm
        if is_inside and (not at or round(level_mm - levels[at - 1][1], 6) > 0):
            continue
        if is_inside and pours[row] == pours[row - 1]:
            return row, _twice(pours, row, row - 1)
        record = Record(pours, heights, is_finished=False)
        interval = next(each for each, rows in enumerate(record.rows) if row in rows)
        rivals = [interval, interval - 1] if is_inside and interval > 1 and record.last > 2 else [interval]
        blames = weighed(record, [suspects.of_level(record, each) for each in rivals])
        # The earlier level has already been seen to rise.
        blame = max(blames, key=lambda each: each.log_odds + 2 * (each.row == row), default=None)
        if not is_inside:
            height = brief(heights.reference_mm)
            why = Text(
                f"it must lie between 0 and the reference height of {height} mm",
                f"实高应在 0 与基准高度 {height} mm 之间",
            )
        elif blame is None or blame.row == row:
            number, other = levels[at - 1][0] + 1, brief(levels[at - 1][1])
            why = Text(
                f"that is not above the {other} mm of fill {number}", f"未高于第 {number} 次注液的 {other} mm"
            )
        else:
            other = brief(level_mm)
            why = Text(
                f"that is not below the {other} mm of fill {row + 1}",
                f"未低于第 {row + 1} 次注液的 {other} mm",
            )
        row = blame.row if blame else row
        return row, _level(pours, row, why, blame.meant if blame and record.last > 1 else None)
    return None


def _slip(record: Record, blame: Blame) -> Slip:
    pours, row, number = record.pours, blame.row, blame.row + 1
    why = _rates(record, blame)
    if blame.how == "level":
        return _level(pours, row, why, blame.meant)
    if blame.how == "measure":
        name = Text(f"The measure of fill {number}", f"第 {number} 次注液的量器容量")
        return Slip(f"fills[{row}].measure_l", name, pours[row].measure_l, "L", why, CLAUSE, blame.meant)
    if blame.how == "twice":
        return _twice(pours, row, row + 1, why)
    return _left_out(record, blame, why)


def _level(pours: Sequence[Pour], row: int, why: Text, likely_mm: float | None) -> Slip:
    name = Text(f"The sounding of fill {row + 1}", f"第 {row + 1} 次注液的实高")
    return Slip(f"fills[{row}].level_mm", name, pours[row].level_mm or 0, "mm", why, CLAUSE, likely_mm)


def _twice(pours: Sequence[Pour], row: int, twin: int, rates: Text | None = None) -> Slip:
    assert are_twins(pours[row], pours[twin])
    because = rates or Text("the level did not rise", "液位未上升")
    why = Text(
        f"it repeats fill {twin + 1}, and {because.en}. If one pour was entered twice, remove this row",
        f"与第 {twin + 1} 次注液相同，且{because.zh}。若同一次注液录入了两遍，请删除本行",
    )
    place = f"fills[{row}]"
    return Slip(
        place, _fill(row), pours[row].measure_l, None, why, CLAUSE, mends=(Mend(place, how="remove"),)
    )


def _left_out(record: Record, blame: Blame, rates: Text) -> Slip:
    interval, rows, size = blame.interval, record.rows[blame.interval], brief(blame.meant)
    at = rows[len(rows) // 2]
    level_mm = None
    if len(rows) == 1 or record.rises_mm[interval] > MAX_LEVEL_SPACING_MM:
        poured_l = blame.meant + sum(record.pours[row].measure_l for row in range(rows[0], at))
        share = poured_l / (record.volumes_l[interval] + blame.meant)
        level_mm = float(record.levels_mm[interval - 1] + share * record.rises_mm[interval])
    missing = replace(record.pours[at], measure_l=blame.meant, level_mm=level_mm)
    why = Text(
        f"{rates.en}. A pour of about {size} L may have been left out before this level was taken",
        f"{rates.zh}。测量该液位之前可能漏记了一次约 {size} L 的注液",
    )
    mends = (Mend(f"fills[{at}]", asdict(missing), "insert"),)
    value = float(record.levels_mm[interval])
    return Slip(f"fills[{blame.row}]", _fill(blame.row), value, None, why, CLAUSE, mends=mends)


def _last_left_out(record: Record) -> Iterator[Slip]:
    """A tank that is said to be finished, with room under the deck for more (7.4.3.1 g)."""
    deck_mm, row, last = record.heights.deck_mm, len(record.pours) - 1, record.pours[-1]
    if deck_mm is None or last.level_mm is None or record.last < 3:
        return
    room_mm, rate = deck_mm - last.level_mm, record.rate(record.last)
    # A crew with one large measure may stop a little short. One that tops up has stopped at the vent.
    usual_l = max(last.measure_l, median(pour.measure_l for pour in record.pours))
    if room_mm > min(max(FULL_WITHIN_MM, 0.8 * usual_l / rate), 2 * FULL_WITHIN_MM):
        room, size = brief(room_mm, 0), brief(room_mm * rate, 0)
        why = Text(
            f"it is the last, but leaves {room} mm under the deck, which is room for about {size} L. "
            "The last pour may have been left out",
            f"这是最后一次注液，但液面距甲板还有 {room} mm，约可再注入 {size} L。可能漏记了最后一次注液",
        )
        level_mm = min(deck_mm, record.heights.reference_mm)
        missing = replace(last, measure_l=room_mm * rate, level_mm=level_mm)
        mends = (Mend(f"fills[{row + 1}]", asdict(missing), "insert"),)
        yield Slip(f"fills[{row}]", _fill(row), last.level_mm, None, why, CLAUSE, mends=mends)


def _fill(row: int) -> Text:
    return Text(f"Fill {row + 1}", f"第 {row + 1} 次注液")


def _rates(record: Record, blame: Blame) -> Text:
    """What the tank takes for a millimetre about the slip, and beside it."""
    if not blame.interval:
        depth = brief(record.volumes_l[0] / record.rate(1), 0)
        return Text(
            f"the bottom capacity would then stand {depth} mm deep below the dipping point",
            f"照此舱底量相当于下部基准点以下还有 {depth} mm 深的液体",
        )
    spoilt = [blame.interval, *[blame.interval + 1] * (blame.how == "level" and blame.interval < record.last)]
    sound = [each for each in (spoilt[0] - 1, spoilt[-1] + 1) if 1 <= each <= record.last]
    here, beside = (
        list(dict.fromkeys(brief(round_figures(record.rate(each), 3), 3) for each in intervals))
        for intervals in (spoilt, sound)
    )
    en, zh = (
        f"the tank then takes {' and then '.join(here)} L a millimetre here",
        f"照此该处每毫米容量为 {'、'.join(here)} L",
    )
    if not beside:
        return Text(en, zh)
    return Text(f"{en}, against {' and '.join(beside)} L nearby", f"{zh}，而相邻处为 {'、'.join(beside)} L")
