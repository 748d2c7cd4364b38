"""Ships' own tables, made from tanks whose plan is known at every height, and printed as yards print them."""

import math

import numpy as np

from calc.messages import InputError
from tests.benchmarks.slips.mistyping import OF_ROWS, Slipped
from tests.benchmarks.slips.scoring import Method, same_place

SHIP_M = 120
TRIMS_M = ((-1, 0, 1), (-1, 0, 1, 2, 3), (-1, -0.5, 0, 0.5, 1, 1.5, 2, 3))
LISTS_DEG = ((-1, 1), (-2, -1, 1, 2), (-3, -2, -1, 1, 2, 3))


# Each shape gives its breadth, as a share of the greatest, at heights from 0 to 1.
def box(rng):
    return np.ones_like


def hopper(rng):
    foot, knuckle = rng.uniform(0.3, 0.8), rng.uniform(0.1, 0.4)
    return lambda z: np.interp(z, [0, knuckle], [foot, 1])


def drum(rng):
    return lambda z: 2 * np.sqrt(z * (1 - z))


def flared(rng):
    foot, power = rng.uniform(0.05, 0.5), rng.uniform(0.5, 1.5)
    return lambda z: foot + (1 - foot) * z**power


def ledge(rng):
    at, share = rng.uniform(0.2, 0.7), rng.uniform(0.4, 0.8)
    return lambda z: np.where(z < at, share, 1)


def necked(rng):
    at, share = rng.uniform(0.8, 0.92), rng.uniform(0.1, 0.3)
    return lambda z: np.where(z < at, 1, share)


def bilge_and_topside(rng):
    radius, knuckle, top = rng.uniform(0.1, 0.3), rng.uniform(0.6, 0.85), rng.uniform(0.3, 0.7)
    return lambda z: (
        (0.6 + 0.4 * np.sqrt(1 - (1 - np.minimum(z / radius, 1)) ** 2)) * np.interp(z, [knuckle, 1], [1, top])
    )


def stairs(rng):
    at, shares = np.sort(rng.uniform(0.1, 0.9, 3)), rng.uniform(0.3, 1, 4)
    return lambda z: shares[np.searchsorted(at, z)]


def sump_and_trunk(rng):
    sump, deck, shares = rng.uniform(0.03, 0.12), rng.uniform(0.75, 0.93), rng.uniform(0.02, 0.15, 2)
    return lambda z: np.where(z < sump, shares[0], np.where(z > deck, shares[1], 0.7 + 0.3 * z))


def double_bottom_and_side(rng):
    inner, side = rng.uniform(0.1, 0.2), rng.uniform(0.1, 0.25)
    stringers = rng.uniform(0.3, 0.9, 3)
    return lambda z: (
        np.interp(z, [0, inner, inner + 0.001, inner + 0.15], [0.85, 1, 2 * side, side])
        * np.where((abs(z[:, None] - stringers) < 0.006).any(axis=1), 0.7, 1)
    )


def sphere(rng):
    return lambda z: 4 * z * (1 - z)


def well_and_coaming(rng):
    well, rise, deck = rng.uniform(0.02, 0.1), rng.uniform(0.02, 0.1), rng.uniform(0.8, 0.92)
    shares = [rng.uniform(0.03, 0.1), rng.uniform(0.3, 0.7), 1, 1, rng.uniform(0.1, 0.4)]
    return lambda z: np.interp(z, [well, well + 0.001, well + rise, deck, deck + 0.02], shares)


def stepped_wing(rng):
    steps, widths, flare = rng.uniform(0.15, 0.85, 2), rng.uniform(-0.15, 0.3, 2), rng.uniform(0.05, 0.3)
    return lambda z: 0.4 + flare * np.sqrt(z) + (z[:, None] > steps) @ widths


def girders_and_coils(rng):
    coils, girders, taken = rng.uniform(0.02, 0.06), rng.uniform(0.8, 0.93), rng.uniform(0.03, 0.15, 2)
    return lambda z: 1 - taken[0] * (abs(z - coils) < 0.01) - taken[1] * (abs(z - girders) < 0.02)


def oval_with_sump_and_dome(rng):
    sump, dome, share = rng.uniform(0.03, 0.08), rng.uniform(0.85, 0.93), rng.uniform(0.03, 0.12)
    return lambda z: np.maximum(
        share, (1 - np.minimum(abs(2 * (z - sump) / (dome - sump) - 1), 1) ** 3) ** 0.4
    )


