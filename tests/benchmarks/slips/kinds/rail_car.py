"""True rail cars, measured by each method, and the slips that only a car's record can have."""

import copy
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tests.benchmarks.slips import mistyping
from tests.benchmarks.slips.scoring import Method, same_place

# Appendix 1: inner length, shell length, diameter.
TUNING_TYPES = {
    "HG60/2.2-3": (10500, 9000, 2804),
    "GH70/2.2": (10500, 9000, 3004),
    "HG45": (10322, 9022, 2404),
    "HG60": (10210, 8710, 2804),
    "HG60-3BB": (10548, 9000, 2804),
    "HG43-1.6": (9944, 8600, 2404),
}
HELD_OUT_TYPES = {
    "GH95/2.2": (15860, 14312, 2818),
    "TC-60-1": (10448, 8968, 2800),
    "GQ": (10500, 9000, 2804),
}
# Saturated liquid at -20, 20 and 50 °C by CoolProp, so not quite appendix 3's; and design pressures.
LIQUIDS = {
    "propylene": ((574, 515, 458), (2.16, 2.2)),
    "propane": ((554, 500, 449), (1.77, 2.2)),
    "butene": ((641, 594, 555), (0.79, 1.0, 2.2)),
    "mixed-lpg": ((581, 532, 486), (1.77, 2.2)),
    "ammonia": ((665, 610, 563), (2.16, 2.2)),
    "chlorine": ((1525, 1408, 1311), (1.6, 2.2)),
    "sulphur-dioxide": ((1488, 1381, 1293), (0.98, 1.63)),
}
# Knuckle and crown radii as shares of the diameter.
USUAL_HEAD = (0.136, 0.918)
TUNING_HEADS = (USUAL_HEAD, (0.17, 0.9), (0.154, 0.8), (0.2, 0.8))
HELD_OUT_HEADS = (USUAL_HEAD, (0.1, 1.0), (0.18, 0.85), (0.22, 0.75), (0.08, 0.95))
SETTINGS = ("load_kg", "density_kg_m3", "load_temperature_c")
LISTS = ("vertical_diameter_mm", "horizontal_diameter_mm", "circumference_mm", "outer_width_mm")
LISTS += ("outer_length_mm", "shell_length_mm", "shell_thickness_mm", "head_thickness_mm")


class Shell(NamedTuple):
    """Inner diameters along a shell that is oval, tapered and, between its saddles, sagged."""

    diameter_mm: float
    oval_mm: float
    taper_mm: float
    sag_mm: float

    def axes_mm(self, share):
        mean_mm = self.diameter_mm + self.taper_mm * (share - 0.5)
        half_mm = (self.oval_mm + self.sag_mm * math.sin(math.pi * share) * (0.5 + share)) / 2
        return mean_mm - half_mm, mean_mm + half_mm


def pick(rng, choices):
    choices = list(choices)
    return choices[rng.integers(len(choices))]


def dish_mm(diameter_mm, knuckle_mm, crown_mm):
    return crown_mm - math.sqrt((crown_mm - knuckle_mm) ** 2 - (diameter_mm / 2 - knuckle_mm) ** 2)


def girth_mm(high_mm, wide_mm):
    """Ramanujan's first."""
    a, b = high_mm / 2, wide_mm / 2
    return math.pi * (3 * (a + b) - math.sqrt((3 * a + b) * (a + 3 * b)))


def drawing(rng, held_out):
    """The type, its inner length, shell length and diameter, and its head."""
    if rng.random() < 0.5:
        name, row = pick(rng, (HELD_OUT_TYPES if held_out else TUNING_TYPES).items())
        return name, *row, USUAL_HEAD
    diameter_mm = pick(
        rng, (2300, 2500, 2700, 2900, 3050, 3150) if held_out else (2200, 2400, 2600, 2800, 3000, 3200)
    )
    shell_mm = 10 * round(rng.uniform(*((700, 1600) if held_out else (850, 1200))))
    head = pick(rng, HELD_OUT_HEADS if held_out else TUNING_HEADS)
    height_mm = dish_mm(diameter_mm, *(share * diameter_mm for share in head)) + rng.uniform(40, 130)
    return pick(rng, (None, "GY80S")), shell_mm + 2 * round(height_mm), shell_mm, diameter_mm, head


