"""How much a run of litres a millimetre, from level to level, looks like a real tank.

Each rate is foretold from those below it, in one of a few ways that tend to last: an upright side, a sloping
one, a rounded one, a knuckle, a step out or in, and the end of a belt of deadwood. That is a hidden Markov
model. Many versions of a record are judged at once, one to a row.
"""

import numpy as np

from calc.ship_tank.b_spline import Floats

# From each way (row) to the next: upright, long upright, sloping, rounded, knuckle, out, in, belt ends.
_NEXT = np.array(
    [
        [0.15, 0.70, 0.03, 0.00, 0.00, 0.04, 0.08, 0.00],
        [0.05, 0.87, 0.01, 0.00, 0.00, 0.015, 0.055, 0.00],
        [0.02, 0.02, 0.68, 0.10, 0.11, 0.02, 0.05, 0.00],
        [0.01, 0.00, 0.08, 0.76, 0.08, 0.02, 0.05, 0.00],
        [0.30, 0.00, 0.15, 0.20, 0.25, 0.03, 0.07, 0.00],
        [0.28, 0.00, 0.12, 0.05, 0.27, 0.16, 0.03, 0.09],
        [0.22, 0.00, 0.08, 0.04, 0.10, 0.04, 0.37, 0.15],
        [0.75, 0.00, 0.05, 0.00, 0.08, 0.04, 0.08, 0.00],
    ]
)
_FROM_THE_FLOOR = np.array([0.30, 0, 0, 0, 0, 0.62, 0.08, 0])
_FROM_MIDWAY = np.array([0.60, 0, 0, 0, 0, 0.20, 0.20, 0])
# Careful, usual and rough records: the scatter of a level in mm, and that of the area, which frames cause.
_LEVEL_SCATTER_MM = np.array([0.35, 0.8, 1.2])[:, None, None]
_AREA_SCATTER = np.array([0.001, 0.003, 0.015])[:, None, None]
_RECORD_SHARES = np.array([0.45, 0.4, 0.15])[:, None]
# A belt seldom takes more of the surface than this.
_DEEP_BELT = 0.35
_TALL_SPIKE = 0.6


def likeness(volumes_l: Floats, rises_mm: Floats, is_from_floor: bool, hidden_mm: float) -> Floats:
    """The log density of each rate's logarithm but the first, given those below it.

    `hidden_mm` is how deep a bottom capacity the first volume may include.
    """
    ways = _densities(volumes_l, rises_mm, is_from_floor, hidden_mm)
    chances = _RECORD_SHARES[..., None] * (_FROM_THE_FLOOR if is_from_floor else _FROM_MIDWAY)
    totals = np.empty((len(volumes_l), len(ways)))
    for at, densities in enumerate(ways):
        chances = chances * densities
        total = totals[:, at] = np.einsum("kcw->c", chances) + 1e-300
        chances = (chances / total[:, None]) @ _NEXT
    return np.log(totals)


def _densities(volumes_l: Floats, rises_mm: Floats, is_from_floor: bool, hidden_mm: float) -> Floats:
    """By rate, kind of record, version and way."""
    rates = volumes_l / rises_mm
    count = rates.shape[1]

    def below(values: Floats) -> list[Floats]:
        return [values[:, np.maximum(np.arange(1, count) - back, 0)].T for back in range(4)]

    (r0, r1, r2, r3), (d0, d1, d2, d3) = below(rates), below(rises_mm)
    has_two, has_three = (np.arange(1, count)[:, None] >= least for least in (2, 3))
    change = np.log(r0 / r1)

    def near(miss: Floats, per_mm_squared: Floats, leeway: float | Floats = 0.0, gain: float = 2) -> Floats:
        """Student's t with seven degrees of freedom."""
        variance = _LEVEL_SCATTER_MM**2 * per_mm_squared + gain * _AREA_SCATTER**2 + leeway**2
        base = np.square(1 + miss**2 / (7 * variance))
        return np.asarray(0.385 / (np.sqrt(variance) * base * base))

    def beside(rise_mm: Floats) -> Floats:
        return 2 * (1 / d0**2 + 1 / (d0 * rise_mm) + 1 / rise_mm**2)

    # Between the middles of the intervals.
    g0, g1, g2 = (d0 + d1) / 2, (d1 + d2) / 2, (d2 + d3) / 2
    reach = g0 / g1
    trend = np.log(np.maximum(1 + reach * (1 - r2 / r1), 0.05))
    scatter = 1 / d0**2 + (1 / d0 + (1 + reach) / d1) ** 2 + ((1 + reach) / d1 + reach / d2) ** 2
    scatter += (reach / d2) ** 2
    # The square of the rate is a parabola in a cylinder on its side, as it is along any straight side.
    slope, slope_below = (r1**2 - r2**2) / g1, (r2**2 - r3**2) / g2
    bend = np.where(has_three, (slope - slope_below) / (g1 + g2), 0)
    rounded = np.log(np.maximum(1 + g0 * (slope + bend * (g0 + g1)) / r1**2, 0.0025)) / 2

    size = np.abs(change)
    step = (0.3 * 0.06 / (0.06**2 + size**2) + 0.7 * 0.5 / (0.5**2 + size**2)) * 2 / np.pi
    # No tank is far wider over one interval than both below and above it. Under the floor it has no width.
    spike = np.minimum(np.where(has_two, np.log(r1 / r2), np.inf if is_from_floor else 0), size).clip(0)
    narrowing = step * (change < 0) / (1 + (spike / _TALL_SPIKE) ** 6)
    inward = np.broadcast_to(narrowing, (len(_RECORD_SHARES), *change.shape)).copy()
    if is_from_floor and hidden_mm and count > 1:
        depth_mm = d1[0] * (r1[0] / r0[0] - 1)
        inward[:, 0] += (
            5 * (depth_mm > 0) * (d1[0] + depth_mm) / hidden_mm / (1 + (depth_mm / hidden_mm) ** 6)
        )

    def belt_ends(rate: Floats, leeway: float | Floats) -> Floats:
        depth = np.log(rate / r1)
        return near(change - depth, beside(d1), leeway) * ((depth > 0) / (2 + 2 * (depth / _DEEP_BELT) ** 6))

    ways = np.empty((count - 1, len(_RECORD_SHARES), len(rates), len(_NEXT)))
    for way, densities in enumerate(
        (
            near(change, beside(d1)),
            near(np.log(r0 * (d1 + d2) / (r1 * d1 + r2 * d2)), beside(d1 + d2), gain=1.5),
            near(change - trend, scatter, 0.04 * trend, gain=6),
            near(
                change - rounded,
                scatter * np.where(has_three, 3.5, 1),
                np.where(has_three, 0.12 * np.abs(rounded - trend) + 0.02 * np.abs(rounded), 0.3 * rounded),
                gain=12,
            ),
            near(change - 0.45 * trend, scatter / 2, 0.35 * trend),
            step * (change >= 0) * (0.02 + 1 / (1 + (np.log(r2 / r1).clip(0) / _DEEP_BELT) ** 6)),
            inward,
            (belt_ends(r2, 0.7 * np.log(r2 / r3)) + belt_ends(r3, 0.0)) * has_two,
        )
    ):
        np.moveaxis(ways[..., way], 1, 0)[...] = densities
    return ways
