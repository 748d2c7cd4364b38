"""Inverting a rising function."""

from collections.abc import Callable


def rising_root(function: Callable[[float], float], target: float, lowest: float, highest: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(lambda trial: function(trial) - target, lowest, highest))