def loading(rng, tank_m3):
    product, (densities_kg_m3, pressures_mpa) = pick(rng, LIQUIDS.items())
    fields = {"product": product, "design_pressure_mpa": pick(rng, pressures_mpa)}
    rated_kg_m3 = 500 if product == "mixed-lpg" else densities_kg_m3[1]
    fields["load_kg"] = 100 * round(tank_m3 * rated_kg_m3 * rng.uniform(0.78, 0.86) / 100)
    if rng.random() < 0.4:
        fields["load_temperature_c"] = int(rng.integers(-15, 39))
    if rng.random() < 0.4:
        warmth_c = fields.get("load_temperature_c", 20)
        fields["density_kg_m3"] = round(
            np.interp(warmth_c, (-20, 20, 50), densities_kg_m3) * rng.normal(1, 0.004)
        )
        if rng.random() < 0.3:
            del fields["product"]
    return fields


def true_job(method, sunshade, rng, held_out):
    car_type, length_mm, shell_mm, diameter_mm, head = drawing(rng, held_out)
    rough = 1.5 if held_out else 1
    built_mm = rng.normal(0, 6 * rough)
    length_mm, shell_mm = length_mm + built_mm + rng.normal(0, 4), shell_mm + built_mm
    diameter_mm += rng.normal(0, 2 * rough)
    # Under a sunshade the width alone gives the volume, and a shell much less even cannot be verified so.
    uneven = rough * (1 if sunshade == "none" else 0.25)
    shell = Shell(diameter_mm, rng.uniform(-8, 14) * rough, *(uneven * rng.uniform(-mm, mm) for mm in (4, 6)))
    fields = {"kind": "rail-car", "name": car_type or "unlisted", "method": method, "sunshade": sunshade}
    fields |= loading(rng, math.pi / 4 * diameter_mm**2 * (length_mm - 0.15 * diameter_mm) / 1e9)
    plate_mm = max(10, round(fields["design_pressure_mpa"] * diameter_mm / (2 * rng.uniform(125, 190)) + 1))
    head_plate_mm = plate_mm + pick(rng, (-1, 0, 2, 3, 4) if held_out else (0, 2))
    step_mm = pick(rng, (1, 1, 0.5))

    def read(true_mm, scatter_mm, step_mm=step_mm):
        return round(step_mm * round((true_mm + rng.normal(0, scatter_mm)) / step_mm), 1)

    def pair(true_mm, apart_mm):
        first_mm = read(true_mm, 0.5)
        return [first_mm, first_mm + step_mm * int(rng.integers(-apart_mm / step_mm, apart_mm / step_mm + 1))]

    if method == "inside":
        count = pick(rng, (4, 4, 6))
        stations = [shell.axes_mm((at + 0.5) / count) for at in range(count)]
        for axis, name in enumerate(("vertical", "horizontal")):
            fields[f"{name}_diameter_mm"] = [pair(each[axis] + rng.normal(0, rough), 1) for each in stations]
        fields["inner_length_mm"] = pair(length_mm, 2)
    else:
        outer = [[axis_mm + 2 * plate_mm for axis_mm in shell.axes_mm(share)] for share in (0.25, 0.75)]
        if sunshade == "none":
            fields["circumference_mm"] = [read(girth_mm(*axes_mm), 1) for axes_mm in outer]
        fields["outer_width_mm"] = [read(wide_mm, 0.9) for _, wide_mm in outer]
        fields["outer_length_mm"] = [read(length_mm + 2 * head_plate_mm, 2 * rough) for _ in range(2)]
    fields["shell_length_mm"] = [read(shell_mm, 2 * rough) for _ in range(2)]
    spots = pick(rng, (4, 4, 4, 1))
    fields["shell_thickness_mm"] = [read(plate_mm, 0.2 * rough, 0.1) for _ in range(spots)]
    fields["head_thickness_mm"] = [read(head_plate_mm, 0.4 * rough, 0.1) for _ in range(spots)]
    knuckle_mm, crown_mm = (share * diameter_mm for share in head)
    if head != USUAL_HEAD:
        fields["crown_radius_mm"] = round(crown_mm)
    if rng.random() < 0.3:
        face_mm, count = knuckle_mm + head_plate_mm * (method == "outside"), int(rng.integers(2, 5))
        chords_mm = [pick(rng, (200, 250, 300))] * count
        if held_out and rng.random() < 0.5:
            chords_mm = [int(rng.integers(200, 301)) for _ in chords_mm]
        arcs = [(chord_mm, face_mm * rng.normal(1, 0.015)) for chord_mm in chords_mm]
        fields["knuckle_chord_mm"] = chords_mm
        fields["knuckle_rise_mm"] = [read(r - math.sqrt(r**2 - chord**2 / 4), 0.3, 0.1) for chord, r in arcs]
    elif head != USUAL_HEAD:
        fields["knuckle_radius_mm"] = round(knuckle_mm)
    if rng.random() < 0.3:
        taped = ("inner_length", "shell_length", "circumference", "outer_width", "outer_length")
        corrections_mm = {name: round(rng.normal(0, 0.9), 1) for name in taped if f"{name}_mm" in fields}
        fields["tape_correction_mm"] = corrections_mm
    return fields | ({"car_type": car_type} if car_type else {})


