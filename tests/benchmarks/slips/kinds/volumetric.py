"""Tanks filled from measures: true records of several shapes and crews, and what cannot show in them."""

import numpy as np

from tests.benchmarks.slips import mistyping
from tests.benchmarks.slips.scoring import Method, same_place


# A shape is its surface, as a share of the widest, at each share `z` of the height under the deck.
def box(z, draw):
    return np.ones_like(z)


def v_bottom(z, draw):
    return np.clip(z / draw(0.1, 0.45), 0.01, 1)


def hopper(z, draw):
    floor = draw(0.3, 0.8)
    return np.minimum(floor + (1 - floor) * z / draw(0.15, 0.45), 1)


def cylinder(z, draw):
    return 2 * np.sqrt(z * (1 - z)).clip(0.005)


def flared(z, draw):
    return 1 - draw(0.1, 0.5) * (1 - z)


def cambered(z, draw):
    return np.sqrt(np.clip((1 - z) / draw(0.02, 0.08), 0.001, 1))


def stepped(z, draw):
    return np.where(z < draw(0.15, 0.7), draw(0.4, 0.9), 1)


def sump(z, draw):
    return np.where(z < draw(0.04, 0.15), draw(0.03, 0.2), 1)


def trunk(z, draw):
    return np.where(z > draw(0.75, 0.92), draw(0.08, 0.5), 1)


def belt(z, draw):
    return np.where(abs(z - draw(0.25, 0.75)) < draw(0.02, 0.1), draw(0.8, 0.97), 1)


def round_bilge(z, draw):
    return 1 - draw(0.15, 0.5) * (1 - np.sqrt(1 - (1 - np.minimum(z / draw(0.15, 0.4), 1)) ** 2))


def pyramid_bottom(z, draw):
    outlet = draw(0.15, 0.5)
    return np.minimum(outlet + (1 - outlet) * z / draw(0.15, 0.35), 1) ** 2


def bow(z, draw):
    return (0.05 + 0.95 * z) ** draw(0.25, 0.7)


def topside(z, draw):
    knuckle = draw(0.55, 0.85)
    return 1 - draw(0.2, 0.6) * np.maximum(z - knuckle, 0) / (1 - knuckle)


def stepped_in(z, draw):
    return np.where(z > draw(0.4, 0.75), draw(0.5, 0.9), 1)


def dished_cylinder(z, draw):
    chord = cylinder(z, draw)
    return chord * (1 + draw(0.05, 0.3) * chord)


def pipe_tunnel(z, draw):
    radius = draw(0.08, 0.16)
    return 1 - draw(0.05, 0.25) * np.sqrt(np.maximum(1 - ((z - draw(0.2, 0.5)) / radius) ** 2, 0))


def tumblehome(z, draw):
    return 1 - draw(0.3, 0.9) * (z - draw(0.35, 0.65)) ** 2


def oval(z, draw):
    power = draw(2.5, 4)
    return (1 - np.abs(2 * z - 1) ** power).clip(1e-4) ** (1 / power)


def two_steps(z, draw):
    return 1 - draw(0.1, 0.3) * (z < draw(0.15, 0.35)) - draw(0.1, 0.3) * (z < draw(0.5, 0.75))


def stool(z, draw):
    height = draw(0.15, 0.35)
    return 1 - draw(0.1, 0.3) * (1 - 0.5 * z / height) * (z < height)


def chined(z, draw):
    return np.interp(z, [0, draw(0.1, 0.2), draw(0.35, 0.55), 1], [draw(0.2, 0.5), draw(0.65, 0.8), 0.95, 1])


