"""The geometric method from sections."""

from functools import partial

from acquisition.base.inputs import parse
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from tests.benchmarks.slips import mistyping, tuning_tanks
from tests.benchmarks.slips.scoring import Method, same_place

WHOLE_SECTION = "of a whole section, "


def true_job(method, rng, held_out):
    while not held_out:
        fields = tuning_tanks.true_job(rng, method)
        # One whose points are too few for the regulation is no true job. No slip is looked for here.
        if all(each.severity != "error" for each in parse(GeometricFile, fields).evaluate().findings):
            return fields
    from tests.benchmarks.slips import held_out_tanks

    return held_out_tanks.true_job(rng, method)


def is_typed(path):
    return path[-1] not in ("section", "corner", "frame", "knuckle")


def station_mistyped(fields, rng):
    """By hand a section's x is typed once, and copied down its rows."""
    rows = fields["sections"]
    while True:
        index, how = int(rng.integers(len(rows))), mistyping.OF_VALUES[rng.integers(len(mistyping.OF_VALUES))]
        name, x_mm = rows[index]["section"], rows[index]["x_mm"]
        if (typed := mistyping.mistyped(x_mm, how, rng)) is not None:
            changed = [
                row | {"x_mm": row["x_mm"] - x_mm + typed} if row["section"] == name else row for row in rows
            ]
            first = next(at for at, row in enumerate(rows) if row["section"] == name)
            path = ("sections", first, "x_mm")
            return mistyping.Slipped(fields | {"sections": changed}, path, WHOLE_SECTION + how, x_mm, typed)


def names(slipped, named):
    """An outline is a ring, so a gap before its first point is the gap after its last."""
    if slipped.how == "left out" and slipped.path[0] == "sections":
        rows = [
            at
            for at, row in enumerate(slipped.fields["sections"])
            if row["section"] == slipped.true["section"]
        ]
        if slipped.path[1] in (rows[0], rows[-1] + 1):
            return named in (f"sections[{rows[0]}]", f"sections[{rows[-1]}]")
    return same_place(slipped, named)


def unseen(fields, slipped):
    if slipped.how.startswith(WHOLE_SECTION) and not fields.get("spacings"):
        stations = list({row["section"]: row["x_mm"] for row in fields["sections"]}.values())
        typed = list({row["section"]: row["x_mm"] for row in slipped.fields["sections"]}.values())
        if (typed[0], typed[-1]) != (stations[0], stations[-1]) and typed in (
            sorted(typed),
            sorted(typed)[::-1],
        ):
            return "a bulkhead's x is given once, with no spacings, and the sections stay in order"
    return None


METHODS = {
    f"geometric, {method}": Method(
        partial(true_job, method),
        tables=("sections", "deadwood", "spacings"),
        is_typed=is_typed,
        names=names,
        unseen=unseen,
        other_slips=() if method == "total station" else (station_mistyped,),
    )
    for method in ("by hand", "open sections", "total station")
}
