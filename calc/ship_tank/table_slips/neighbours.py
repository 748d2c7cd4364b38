"""What the neighbours of a value say that it should be, along one axis of a table.

A tank's plan may change at any height, so a true value need agree with only one side of it. A slip agrees
with neither: it lies outside the span of everything that its neighbours predict.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calc.ship_tank.existing_table_faults import Floats

# The neighbours that each prediction goes through, as offsets from the value's own row.
BELOW, ABOVE, CHORD = (-2, -1), (1, 2), (-1, 1)
CURVE_BELOW, CURVE_ABOVE, CURVE = (-3, -2, -1), (1, 2, 3), (-2, -1, 1, 2)
STRAIGHT, CURVED = (BELOW, ABOVE, CHORD), (CURVE_BELOW, CURVE_ABOVE, CURVE)
_REACH = 3
# How far outside a span a slip lies, in widths of it. Outside all three straight lines is a zigzag, which
# a deck gives only faintly. Other predictions count where they agree far better than the value does.
_ZIGZAG_MARGIN, _THREE_MARGIN, _TWO_MARGIN = 0.7, 3.0, 8.0
# The worst of 100,000 values with normal scatter, as a multiple of the median's miss.
_WORST_SCATTER = 8


class Oddness(NamedTuple):
    """Over 1, `score` marks a value that no shape explains."""

    score: Floats
    expected: Floats
    noise: Floats


def predicted(x: Floats, values: Floats, offsets: Sequence[int], at: Floats | None = None) -> Floats:
    """For every row, the polynomial through those neighbours, at the row's own `x`. NaN if one is missing."""
    count, at = len(x), x if at is None else at
    xs, ys = np.full(count + 2 * _REACH, np.nan), np.full((count + 2 * _REACH, values.shape[1]), np.nan)
    xs[_REACH:-_REACH], ys[_REACH:-_REACH] = x, values
    rows = [slice(_REACH + offset, _REACH + offset + count) for offset in offsets]
    total = np.zeros(values.shape)
    for own in rows:
        weight = np.ones(count)
        for other in rows:
            if other is not own:
                apart = xs[own] - xs[other]
                weight *= (at - xs[other]) / np.where(apart == 0, np.nan, apart)
        total += weight[:, None] * ys[own]
    return total


def resolution(values: Floats) -> float:
    """The last place that the table is printed to."""
    given = np.abs(values[np.isfinite(values)])
    for place in (1000, 100, 10, 1, 0.1, 0.01):
        if np.mean(np.abs(given / place - np.round(given / place)) < 1e-4) > 0.9 if len(given) else False:
            return place
    return 0.001


def oddness(x: Floats, values: Floats, rounding: float) -> Oddness:
    """Of each value, among those of its column."""
    below, above, chord = (predicted(x, values, each) for each in STRAIGHT)
    curve_below, curve_above, curve = (predicted(x, values, each) for each in CURVED)
    nearest = np.fmin.reduce(np.abs(values - np.array([below, above, curve])))
    scatter = [np.median(each[~np.isnan(each)]) if (~np.isnan(each)).sum() > 6 else 0 for each in nearest.T]
    # Round figures that mostly lie on straight lines are exact, and not coarsely rounded.
    is_exact = (nearest < 1e-6 * rounding).mean(axis=0) > 0.6
    noise = np.maximum(np.where(is_exact, 0.9, 2) * rounding, _WORST_SCATTER * np.array(scatter))
    # Next to an end, the curve through the end itself stands in for the side that is missing.
    into_top = np.where(np.isnan(curve_above), predicted(x, values, (-2, -1, 1)), np.nan)
    into_bottom = np.where(np.isnan(curve_below), predicted(x, values, (-1, 1, 2)), np.nan)
    witnesses = [
        ([below, above, chord], _ZIGZAG_MARGIN, np.median([below, above, curve], axis=0)),
        ([curve_below, curve_above, curve], _THREE_MARGIN, curve),
        ([below, curve_below, chord], _THREE_MARGIN, chord),
        ([above, curve_above, chord], _THREE_MARGIN, chord),
        ([below, chord], _TWO_MARGIN, chord),
        ([above, chord], _TWO_MARGIN, chord),
        ([curve_below, into_top, np.where(np.isnan(curve), into_top, curve)], _TWO_MARGIN, into_top),
        ([curve_above, into_bottom, np.where(np.isnan(curve), into_bottom, curve)], _TWO_MARGIN, into_bottom),
    ]
    score, expected = np.zeros(values.shape), np.where(np.isnan(curve), chord, curve)
    closest = np.full(values.shape, np.inf)
    for predictions, margin, their_value in witnesses:
        own, width = outside(values, predictions, margin, noise), np.ptp(predictions, axis=0)
        is_best = (own > 1) & (width < closest)
        score, closest = np.fmax(score, own), np.where(is_best, width, closest)
        expected = np.where(is_best, their_value, expected)
    # What one side explains is a knuckle, however well the rest agree. So is the row where a tank is full.
    by_one_side = np.fmin.reduce(abs(values - np.array([below, above, curve_below, curve_above])))
    score[by_one_side <= noise + 0.25 * abs(values - expected)] = 0
    score[-2, values[-2] == values[-1]] = 0
    return Oddness(score, expected, noise)


def outside(
    values: Floats, predictions: Sequence[Floats], margin: Floats | float, noise: Floats | float
) -> Floats:
    """How far a value lies beyond all the predictions, in what is allowed it. NaN if one is missing."""
    low, high = np.minimum.reduce(predictions), np.maximum.reduce(predictions)
    beyond: Floats = np.maximum(low - values, values - high) / (noise + margin * (high - low))
    return beyond


def roughness(x: Floats, values: Floats) -> float:
    """How much the slope changes along a stretch of one column."""
    return float(np.nansum(np.abs(np.diff(np.diff(values) / np.diff(x)))))