# A tank is the product of its features.
TUNING = (
    (box,),
    (v_bottom,),
    (hopper,),
    (cylinder,),
    (flared,),
    (cambered,),
    (stepped,),
    (sump,),
    (trunk,),
    (belt,),
    (hopper, cambered),
    (flared, belt),
    (v_bottom, trunk),
    (sump, trunk),
    (sump, flared),
    (round_bilge,),
    (pyramid_bottom,),
    (bow,),
    (hopper, topside),
    (stepped_in,),
    (dished_cylinder,),
    (pipe_tunnel,),
    (sump, topside),
    (sump, bow, trunk),
    (round_bilge, trunk),
    (stepped, cambered),
    (belt, round_bilge),
)
HELD_OUT = (
    (tumblehome,),
    (oval,),
    (two_steps,),
    (stool, cambered),
    (oval, trunk),
    (sump, tumblehome),
    (chined,),
    (chined, trunk),
    (sump, stool),
    (two_steps, flared),
)
CREWS = ("one measure", "topped up", "several to a level", "equal rises")
SIZES_L = np.array([20, 50, 100, 200, 500, 1000, 2000, 5000])


def true_job(rng, held_out):
    """The crew keeps to the regulation: levels at most 500 mm apart, and U within what is permitted."""
    family = HELD_OUT if held_out else TUNING
    features, crew = family[rng.integers(len(family))], CREWS[rng.integers(len(CREWS))]
    while not (fields := _filled(rng, features, crew)):
        pass
    return fields | {"name": f"{', '.join(each.__name__ for each in features)}; {crew}"}


def _filled(rng, features, crew):
    deck_mm = round(rng.uniform(1500, 4500))
    heights_mm = np.arange(deck_mm + 1.0)
    area = np.prod([each((heights_mm[1:] - 0.5) / deck_mm, rng.uniform) for each in features], axis=0)
    # Frames and brackets.
    area *= 1 - rng.choice([0, 0.003, 0.015]) * np.sin(heights_mm[1:] / rng.uniform(40, 200)) ** 2
    rates = area * np.exp(rng.uniform(np.log(2), np.log(40)))
    above_mm = int(rng.choice([0, rng.uniform(5, 60)]))
    volumes_l = np.concatenate([[0], np.cumsum(rates)])[above_mm:]
    levels_mm, inner_mm = heights_mm[: len(volumes_l)], deck_mm - above_mm
    full_l = volumes_l[-1 - int(rng.uniform(0, 80))]
    count = round(np.exp(rng.uniform(np.log(5), np.log(100 if rng.random() < 0.3 else 25))))
    has_bottom = above_mm > 0 and rng.random() < 0.7
    pours = [(round(volumes_l[0], 1), True)] * has_bottom
    pours += _pours(rng, crew, count, volumes_l, full_l, volumes_l[0] * has_bottom)

    scatter_mm, decimals = rng.choice([0, 0.3, 0.6, 1]), int(rng.random() < 0.25)
    water_c, warmer_c, drift_c = rng.uniform(8, 30), rng.uniform(-1.5, 2.5), rng.uniform(-2, 3)
    fills, poured_l = [], 0
    for number, (measure_l, is_levelled) in enumerate(pours):
        measure_c = round(water_c + drift_c * number / len(pours) + rng.normal(0, 0.15), 1)
        tank_c = round(water_c + warmer_c + drift_c * number / len(pours) / 2 + rng.normal(0, 0.05), 1)
        poured_l += measure_l * (
            1 + 50e-6 * (measure_c - 20) + 36e-6 * (20 - tank_c) + 2e-4 * (tank_c - measure_c)
        )
        fills.append({"measure_l": float(measure_l), "measure_c": measure_c, "tank_c": tank_c})
        if has_bottom and not number:
            fills[-1]["level_mm"] = 0.0
        elif is_levelled:
            level_mm = np.interp(poured_l, volumes_l, levels_mm) + rng.normal(0, scatter_mm)
            fills[-1]["level_mm"] = round(float(level_mm), decimals)
    rises_mm = np.diff([0, *(each["level_mm"] for each in fills[has_bottom:] if "level_mm" in each)])
    if not 5 <= len(fills) <= 110 or len(rises_mm) < 4 or rises_mm.max() > 500 or rises_mm.min() < 3:
        return None
    if rises_mm.sum() < 1400 or poured_l < 1100 or min(each["measure_l"] for each in fills) <= 0:
        return None
    if 1.3 * rates[-150:].max() / poured_l > 0.0008:
        return None
    upper_mm = round(rng.uniform(100, 900))
    gauge = {"reference_height_mm": inner_mm + upper_mm + int(rng.integers(0, 15))}
    if rng.random() < 0.8:
        gauge |= {"upper_height_mm": upper_mm, "inner_height_mm": inner_mm, "z_mm": above_mm}
    return {
        "kind": "ship-tank-volumetric",
        "measure_material": "stainless-steel",
        "tank_material": "carbon-steel",
        "liquid_expansion_per_c": 0.0002,
        "level_mpe_mm": 1,
        "ambient_c": round(float(np.clip(water_c + rng.uniform(-8, 10), 1, 39)), 1),
        "gauge": gauge,
        "fills": fills,
    }


