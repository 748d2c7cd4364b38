"""A quick part of the benchmark of slips, on held-out shapes. docs/slips.md has the whole."""

import functools
import operator

import pytest

from acquisition.job_files.model import JobFile
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile
from tests.benchmarks.slips.scoring import methods, score

pytestmark = pytest.mark.slow


def scored(words, jobs):
    chosen = {name: method for name, method in methods().items() if any(word in name for word in words)}
    return functools.reduce(operator.add, (score(name, each, jobs, 8) for name, each in chosen.items()))


# The floors lie under the whole benchmark's shares by what so few slips may scatter.
FAMILIES = [
    (("by hand", "open sections", "total station"), 5, 0.95, 0.9),
    (("mesh", "scan"), 10, 0.55, 0.5),
    (("volumetric",), 30, 0.85, 0.85),
    (("ship's table",), 5, 0.9, 0.85),
    (("rail car",), 20, 0.8, 0.8),
    (("fuel meter",), 3, 0.95, 0.9),
]


@pytest.mark.parametrize(
    ("words", "jobs", "held", "named"), FAMILIES, ids=[words[0] for words, *_ in FAMILIES]
)
def test_slips_are_held_and_named_and_true_jobs_are_not(words, jobs, held, named):
    counts = scored(words, jobs)
    assert counts.true_held == []
    assert counts.significant >= 15
    assert counts.held_share >= held, counts.missed
    assert counts.named_share >= named, counts.misnamed


def test_every_method_is_in_a_family():
    words = [word for family, *_ in FAMILIES for word in family]
    assert [name for name in methods() if not any(word in name for word in words)] == []


def test_the_benchmark_notices_when_nothing_looks_for_slips(monkeypatch):
    monkeypatch.setattr(VolumetricFile, "slips", JobFile.slips)
    counts = scored(["volumetric"], 10)
    assert (counts.held_share < 0.6, counts.named_share) == (True, 0)