def repeated(fields, rng):
    """The same slip in both readings of a pair, or in both places."""
    twos = [(name,) for name in (*LISTS[2:6], "inner_length_mm") if name in fields]
    twos += [(name, at) for name in LISTS[:2] for at in range(len(fields.get(name, ())))]
    while True:
        path, seed = pick(rng, twos), rng.integers(2**32)
        how, true = (
            pick(rng, ("dropped", "doubled", "changed", "swapped", "unit")),
            mistyping.at(fields, path),
        )
        typed = [mistyping.mistyped(each, how, np.random.default_rng(seed)) for each in true]
        if None not in typed:
            changed = copy.deepcopy(fields)
            mistyping.at(changed, path[:-1])[path[-1]] = typed
            return mistyping.Slipped(changed, path, f"{how} in both", true, typed)


def names(slipped, named):
    if slipped.how.endswith("in both"):
        return named in (slipped.place, f"{slipped.place}[0]", f"{slipped.place}[1]")
    return same_place(slipped, named)


def shift(true, slipped):
    """The total, what stands below the certified filling height, and the increase under pressure."""
    (true_file, right), (file, wrong) = true, slipped
    total_l, level_mm = right["total_volume_l"], right["exact_fill_height_mm"]
    shares = (
        wrong["total_volume_l"] / total_l - 1,
        file.car().volume_l(level_mm) / true_file.car().volume_l(level_mm) - 1,
        wrong["load_volume_l"] / right["load_volume_l"] - 1,
        (wrong["pressure_increase_l"] - right["pressure_increase_l"]) / total_l,
    )
    return 100 * max(map(abs, shares)), right["permitted_uncertainty_percent"]


def unseen(fields, slipped):
    """A setting is typed once, so a slip to a value that another true car could have leaves no trace."""
    field, typed = slipped.path[0], slipped.typed
    if field == "load_temperature_c" and "density_kg_m3" not in fields and -20 <= typed <= 50:
        return "a car may be loaded at that temperature, and no density is stated"
    if field == "load_kg" and 0.8 <= typed / slipped.true <= 1.3:
        return "a car may be rated a fifth lower, or be overloaded by that much"
    if field == "density_kg_m3" and fields.get("product") in (None, "mixed-lpg"):
        least, most = (0.8, 1.25) if "product" not in fields else (0.9, 1.13)
        return "another liquid or mixture has that density" if least <= typed / slipped.true <= most else None
    return None


def _method(method, sunshade="none"):
    job = partial(true_job, method, sunshade)
    return Method(job, LISTS, shift=shift, names=names, unseen=unseen, other_slips=(repeated,))


METHODS = {
    "rail car, inside": _method("inside"),
    "rail car, outside": _method("outside"),
    "rail car, narrow sunshade": _method("outside", "narrow"),
    "rail car, wide sunshade": _method("outside", "wide"),
}
