"""Runs true jobs and their slips through the product, and counts what it holds and what it names."""

import importlib
import math
import pkgutil
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.registry import job_file_model
from calc.messages import InputError
from tests.benchmarks.slips import mistyping

HELD = ("invalid", "in-doubt")
GROSS_PERCENT = 2


def table_shift(true, slipped):
    """The most that the upright table moves, in per cent of the true capacity, and what is permitted."""
    (true_file, true_result), (file, result) = true, slipped
    permitted = true_result["permitted_uncertainty_percent"]
    if result["max_capacity_l"] is None:
        return math.inf, permitted
    right, wrong = (each.capacity_table(10, 0, 0) for each in (true_file, file))
    moved_l = abs(result["max_capacity_l"] - true_result["max_capacity_l"])
    if len(wrong.volume_l):
        listed = right.sounding_mm >= wrong.sounding_mm[0]
        listed &= right.sounding_mm <= wrong.sounding_mm[-1]
        apart_l = np.interp(right.sounding_mm, wrong.sounding_mm, wrong.volume_l) - right.volume_l
        moved_l = max(moved_l, np.abs(apart_l[listed]).max(initial=0))
    return 100 * moved_l / true_result["max_capacity_l"], permitted


def same_place(slipped, named):
    """A row that is left out is named by a row beside the gap; one entered twice, by either of the two."""
    if slipped.how not in mistyping.OF_ROWS:
        return named == slipped.place
    table, index = slipped.path
    return named.partition(".")[0] in (f"{table}[{index - 1}]", f"{table}[{index}]")


@dataclass(frozen=True)
class Method:
    """How one kind and method is tried.

    `true_job(rng, held_out)` gives a job file's fields, typed to the resolution of a real record. Held-out
    jobs come from shapes on which no check was tuned. `is_typed(path)` leaves out numbers that nobody types.
    `unseen(fields, slipped)` says, from the job alone, why nothing in it could show a slip, if that is so.
    """

    true_job: Callable
    tables: tuple[str, ...] = ()
    is_typed: Callable = lambda path: True
    shift: Callable = table_shift
    names: Callable = same_place
    unseen: Callable = lambda fields, slipped: None
    # A set of slips of this method's own, drawn as often as any other: (fields, rng) -> Slipped.
    other_slips: tuple[Callable, ...] = ()
    # Of the jobs asked for, where each takes seconds to make.
    share_of_jobs: float = 1


@dataclass
class Score:
    """Refused slips give no result, so they are counted apart and raise no share."""

    true_jobs: int = 0
    slips: int = 0
    refused: int = 0
    significant: int = 0
    gross: int = 0
    true_held: list = field(default_factory=list)
    missed: list = field(default_factory=list)
    gross_missed: list = field(default_factory=list)
    gross_unseen: list = field(default_factory=list)
    misnamed: list = field(default_factory=list)

    @property
    def held_share(self):
        return 1 - len(self.missed) / self.significant

    @property
    def named_share(self):
        """Of all significant slips, so one that is missed counts against it too."""
        return 1 - (len(self.missed) + len(self.misnamed)) / self.significant

    def __add__(self, other):
        return Score(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )


def methods():
    """From each module in `kinds` that has some."""
    names = (each.name for each in pkgutil.iter_modules([str(Path(__file__).with_name("kinds"))]))
    modules = (importlib.import_module(f"tests.benchmarks.slips.kinds.{name}") for name in names)
    return {name: method for module in modules for name, method in getattr(module, "METHODS", {}).items()}


def computed(fields):
    file = parse(job_file_model(fields["kind"]), fields)
    return file, report(file)


def score(name, method, jobs, slips_a_job, held_out=True, seed=0):
    total = Score()
    for number in range(math.ceil(jobs * method.share_of_jobs)):
        rng = np.random.default_rng([seed, zlib.crc32(name.encode()), held_out, number])
        fields = method.true_job(rng, held_out)
        true = computed(fields)
        total.true_jobs += 1
        if true[1]["verdict"] in HELD:
            total.true_held.append(f"job {number} ({fields.get('name')}): {_first_error(true[1])}")
            continue
        paths = [path for path in mistyping.numbers(fields) if method.is_typed(path)]
        for _ in range(slips_a_job):
            kind = rng.integers(len(mistyping.OF_VALUES + mistyping.OF_ROWS) + len(method.other_slips))
            slipped = (
                method.other_slips[kind](fields, rng)
                if kind < len(method.other_slips)
                else mistyping.slip(fields, rng, paths, method.tables)
            )
            _try(total, method, number, fields, true, slipped)
    return total


def _try(total, method, number, fields, true, slipped):
    total.slips += 1
    try:
        file, result = computed(slipped.fields)
    except InputError:
        total.refused += 1
        return
    percent, permitted = method.shift(true, (file, result))
    if percent <= permitted:
        return
    total.significant += 1
    total.gross += percent > GROSS_PERCENT
    told = f"job {number} ({fields.get('name')}): {slipped.place} {slipped.how}"
    told += f", {slipped.true} as {slipped.typed}, {percent:.2f} %"
    if result["verdict"] not in HELD:
        total.missed.append(told)
        if percent > GROSS_PERCENT:
            why = method.unseen(fields, slipped)
            (total.gross_unseen if why else total.gross_missed).append(f"{told}: {why or result['verdict']}")
        return
    doubt = result["findings"][0]["doubt"]
    if not (doubt and method.names(slipped, doubt["place"])):
        total.misnamed.append(f"{told}: {doubt and doubt['place']}: {_first_error(result)}")


def _first_error(result):
    return next(each["message"] for each in result["findings"] if each["severity"] == "error")
