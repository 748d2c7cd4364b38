"""Invented tanks with closed-form section areas, and ways of spoiling their surveys."""

from dataclasses import replace

import numpy as np

from calc.ship_tank.sections import Point, Section

LENGTH_MM = 20000.0
STATIONS_MM = np.linspace(0, LENGTH_MM, 5)


def section(x_mm, outline, knuckle=None):
    points = tuple(Point(float(x_mm), float(y), float(z), *(mark or [None])) for y, z, *mark in outline)
    return Section(f"{x_mm:g}", points, knuckle)


def box(width_mm=4000, height_mm=4000):
    return [(0, 0), (width_mm / 2, 0), (width_mm, 0), (width_mm, height_mm), (0, height_mm)]


def wing(width_mm, radius_mm, height_mm, camber_mm=200, count=7):
    """Flat bottom, round bilge, upright side and a parabolic deck; with its area."""
    angles = np.linspace(0, np.pi / 2, count)
    bilge = [
        (width_mm - radius_mm * (1 - np.sin(a)), radius_mm * (1 - np.cos(a)), a in angles[[0, -1]])
        for a in angles
    ]
    deck = [(width_mm * s, height_mm + camber_mm * (1 - s * s), s in (0, 1)) for s in np.linspace(1, 0, 5)]
    area = width_mm * (height_mm + camber_mm * 2 / 3) - radius_mm**2 * (1 - np.pi / 4)
    return [(0, 0, True), *bilge, *deck], area


def flared(foot_mm, flare_mm, height_mm, rate, count=7):
    """A side y = foot + flare (1 - exp(-rate z / height)); with its area."""
    side = [
        (foot_mm + flare_mm * (1 - np.exp(-rate * s)), height_mm * s, s in (0, 1))
        for s in np.linspace(0, 1, count)
    ]
    area = height_mm * (foot_mm + flare_mm * (1 - (1 - np.exp(-rate)) / rate))
    return [(0, 0, True), *side, (0, height_mm, True)], area


def ellipse(half_width_mm, half_height_mm, count=16):
    angles = np.arange(count) * 2 * np.pi / count
    outline = [(half_width_mm * np.sin(a), half_height_mm * (1 - np.cos(a)), False) for a in angles]
    return outline, np.pi * half_width_mm * half_height_mm


def true_volume_l(shape):
    nodes, weights = np.polynomial.legendre.leggauss(24)
    return sum(w * shape((n + 1) / 2)[1] for n, w in zip(nodes, weights, strict=True)) * LENGTH_MM / 2e6


def survey(shape, stations_mm=STATIONS_MM):
    return [section(x, shape(x / LENGTH_MM)[0]) for x in stations_mm]


def random_shape(rng):
    """A smooth tank, as a function of the share of its length."""
    taper, power, phase, size = rng.uniform([0.05, 2, 0, 0.6], [0.4, 3.5, 1.5, 1.3])
    radius, rate, sheer = rng.uniform([600, 0.5, 0], [2000, 2.2, 500])
    narrowing = [
        lambda s: s**power,
        lambda s: np.expm1(power * s / 2) / np.expm1(power / 2),
        lambda s: 1 - np.cos(1.5 * s + phase / 4),
        lambda s: 1 - np.sqrt(1 - (0.85 * s) ** 2),
    ][rng.integers(4)]
    kind, count = rng.integers(3), int(rng.integers(7, 10))

    def shape(s):
        scale, height = size * (1 - taper * narrowing(s)), 9000 + sheer * s * s
        if kind == 0:
            return wing(8000 * scale, radius, height, count=count)
        return (
            flared(1500, 6000 * scale, height, rate, count)
            if kind == 1
            else ellipse(4000 * scale, 3000, 2 * count + 2)
        )

    return shape


def with_points(sections, change):
    return [replace(s, points=tuple(change(list(s.points)))) for s in sections]


def unmarked(sections):
    return with_points(sections, lambda points: [replace(p, corner=None) for p in points])


def shuffled(sections, rng):
    """Any direction, any starting point, any order of sections."""

    def turn(points):
        start = rng.integers(len(points))
        return (points[start:] + points[:start])[:: rng.choice([-1, 1])]

    return with_points([sections[i] for i in rng.permutation(len(sections))], turn)


def noisy(sections, rng, sd_mm=1.5, along_sd_mm=10):
    def shake(p):
        dx, dy, dz = rng.normal(0, [along_sd_mm, sd_mm, sd_mm])
        return Point(p.x_mm + dx, p.y_mm + dy, p.z_mm + dz, p.corner)

    return with_points(sections, lambda points: map(shake, points))


def moved(sections, at, index, **shifts_mm):
    points = list(sections[at].points)
    points[index] = replace(points[index], **{k: getattr(points[index], k) + v for k, v in shifts_mm.items()})
    return [replace(s, points=tuple(points)) if k == at else s for k, s in enumerate(sections)]
