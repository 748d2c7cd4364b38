"""Where the sections stand along the tank: their spacings, their order and their rhythm."""

from collections.abc import Iterator, Sequence
from statistics import fmean, median

import numpy as np

from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.sections.knuckles import STEP_MM
from calc.ship_tank.sections.model import Floats, area_mm2
from calc.ship_tank.sections.slips.survey import Blunder, Change, Entered
from calc.verdicts.keystrokes import meanings, meant_near

# Frames are set out, and bulkheads stand upright, to about this.
_AGREE_WITHIN_MM = 15.0

_OTHER_SPACINGS = Text("the other spacings there are about {} mm", "该处其余间距约为 {} mm")
_SPACINGS = Text("the spacings put the section elsewhere", "与所测剖面间距不符")
_OUT_OF_ORDER = Text("that puts it out of the order of the other sections", "与其余剖面的排列顺序不符")
_OUT_OF_STEP = Text("the other sections stand {} mm apart", "其余剖面的间距均为 {} mm")
_FAR_OFF = Text("that is far beyond all the other sections", "远离其余各剖面")


def misplaced(survey: Sequence[Entered]) -> Iterator[Blunder]:
    """In the order listed. A section whose points each have their own x was not placed by one number."""
    placed = [each for each in survey if each.section.points and each.outline.is_finite]
    x_mm = np.array([median(point.x_mm for point in each.section.points) for each in placed])
    lean_mm = np.array([np.ptp([point.x_mm for point in each.section.points]) for each in placed])
    yield from _odd_spacings(placed, x_mm, lean_mm)
    yield from _against_spacings(placed, x_mm, lean_mm)
    if len(placed) >= 4:
        for at, likely_mm, why in (*_out_of_order(placed, x_mm), *_out_of_step(placed, x_mm)):
            if lean_mm[at] < _AGREE_WITHIN_MM:
                yield _moved(placed[at], likely_mm - x_mm[at], why)


def _moved(entered: Entered, by_mm: float, why: Text) -> Blunder:
    typed_mm = entered.section.points[0].x_mm
    return Blunder(
        (Change(entered.name, "station", 0, round(typed_mm + by_mm, 2)),), typed_mm, abs(by_mm), why
    )


def _odd_spacings(placed: Sequence[Entered], x_mm: Floats, lean_mm: Floats) -> Iterator[Blunder]:
    for at, each in enumerate(placed):
        if at == 0 or len(each.spacings_mm) < 3:
            continue
        index = int(np.abs(np.subtract(each.spacings_mm, median(each.spacings_mm))).argmax())
        typed_mm, rest_mm = each.spacings_mm[index], np.delete(each.spacings_mm, index)
        likely_mm, allowed_mm = float(rest_mm.mean()), _AGREE_WITHIN_MM + lean_mm[at - 1] + lean_mm[at]
        if abs(typed_mm - likely_mm) <= 2 * allowed_mm + 3 * np.ptp(rest_mm):
            continue
        changes = [Change(each.name, "spacing", index, round(likely_mm))]
        # Where x was worked out from the mean, this section and those after it have moved with it.
        apart_mm = x_mm[at] - x_mm[at - 1]
        if abs(abs(apart_mm) - fmean(each.spacings_mm)) < abs(abs(apart_mm) - likely_mm):
            by_mm = np.sign(apart_mm) * likely_mm - apart_mm
            changes += [_moved(later, by_mm, _SPACINGS).changes[0] for later in placed[at:]]
        why = Text(*(words.format(brief(likely_mm, 0)) for words in _OTHER_SPACINGS))
        yield Blunder(tuple(changes), typed_mm, abs(typed_mm - likely_mm), why)


def _against_spacings(placed: Sequence[Entered], x_mm: Floats, lean_mm: Floats) -> Iterator[Blunder]:
    """The section whose x alone spoils every pair that disagrees with its spacings."""
    spaced_mm = {at: median(each.spacings_mm) for at, each in enumerate(placed) if at and each.spacings_mm}

    def disagreeing(stations_mm: Floats) -> set[int]:
        return {
            at
            for at, mm in spaced_mm.items()
            if abs(abs(stations_mm[at] - stations_mm[at - 1]) - mm)
            > _AGREE_WITHIN_MM + lean_mm[at - 1 : at + 1].sum()
        }

    spoilt, found = disagreeing(x_mm), []
    way = np.sign(np.sign(np.diff(x_mm)).sum()) or 1
    for pair in sorted(spoilt):
        onward_mm = way * spaced_mm[pair]
        for at, likely_mm in ((pair, x_mm[pair - 1] + onward_mm), (pair - 1, x_mm[pair] - onward_mm)):
            mended_mm = np.where(np.arange(len(x_mm)) == at, likely_mm, x_mm)
            if not disagreeing(mended_mm) & {at, at + 1}:
                found.append((not _is_in_order(mended_mm), len(disagreeing(mended_mm)), at, likely_mm))
    for *_, at, likely_mm in sorted(found):
        yield _moved(placed[at], likely_mm - x_mm[at], _SPACINGS)


def _is_in_order(x_mm: Floats) -> bool:
    gaps_mm = np.diff(x_mm)
    return bool((gaps_mm > -STEP_MM).all() or (gaps_mm < STEP_MM).all())


