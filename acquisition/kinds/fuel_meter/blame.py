"""Which of several figures that contradict each other a refusal should name."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median

from acquisition.kinds.fuel_meter.soundings import SoundingRow
from calc.fuel_meter.figures import Hint
from calc.messages import InputError, Text
from calc.repeat import within_tolerance
from calc.verdicts.keystrokes import meanings

# How far each moves, as a rule, from one sounding to the next.
CONDITIONS = {
    "temperature_c": 0.7,
    "draft_forward_m": 0.02,
    "draft_aft_m": 0.02,
    "trim_by_stern_m": 0.03,
    "list_deg": 0.1,
    "correction_mm": 0.3,
}


def like_its_neighbours(rows: Sequence[SoundingRow], index: int, column: str) -> Hint | None:
    near = sorted(range(len(rows)), key=lambda at: (rows[at].run != rows[index].run, abs(at - index)))[1:4]
    values = [value for at in near if (value := getattr(rows[at], column)) is not None]
    return Hint(median(values), CONDITIONS[column], 1e-5) if values else None


def mistyped(typed: Mapping[str, float], implied: Mapping[str, Sequence[float]], within: float) -> str:
    """The figure that one slip likeliest made of what the others imply for it; failing that, the first."""

    def chance(name: str) -> float:
        chances = meanings(typed[name])
        near = (chances[meant] for meant in chances for each in implied[name] if abs(meant - each) <= within)
        return max(near, default=0)

    return max(implied, key=chance)


def out_of_sequence(numbers: Sequence[int], first: int, second: int) -> int:
    """Of two rows with the same number, the one that does not follow on from its neighbours."""

    def follows(at: int) -> int:
        beside = (each for each in (at - 1, at + 1) if 0 <= each < len(numbers))
        return sum(numbers[each] - numbers[at] == each - at for each in beside)

    return first if follows(first) < follows(second) else second


def out_of_time(samples: Sequence[tuple[int, float]], index: int) -> str:
    """The place to mend when the (run, elapsed_s) at `index` is not later than its run's sample before."""
    run, elapsed_s = samples[index]
    *_, earlier = (at for at in range(index) if samples[at][0] == run)
    is_in_one_piece = any(a[0] == b[0] == run for a, b in pairwise(samples))
    for at in (index, earlier):
        beside = {samples[each][0] for each in (at - 1, at + 1) if 0 <= each < len(samples)}
        if is_in_one_piece and run not in beside:
            return f"log[{at}].run"
    # One that is too late is later than the next two as well, which follow on from the one before it.
    before_s = max((time_s for each, time_s in samples[:earlier] if each == run), default=-1)
    after_s = next((time_s for each, time_s in samples[index + 1 :] if each == run), None)
    is_late = before_s < elapsed_s and after_s is not None and after_s <= samples[earlier][1]
    return f"log[{earlier if is_late else index}].elapsed_s"


def of_soundings(refusal: InputError, rows: Sequence[SoundingRow]) -> InputError:
    """A refusal of a level, moved to the figure that stands out in its run, if one does."""
    level = re.fullmatch(r"soundings\[(\d+)\]\.first_mm", refusal.field)
    place = _odd_sounding(rows, rows[int(level[1])].run) if level else None
    return InputError(place, *Text.of(refusal)) if place else refusal


def _odd_sounding(rows: Sequence[SoundingRow], run: int) -> str | None:
    ends = [index for index, row in enumerate(rows) if row.run == run]
    for index, other in zip(ends, reversed(ends), strict=True):
        row = rows[index]
        if not within_tolerance(row.first_mm, row.second_mm):
            apart = max(
                ("first_mm", "second_mm"), key=lambda name: abs(getattr(row, name) - rows[other].first_mm)
            )
            return f"soundings[{index}].{apart}"
    misfits = [
        (abs(value - hint.value) / hint.within, f"soundings[{index}].{column}")
        for index in ends
        for column in CONDITIONS
        if (value := getattr(rows[index], column)) is not None
        and (hint := like_its_neighbours(rows, index, column))
    ]
    misfit, place = max(misfits, default=(0, None))
    return place if misfit > 4 else None