TUNING = (box, hopper, drum, flared, ledge, necked)
TUNING += (bilge_and_topside, stairs, sump_and_trunk, double_bottom_and_side, sphere)
HELD_OUT = (well_and_coaming, stepped_wing, girders_and_coils, oval_with_sump_and_dome)


class Tank:
    """A prism along the ship, with one upright side or none. Lengths in mm, volumes in litres."""

    def __init__(self, rng, held_out):
        shapes = HELD_OUT if held_out else TUNING
        self.shape = shapes[rng.integers(len(shapes))]
        self.height = 10 * round(rng.uniform(150, 1600))
        self.length, breadth = self.height * rng.uniform(0.8, 3), self.height * rng.uniform(0.5, 2)
        self.z = (np.arange(1500) + 0.5) / 1500
        self.breadths = breadth * self.shape(rng)(self.z)
        self.z = self.z * self.height
        self.port_sides = -self.breadths / 2 if rng.random() < 0.5 else np.full(1500, -breadth / 2)
        self.gauge_x, self.gauge_y = self.length * rng.uniform(0.05, 0.5), -breadth * rng.uniform(0, 0.4)
        self.edges = np.linspace(0, self.height, 1501)
        self.upright = np.append(0, np.cumsum(self.breadths)) * self.height / 1500 * self.length / 1e6

    def trimmed(self, soundings, trim_m):
        x = (np.arange(60) + 0.5) / 60 * self.length
        levels = soundings[:, None] - (x - self.gauge_x) * trim_m / SHIP_M
        return np.interp(levels, self.edges, self.upright).mean(axis=1)

    def listed(self, soundings, list_deg):
        shore = self.gauge_y + (self.z - soundings[:, None]) / math.tan(math.radians(list_deg))
        to_port = np.clip(shore - self.port_sides, 0, self.breadths)
        wet = self.breadths - to_port if list_deg > 0 else to_port
        return wet.sum(axis=1) * self.height / 1500 * self.length / 1e6

    def soundings(self, rng):
        """Some 15 to 150 rows, perhaps closer near the bottom, to the top or the last step below it."""
        wanted = self.height / math.exp(rng.uniform(math.log(15), math.log(150)))
        step = min((10, 20, 50, 100, 200, 250, 500), key=lambda each: abs(math.log(each / wanted)))
        rows = np.arange(0, self.height, step)
        if step > 10 and rng.random() < 0.3:
            rows = np.union1d(rows, np.arange(0, 3 * step, step / (5 if step % 50 == 0 else 2)))
        return np.append(rows, [self.height] * int(rng.random() < 0.7)).astype(float)


def table_job(rng, held_out, trims=False, corrections=False):
    tank = Tank(rng, held_out)
    soundings, reference_mm = tank.soundings(rng), tank.height + 10 * round(rng.uniform(10, 150))
    length, length_size = (("mm", 1), ("cm", 10), ("m", 1000))[rng.integers(3)]
    in_m3 = rng.random() < 0.7 and tank.upright[-1] > 20_000
    volume, volume_size, decimals = ("m3", 1000, int(rng.integers(2, 4))) if in_m3 else ("L", 1, 0)
    columns = {f"Sounding ({length})": (soundings / length_size).round(3)}
    if rng.random() < 0.4:
        columns[f"Ullage ({length})"] = ((reference_mm - soundings) / length_size).round(3)
    for trim_m in TRIMS_M[rng.integers(3)] if trims else (0,):
        words = f"Trim {abs(trim_m)} m by {'stern' if trim_m > 0 else 'head'}" if trim_m else "Even keel"
        columns[f"{words} ({volume})"] = (tank.trimmed(soundings, trim_m) / volume_size).round(decimals)
    fields = {"kind": "ship-tank-table", "name": tank.shape.__name__, "table": _rows(columns)}
    if rng.random() < 0.5:
        fields["gauge"] = {"reference_height_mm": reference_mm}
    if corrections:
        level = dict([next(iter(columns.items()))])
        by_list, to_sounding = dict(level), rng.random() < 0.5
        for list_deg in LISTS_DEG[rng.integers(3)]:
            words = f"List {abs(list_deg)} deg {'starboard' if list_deg > 0 else 'port'}"
            held_l = tank.listed(soundings, list_deg)
            if to_sounding:
                by_list[f"{words} (mm)"] = (np.interp(held_l, tank.upright, tank.edges) - soundings).round()
            else:
                added_l = held_l - tank.trimmed(soundings, 0)
                by_list[f"{words} ({volume})"] = (added_l / volume_size).round(decimals)
        fields["list_table"] = _rows(by_list)
    return fields