def _pours(rng, crew, count, volumes_l, full_l, poured_l):
    """Each with whether a level follows it."""
    if crew == "equal rises":
        top_mm = int(np.searchsorted(volumes_l, full_l))
        step_mm = max(50 * round(top_mm / count / 50), 50)
        aimed_mm = np.arange(step_mm, top_mm - 20, step_mm)
        reached_mm = (aimed_mm + rng.normal(0, rng.choice([0, 0, 4]), len(aimed_mm))).round().astype(int)
        totals_l = volumes_l[[*reached_mm.clip(0, top_mm), top_mm]].round(int(full_l < 20_000))
        return [(round(each, 1), True) for each in np.diff(totals_l, prepend=poured_l)]
    each_level = int(rng.integers(2, 6)) if crew == "several to a level" else 1
    largest = int(np.abs(np.log(SIZES_L * count * min(each_level, 2) / full_l)).argmin())
    sizes_l = SIZES_L[max(largest - (0 if crew == "one measure" else 2), 0) : largest + 1][::-1]
    pours, since, taken_l = [], 0, poured_l

    def rise_mm(more_l):
        return np.searchsorted(volumes_l, poured_l + more_l) - np.searchsorted(volumes_l, taken_l)

    while fitting := [each for each in sizes_l if poured_l + each <= full_l]:
        size_l = next((each for each in fitting if rise_mm(each) < 480), fitting[-1])
        poured_l, since = poured_l + size_l, since + 1
        is_levelled = since == each_level or rise_mm(size_l) >= 480
        pours.append((size_l, is_levelled))
        if is_levelled:
            since, taken_l = 0, poured_l
    # 7.4.3.1 g) has every crew fill to the vent, with part of a measure where a whole one is too much.
    is_short = np.searchsorted(volumes_l, poured_l) < len(volumes_l) - 95
    if is_short or (crew == "topped up" and full_l - poured_l > 10 and rng.random() < 0.5):
        if pours and rise_mm(full_l - poured_l) >= 480:
            pours[-1] = (pours[-1][0], True)
        pours.append((round(full_l - poured_l), True))
    return [*pours[:-1], (pours[-1][0], True)] if pours else []


def names(slipped, named):
    """Nothing orders the pours between two levels, so any of them names a row lost or repeated."""
    if slipped.how not in mistyping.OF_ROWS or same_place(slipped, named):
        return same_place(slipped, named)
    if not (named.startswith("fills[") and named.endswith("]")):
        return False
    first, last = sorted((slipped.path[1], int(named[6:-1])))
    return not any("level_mm" in row for row in slipped.fields["fills"][first:last])


def unseen(fields, slipped):
    if slipped.path[0] != "fills":
        return None
    fills, row = fields["fills"], slipped.path[1]
    if slipped.how == "left out" and row == len(fills) - 1 and "inner_height_mm" not in fields["gauge"]:
        return "the last row, and no inner height to say where the tank ends"
    if row == 0 and fills[0].get("level_mm") == 0:
        is_less = slipped.how == "left out" or (
            slipped.path[-1] == "measure_l" and slipped.typed < slipped.true
        )
        return "a smaller bottom capacity is as possible as the true one" if is_less else None
    return None


METHODS = {
    "ship tank, volumetric": Method(
        true_job,
        tables=("fills",),
        is_typed=lambda path: path != ("level_mpe_mm",),
        names=names,
        unseen=unseen,
    )
}
