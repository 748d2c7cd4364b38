"""Total-station surveys of random tanks whose volumes are known in closed form.

Every error is drawn as it arises on board, ray by ray; none of it uses the budget's sensitivities.
"""

import math

import numpy as np

from acquisition.base.inputs import parse
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile

ARCSEC = math.radians(1 / 3600)


class Hull:
    """The breadth falls off as a cosine toward the bow."""

    def __init__(self, random):
        self.length, self.breadth, self.depth = random.uniform((8e3, 5e3, 5e3), (28e3, 12e3, 14e3))
        self.taper = random.uniform(0, 0.35)
        self.mean_breadth = self.breadth * (1 - self.taper * (1 - 2 / math.pi))

    def breadth_at(self, x):
        return self.breadth * (1 - self.taper * (1 - math.cos(math.pi * x / 2 / self.length)))


class Wing(Hull):
    """A flat bottom, a round bilge, an upright side and a sloping deck."""

    def __init__(self, random):
        super().__init__(random)
        self.radius, self.camber = random.uniform((600, 0), (2200, 300))

    def outline(self, x, count):
        b, r = self.breadth_at(x), self.radius
        turns = np.linspace(0, math.pi / 2, count)
        bilge = [(b - r + r * math.sin(a), r - r * math.cos(a), a in turns[[0, -1]]) for a in turns]
        return [(0, 0, True), *bilge, (b, self.depth, True), (0, self.depth + self.camber, True)]

    def volume_l(self, z):
        r = self.radius
        rise = min(z, r)
        segment = r * r * math.acos(1 - rise / r) - (r - rise) * math.sqrt(rise * (2 * r - rise))
        height = self.depth + self.camber / 2 if math.isinf(z) else z
        return self.length * (self.mean_breadth * height - r * rise + segment / 2) / 1e6


class Bow(Hull):
    """A narrow floor, and a side that flares as a sine."""

    floor = 1500

    def outline(self, x, count):
        flare = self.breadth_at(x) - self.floor
        side = [
            (self.floor + flare * math.sin(math.pi / 2 * s), self.depth * s, s in (0, 1))
            for s in np.linspace(0, 1, count)
        ]
        return [(0, 0, True), *side, (0, self.depth, True)]

    def volume_l(self, z):
        z = min(z, self.depth)
        flared = 2 * self.depth / math.pi * (1 - math.cos(math.pi / 2 * z / self.depth))
        return self.length * (self.floor * z + (self.mean_breadth - self.floor) * flared) / 1e6


class Station:
    """Table 1's total station, set up aft and then forward, and joined on four marks."""

    def __init__(self, random, hull, swelling):
        self.random, self.hull, self.swelling = random, hull, swelling
        self.constant, self.ppm, self.index = random.uniform(-2, 2, 3)
        self.scatter = random.uniform(0.2, 1)
        self.places = [
            np.array([share * hull.length, random.uniform(700, 2500), 1500]) for share in (0.25, 0.75)
        ]
        misfits = random.normal(0, self.scatter, (4, 3))
        self.shifts = [np.zeros(3), misfits.mean(axis=0)]
        self.rms = math.sqrt(((misfits - self.shifts[1]) ** 2).sum(axis=1).mean())

    def shoot(self, *point):
        set_up = int(point[0] > self.hull.length / 2)
        ray = np.array(point) * self.swelling - self.places[set_up]
        distance = np.linalg.norm(ray)
        zenith = math.acos(ray[2] / distance) + self.index * ARCSEC
        heading = math.atan2(ray[1], ray[0])
        distance += self.constant + self.ppm * 1e-6 * distance
        level = math.sin(zenith)
        ray = distance * np.array([level * math.cos(heading), level * math.sin(heading), math.cos(zenith)])
        seen = self.places[set_up] + ray + self.shifts[set_up] + self.random.normal(0, self.scatter, 3)
        return dict(zip(("x_mm", "y_mm", "z_mm"), seen.tolist(), strict=True))


def surveyed(seed):
    """A job, and its true net volume at 20 °C as a function of the sounding."""
    random = np.random.default_rng(seed)
    hull = (Wing, Bow)[seed % 2](random)
    steel_c = random.uniform(0, 40)
    station = Station(random, hull, 1 + 12e-6 * random.uniform(0.9, 1.1) * (steel_c - 20))
    count = random.integers(5, 9)
    deadwood_l = hull.volume_l(math.inf) * random.uniform(0, 0.01)
    job = {
        "length_between_draft_marks_m": 120,
        "steel_c": steel_c + random.uniform(-2, 2) + random.uniform(-0.1, 0.1),
        "repeat_sd_mm": station.scatter,
        "registration_rms_mm": station.rms,
        "gauge": {"kind": "tube", "reference_height_mm": hull.depth + 900} | station.shoot(2000, 700, 0),
        "sections": [
            {"section": number, "corner": bool(corner)} | station.shoot(x, y, z)
            for number, x in enumerate(np.linspace(0, hull.length, random.integers(4, 8)))
            for y, z, corner in hull.outline(x, count)
        ],
        "deadwood": [
            {"name": "frames", "effect": "displaces", "from_z_mm": 0, "to_z_mm": hull.depth}
            | {"volume_l": deadwood_l * random.uniform(0.95, 1.05)}
        ],
    }
    return parse(GeometricFile, job), lambda z: hull.volume_l(z) - deadwood_l * min(1, z / hull.depth)


def errors_and_uncertainties(seeds):
    """By place in the table: the error and U of each survey, in per cent of the true volume."""
    found = {"500 mm": [], "3000 mm": [], "full": []}
    for seed in seeds:
        job, true_l = surveyed(seed)
        for place, sounding_mm in zip(found, (500, 3000, math.inf), strict=True):
            if math.isinf(sounding_mm):
                result = job.evaluate()
                volume_l, uncertainty_l = result.max_capacity_l, result.expanded_uncertainty_l
            else:
                at = job.volume_at(sounding_mm, 0, 0)
                volume_l, uncertainty_l = at.volume_l, at.expanded_uncertainty_l
            truth_l = true_l(sounding_mm)
            found[place].append((100 * (volume_l - truth_l) / truth_l, 100 * uncertainty_l / truth_l))
    return {place: np.array(pairs).T for place, pairs in found.items()}


def coverage_and_width(errors, uncertainties):
    """The share of surveys within U, and the median U over the rms error, which is ideally 2."""
    return np.mean(np.abs(errors) <= uncertainties), np.median(uncertainties) / math.sqrt(np.mean(errors**2))
