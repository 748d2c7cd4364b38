"""Mistypes one value of a true job at a time, for every kind and method, and counts what is held."""

import argparse
import functools
import operator

from tests.benchmarks.slips.scoring import methods, score

HEADINGS = (
    "Method",
    "True jobs held",
    "Slips",
    "Refused",
    "Over permitted",
    "Held",
    "Named first",
    "Over 2 %",
    "Of those, missed",
    "Missed, and cannot show",
)


def row(name, counts):
    shares = (counts.held_share, counts.named_share) if counts.significant else (float("nan"),) * 2
    return (
        name,
        f"{len(counts.true_held)} of {counts.true_jobs}",
        counts.slips,
        counts.refused,
        counts.significant,
        *(f"{100 * share:.1f} %" for share in shares),
        counts.gross,
        len(counts.gross_missed),
        len(counts.gross_unseen),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="methods whose name holds one of these words")
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--slips", type=int, default=8, help="for each job")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--tuning", action="store_true", help="the shapes that the checks were tuned on")
    parser.add_argument(
        "--list", action="store_true", help="every job held and every slip missed or misnamed"
    )
    given = parser.parse_args()
    chosen = {name: each for name, each in methods().items() if any(w in name for w in given.only or [""])}
    scores = {
        name: score(name, method, given.jobs, given.slips, not given.tuning, given.seed)
        for name, method in chosen.items()
    }
    if given.list:
        for name, counts in scores.items():
            for what in ("true_held", "missed", "gross_missed", "gross_unseen", "misnamed"):
                for line in getattr(counts, what):
                    print(f"{name}, {what}: {line}")
    scores["all"] = functools.reduce(operator.add, scores.values())
    for cells in (HEADINGS, ["---"] * len(HEADINGS), *(row(name, counts) for name, counts in scores.items())):
        print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    main()
