"""Capacity between measured levels: JJG 702 7.5.1.3 and appendix B."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calc.messages import InputError
from calc.rounding import brief
from calc.ship_tank import b_spline
from calc.ship_tank.b_spline import Floats

Interpolation = Literal["b-spline", "monotone"]

MIN_SPLINE_POINTS = 3


class CapacityCurve:
    """Volume against sounding through one or more points, in which both rise.

    The spline of appendix B where its height and volume rise throughout; else a monotone cubic.
    """

    def __init__(self, levels_mm: Sequence[float], volumes_l: Sequence[float]) -> None:
        self.levels_mm = np.array(levels_mm, dtype=np.float64)
        self.volumes_l = np.array(volumes_l, dtype=np.float64)
        self._chord_slopes = np.diff(self.volumes_l) / np.diff(self.levels_mm)
        self._spline: tuple[Floats, Floats] | None = None
        if len(levels_mm) >= MIN_SPLINE_POINTS:
            spline = b_spline.segments(self.levels_mm), b_spline.segments(self.volumes_l)
            if all(map(b_spline.rises_throughout, spline)):
                self._spline = spline

    @property
    def interpolation(self) -> Interpolation:
        return "monotone" if self._spline is None else "b-spline"

    def covers(self, sounding_mm: ArrayLike) -> bool:
        soundings = np.asarray(sounding_mm, dtype=np.float64)
        return bool(((self.levels_mm[0] <= soundings) & (soundings <= self.levels_mm[-1])).all())

    def volume_l(self, sounding_mm: ArrayLike) -> Floats:
        """The capacity at each sounding. Nothing is extrapolated."""
        soundings = np.atleast_1d(np.asarray(sounding_mm, dtype=np.float64))
        if not self.covers(soundings):
            lowest, highest = self.levels_mm[[0, -1]]
            raise InputError(
                "sounding_mm",
                f"must lie within the measured levels, {brief(lowest)} to {brief(highest)} mm",
                f"应在已测液位范围 {brief(lowest)} mm 至 {brief(highest)} mm 之内",
            )
        volumes = self._interpolate(soundings)
        # A measured level gives its measured volume to the last bit, so an empty tank never reads -0.000.
        nearest = np.searchsorted(self.levels_mm, soundings)
        return np.where(self.levels_mm[nearest] == soundings, self.volumes_l[nearest], volumes)

    def litres_per_mm(self, sounding_mm: float) -> float:
        """The area of the surface, erring high: the curve's slope or its span's mean, whichever is more."""
        if len(self.levels_mm) == 1:
            return float(self.volumes_l[0] / sounding_mm) if sounding_mm else 0.0
        around_mm = np.clip([sounding_mm - 0.5, sounding_mm + 0.5], self.levels_mm[0], self.levels_mm[-1])
        slope = np.diff(self.volume_l(around_mm))[0] / np.diff(around_mm)[0]
        return float(max(slope, self._chord_slopes[self._spans(sounding_mm)]))

    def interpolation_limit_l(self, sounding_mm: float) -> float:
        """How far the true capacity can lie from the curve; nothing at a measured level.

        If the surface only grows, or only shrinks, over a span and its neighbours, the truth lies between
        the span's chord and the neighbours' chords produced. That holds across a knuckle, which no
        comparison of smooth curves would reveal.
        """
        if len(self.levels_mm) == 1:
            return 0.0
        span = int(self._spans(sounding_mm))
        slope = self._chord_slopes[span]
        bends = np.diff(self._chord_slopes[max(span - 1, 0) : span + 2])
        # Beyond the end spans there is no chord; the surface may shrink to nothing there.
        bend_below = abs(bends[0]) if span > 0 else slope
        bend_above = abs(bends[-1]) if span < len(self._chord_slopes) - 1 else slope
        above_start_mm = sounding_mm - self.levels_mm[span]
        reach_l = min(bend_below * above_start_mm, bend_above * (self.levels_mm[span + 1] - sounding_mm))
        least_l = 0 if bends.size and (bends <= 0).all() else -reach_l
        most_l = 0 if bends.size and (bends >= 0).all() else reach_l
        off_chord_l = self.volume_l(sounding_mm)[0] - np.interp(sounding_mm, self.levels_mm, self.volumes_l)
        return float(max(abs(off_chord_l - least_l), abs(off_chord_l - most_l)))

    def _spans(self, sounding_mm: float | Floats) -> NDArray[np.intp]:
        return np.asarray(np.searchsorted(self.levels_mm[1:-1], sounding_mm))

    def _interpolate(self, soundings_mm: Floats) -> Floats:
        if self._spline is not None:
            heights, volumes = (cubics[self._spans(soundings_mm)] for cubics in self._spline)
            # Height is a spline in t as well, so h(t) = h is solved first.
            return b_spline.evaluate(volumes, b_spline.solve(heights, soundings_mm))
        if len(self.levels_mm) < MIN_SPLINE_POINTS:
            return np.interp(soundings_mm, self.levels_mm, self.volumes_l)
        from scipy.interpolate import PchipInterpolator

        return np.asarray(PchipInterpolator(self.levels_mm, self.volumes_l)(soundings_mm), dtype=np.float64)