def _out_of_order(placed: Sequence[Entered], x_mm: Floats) -> list[tuple[int, float, Text]]:
    """Sections may be listed in any order, so only one that breaks both the list's and the names' counts."""
    numbers = [int(each.name) for each in placed if each.name.isdecimal() and len(each.name) < 10]
    if _is_in_order(x_mm) or (len(numbers) == len(placed) and _is_in_order(x_mm[np.argsort(numbers)])):
        return []
    found = []
    for at in range(len(placed)):
        rest_mm = np.delete(x_mm, at)
        if not _is_in_order(rest_mm):
            continue
        gap_mm = float(np.median(np.diff(rest_mm)))
        low_mm = x_mm[at - 1] if at else rest_mm[0] - 2 * gap_mm
        high_mm = x_mm[at + 1] if at < len(rest_mm) else rest_mm[-1] + 2 * gap_mm
        expected_mm, room_mm = (low_mm + high_mm) / 2, abs(high_mm - low_mm) / 2
        likely_mm = meant_near(float(x_mm[at]), expected_mm, room_mm + STEP_MM)
        if (
            likely_mm is not None
            and _misfit(placed, x_mm, at, likely_mm) < 2 * _misfit(placed, x_mm, at, x_mm[at]) + 0.01
        ):
            unevenness = np.abs(np.diff(np.insert(rest_mm, at, likely_mm), 2)).sum() / (abs(gap_mm) + STEP_MM)
            odds = np.log(meanings(float(x_mm[at]))[likely_mm]) - 3 * np.log(unevenness + 0.02)
            found.append((-odds, (at, likely_mm, _OUT_OF_ORDER)))
    return [each for _, each in sorted(found)]


def _out_of_step(placed: Sequence[Entered], x_mm: Floats) -> Iterator[tuple[int, float, Text]]:
    count = len(placed)
    for at, typed_mm in enumerate(x_mm.tolist()):
        beside = [each for each in (at - 1, at + 1) if 0 <= each < count]
        if any(placed[max(at, each)].spacings_mm for each in beside):
            continue
        others = np.delete(np.arange(count), at)
        gap_mm, start_mm = np.polyfit(others, x_mm[others], 1)
        expected_mm, end_gap_mm = start_mm + gap_mm * at, abs(typed_mm - x_mm[beside[0]])
        is_even = np.abs(start_mm + gap_mm * others - x_mm[others]).max() < 5 < abs(gap_mm)
        likely_mm = meant_near(typed_mm, expected_mm, 8) if abs(typed_mm - expected_mm) > 50 else None
        if is_even and likely_mm is not None:
            # A last bay is often short or long by whole frames, which a changed digit matches by chance.
            is_usual = abs(typed_mm - expected_mm) < 1000 and 0.3 < end_gap_mm / abs(gap_mm) < 1.7
            is_usual |= abs((typed_mm + 50) % 100 - 50) < 8 and 0.3 < end_gap_mm / abs(gap_mm) < 1.7
            fits_better = (
                3 * _misfit(placed, x_mm, at, likely_mm) < _misfit(placed, x_mm, at, typed_mm) - 0.002
            )
            if fits_better or (len(beside) == 1 and not is_usual):
                yield at, likely_mm, Text(*(words.format(brief(abs(gap_mm), 0)) for words in _OUT_OF_STEP))
        elif len(beside) == 1:
            yield from _far_off(placed, x_mm, at, beside[0])


def _far_off(
    placed: Sequence[Entered], x_mm: Floats, at: int, beside: int
) -> Iterator[tuple[int, float, Text]]:
    """An end bay far longer than any other, unless it is the parallel body of a curved tank."""
    rest_mm, bay_mm = np.sort(np.delete(x_mm, at)), x_mm[at] - x_mm[beside]
    longest_mm = float(np.diff(rest_mm).max())
    if abs(bay_mm) < max(3 * longest_mm, 8000) or not _is_in_order(x_mm):
        return
    areas = [area_mm2(each.outline.yz_mm) if each.outline.is_sound else 0 for each in placed]
    is_parallel = (
        abs(areas[at] - areas[beside]) < 0.1 * abs(areas[2 * beside - at] - areas[beside]) - 0.002 * areas[at]
    )
    usual_mm = x_mm[beside] + np.sign(bay_mm) * 0.9 * longest_mm
    likely_mm = meant_near(float(x_mm[at]), usual_mm, 0.8 * longest_mm)
    if likely_mm is not None and (not is_parallel or abs(bay_mm) > 40_000):
        yield at, likely_mm, _FAR_OFF


def _misfit(placed: Sequence[Entered], x_mm: Floats, at: int, trial_mm: float) -> float:
    """By what share a section's area would differ there from what the nearest others foretell."""
    sound = [
        each for each, entered in enumerate(placed) if entered.section.is_whole and entered.outline.is_sound
    ]
    near = sorted(set(sound) - {at}, key=lambda each: abs(x_mm[each] - trial_mm))[:3]
    if at not in sound or not near:
        return 0
    areas = np.array([area_mm2(placed[each].outline.yz_mm) for each in near])
    areas /= area_mm2(placed[at].outline.yz_mm)
    from_here_m = (x_mm[near] - trial_mm) / 1000
    counts = [n for n in range(2, len(near) + 1) if np.diff(np.sort(x_mm[near[:n]])).min() >= STEP_MM]
    foretold = [*areas[:2], *(np.polyfit(from_here_m[:n], areas[:n], n - 1)[-1] for n in counts)]
    return float(np.abs(np.array(foretold) - 1).min())