def _rows(columns):
    return [
        dict(zip(columns, row, strict=True)) for row in (np.column_stack(list(columns.values())) + 0).tolist()
    ]


def shift(true, slipped):
    """The most that any volume moves, by sounding or by ullage, at any trim or list that the table has."""
    (right, result), (wrong, its_result) = true, slipped
    capacity_l = result["max_capacity_l"]
    permitted = 0.6 if capacity_l < 20_000 else 0.3 if capacity_l < 200_000 else 0.2
    if its_result["max_capacity_l"] is None:
        return math.inf, permitted
    moved_l = abs(its_result["max_capacity_l"] - capacity_l)
    # A volume that falls is not read at all, so it counts by how far it is from the true one.
    then_l, now_l = (each._contents.volumes.values for each in (right, wrong))
    if then_l.shape == now_l.shape:
        moved_l = max(moved_l, np.abs(now_l - then_l).max())
    tilts = [(trim_m, 0) for trim_m in TRIMS_M[-1]] + [(0, list_deg) for list_deg in LISTS_DEG[-1]]
    for tilt in tilts:
        try:
            then, now = (each.capacity_table(10, *tilt) for each in (right, wrong))
        except InputError:
            continue
        _, here, there = np.intersect1d(then.sounding_mm, now.sounding_mm, return_indices=True)
        moved_l = max(moved_l, np.abs(now.volume_l[there] - then.volume_l[here]).max(initial=0))
        if tilt == (0, 0) and right.reference_height_mm() and wrong.reference_height_mm():
            read_at = then.sounding_mm + wrong.reference_height_mm() - right.reference_height_mm()
            moved_l = max(
                moved_l, np.abs(np.interp(read_at, then.sounding_mm, then.volume_l) - then.volume_l).max()
            )
    return 100 * moved_l / capacity_l, permitted


def unseen(fields, slipped):
    table, index, *_ = slipped.path
    has_ullage = any(heading.startswith("Ullage") for heading in fields["table"][0])
    if table == "gauge":
        top = next(iter(fields["table"][-1].items()))
        top_mm = top[1] * {"mm": 1, "cm": 10, "m": 1000}[top[0].split("(")[1][:-1]]
        return (
            "a pipe may be of any length above its tank"
            if not has_ullage and slipped.typed >= top_mm
            else None
        )
    if table != "table" or index != len(fields[table]) - 1:
        return None
    if slipped.how == "left out":
        return "nothing says where a table ends"
    is_level = slipped.how not in OF_ROWS and slipped.path[2].startswith("Sounding")
    if is_level and not has_ullage and slipped.typed > slipped.true:
        return "the last step may be a long one, up a trunk or a pipe"
    if not is_level and slipped.how not in OF_ROWS and len(fields[table][0]) - has_ullage == 2:
        before = fields[table][-2][slipped.path[2]]
        return (
            "a tank may end anywhere within its last step" if before <= slipped.typed < slipped.true else None
        )
    return None


def minus_lost(fields, rng):
    """From every correction, as when a spreadsheet does not know the yard's dash."""
    rows = [{heading: abs(value) for heading, value in row.items()} for row in fields["list_table"]]
    return Slipped(fields | {"list_table": rows}, ("list_table", 0, ""), "every minus", "", "")


def names(slipped, named):
    return named.startswith("list_table.") if slipped.how == "every minus" else same_place(slipped, named)


def _method(other_slips=(), **columns):
    return Method(
        lambda rng, held_out: table_job(rng, held_out, **columns),
        tables=("table", "list_table"),
        shift=shift,
        names=names,
        unseen=unseen,
        other_slips=other_slips,
    )


METHODS = {
    "ship's table, even keel": _method(),
    "ship's table, by trim": _method(trims=True),
    "ship's table, with list corrections": _method((minus_lost,), corrections=True),
}
