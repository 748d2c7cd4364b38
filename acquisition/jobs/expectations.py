"""Values from elsewhere as a check: the mirror tank, and what a tank or job was begun from."""

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

from acquisition.job_files.mending import path_of
from acquisition.jobs.plan import Plan
from acquisition.jobs.procedure import Part
from acquisition.jobs.steps import Step, form_schema
from acquisition.log.records.worksheet import DoubtConfirmed, LayoutCopied
from calc.messages import Text
from calc.rounding import brief
from calc.verdicts.likeness import Pair, are_mirror_names, lone_departures
from calc.verdicts.slips import Slip

Turn = Callable[[Mapping[str, Any]], dict[str, Any]]

# A temperature or a meter's total tells nothing of another day's.
LASTING = ("value_mm", "distance_mm", "volume_l")
# A pour is as large as the crew chose, and the first follows the dipping point, so it tells of no slip.
_LENGTHS = ("value_mm", "distance_mm")
_UNITS = {"mm": "mm", "l": "L"}
_SIZES = ("_mm", "_l", "count")
_POSITIONS = ("value_mm", "distance_mm", "from_", "to_", "x_mm", "y_mm", "z_mm")
_ELSEWHERE = Text(
    "{source} has {value} here, and is alike otherwise", "{source} 此处为 {value}，其余数据均相符"
)


class Likeness(NamedTuple):
    """A tank of this job by its `key`, or else the `values` of another job's, by step."""

    name: Text
    key: str = ""
    is_mirrored: bool = False
    values: Mapping[str, Mapping[str, Any]] | None = None


class Departure(NamedTuple):
    """`fellow` is the step of this job that it departs from, if it is one."""

    step: Step
    field: str
    value: float
    expected: float
    meant: float
    source: Text
    fellow: Step | None


def likenesses(plan: Plan, key: str) -> list[Likeness]:
    found = {}
    for other, name in plan.parts.items():
        # A tank of this job is read as it stands, since it may have been corrected after it was copied.
        copies = [
            copy
            for one, source in ((key, other), (other, key))
            for copy in _copies(plan, one)
            if (copy.from_job, copy.from_step) == (plan.record.id, source)
        ]
        is_named_so = key in plan.parts and are_mirror_names(name.en, plan.parts[key].en)
        if copies or is_named_so:
            found[other] = Likeness(name, other, is_named_so or copies[0].mirrored)
    elsewhere = (copy for copy in _copies(plan, key) if copy.from_job != plan.record.id)
    return [
        *found.values(),
        *(Likeness(Text(copy.from_en, copy.from_zh), values=copy.expected) for copy in elsewhere),
    ]


def departures(plan: Plan, key: str, like: Likeness, turn: Turn) -> Iterator[Departure]:
    steps = plan.steps
    fellows = {
        key + step.key.removeprefix(like.key): step for step in steps if like.key and step.part == like.key
    }
    compared = []
    for step in (step for step in steps if step.part == key and step.value and step.key != key):
        fellow, expected = fellows.get(step.key), (like.values or {}).get(step.key)
        if fellow and fellow.value:
            expected = turn(fellow.value) if like.is_mirrored and not step.role else fellow.value
        compared += [(step, field, pair, fellow) for field, pair in _pairs(step, expected or {})]
    for index, meant in lone_departures([pair for _, _, pair, _ in compared]).items():
        step, field, pair, fellow = compared[index]
        yield Departure(step, field, pair.value, pair.expected, meant, like.name, fellow)


def is_its_turn(plan: Plan, departure: Departure) -> bool:
    """Of two tanks' values the later is doubted, and the earlier once the later has been vouched for."""
    step, fellow = departure.step, departure.fellow
    if fellow is None or (fellows_seq := _typed_seq(plan, fellow)) < _typed_seq(plan, step):
        return True
    acts = (each for each in plan.record.stored(fellow.key) if each.kind == DoubtConfirmed.KIND)
    return any(each.seq > fellows_seq and not plan.record.void_of(each.seq) for each in acts)


def _typed_seq(plan: Plan, step: Step) -> int:
    return max((plan.record.correction(entry) or entry).seq for entry in step.entries)


def slip_of(departure: Departure, part: Part) -> Slip | None:
    """At its place in the part's job file; None for a value that the file does not hold."""
    step, field = departure.step, departure.field
    for held_at in (place for place, cell in (part.cells or {}).items() if cell == step.key):
        place = held_at if step.role else f"{held_at}.{field}"
        try:
            in_file: Any = reduce(getitem, path_of(place), part.fields)  # type: ignore[arg-type]
        except (KeyError, IndexError, TypeError):
            continue
        if isinstance(in_file, int | float):
            # On the port side a distance out from the datum is a negative y.
            way = -1 if in_file * (departure.value or departure.meant) < 0 else 1
            likely, expected = (
                in_file + way * (each - departure.value) for each in (departure.meant, departure.expected)
            )
            unit = _UNITS.get(field.rpartition("_")[2], "")
            value = f"{brief(expected)} {unit}".rstrip()
            why = Text(
                *(
                    words.format(source=name, value=value)
                    for words, name in zip(_ELSEWHERE, departure.source, strict=True)
                )
            )
            return Slip(place, _name(step, field), in_file, unit, why, step.prompt.clause, round(likely, 6))
    return None


def _copies(plan: Plan, key: str) -> list[LayoutCopied]:
    stored = (each for each in plan.record.stored(key) if each.kind == LayoutCopied.KIND)
    return [LayoutCopied.of(each) for each in stored if not plan.record.void_of(each.seq)]


def _pairs(step: Step, expected: Mapping[str, Any]) -> Iterator[tuple[str, Pair]]:
    values = step.value or {}
    if step.takes == "shot" or values.get("name") != expected.get("name"):
        return
    for field, value in values.items():
        then = expected.get(field)
        is_number = all(type(each) in (int, float) for each in (value, then))
        if then is not None and is_number and (field in _LENGTHS if step.role else field.endswith(_SIZES)):
            within = 20 + 0.002 * abs(then) if field.startswith(_POSITIONS) else 0.02 * abs(then)
            yield field, Pair(value, then, within)


def _name(step: Step, field: str) -> Text:
    if step.role:
        return step.prompt.title
    about = form_schema(step.form)["properties"][field]
    return Text(f"{step.prompt.title.en} · {about['title']}", f"{step.prompt.title.zh} · {about['title_zh']}")
