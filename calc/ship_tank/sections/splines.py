"""Interpolating splines as weights on the measured values, and how far they can be trusted."""

from collections.abc import Callable

import numpy as np

from calc.ship_tank.sections.model import Floats

Curve = Callable[[Floats], Floats]
GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def spline(knots: Floats, values: Floats, degree: int = 3, closed: bool = False) -> Curve:
    """The not-a-knot or periodic spline through the values, of lower degree where they are few."""
    from scipy.interpolate import make_interp_spline

    if closed:
        return make_interp_spline(knots, values, k=degree, bc_type="periodic")
    return make_interp_spline(knots, values, k=min(degree, len(knots) - 1))


def doubts(knots: Floats, values: Floats, closed: bool = False) -> Floats:
    """Rival curves' mean departure from the cubic spline, scaled to a standard uncertainty.

    Shaped (rival, interval, value). A higher degree shows the error itself where there are points enough
    for one; a share of the step up from a lower degree stands for what the points cannot show.
    """
    count = len(knots)
    rivals = {2: [], 3: [(1, 0.06)], 4: [(1, 0.05), (2, 1.0)]}.get(count, [(1, 0.006), (2, 0.25), (5, 1.0)])
    at = (knots[:-1, None] + np.diff(knots)[:, None] * GAUSS).ravel()
    departures = np.zeros((3, count - 1, values.shape[1]))
    if rivals:
        cubic = spline(knots, values, closed=closed)(at)
        for row, (degree, share) in enumerate(rivals):
            rival = spline(knots, values, degree, closed and degree > 2)(at)
            departures[row] = share * (rival - cubic).reshape(count - 1, 2, -1).mean(axis=1)
    return departures


def combined(departures: Floats) -> float:
    """One standard uncertainty from signed (rival, interval) departures, which may add up or be unrelated."""
    return float(np.sqrt(np.square(departures.sum(axis=1)).sum() + np.square(departures).sum()))


def without_facet_bias(samples: Floats) -> Floats:
    """Even samples of a curve, the inner ones moved out so that chords enclose what the curve does."""
    chords = len(samples) - 1
    if chords < 2:
        return samples
    moved = samples.copy()
    moved[1:-1] -= np.diff(samples, 2, axis=0) * chords / (12 * (chords - 1))
    return moved
